// Puts the cells of each row end to end, as packed-rows.ts describes.

const LONG: u32 = 0xff;

/** `table` has three addresses for each column: its bytes, its starts and its ends. It may write 16 bytes too many. */
export function packRows(table: usize, columns: u32, order: usize, rows: u32, output: usize, offsets: usize): void {
  let at = output;
  for (let i: u32 = 0; i < rows; i++) {
    const row = 4 * load<u32>(order + 4 * i);
    store<u32>(offsets + 4 * i, at - output);
    for (let column = table; column < table + 12 * columns; column += 12) {
      const start = load<u32>(load<u32>(column, 4) + row);
      const size = load<u32>(load<u32>(column, 8) + row) - start;
      const cell = load<u32>(column) + start;
      store<u8>(at++, min(size, LONG));
      if (size >= LONG) {
        store<u32>(at, size);
        at += 4;
      }
      v128.store(at, v128.load(cell));
      for (let done: u32 = 16; done < size; done += 16) v128.store(at + done, v128.load(cell + done));
      at += size;
    }
  }
  store<u32>(offsets + 4 * rows, at - output);
}
