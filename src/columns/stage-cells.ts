import type { Arena } from '../base/kernel.js';
import { MIB } from '../base/units.js';
import type { TextColumn } from './column-batch.js';

/** A kernel's memory never shrinks, so a column with more text than this goes the plain way. */
export const MOST_STAGED_BYTES = 4 * MIB;

/** Copies a column into a kernel's memory, and gives the addresses of its parts. */
export function stageCells(
  arena: Arena,
  { bytes, starts, ends }: TextColumn,
): [text: number, starts: number, ends: number] {
  return [arena.put(bytes), arena.put(starts), arena.put(ends)];
}
