// Sorts the rows of many batches by their targets: one pass counts, and one copies each cell to its final place. A
// column's cells for all targets share one array, so the cost does not grow with the number of targets.

import { bucketOffsets } from './buckets.js';
import type { Column, ColumnBatch, ListColumn, NumberColumn, TextColumn } from './column-batch.js';
import { cellCount, sliceColumn } from './columns.js';
import type { PackedBatch, PackedColumn, PackedText } from './packed-batch.js';
import { sortText } from './scatter-text.js';

/** Where each cell of some columns goes, and the position of each target's first cell. */
interface Placement {
  readonly targets: readonly Int32Array[];
  readonly firsts: Int32Array;
}

/** Gives one target's sorted cells from `from` up to `to`. `from` is the target's first position, or the last `to`. */
type Slicer<Packed> = (target: number, from: number, to: number) => Packed;

/**
 * Each target's rows, in order, in blocks of about `blockBytes`. The batches have columns of the same types, and
 * `targets[i]` belongs to `batches[i]`.
 */
export function* scatter(
  batches: readonly ColumnBatch[],
  targets: readonly Int32Array[],
  targetCount: number,
  blockBytes: number,
): Generator<[target: number, block: PackedBatch]> {
  const placement = place(targets, targetCount);
  const slicers = batches[0].columns.map((_, index) =>
    scatterColumn(
      batches.map(({ columns }) => columns[index]),
      placement,
    ),
  );
  const blockOf = (target: number, from: number, to: number): PackedBatch => ({
    length: to - from,
    columns: slicers.map((slice) => slice(target, from, to)),
  });
  for (let target = 0; target < targetCount; target++) {
    const [first, end] = [placement.firsts[target], placement.firsts[target + 1]];
    if (first === end) continue;
    const whole = blockOf(target, first, end);
    const step = Math.ceil(whole.length / Math.ceil(bytesIn(whole.columns) / blockBytes));
    if (step === whole.length) yield [target, whole];
    else
      for (let from = first; from < end; from += step)
        yield [target, blockOf(target, from, Math.min(end, from + step))];
  }
}

/** What `scatter` allocates for a column. */
export function scatteredBytes(column: Column): number {
  if (column.type === 'number') return 8 * column.values.length;
  if (column.type === 'list') return 8 * cellCount(column) + scatteredBytes(itemsOf(column));
  return column.starts.length + bytesOfCells(column);
}

function bytesOfCells({ starts, ends }: TextColumn): number {
  const liesEndToEnd = starts.length > 0 && ends.buffer === starts.buffer && ends.byteOffset === starts.byteOffset + 4;
  if (liesEndToEnd) return ends[ends.length - 1] - starts[0];
  let bytes = 0;
  for (let row = 0; row < starts.length; row++) bytes += ends[row] - starts[row];
  return bytes;
}

function bytesIn(packed: unknown): number {
  if (ArrayBuffer.isView(packed)) return packed.byteLength;
  return Array.isArray(packed) ? packed.reduce((bytes, part) => bytes + bytesIn(part), 0) : 0;
}

function place(targets: readonly Int32Array[], targetCount: number): Placement {
  return { targets, firsts: bucketOffsets(targets, targetCount) };
}

function scatterColumn(parts: Column[], placement: Placement): Slicer<PackedColumn> {
  if (parts[0].type === 'text') return scatterText(parts as TextColumn[], placement);
  if (parts[0].type === 'list') return scatterLists(parts as ListColumn[], placement);
  const values = scatterNumbers(parts as NumberColumn[], placement);
  return (_, from, to) => values.subarray(from, to);
}

function scatterNumbers(parts: readonly NumberColumn[], { targets, firsts }: Placement): Float64Array {
  const sorted = new Float64Array(firsts[firsts.length - 1]);
  const next = firsts.slice();
  for (const [index, { values }] of parts.entries()) moveNumbers(values, targets[index], sorted, next);
  return sorted;
}

function moveNumbers(
  values: NumberColumn['values'],
  targets: Int32Array,
  sorted: Float64Array,
  next: Int32Array,
): void {
  for (let row = 0; row < targets.length; row++) sorted[next[targets[row]]++] = values[row];
}

function scatterText(parts: readonly TextColumn[], { targets, firsts }: Placement): Slicer<PackedText> {
  const { bytes, lengths, starts, ends } = sortText(parts, targets, firsts);
  const numeric = parts[0].numeric === true;
  let end = 0;
  return (target, from, to) => {
    const start = from === firsts[target] ? starts[target] : end;
    end = to === firsts[target + 1] ? ends[target] : start + sum(lengths, from, to);
    return [bytes.subarray(start, end), lengths.subarray(from, to), numeric];
  };
}

function sum(lengths: Uint8Array | Int32Array, from: number, to: number): number {
  let total = 0;
  for (let cell = from; cell < to; cell++) total += lengths[cell];
  return total;
}

function scatterLists(parts: readonly ListColumn[], placement: Placement): Slicer<PackedColumn> {
  const counts = parts.map(({ offsets }): NumberColumn => {
    const values = new Float64Array(offsets.length - 1);
    for (let row = 0; row < values.length; row++) values[row] = offsets[row + 1] - offsets[row];
    return { type: 'number', values };
  });
  const sortedCounts = scatterNumbers(counts, placement);
  const offsets = new Int32Array(sortedCounts.length + 1);
  for (let row = 0; row < sortedCounts.length; row++) offsets[row + 1] = offsets[row] + sortedCounts[row];

  const itemTargets = parts.map((part, index) => targetsOfItems(part, placement.targets[index]));
  const sliceItems = scatterText(parts.map(itemsOf), place(itemTargets, placement.firsts.length - 1));
  return (target, from, to) => [
    offsets.subarray(from, to + 1).map((offset) => offset - offsets[from]),
    sliceItems(target, offsets[from], offsets[to]),
  ];
}

function itemsOf({ offsets, items }: ListColumn): TextColumn {
  return sliceColumn(items, offsets[0], offsets[offsets.length - 1]);
}

function targetsOfItems({ offsets }: ListColumn, targets: Int32Array): Int32Array {
  const ofItems = new Int32Array(offsets[targets.length] - offsets[0]);
  for (let row = 0; row < targets.length; row++) {
    for (let item = offsets[row]; item < offsets[row + 1]; item++) ofItems[item - offsets[0]] = targets[row];
  }
  return ofItems;
}
