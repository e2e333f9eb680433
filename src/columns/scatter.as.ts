// Copies text cells to the next free places of their targets. scatter-text.ts stages them.
// It reads and writes 16 bytes at a time, so up to 16 past the end of a cell. Arguments of type usize are addresses.

/**
 * Cell i starts at `origin + starts[i]`. Each target has two words in `cursors`: the addresses of its next cell and of
 * that cell's length, which takes `lengthBytes`.
 */
// biome-ignore format: the input, then the output
export function moveCells(
  rows: usize, origin: usize, starts: usize, ends: usize, targets: usize,
  cursors: usize, lengthBytes: usize,
): void {
  for (let row: usize = 0; row < 4 * rows; row += 4) {
    const start = load<usize>(starts + row);
    const length = load<usize>(ends + row) - start;
    const cursor = cursors + 8 * load<usize>(targets + row);
    const to = load<usize>(cursor);
    const lengthAt = load<usize>(cursor, 4);
    store<usize>(cursor, to + length);
    store<usize>(cursor, lengthAt + lengthBytes, 4);
    if (lengthBytes === 1) store<u8>(lengthAt, u8(length));
    else store<usize>(lengthAt, length);
    const from = origin + start;
    let done: usize = 0;
    do {
      v128.store(to + done, v128.load(from + done));
      done += 16;
    } while (done < length);
  }
}
