/** Every power of ten that a double holds exactly. */
const POWERS = Float64Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const SMALLEST_PLAIN = 1e-6;
/** Decimals of so few digits are all distinct in single precision, so one that reads back is the shortest that does. */
const DISTINCT_SINGLE_DIGITS = 6;

/** How many decimal places a single-precision size of the usual range needs. Nine digits are always enough. */
function placesOfSingle(size: number): number {
  const least = DISTINCT_SINGLE_DIGITS - 1 - exponentOf(size);
  let places = least;
  while (places < least + 3 && Math.fround(Math.floor(size * POWERS[places] + 0.5) / POWERS[places]) !== size) places++;
  return places;
}

/** The double with the fewest digits that rounds to a single-precision `value`. */
export function shortestSingle(value: number): number {
  if (value === 0) return 0;
  const size = Math.abs(value);
  if (size >= SMALLEST_PLAIN && size < 1e6) {
    const places = placesOfSingle(size);
    return (Math.sign(value) * Math.floor(size * POWERS[places] + 0.5)) / POWERS[places];
  }
  if (!Number.isFinite(value)) return value;
  for (let digits = 1; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return rounded;
  }
  return Number(value.toPrecision(9));
}

/** ⌊log₁₀ size⌋. For the usual sizes a few comparisons beat the logarithm. */
function exponentOf(size: number): number {
  let exponent = 0;
  if (size >= 1) while (size >= POWERS[exponent + 1]) exponent++;
  else while (size * POWERS[-exponent] < 1) exponent--;
  return exponent;
}
