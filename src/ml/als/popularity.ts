// How many ratings each item has. That decides which items may be recommended, and is the list to beat.

import { bound } from '../../closure/bound.js';
import { bucketOffsets } from '../../columns/buckets.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { cellCount, sliceColumn } from '../../columns/columns.js';
import { Dictionary } from '../../columns/dictionary.js';
import { copyCells } from '../../columns/text-builder.js';
import { rowNumbers, sortedOrder } from '../../columns/text-order.js';
import type { RDD } from '../../rdd/rdd.js';
import { joined } from '../core/arrays.js';
import { concatIds, partitionStarts } from '../core/ids.js';
import { translate } from '../core/sparse-rows.js';
import type { Rated } from './chosen-users.js';
import { type FactorBlock, pickFactors } from './factors.js';

export interface Counted {
  readonly rowIds: TextColumn;
  readonly counts: Int32Array;
}

export type CountedItems = FactorBlock & Counted;

export function withCounts(items: RDD<FactorBlock>, rated: RDD<Rated>): RDD<CountedItems> {
  const partitions = items.getNumPartitions();
  const counts = rated
    .flatMap<[number, Counted]>(bound(sendCounts, partitions))
    .named('countItems')
    .exchange<Counted>(partitions);
  return items.zipPartitions<Counted, CountedItems>(counts, bound(addCounts));
}

export function* sendCounts(partitions: number, { columnIds, columns }: Rated): Generator<[number, Counted]> {
  const offsets = bucketOffsets([columns], cellCount(columnIds));
  const counts = offsets.subarray(1).map((end, column) => end - offsets[column]);
  const starts = partitionStarts(columnIds, partitions);
  for (let owner = 0; owner < partitions; owner++) {
    const [from, to] = starts.subarray(owner);
    if (from < to)
      yield [owner, { rowIds: copyCells(sliceColumn(columnIds, from, to)), counts: counts.slice(from, to) }];
  }
}

export function addCounts([{ rowIds, factors }]: Iterable<FactorBlock>, pieces: Iterable<Counted>): [CountedItems] {
  const items = Dictionary.of(rowIds);
  const counts = new Int32Array(cellCount(rowIds));
  for (const piece of pieces) {
    const rows = items.lookup(piece.rowIds);
    for (let i = 0; i < rows.length; i++) if (rows[i] >= 0) counts[rows[i]] += piece.counts[i];
  }
  return [{ rowIds, factors, counts }];
}

/** The items with at least so many ratings. */
export function wellKnown(rank: number, minRatings: number, items: CountedItems): CountedItems {
  if (minRatings <= 1) return items;
  const rows = rowNumbers(items.counts.length).filter((row) => items.counts[row] >= minRatings);
  return { ...pick(items, rows), factors: pickFactors(items.factors, rank, rows) };
}

/** The `limit` most rated of some blocks of items, from the top down. Of equal counts, the lower id comes first. */
export function mostRated(blocks: readonly Counted[], limit: number): Counted {
  const counts = joined(
    Int32Array,
    blocks.map((block) => block.counts),
  );
  const least = counts.toSorted()[Math.max(0, counts.length - limit)];
  const all = { rowIds: concatIds(blocks.map(({ rowIds }) => rowIds)), counts };
  const enough = pick(
    all,
    rowNumbers(counts.length).filter((row) => counts[row] >= least),
  );
  const order = sortedOrder(enough.rowIds).sort((a, b) => enough.counts[b] - enough.counts[a]);
  return pick(enough, order.subarray(0, limit));
}

function pick({ rowIds, counts }: Counted, rows: Int32Array): Counted {
  return { rowIds: copyCells(rowIds, rows), counts: translate(rows, counts) };
}
