import { join } from 'node:path';
import { Arena, instantiateKernel, type Kernel } from '../../base/kernel.js';
import { rowNumbers } from '../../columns/text-order.js';

/**
 * The features that one column gives to a block of rows. Ids count from 0 within the column and the partition, in the
 * order first seen: that keeps them narrow, and lets a file be parsed before its vocabulary is known.
 */
export type Segment = NumberSegment | CategorySegment | SparseSegment;

/** One feature, with a value in each row. */
export interface NumberSegment {
  readonly kind: 'number';
  readonly values: Values;
}

/** Each row has one feature, of value 1. */
export interface CategorySegment {
  readonly kind: 'category';
  readonly ids: Ids;
}

/** Row i has the entries from `offsets[i]` up to `offsets[i + 1]`, with no id twice. */
export interface SparseSegment {
  readonly kind: 'sparse';
  readonly offsets: Int32Array;
  readonly ids: Ids;
  readonly values: Values;
}

export type Ids = Uint16Array | Int32Array;

/** Value i is `levels[codes[i]]`. Where values seldom repeat there are no levels, and the codes are the values. */
export interface Values {
  readonly codes: Uint8Array | Uint16Array | Float64Array;
  readonly levels: Float64Array;
}

/** The ids of a column of numbers: each row has either its value or a gap, whose value is 1. */
export const VALUE = 0;
export const GAP = 1;

const NO_LEVELS = new Float64Array(0);
const MAX_LEVELS = 2 ** 14;
/** By the highest code. Segments share them, since in a wide table they would outweigh the codes. */
const countLevels: Float64Array[] = [];

let kernel: Kernel<{ findLevels(...args: number[]): number }> | undefined;

export function valueAt({ codes, levels }: Values, index: number): number {
  return levels.length === 0 ? codes[index] : levels[codes[index]];
}

/** A copy of ids that are all below `bound`, in the narrowest array. */
export function packIds(ids: Int32Array, bound: number): Ids {
  return bound <= 2 ** 16 ? new Uint16Array(ids) : ids.slice();
}

/** NaN is a gap. It overwrites the numbers. */
export function packNumbers(numbers: Float64Array): Segment {
  if (!numbers.includes(Number.NaN)) return { kind: 'number', values: packValues(numbers) };
  const ids = new Uint16Array(numbers.length).fill(VALUE);
  for (let row = 0; row < numbers.length; row++) {
    if (!Number.isNaN(numbers[row])) continue;
    ids[row] = GAP;
    numbers[row] = 1;
  }
  return { kind: 'sparse', offsets: rowNumbers(numbers.length + 1), ids, values: packValues(numbers) };
}

/** A copy of the values in their smallest exact form. */
export function packValues(values: Float64Array): Values {
  return packCounts(values) ?? packRepeats(values) ?? { codes: values.slice(), levels: NO_LEVELS };
}

/** Whole numbers below 256 are their own codes. */
function packCounts(values: Float64Array): Values | undefined {
  const codes = new Uint8Array(values.length);
  let bits = 0;
  for (let i = 0; i < values.length; i++) {
    const code = values[i] & 0xff;
    if (code !== values[i]) return undefined;
    codes[i] = code;
    bits |= code;
  }
  countLevels[bits] ??= Float64Array.from({ length: bits + 1 }, (_, code) => code);
  return { codes, levels: countLevels[bits] };
}

function packRepeats(values: Float64Array): Values | undefined {
  kernel ??= instantiateKernel(join(__dirname, 'levels.wasm'));
  const worthwhile = Math.min(MAX_LEVELS, Math.ceil(values.length / 2));
  const slotBits = Math.ceil(Math.log2(4 * worthwhile));
  const arena = new Arena(kernel);
  const valuesAt = arena.put(values);
  const levelsAt = arena.allocate(8 * worthwhile);
  const slotsAt = arena.allocate(2 * 2 ** slotBits);
  const codesAt = arena.allocate(2 * values.length);
  const count = kernel.findLevels(values.length, valuesAt, worthwhile, slotsAt, slotBits, codesAt, levelsAt);
  if (count < 0) return undefined;
  const codes = new Uint16Array(arena.buffer, codesAt, values.length);
  const levels = new Float64Array(arena.read(levelsAt, 8 * count));
  return { codes: count <= 256 ? new Uint8Array(codes) : new Uint16Array(codes), levels };
}
