// A score for each row of a table, in its order. The rows stay where they are, and the factors that they need come to them.

import { bound } from '../../closure/bound.js';
import type { ColumnBatch, TextColumn } from '../../columns/column-batch.js';
import { Dictionary } from '../../columns/dictionary.js';
import type { Table } from '../../formats/table.js';
import { partitionsForBytes } from '../../plan/parallelism.js';
import type { RDD } from '../../rdd/rdd.js';
import { joined } from '../core/arrays.js';
import { inPartitionOrder } from '../core/ids.js';
import { type Routes, routesBetween } from './factors.js';
import type { ALSModel } from './model.js';
import { strideOf, widthOf } from './parameters.js';
import { answer, keepOnScale, type Scale } from './predict.js';

/** One partition's distinct users or items, in the order of the partitions that have their factors. */
interface Wanted {
  readonly columnIds: TextColumn;
}

/** What an id takes in a task, besides its factor. */
const BYTES_PER_ID = 48;

/** The table has the user and the item. A pair that the model does not know gets a missing cell. */
export function scoreEachRow({ parts, parameters }: ALSModel, table: Table): RDD<ColumnBatch> {
  const width = widthOf(parameters);
  const { settings } = parts.users.context;
  const mostBytes = 2 * table.estimatedRows * (BYTES_PER_ID + 4 * strideOf(width));
  const toFit = Math.ceil((mostBytes * settings.executor.cores) / settings.executor.executionMemory);
  const partitions = Math.max(partitionsForBytes(table.sizeInBytes, settings), toFit);
  const idsAt = (...places: number[]): RDD<ColumnBatch> =>
    table.scan(
      places.map((index) => ({ index, as: 'text' })),
      partitions,
    );
  const [users, items] = [parts.users, parts.items].map((owners, place): [RDD<Wanted>, RDD<Float32Array>] => {
    const wanted = idsAt(place).mapPartitions<Wanted>(bound(distinctIds, owners.getNumPartitions()));
    const sent = owners.zipPartitions<Routes, [number, Float32Array]>(
      routesBetween(owners, wanted),
      bound(answer, width),
    );
    return [wanted, sent.named('sendFactors').exchange<Float32Array>(partitions)];
  });
  return idsAt(0, 1)
    .zipPartitions<[Wanted, Float32Array, Wanted, Float32Array], ColumnBatch>(
      [...users, ...items],
      bound(scoreBatches, width, parameters.biases ? parts.scale : {}),
    )
    .named('predict');
}

export function distinctIds(owners: number, batches: Iterable<ColumnBatch>): [Wanted] {
  const dictionary = new Dictionary();
  for (const { columns } of batches) dictionary.intern(columns[0] as TextColumn);
  return [{ columnIds: inPartitionOrder(dictionary.keys(), owners) }];
}

export function* scoreBatches(
  width: number,
  scale: Scale,
  batches: Iterable<ColumnBatch>,
  [wantedUsers]: Iterable<Wanted>,
  userPieces: Iterable<Float32Array>,
  [wantedItems]: Iterable<Wanted>,
  itemPieces: Iterable<Float32Array>,
): Generator<ColumnBatch> {
  const stride = strideOf(width);
  const [users, items] = [wantedUsers, wantedItems].map(({ columnIds }) => Dictionary.of(columnIds));
  const [userFactors, itemFactors] = [userPieces, itemPieces].map((pieces) => joined(Float32Array, [...pieces]));
  for (const { length, columns } of batches) {
    const [userRows, itemRows] = [users.lookup(columns[0] as TextColumn), items.lookup(columns[1] as TextColumn)];
    const scores = new Float32Array(length);
    for (let row = 0; row < length; row++) {
      const [user, item] = [userRows[row] * stride, itemRows[row] * stride];
      let sum = 0;
      for (let i = 0; i < width; i++) sum += userFactors[user + i] * itemFactors[item + i];
      scores[row] = sum;
    }
    yield { length, columns: [{ type: 'number', values: keepOnScale(scores, scale) }] };
  }
}
