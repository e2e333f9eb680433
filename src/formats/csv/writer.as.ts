// Joins staged cells into lines of CSV or TSV. DelimitedWriter is its twin, and writer-kernel.ts stages the cells.
// It reads and writes 16 bytes at a time, so up to 15 past the end of a cell.

const LINE_FEED: u8 = 0x0a;
const SPACE: u8 = 0x20;
const QUOTE: u8 = 0x22;
const HASH: u8 = 0x23;

export const MAX_COLUMNS = 4096;
export const MAX_CELLS = 32768;
/** For each column in turn, the starts of its cells and then their ends. */
export const BOUNDS = memory.data(MAX_CELLS * 8, 16);
/** For each column, the address that its starts and ends count from. */
export const ORIGINS = memory.data(MAX_COLUMNS * 4, 16);
/** For each column, its lowest start, its highest end and the bytes of its cells. Empty cells play no part. */
export const EXTENTS = memory.data(MAX_COLUMNS * 24, 16);

/** For each row, the address at which its marked cell was written. */
export const MARKS = memory.data(MAX_CELLS * 4, 16);

export function measure(columns: usize, rows: usize): void {
  for (let column: usize = 0; column < columns; column++) {
    const starts = BOUNDS + column * rows * 8;
    const ends = starts + rows * 4;
    let lowest = i32.MAX_VALUE;
    let highest = 0;
    let bytes: i64 = 0;
    for (let at = starts; at < ends; at += 4) {
      const start = load<i32>(at);
      const end = load<i32>(at + rows * 4);
      lowest = min(lowest, select(start, lowest, end > start));
      highest = max(highest, select(end, 0, end > start));
      bytes += end - start;
    }
    store<f64>(EXTENTS + column * 24, lowest);
    store<f64>(EXTENTS + column * 24, highest, 8);
    store<f64>(EXTENTS + column * 24, f64(bytes), 16);
  }
}

/** Writes the lines from `output` on, and returns their end. */
export function joinRows(columns: usize, rows: usize, delimiter: u8, output: usize, marked: usize): usize {
  const delimiters = i8x16.splat(delimiter);
  const quotes = i8x16.splat(QUOTE);
  const spaces = i8x16.splat(SPACE);
  let out = output;
  for (let row: usize = 0; row < rows; row++) {
    const lineStart = out;
    for (let column: usize = 0, bounds = BOUNDS + row * 4; column < columns; column++, bounds += rows * 8) {
      const start = load<usize>(bounds);
      const length = load<usize>(bounds + rows * 4) - start;
      if (column === marked) store<usize>(MARKS + row * 4, out);
      if (length > 0) {
        const cell = load<usize>(ORIGINS + column * 4) + start;
        let marks = 0;
        let done: usize = 0;
        let lastMarks = 0;
        do {
          marks |= lastMarks;
          const bytes = v128.load(cell + done);
          v128.store(out + done, bytes);
          const special = v128.or(i8x16.eq(bytes, delimiters), i8x16.eq(bytes, quotes));
          lastMarks = i8x16.bitmask(v128.or(special, i8x16.lt_u(bytes, spaces)));
          done += 16;
        } while (done < length);
        marks |= lastMarks & (0xffff >> i32(done - length));
        const first = load<u8>(cell);
        const isFragile = first === SPACE || load<u8>(cell + length - 1) === SPACE || (first === HASH && column === 0);
        out = marks !== 0 || isFragile ? writeQuoted(cell, cell + length, out) : out + length;
      }
      store<u8>(out++, delimiter);
    }
    // Readers skip an empty line.
    if (out === lineStart + 1) out = writeQuoted(0, 0, lineStart) + 1;
    store<u8>(out - 1, LINE_FEED);
  }
  return out;
}

function writeQuoted(start: usize, end: usize, output: usize): usize {
  let out = output;
  store<u8>(out++, QUOTE);
  for (let at = start; at < end; ) {
    const bytes = v128.load(at);
    v128.store(out, bytes);
    const step = min<usize>(end - at, ctz(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(QUOTE))) | 0x8000) + 1);
    at += step;
    out += step;
    if (load<u8>(at - 1) === QUOTE) store<u8>(out++, QUOTE);
  }
  store<u8>(out++, QUOTE);
  return out;
}
