// Whole columns to PLAIN values and their definition levels, in one pass of the kernel.

import type { NumberColumn, TextColumn } from '../../../columns/column-batch.js';
import type { DataType } from '../../../columns/data-types.js';
import { copyCells } from '../../../columns/text-builder.js';
import { runKernel } from '../kernel/kernel.js';
import { detailOf, INTEGER_BITS, MILLISECONDS_PER_DAY } from '../stored-types.js';
import type { LeafPlan } from './schema.js';

/** Both are valid until the kernel is next used. */
export interface Plain {
  readonly definitions: Uint8Array;
  readonly values: Uint8Array;
}

const LENGTH_BYTES = 4;
const MOST_BYTES_PER_CELL = 256;

/** For the usual types. Undefined for the others, and for a column with a cell that may not fit. */
export function plainColumn(column: TextColumn | NumberColumn, { type }: LeafPlan): Plain | undefined {
  if (column.type === 'text') return type.kind === 'string' ? plainCells(column, true) : undefined;
  const { values } = column;
  const [bits, unit = 1, scale = 1] = storageOf(type);
  if (bits === undefined || values instanceof Float32Array) return undefined;
  return parted(runKernel('storeNumbers', [values], 9 * values.length, bits, unit, scale), values.length);
}

/** As `storeNumbers` takes it. Times come in milliseconds. */
function storageOf(type: DataType): [bits?: number, unit?: number, scale?: number] {
  if (type.kind === 'date') return [32, MILLISECONDS_PER_DAY];
  if (type.kind === 'timestamp') return detailOf(type).hasNanos ? [] : [64, 1, 1000];
  return [type.kind === 'double' ? 0 : INTEGER_BITS[type.kind]];
}

/** With `isTyped` the cells are as `ColumnRequest.typed` describes. Otherwise each is a value, even if it is empty. */
export function plainCells(column: TextColumn, isTyped: boolean): Plain {
  return inOrder(column, isTyped) ?? (inOrder(copyCells(column), isTyped) as Plain);
}

/** Undefined unless the cells lie between the first and the last, as they mostly do. */
function inOrder({ bytes, starts, ends }: TextColumn, isTyped: boolean): Plain | undefined {
  const count = starts.length;
  const origin = starts[0] ?? 0;
  const text = bytes.subarray(origin, ends[count - 1] ?? 0);
  // Rows that were picked from a large text are not worth a copy of it.
  if (text.length > MOST_BYTES_PER_CELL * count && !isContiguous(starts, ends)) return undefined;
  const room = (1 + LENGTH_BYTES) * count + text.length;
  return parted(runKernel('storeCells', [starts, ends, text], room, count, origin, room, Number(isTyped)), count);
}

const parted = (output: Uint8Array | undefined, count: number): Plain | undefined =>
  output && { definitions: output.subarray(0, count), values: output.subarray(count) };

const isContiguous = (starts: Int32Array, ends: Int32Array): boolean =>
  starts.every((start, row) => row === 0 || start === ends[row - 1]);
