import type { TextColumn } from '../../columns/column-batch.js';
import { contiguousText } from '../../columns/columns.js';
import { owned, runKernel } from './kernel/kernel.js';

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

/** The first cells of PLAIN text, where they lie. Undefined if the bytes end before them. */
export function findCells(bytes: Uint8Array, count: number): TextColumn | undefined {
  const found = runKernel('findCells', [bytes], 8 * count, count);
  if (found === undefined) return undefined;
  const words = wordsOf(owned(found));
  return {
    type: 'text',
    bytes: bytes.subarray(0, words.at(-1) ?? 0),
    starts: words.subarray(0, count),
    ends: words.subarray(count),
  };
}
