// Joins cells into compound keys, and finds them again, for text with no byte to escape. compound-keys.ts is its twin.
// It reads and writes 16 bytes at a time, so up to 16 past the end of a cell. Arguments of type usize are addresses.

const ESCAPE: u8 = 1;

/** Whether any of the bytes is from `lowest` up to the escape. */
export function hasLowByte(start: usize, length: usize, lowest: u8): bool {
  const end = start + length;
  v128.store(end, i8x16.splat(-1));
  let smallest = i8x16.splat(-1);
  const offset = i8x16.splat(lowest);
  for (let at = start; at < end; at += 16) smallest = i8x16.min_u(smallest, i8x16.sub(v128.load(at), offset));
  return v128.any_true(i8x16.le_u(smallest, i8x16.splat(ESCAPE - lowest)));
}

export function totalLength(rows: usize, starts: usize, ends: usize): f64 {
  let total: u64 = 0;
  for (let row: usize = 0; row < 4 * rows; row += 4) total += load<u32>(ends + row) - load<u32>(starts + row);
  return f64(total);
}

/** The lowest start, and the highest end. */
export function least(rows: usize, starts: usize): u32 {
  let found = load<u32>(starts);
  for (let row: usize = 4; row < 4 * rows; row += 4) found = min(found, load<u32>(starts + row));
  return found;
}

export function greatest(rows: usize, ends: usize): u32 {
  let found: u32 = 0;
  for (let row: usize = 0; row < 4 * rows; row += 4) found = max(found, load<u32>(ends + row));
  return found;
}

/**
 * Writes the keys end to end, and where each starts. `columns` has three words for each: the addresses of its starts,
 * of its ends, and of byte 0 of its text.
 */
export function joinCells(rows: usize, columns: usize, columnsEnd: usize, offsets: usize, keys: usize): void {
  let out = keys;
  for (let row: usize = 0; row < 4 * rows; row += 4) {
    store<u32>(offsets + row, out - keys);
    for (let column = columns; column < columnsEnd; column += 12) {
      const start = load<usize>(load<usize>(column) + row);
      const length = load<usize>(load<usize>(column, 4) + row) - start;
      const cell = load<usize>(column, 8) + start;
      v128.store(out, v128.load(cell));
      for (let done: usize = 16; done < length; done += 16) v128.store(out + done, v128.load(cell + done));
      out += length;
      store<u8>(out++, 0);
    }
    out--;
  }
  store<u32>(offsets + 4 * rows, out - keys);
}

/** For each start, the place of the next separator in `ends`, and the place after it in `nextStarts`. */
export function findSeparators(rows: usize, origin: usize, starts: usize, ends: usize, nextStarts: usize): void {
  const zeros = i8x16.splat(0);
  for (let row: usize = 0; row < 4 * rows; row += 4) {
    let at = load<usize>(starts + row);
    let found = i8x16.bitmask(i8x16.eq(v128.load(origin + at), zeros));
    for (; found === 0; found = i8x16.bitmask(i8x16.eq(v128.load(origin + at), zeros))) at += 16;
    at += ctz(found);
    store<usize>(ends + row, at);
    store<usize>(nextStarts + row, at + 1);
  }
}
