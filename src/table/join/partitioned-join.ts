// Shuffles the left side and a table by key. A hot key's rows of the left side take turns among several partitions, and its rows
// of the table go to each of those.
import { bound } from '../../closure/bound.js';
import type { ColumnBatch, TextColumn } from '../../columns/column-batch.js';
import { gatherBatch, textColumn } from '../../columns/columns.js';
import { Dictionary } from '../../columns/dictionary.js';
import type { PackedBatch } from '../../columns/packed-batch.js';
import { type Routed, Router } from '../../columns/router.js';
import { partitionsOf } from '../../columns/text-hash.js';
import type { RDD } from '../../rdd/rdd.js';
import type { TaskContext } from '../../task/task-context.js';
import { PartitionJoin, type PartitionRule } from './join-partition.js';
import { rowsWithKey } from './lookup-table.js';
import { emptyTally, type Tallies } from './tally.js';

export interface Routing {
  readonly partitions: number;
  /** Each is spread over `ways` partitions, from its own onwards. */
  readonly hotKeys: readonly { readonly key: string; readonly ways: number }[];
}

export function partitionedJoin(
  left: RDD<ColumnBatch>,
  table: RDD<ColumnBatch>,
  routing: Routing,
  rule: PartitionRule,
  tallies: Tallies,
): RDD<ColumnBatch> {
  const shuffled = (routed: RDD<Routed>) => routed.named('route').exchange(routing.partitions);
  const leftBlocks = shuffled(left.mapPartitions(bound(routeLeft, routing, rule.key)));
  const tableBlocks = shuffled(table.mapPartitions(bound(routeTable, routing)));
  return leftBlocks.zipPartitions(tableBlocks, bound(joinPartition, rule, tallies)).named('join');
}

/** @internal */
export function* routeLeft(
  { partitions, hotKeys }: Routing,
  key: number,
  batches: Iterable<ColumnBatch>,
  task: TaskContext,
): Generator<Routed> {
  const router = new Router(partitions, task);
  const hot = dictionaryOf(hotKeys);
  const ways = Int32Array.from(hotKeys, (hotKey) => hotKey.ways);
  const turns = ways.map((count) => task.partitionId % count);
  for (const batch of batches) {
    const keys = batch.columns[key] as TextColumn;
    const targets = partitionsOf(keys, partitions);
    if (hot !== undefined) takeTurns(targets, hot.lookup(keys), ways, turns, partitions);
    yield* router.send(batch, targets);
  }
  yield* router.flush();
}

function takeTurns(targets: Int32Array, hotIds: Int32Array, ways: Int32Array, turns: Int32Array, count: number): void {
  for (let row = 0; row < targets.length; row++) {
    const id = hotIds[row];
    if (id < 0) continue;
    targets[row] = (targets[row] + turns[id]) % count;
    turns[id] = (turns[id] + 1) % ways[id];
  }
}

/** @internal */
export function* routeTable(
  { partitions, hotKeys }: Routing,
  batches: Iterable<ColumnBatch>,
  task: TaskContext,
): Generator<Routed> {
  const router = new Router(partitions, task);
  const hot = dictionaryOf(hotKeys);
  for (const whole of batches) {
    const kept = rowsWithKey(whole);
    const batch = kept.length === whole.length ? whole : gatherBatch(whole, kept);
    const keys = batch.columns[0] as TextColumn;
    const targets = partitionsOf(keys, partitions);
    yield* router.send(batch, targets);
    if (hot === undefined) continue;

    const ids = hot.lookup(keys);
    let rows = ids.map((id, row) => (id < 0 ? -1 : row)).filter((row) => row >= 0);
    for (let way = 1; rows.length > 0; way++) {
      rows = rows.filter((row) => hotKeys[ids[row]].ways > way);
      const further = rows.map((row) => (targets[row] + way) % partitions);
      yield* router.send(gatherBatch(batch, rows), further);
    }
  }
  yield* router.flush();
}

function dictionaryOf(hotKeys: Routing['hotKeys']): Dictionary | undefined {
  return hotKeys.length === 0 ? undefined : Dictionary.of(textColumn(hotKeys.map(({ key }) => key)));
}

/** @internal */
export function* joinPartition(
  rule: PartitionRule,
  tallies: Tallies,
  left: Iterable<PackedBatch>,
  table: Iterable<PackedBatch>,
  task: TaskContext,
): Generator<ColumnBatch> {
  const tally = emptyTally();
  yield* new PartitionJoin(rule, tally, task).rows(left, table);
  tallies.add(tally);
}
