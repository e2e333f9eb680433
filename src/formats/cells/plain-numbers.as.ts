// Counts the cells that are plain numbers, 16 bytes at a time. Arguments of type usize are addresses.

const MINUS: u32 = 45;
const POINT: u32 = 46;
const ZERO: u32 = 48;
const SAFE_DIGITS: u32 = 15;

/** Adding the first makes the digits the ten least signed bytes, up to the second. V8 loads a vector faster than it builds one. */
// biome-ignore format: one vector on each line
const VECTORS = memory.data<u32>([
  0x50505050, 0x50505050, 0x50505050, 0x50505050,
  0x89898989, 0x89898989, 0x89898989, 0x89898989,
], 16);

export let integers: u32 = 0;
export let decimals: u32 = 0;
/** Of the longest integer. */
export let mostDigits: u32 = 0;

/**
 * Counts the cells like 12, -7 and 0.5, and lists the rows of the others that are not empty. Returns how many those are.
 * A cell's start counts from `startOrigin` and its end from `endOrigin`, and the next row's lie `stride` bytes on.
 */
export function countPlainNumbers(
  starts: usize,
  ends: usize,
  stride: usize,
  startOrigin: usize,
  endOrigin: usize,
  rows: u32,
  others: usize,
): u32 {
  let whole: u32 = 0;
  let fractions: u32 = 0;
  let longest: u32 = 0;
  let listed: u32 = 0;
  for (let row: u32 = 0, place: usize = 0; row < rows; row++, place += stride) {
    const start = startOrigin + load<u32>(starts + place);
    const end = endOrigin + load<u32>(ends + place);
    if (start === end) continue;
    const first = start + <usize>(<u32>load<u8>(start) === MINUS);
    const length = <u32>(end - first);
    const nonDigits = i8x16.gt_s(i8x16.add(v128.load(first), v128.load(VECTORS)), v128.load(VECTORS, 16));
    const marks = <u32>i8x16.bitmask(nonDigits) | 0x30000;
    const digits = ctz(marks);
    // A zero in front is plain only in 0 and 0.5, and one point must have digits on both sides.
    const hasZero = <u32>(<u32>load<u8>(first) === ZERO);
    if (digits >= length) {
      if (length - 1 < SAFE_DIGITS && (hasZero & <u32>(end - start > 1)) === 0) {
        whole++;
        longest = max(longest, length);
        continue;
      }
    } else if (<u32>load<u8>(first + digits) === POINT && ctz(marks & (marks - 1)) >= length && length <= 16) {
      if (digits - 1 < length - 2 && length > 2 && (hasZero & <u32>(digits > 1)) === 0) {
        fractions++;
        continue;
      }
    }
    store<u32>(others + 4 * listed++, row);
  }
  integers = whole;
  decimals = fractions;
  mostDigits = longest;
  return listed;
}
