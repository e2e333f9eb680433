// The means that stand for missing numbers, over the joined rows, for points that are written and not trained on.

import { bound } from '../../closure/bound.js';
import type { ColumnBatch } from '../../columns/column-batch.js';
import type { Projection, TableJoin } from '../../table/join/table-join.js';
import { addFields } from '../core/arrays.js';
import { type FeatureMap, featureMapOf } from './feature-map.js';
import type { SourceFeatures } from './locate-columns.js';
import { numbersOf } from './rows.js';
import { typesOf } from './table-features.js';

interface Tally {
  present: number;
  missing: number;
  sum: number;
}

const BYTES_PER_CELL = 12;

export async function withMeans(
  join: TableJoin,
  sources: readonly SourceFeatures[],
  map: FeatureMap,
  addsFlags: boolean,
): Promise<FeatureMap> {
  const needsMean = (place: number): boolean => map.columns[place].missing === 'mean';
  const places = sources.flatMap((source) => source.places.filter(needsMean));
  if (places.length === 0) return map;

  const [left, ...tables] = sources.map((source, at): Projection => {
    const keys = at === 0 ? join.keys.map((key) => key.left) : [join.keys[at - 1].table];
    const numbers = source.requests.filter((_, index) => needsMean(source.places[index]));
    const requests = [...keys.map((index) => ({ index, as: 'text' as const })), ...numbers];
    const table = join.sources[at];
    const bytes = table.estimatedRows * requests.length * BYTES_PER_CELL;
    return { bytes, types: typesOf(requests), batches: (partitions) => table.scan(requests, partitions) };
  });
  const joined = await join.join(left, tables);
  const names = places.map((place) => map.columns[place].name);
  const totals = names.map(noTally);
  const tallies = joined.batches.mapPartitions<Tally[]>(bound(tallyNumbers, names)).named('means');
  for await (const partition of tallies.toLocalIterator()) {
    for (const [index, tally] of partition.entries()) totals[index] = addFields(totals[index], tally);
  }
  joined.release();

  const columns = [...map.columns];
  for (const [index, { present, missing, sum }] of totals.entries()) {
    columns[places[index]] = {
      ...columns[places[index]],
      mean: sum / present || 0,
      flag: (addsFlags && missing > 0) || undefined,
    };
  }
  return featureMapOf(columns);
}

const noTally = (): Tally => ({ present: 0, missing: 0, sum: 0 });

/** @internal The numbers are the batches' last columns. */
export function tallyNumbers(names: readonly string[], batches: Iterable<ColumnBatch>): [Tally[]] {
  const tallies = names.map(noTally);
  for (const { columns } of batches) {
    for (const [index, cells] of columns.slice(-names.length).entries()) {
      const tally = tallies[index];
      for (const value of numbersOf(cells, { name: names[index], kind: 'number' }, Number.NaN)) {
        tally[Number.isNaN(value) ? 'missing' : 'present']++;
        tally.sum += value || 0;
      }
    }
  }
  return [tallies];
}
