// Most pairs are an index and a short decimal, such as `1234:0.25`. One shuffle puts the digits of each in its own half of a
// vector, and both are then converted at once.

const COLON: u32 = 58;
const POINT: u32 = 46;
const ZERO: u32 = 48;
const NO_LANE: u8 = 0x80;

/** By the place of the colon, the place of the point, and the length less 1. Without a point, its place is the length. */
const SHUFFLES = memory.data(9 * 17 * 16 * 16, 16);
/** By the distance from the point to the end. */
const DIVISORS = memory.data<f64>([1, 1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8]);

function shuffleFor(colon: u32, point: u32, length: u32): usize {
  return ((colon * 17 + point) << 8) + ((length - 1) << 4);
}

for (let colon: u32 = 1; colon <= 8; colon++) {
  for (let length = colon + 2; length <= 16; length++) {
    for (let point = colon + 1; point <= length; point++) {
      const lanes = SHUFFLES + shuffleFor(colon, point, length);
      memory.fill(lanes, NO_LANE, 16);
      for (let at: u32 = 0; at < colon; at++) store<u8>(lanes + 8 - colon + at, u8(at));
      for (let at = length - 1, lane: u32 = 15; at > colon && lane >= 8; at--) {
        if (at !== point) store<u8>(lanes + lane--, u8(at));
      }
    }
  }
}

/**
 * Does the work of `findNames`, `readValues` and `readIndices`, if each word has at most 16 bytes, and at most eight digits
 * on either side of its colon. Returns whether that was so.
 */
// biome-ignore format: the input, then the output
export function readShortPairs(
  count: i32, origin: usize, edges: usize,
  nameStarts: usize, nameEnds: usize, values: usize, indices: usize,
): bool {
  for (let at: usize = 0; at < usize(count) << 2; at += 4) {
    const start = load<u32>(edges + 2 * at);
    const length = load<u32>(edges + 2 * at, 4) - start;
    if (length > 16) return false;
    const word = origin + start;
    const text = i8x16.sub(v128.load(word), i8x16.splat(u8(ZERO)));
    const others = i8x16.bitmask(i8x16.add_sat_u(text, i8x16.splat(118))) | (1 << length);
    const colon = u32(ctz(others));
    const point = u32(ctz(others & (others - 1)));
    if (colon - 1 >= 8 || length - colon - u32(point < length) - 2 >= 8) return false;
    if (load<u8>(word + colon) !== COLON) return false;
    if (u32(point < length) & u32(load<u8>(word + point) !== POINT)) return false;
    if (load<u8>(word) === ZERO && colon > 1) return false;
    const digits = i8x16.swizzle(text, v128.load(shuffleFor(colon, point, length), SHUFFLES));
    if (i8x16.bitmask(i8x16.add_sat_u(digits, i8x16.splat(118))) !== 0) return false;

    const twos = i16x8.shr_u(i16x8.mul(digits, i16x8.splat((10 << 8) | 1)), 8);
    const fours = i32x4.dot_i16x8_s(twos, i32x4.splat((1 << 16) | 100));
    const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_u(fours, fours), i32x4.splat((1 << 16) | 10_000));
    store<u32>(nameStarts + at, start);
    store<u32>(nameEnds + at, start + colon);
    store<i32>(indices + at, i32x4.extract_lane(eights, 0));
    store<f64>(values + 2 * at, f64(i32x4.extract_lane(eights, 1)) / load<f64>((length - point) << 3, DIVISORS));
  }
  return true;
}
