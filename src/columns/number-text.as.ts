// biome-ignore-all lint/suspicious/noGlobalIsNan: this is AssemblyScript, whose isNaN is one instruction.
// Spells doubles as JavaScript does: the fewest digits that read back, and of those the nearest. What needs an
// exponent, or lies exactly between two spellings, is left to number-text.ts.

const ZERO: u32 = 0x30;
const MINUS: u8 = 0x2d;
const POINT: u8 = 0x2e;
const HIDDEN_BIT: u64 = 1 << 52;
/** So many always read back. */
const MOST_DIGITS = 17;
const MOST_PLACES = 22;

const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);

export const MAX_ROWS = 2048;
export const VALUES = memory.data(MAX_ROWS * 8, 16);
/** Where each value's text starts in TEXT, and then where the last one's ends. */
export const OFFSETS = memory.data(MAX_ROWS * 4 + 4, 16);
export const TEXT = memory.data(MAX_ROWS * 32, 16);

/** Spells the values from row `from` on, NaN as nothing, and returns the row at which it stopped. */
export function spellValues(from: i32, rows: i32): i32 {
  let out = TEXT + load<usize>(from << 2, OFFSETS);
  for (let row = from; row < rows; row++) {
    const value = load<f64>(row << 3, VALUES);
    if (!isNaN(value)) out = spell(value, out);
    if (out === 0) return row;
    store<usize>(row << 2, out - TEXT, OFFSETS + 4);
  }
  return rows;
}

/** Returns the end of the text, or 0. */
export function spell(value: f64, at: usize): usize {
  store<u8>(at, MINUS);
  const start = at + usize(value < 0);
  const size = abs(value);
  if (!(size < 1e14) || (size < 1e-6 && size !== 0)) return 0;
  const whole = u64(i64(size));
  const width = digitsIn(size);
  const point = writePadded(whole, max(width, 1), start);
  if (f64(i64(whole)) === size) return point;

  const places = min(MOST_DIGITS - width, MOST_PLACES);
  const digits = shortestDigits(size, places);
  if (digits === 0) return 0;
  store<u8>(point, POINT);
  return writeFraction(whole === 0 ? digits : digits - whole * u64(i64(powerOfTen(places))), places, point + 1);
}

/** The digits before the point, or minus the zeros after it. */
function digitsIn(size: f64): i32 {
  let count = 0;
  if (size >= 1) while (size >= powerOfTen(count)) count++;
  else if (size > 0) while (size * powerOfTen(1 - count) < 1) count--;
  return count;
}

/**
 * The multiple of 100, else of 10, else of 1 that is nearest to size × 10^places, if it reads back. That product is
 * mantissa × 5^places ÷ 2^shift. It is estimated, and the error is small enough to be found exactly modulo 2^64.
 */
function shortestDigits(size: f64, places: i32): u64 {
  const bits = reinterpret<u64>(size);
  const shift = 1075 - i64(bits >> 52) - places;
  const powerOfFive = i64(powerOfTen(places) / f64(1 << places));
  const estimate = i64(size * powerOfTen(places));
  const error = i64((bits & (HIDDEN_BIT - 1)) | HIDDEN_BIT) * powerOfFive - (estimate << shift);
  const floor = u64(estimate + (error >> shift));
  const beyond = error & ((i64(1) << shift) - 1);
  let digits = inline.always(nearest(100, floor, beyond, shift, powerOfFive));
  if (digits < 0) digits = inline.always(nearest(10, floor, beyond, shift, powerOfFive));
  if (digits < 0) digits = inline.always(nearest(1, floor, beyond, shift, powerOfFive));
  return u64(max(digits, 0));
}

/** -1 if it is half the `gap` to the next double away, or more. 0 for a tie. */
function nearest(step: u64, floor: u64, beyond: i64, shift: i64, gap: i64): i64 {
  const lower = floor - (floor % step);
  const down = (i64(floor - lower) << shift) + beyond;
  const up = (i64(step) << shift) - down;
  if (2 * min(down, up) >= gap) return -1;
  return down === up ? 0 : i64(down < up ? lower : lower + step);
}

function writeFraction(digits: u64, places: i32, at: usize): usize {
  const isShort = digits % 100_000_000 === 0;
  let end = writePadded(isShort ? digits / 100_000_000 : digits, isShort ? places - 8 : places, at);
  while (load<u8>(end - 1) === ZERO) end--;
  return end;
}

/** Writes exactly `width` digits, with zeros in front. */
function writePadded(value: u64, width: i32, at: usize): usize {
  let rest = value;
  let left = width;
  for (; left >= 2; left -= 2) {
    const hundreds = rest / 100;
    const pair = u32(rest - 100 * hundreds);
    const tens = (pair * 103) >> 10;
    store<u16>(at + left - 2, u16(ZERO + tens + ((ZERO + pair - 10 * tens) << 8)));
    rest = hundreds;
  }
  if (left > 0) store<u8>(at, u8(ZERO + u32(rest)));
  return at + width;
}

function powerOfTen(exponent: i32): f64 {
  return load<f64>(exponent << 3, POWERS_OF_TEN);
}
