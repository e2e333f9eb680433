// The PLAIN encoding. What stores a batch's cells writes a definition level for each, as a byte, and then the values.
import { copyBytes } from './bytes.as';

const EMPTY_STRING: u32 = 0xff;

/**
 * The input is the starts of `count` cells, their ends, and the text from its byte `origin` on. With `isTyped` an empty
 * cell is a null, and EMPTY_STRING is empty. It refuses cells that need more than `room` bytes, or are not in the text.
 */
export function storeCells(
  input: usize,
  end: usize,
  output: usize,
  count: usize,
  origin: usize,
  room: usize,
  isTyped: bool,
): usize {
  const text = input + 8 * count;
  const limit = output + room;
  let out = output + count;
  for (let row: usize = 0; row < count; row++) {
    const start = load<usize>(input + 4 * row) - origin;
    let length = load<usize>(input + 4 * (count + row)) - origin - start;
    store<u8>(output + row, u8(length > 0));
    if (length === 0) {
      if (isTyped) continue;
    } else if (start > end - text || length > end - text - start) return 0;
    else if (length === 1 && isTyped && u32(load<u8>(text + start)) === EMPTY_STRING) length = 0;
    if (length + 4 > limit - out) return 0;
    store<u32>(out, length);
    copyBytes(out + 4, text + start, length);
    out += length + 4;
  }
  return out;
}

/**
 * The input is doubles, with NaN for null. With no `bits` they stay so. Otherwise it stores `scale` times the number of
 * `unit`s in each as an integer of so many bits, and refuses any that has a fraction or does not fit.
 */
export function storeNumbers(input: usize, end: usize, output: usize, bits: u32, unit: f64, scale: i32): usize {
  const width: usize = bits === 0 || bits === 64 ? 8 : 4;
  const bound = f64(u64(1) << min(bits - 1, 53));
  let level = output;
  let out = output + (end - input) / 8;
  for (let at = input; at < end; at += 8) {
    const value = unit === 1 ? load<f64>(at) : load<f64>(at) / unit;
    // biome-ignore lint/suspicious/noGlobalIsNan: in AssemblyScript it is one instruction
    const isThere = !isNaN(value);
    store<u8>(level++, u8(isThere));
    if (!isThere) continue;
    if (bits === 0) store<f64>(out, value);
    else if (abs(value) < bound && trunc(value) === value) store<i64>(out, i64(value) * scale);
    else return 0;
    out += width;
  }
  return out;
}

/** Each cell follows its length. Writes the starts of the first `count`, and then their ends. */
export function findCells(input: usize, end: usize, output: usize, count: usize): usize {
  const size = end - input;
  let at: usize = 0;
  for (let row: usize = 0; row < count; row++) {
    const start = at + 4;
    const length = load<usize>(input + at);
    if (start > size || length > size - start) return 0;
    at = start + length;
    store<u32>(output + 4 * row, start);
    store<u32>(output + 4 * (count + row), at);
  }
  return output + 8 * count;
}
