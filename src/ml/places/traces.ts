// Brings each user's fixes together, in the order of time.

import { TsparkError } from '../../base/errors.js';
import type { ColumnBatch, NumberColumn, TextColumn } from '../../columns/column-batch.js';
import { cellText } from '../../columns/columns.js';
import { Dictionary } from '../../columns/dictionary.js';
import { countBelow, orderByIntegers } from '../../columns/integer-order.js';
import { type PackedBatch, unpackBatch } from '../../columns/packed-batch.js';
import { spillByKey } from '../../columns/spill-partitions.js';
import { sortedOrder } from '../../columns/text-order.js';
import type { TaskContext } from '../../task/task-context.js';
import { joined } from '../core/arrays.js';
import { AXES, placeOnEarth } from '../dbscan/geometry.js';

/** A fix as it arrives, joined and ordered, and again in its user's trace. */
const BYTES_PER_FIX = 104;
const SPILL_FILES = 16;

/** One user's fixes. */
export interface Trace {
  readonly user: string;
  readonly coordinates: Float64Array;
  /** Local times. */
  readonly times: Float64Array;
}

/** The traces of a partition. One that does not fit in memory is divided further, on disk. */
export function* tracesOf(packed: Iterable<PackedBatch>, task: TaskContext, depth = 0): Generator<Trace> {
  const memory = task.memory.open();
  const arriving = packed[Symbol.iterator]();
  const held: ColumnBatch[] = [];
  const userIds: Int32Array[] = [];
  let users = new Dictionary();
  let bytes = 0;
  for (let next = arriving.next(); !next.done; next = arriving.next()) {
    const batch = unpackBatch(next.value);
    const names = batch.columns[0] as TextColumn;
    held.push(batch);
    userIds.push(users.intern(names));
    bytes += batch.length * BYTES_PER_FIX + names.bytes.length;
    if (memory.resize(bytes + users.sizeInBytes)) continue;
    if (users.size === 1 && depth > 1) throw tooLong(cellText(names, 0));

    const files = spillByKey(withTheRest(held, arriving), { key: 0, count: SPILL_FILES, salt: depth + 1 }, task);
    [users, userIds.length] = [new Dictionary(), 0];
    memory.close();
    for (const file of files) {
      if (file.bytes > 0) yield* tracesOf(file, task, depth + 1);
      file.delete();
    }
    return;
  }
  yield* tracesInMemory(users.keys(), joined(Int32Array, userIds), held);
  memory.close();
}

function* withTheRest(held: ColumnBatch[], rest: Iterator<PackedBatch>): Generator<ColumnBatch> {
  yield* held.splice(0);
  for (let next = rest.next(); !next.done; next = rest.next()) yield unpackBatch(next.value);
}

function* tracesInMemory(names: TextColumn, userIds: Int32Array, batches: ColumnBatch[]): Generator<Trace> {
  const pieces = batches.splice(0).map(({ columns }) => numbersOf(columns));
  const [latitudes, longitudes, times] = [0, 1, 2].map((index) =>
    joined(
      Float64Array,
      pieces.map((piece) => piece[index]),
    ),
  );
  const order = orderByIntegers([userIds]);
  const runs = [...runsOf(userIds, order)];
  for (const user of sortedOrder(names)) {
    const fixes = order.subarray(...runs[user]).filter((fix) => !Number.isNaN(times[fix]));
    if (fixes.some((fix, index) => index > 0 && times[fix] < times[fixes[index - 1]])) {
      fixes.sort((a, b) => times[a] - times[b] || a - b);
    }
    const trace = {
      user: cellText(names, user),
      coordinates: new Float64Array(AXES * fixes.length),
      times: new Float64Array(fixes.length),
    };
    for (let index = 0; index < fixes.length; index++) {
      placeOnEarth(trace.coordinates, index, latitudes[fixes[index]], longitudes[fixes[index]]);
      trace.times[index] = times[fixes[index]];
    }
    if (fixes.length > 0) yield trace;
  }
}

function numbersOf(columns: ColumnBatch['columns']): Float64Array[] {
  return columns.slice(1, 4).map((column) => (column as NumberColumn).values as Float64Array);
}

/** The stretches of `order` over which the key stays the same. */
function* runsOf(keys: Int32Array, order: Int32Array): Generator<[from: number, to: number]> {
  const sorted = order.map((row) => keys[row]);
  for (let from = 0; from < sorted.length; ) {
    const to = countBelow(sorted, sorted[from] + 1);
    yield [from, to];
    from = to;
  }
}

function tooLong(user: string): TsparkError {
  return new TsparkError(`The user ${user} has more rows than a task's memory can hold`, {
    remedy: 'Check that --user names one person a value, or raise --executor-memory.',
  });
}
