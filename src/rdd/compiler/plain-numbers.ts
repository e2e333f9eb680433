import { join } from 'node:path';
import { Arena, instantiateKernel, type Kernel } from '../../base/kernel.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { MOST_STAGED_BYTES, stageCells } from '../../columns/stage-cells.js';

interface Exports {
  readPlainNumbers(text: number, starts: number, ends: number, rows: number, values: number): void;
}

let kernel: Kernel<Exports> | undefined;

/**
 * The number of each cell that is spelt like `-12.50`, and NaN for the rest. `Number`, `parseFloat`, `parseInt` and the
 * arithmetic operators all make the same of such a number as of its cell.
 */
export function plainNumbers(column: TextColumn): Float64Array {
  const rows = column.starts.length;
  if (column.bytes.length > MOST_STAGED_BYTES) return new Float64Array(rows).fill(Number.NaN);
  kernel ??= instantiateKernel<Exports>(join(__dirname, 'plain-numbers.wasm'));
  const arena = new Arena(kernel);
  const valuesAt = arena.allocate(8 * rows);
  kernel.readPlainNumbers(...stageCells(arena, column), rows, valuesAt);
  return new Float64Array(arena.read(valuesAt, 8 * rows));
}
