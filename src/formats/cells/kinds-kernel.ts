import { join } from 'node:path';
import { Arena, instantiateKernel, type Kernel } from '../../base/kernel.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { MOST_STAGED_BYTES, stageCells } from '../../columns/stage-cells.js';

type Cells = [starts: number, ends: number, stride: number, startOrigin: number, endOrigin: number, rows: number];

/** A kernel that has plain-numbers.as.ts in it. */
export interface NumberCounter extends Record<'integers' | 'decimals' | 'mostDigits', { readonly value: number }> {
  countPlainNumbers(...cellsAndList: [...Cells, others: number]): number;
}

export interface PlainNumbers {
  readonly integers: number;
  readonly decimals: number;
  readonly mostDigits: number;
  /** The rows that are neither counted nor empty. It lasts until the next call. */
  readonly others: Int32Array;
}

let kernel: Kernel<NumberCounter> | undefined;

export function countPlainNumbers(cells: TextColumn): PlainNumbers | undefined {
  if (cells.bytes.length > MOST_STAGED_BYTES) return undefined;
  kernel ??= instantiateKernel<NumberCounter>(join(__dirname, 'kinds.wasm'));
  const [rows, arena] = [cells.starts.length, new Arena(kernel)];
  const othersAt = arena.allocate(4 * rows);
  const [text, starts, ends] = stageCells(arena, cells);
  return countIn(kernel, [starts, ends, 4, text, text, rows], othersAt);
}

export function countIn(kernel: Kernel<NumberCounter>, cells: Cells, othersAt: number): PlainNumbers {
  const { memory, integers, decimals, mostDigits } = kernel;
  const others = new Int32Array(memory.buffer, othersAt, kernel.countPlainNumbers(...cells, othersAt));
  return { integers: integers.value, decimals: decimals.value, mostDigits: mostDigits.value, others };
}
