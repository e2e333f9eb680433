// Spark's recommendations, which go either way and leave nothing out for having been rated.

import { bound } from '../../closure/bound.js';
import type { ColumnBatch } from '../../columns/column-batch.js';
import { cellCount, textColumn } from '../../columns/columns.js';
import type { Block } from '../../columns/router.js';
import type { RDD } from '../../rdd/rdd.js';
import { rowsIn } from '../core/ids.js';
import { type ChosenUsers, idsListed, restrict } from './chosen-users.js';
import type { FactorBlock } from './factors.js';
import type { ALSModel } from './model.js';
import { widthOf } from './parameters.js';
import { type Lists, recommendTo, toEveryPartition } from './recommend.js';
import { longRows } from './results.js';

export type Side = 'users' | 'items';

/** Rows of an id of `side`, a place, an id of the other side, and a score. `listed` are ids, by their partitions. */
export function topRows(model: ALSModel, side: Side, top: number, listed?: RDD<Block>): RDD<ColumnBatch> {
  const { parts, parameters, summary } = model;
  const rank = widthOf(parameters);
  const all = parts[side].map<ChosenUsers>(bound(withNothingSeen));
  const chosen = listed ? all.zipPartitions<Block, ChosenUsers>(listed, bound(amongListed, rank)) : all;
  const partitions = chosen.getNumPartitions();
  const offered =
    side === 'users'
      ? (model.allItems() as RDD<unknown> as RDD<FactorBlock>)
      : parts.users
          .mapPartitions<[number, FactorBlock]>(bound(toEveryPartition, partitions))
          .exchange<FactorBlock>(partitions);
  const width = Math.min(top, side === 'users' ? summary.items : summary.users);
  const plan = { rank, width, ...(parameters.biases ? parts.scale : {}) };
  return chosen
    .zipPartitions<FactorBlock, Lists>(offered, bound(recommendTo, plan))
    .named('recommend')
    .map<ColumnBatch>(bound(longRows));
}

export function withNothingSeen({ rowIds, factors }: FactorBlock): ChosenUsers {
  const offsets = new Int32Array(cellCount(rowIds) + 1);
  return { rowIds, factors, seen: { columnIds: textColumn([]), offsets, columns: new Int32Array(0) } };
}

export function amongListed(rank: number, [all]: Iterable<ChosenUsers>, listed: Iterable<Block>): [ChosenUsers] {
  return [restrict(rank, all, rowsIn(all.rowIds, idsListed(listed)))];
}
