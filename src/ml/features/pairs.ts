import { join } from 'node:path';
import { Arena, instantiateKernel, type Kernel } from '../../base/kernel.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { cellText } from '../../columns/columns.js';

/** Cells of `name:value name:value`. Row i has the pairs from `offsets[i]` up to `offsets[i + 1]`. */
export interface Pairs {
  readonly offsets: Int32Array;
  readonly names: TextColumn;
  /** NaN where a pair is malformed. */
  readonly values: Float64Array;
  readonly isWellFormed: boolean;
  /** True only if every name is a whole number with no zero in front. */
  readonly namesAreIndices?: boolean;
  /** Those numbers, if they have at most eight digits and rise along each row, as LIBSVM's do. */
  readonly rising?: { readonly indices: Int32Array; readonly highest: number };
}

type Step = 'findWords' | 'readShortPairs' | 'findNames' | 'readValues' | 'readIndices' | 'highestOfRising';
type Exports = Record<Step, (...args: number[]) => number>;

const SPACE = 0x20;
const COLON = 0x3a;
const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

let kernel: Kernel<Exports> | undefined;

/**
 * A name runs to the last colon of its pair, and one with no colon has the value `bare`. The result is valid until the
 * next call.
 */
export function splitPairs(cells: TextColumn, bare: number): Pairs {
  kernel ??= instantiateKernel<Exports>(join(__dirname, 'pairs.wasm'));
  const rows = cells.starts.length;
  const { from, to, mostPairs } = extentOf(cells);
  const arena = new Arena(kernel);
  const [text, starts, ends] = [cells.bytes.subarray(from, to), cells.starts, cells.ends].map((view) =>
    arena.put(view),
  );
  const offsetsAt = arena.allocate(4 * (rows + 1));
  const [edges, nameStarts, nameEnds, valuesAt, indicesAt] = [8, 4, 4, 8, 4].map((bytes) =>
    arena.allocate(bytes * mostPairs),
  );
  const { buffer } = arena;

  const origin = text - from;
  const count = kernel.findWords(rows, origin, starts, ends, offsetsAt, edges);
  let [unread, namesAreIndices] = [0, true];
  if (!kernel.readShortPairs(count, origin, edges, nameStarts, nameEnds, valuesAt, indicesAt)) {
    kernel.findNames(count, origin, edges, nameStarts, nameEnds);
    unread = kernel.readValues(count, origin, edges, nameEnds, valuesAt);
    namesAreIndices = kernel.readIndices(count, origin, nameStarts, nameEnds, indicesAt) !== 0;
  }
  const highest = namesAreIndices ? kernel.highestOfRising(rows, offsetsAt, indicesAt) : -1;
  const integers = (address: number, length = count): Int32Array => new Int32Array(buffer, address, length);
  const pairs: Pairs = {
    offsets: integers(offsetsAt, rows + 1),
    names: { type: 'text', bytes: cells.bytes, starts: integers(nameStarts), ends: integers(nameEnds) },
    values: new Float64Array(buffer, valuesAt, count),
    rising: highest < 0 ? undefined : { indices: integers(indicesAt), highest },
    isWellFormed: true,
    namesAreIndices,
  };
  return unread === 0 ? pairs : { ...pairs, isWellFormed: readTheRest(pairs, cells, bare) };
}

/** The whole text of the pair whose name starts at `start`, in a cell that ends at `cellEnd`. */
export function pairText({ bytes }: TextColumn, start: number, cellEnd: number): string {
  let end = start;
  while (end < cellEnd && bytes[end] > SPACE) end++;
  return Buffer.from(bytes.buffer, bytes.byteOffset + start, end - start).toString();
}

function extentOf({ starts, ends }: TextColumn): { from: number; to: number; mostPairs: number } {
  let from = 0x7fffffff;
  let to = 0;
  let mostPairs = 0;
  for (let row = 0; row < starts.length; row++) {
    if (ends[row] === starts[row]) continue;
    from = Math.min(from, starts[row]);
    to = Math.max(to, ends[row]);
    mostPairs += (ends[row] - starts[row] + 1) >>> 1;
  }
  return { from: Math.min(from, to), to, mostPairs };
}

/** Fills in the values that the kernel left, and returns whether it could fill in all. */
function readTheRest({ offsets, names, values }: Pairs, cells: TextColumn, bare: number): boolean {
  let isWellFormed = true;
  for (let row = 0; row < cells.ends.length; row++) {
    for (let at = offsets[row]; at < offsets[row + 1]; at++) {
      if (!Number.isNaN(values[at])) continue;
      const nameEnd = names.ends[at];
      const hasValue = nameEnd < cells.ends[row] && cells.bytes[nameEnd] === COLON;
      values[at] = hasValue ? finiteNumberIn(pairText(cells, nameEnd + 1, cells.ends[row])) : bare;
      if (Number.isNaN(values[at])) isWellFormed = false;
    }
  }
  return isWellFormed;
}

function finiteNumberIn(text: string): number {
  return DECIMAL.test(text) && Number.isFinite(Number(text)) ? Number(text) : Number.NaN;
}

/** The twin of `splitPairs`, for one cell. */
export function plainPairs(cells: TextColumn, row: number, bare: number): [name: string, value: number][] {
  return (cellText(cells, row).match(/[^\0- ]+/g) ?? []).map((pair) => {
    const colon = pair.lastIndexOf(':');
    return colon < 0 ? [pair, bare] : [pair.slice(0, colon), finiteNumberIn(pair.slice(colon + 1))];
  });
}
