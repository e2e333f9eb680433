import { Arena, type KernelMemory } from '../base/kernel.js';
import { MIB } from '../base/units.js';
import type { TextColumn } from './column-batch.js';

/** A kernel's memory never shrinks, so a column with more text than this goes the plain way. */
export const MOST_STAGED_BYTES = 4 * MIB;

/** Copies a column into a kernel's memory from `address` on, and gives the addresses of its parts. */
export function stageCells(
  memory: KernelMemory,
  address: number,
  { bytes, starts, ends }: TextColumn,
): [text: number, starts: number, ends: number] {
  const arena = new Arena(memory, address);
  return [arena.put(bytes), arena.put(starts), arena.put(ends)];
}
