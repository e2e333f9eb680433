// Reads cells such as `-12.50`. plain-numbers.ts says which cells count as plain.
import { parseShortDecimal } from '../../formats/csv/decimal.as';

const MINUS: u32 = 45;
const POINT: u32 = 46;
/** `parseInt` reads a smaller number by its exponent form, and `parseFloat` drops the sign of a zero. */
const SMALLEST = 1e-6;

export function readPlainNumbers(text: usize, starts: usize, ends: usize, rows: u32, values: usize): void {
  for (let row: u32 = 0; row < rows; row++) {
    const start = text + load<u32>(starts + 4 * row);
    store<f64>(values + 8 * row, inline.always(plainNumber(start, text + load<u32>(ends + 4 * row))));
  }
}

function plainNumber(start: usize, end: usize): f64 {
  const isNegative = <u32>(<u32>load<u8>(start) === MINUS);
  const value = inline.always(parseShortDecimal(start, end, POINT));
  if (<u32>load<u8>(start + isNegative) === POINT) return NaN;
  return abs(value) < SMALLEST && (value !== 0 || isNegative !== 0) ? NaN : value;
}
