import type { TextColumn } from '../../columns/column-batch.js';
import { contiguousText } from '../../columns/columns.js';

/** Values as they are stored, with no nulls: of one width, end to end and aligned for a typed array, or cells of bytes. */
export type Values = Uint8Array | TextColumn;

/** An integer of 64 bits is held as two words, the low one first. */
export const WORD = 2 ** 32;

export const wordsOf = ({ buffer, byteOffset, length }: Uint8Array): Int32Array =>
  new Int32Array(buffer, byteOffset, length / 4);

/** Values of one width, too, as cells of bytes. */
export function cellsOf(values: Values, width: number): TextColumn {
  if (!(values instanceof Uint8Array)) return values;
  const offsets = new Int32Array(values.length / width + 1);
  for (let row = 1; row < offsets.length; row++) offsets[row] = row * width;
  return contiguousText(values, offsets);
}

/** PLAIN text, in which each cell follows its length. Returns where the cells end, or -1 if the bytes end first. */
export function findCells(view: DataView, starts: Int32Array, ends: Int32Array): number {
  const size = view.byteLength;
  let at = 0;
  for (let row = 0; row < starts.length; row++) {
    const start = at + 4;
    if (start > size) return -1;
    const length = view.getInt32(at, true);
    if (length < 0 || length > size - start) return -1;
    at = start + length;
    starts[row] = start;
    ends[row] = at;
  }
  return at;
}
