// Rows as runs of bytes, for a shuffle that only moves them. A cell is its length in one byte, or LONG and its length
// in four; and then its bytes, which for a number are the eight of a double.
import { join } from 'node:path';
import { viewOf } from '../../base/byte-buffer.js';
import { Arena, instantiateKernel } from '../../base/kernel.js';
import type { Column, ColumnBatch, TextColumn } from '../../columns/column-batch.js';
import { contiguousText } from '../../columns/columns.js';

interface Exports {
  packRows(table: number, columns: number, order: number, rows: number, output: number, offsets: number): void;
}

/** Row i is the bytes from `offsets[i]` up to `offsets[i + 1]`. */
export interface PackedRows {
  readonly bytes: Uint8Array;
  readonly offsets: Int32Array;
}

const LONG = 0xff;

export class RowPacker {
  private readonly kernel = instantiateKernel<Exports>(join(__dirname, 'packed-rows.wasm'));

  /** The rows in `order`, each of which may come only once. */
  pack(batch: ColumnBatch, order: Int32Array): PackedRows {
    const { kernel } = this;
    const columns = batch.columns.map(asBytes);
    const arena = new Arena(kernel);
    const addresses = columns.flatMap(({ bytes, starts, ends }) =>
      [bytes, starts, ends].map((part) => arena.put(part)),
    );
    const [table, rows] = [arena.put(Int32Array.from(addresses)), arena.put(order)];
    const offsetsAt = arena.allocate(4 * (order.length + 1));
    const output = arena.allocate(columns.reduce((sum, column) => sum + mostBytesOf(column), 0));
    kernel.packRows(table, columns.length, rows, order.length, output, offsetsAt);
    const offsets = new Int32Array(arena.read(offsetsAt, 4 * (order.length + 1)));
    return { bytes: new Uint8Array(arena.read(output, offsets[order.length])), offsets };
  }
}

function asBytes(column: Column): TextColumn {
  if (column.type === 'text') return column;
  if (column.type === 'list') throw new TypeError('A row has no list columns.');
  const values = new Float64Array(column.values);
  const offsets = new Int32Array(values.length + 1).map((_, row) => 8 * row);
  return contiguousText(new Uint8Array(values.buffer), offsets);
}

function mostBytesOf({ starts, ends }: TextColumn): number {
  let bytes = 5 * starts.length;
  for (let row = 0; row < starts.length; row++) bytes += ends[row] - starts[row];
  return bytes;
}

/** Which cells are text, and which of them to give. */
export interface Unpacking {
  readonly isText: readonly boolean[];
  readonly wanted: readonly number[];
}

/** It uses up `positions`, which are where the rows start. */
export function unpackRows(bytes: Uint8Array, positions: Int32Array, { isText, wanted }: Unpacking): ColumnBatch {
  const cells = isText.slice(0, Math.max(-1, ...wanted) + 1).map(() => nextCells(bytes, positions));
  return { length: positions.length, columns: wanted.map((at) => (isText[at] ? cells[at] : numbersIn(cells[at]))) };
}

function nextCells(bytes: Uint8Array, positions: Int32Array): TextColumn {
  const starts = new Int32Array(positions.length);
  for (let row = 0; row < positions.length; row++) {
    const at = positions[row];
    const isLong = bytes[at] === LONG;
    starts[row] = at + (isLong ? 5 : 1);
    positions[row] = starts[row] + (isLong ? viewOf(bytes).getInt32(at + 1, true) : bytes[at]);
  }
  return { type: 'text', bytes, starts, ends: positions.slice() };
}

function numbersIn({ bytes, starts }: TextColumn): Column {
  const view = viewOf(bytes);
  const values = new Float64Array(starts.length);
  for (let row = 0; row < starts.length; row++) values[row] = view.getFloat64(starts[row], true);
  return { type: 'number', values };
}
