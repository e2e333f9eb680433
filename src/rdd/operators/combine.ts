// Aggregation by key. A map task whose table is full sends it on; a reduce task spills it in buckets and merges each.

import type { PartitionInput } from '../../plan/task.js';
import type { Batches } from '../../records/batches.js';
import { copier } from '../../records/copy.js';
import type { List } from '../../records/estimate-size.js';
import type { MemoryAccount, TaskContext } from '../../task/task-context.js';
import type { TypedBlock } from '../compiler/typed-blocks.js';
import { type Entries, openBlocks } from './blocks.js';
import { BUCKET_COUNT, Buckets } from './buckets.js';
import { addRange, CombinedValues, newList, WholeTable } from './combined-values.js';
import { appendAll, identity } from './functions.js';

export interface Combiner<V = never, C = unknown> {
  create(value: V): C;
  add(combined: C, value: V): C;
  merge(combined: C, other: C): C;
  /** Whether it holds on to every value, which makes its size easy to know. */
  readonly keepsValues?: boolean;
}

export type AnyCombiner = Combiner<unknown, unknown>;

const MAX_SPILL_LEVELS = 6;
/** At the rate at which a map task's table last grew, it is reviewed this often before it is full. */
const REVIEWS_TO_FILL = 64;
const NUMBERS_PER_REVIEW = 1024;
const OBJECTS_PER_REVIEW = 256;
/** Weighing a table of objects costs as much as adding hundreds, so one that grows slowly mostly gets a glance. */
const GLANCES_PER_WEIGHING = 8;

/**
 * The map side, which sends its table on when that is full. It looks after so many records, and not after each batch,
 * so a compiled loop, which has no batches, gets the same partial results.
 */
export class PartialCombiner<Values extends List> {
  table: CombinedValues<Values>;
  /** Whoever adds to the table counts this down, and at 0 calls `isFull`. */
  untilReview = 1;
  private stride = 1;
  private glances = 0;
  private mostBytes = 0;
  private readonly account: MemoryAccount;

  constructor(
    private readonly task: TaskContext,
    private readonly newValues: () => Values,
  ) {
    this.table = new CombinedValues(newValues());
    this.account = task.memory.open();
  }

  isFull(lastPosition: number): boolean {
    const { isLarge } = this.table.inspect(lastPosition);
    this.untilReview = this.stride;
    if (!isLarge && this.stride === OBJECTS_PER_REVIEW && ++this.glances % GLANCES_PER_WEIGHING !== 0) return false;
    const { bytes } = this.table;
    const safeStride = (this.stride * this.task.memory.limit) / REVIEWS_TO_FILL / Math.max(1, bytes - this.mostBytes);
    const longest = typeof this.table.values.at(lastPosition) === 'number' ? NUMBERS_PER_REVIEW : OBJECTS_PER_REVIEW;
    this.stride = Math.min(Math.ceil(safeStride), 2 * this.stride, longest) | 0;
    this.untilReview = this.stride;
    this.mostBytes = Math.max(this.mostBytes, bytes);
    return !this.account.resize(bytes);
  }

  *drain(): Entries {
    yield* this.table.entries();
    this.table = new CombinedValues(this.newValues());
    this.mostBytes = 0;
    this.account.close();
  }
}

/** A key may come out more than once. */
export function* combinePartly(combiner: Combiner, { inputs: [input], task }: PartitionInput): Entries {
  const partial = new PartialCombiner(task, newList);
  for (const entries of input) {
    for (let from = 0; from < entries.length; ) {
      const to = Math.min(entries.length, from + 2 * partial.untilReview);
      const position = addRange(partial.table, entries, from, to, combiner as AnyCombiner);
      partial.untilReview -= (to - from) / 2;
      from = to;
      if (partial.untilReview === 0 && partial.isFull(position)) yield* partial.drain();
    }
  }
  yield* partial.drain();
}

/** Each key comes out once. */
export function combineWholly(combiner: Combiner, { inputs: [input], task }: PartitionInput): Entries {
  return combine([[input, combiner as AnyCombiner]], task, 0);
}

/** Like `combineWholly`, for the shuffle blocks of values that `combinePartly` has made. */
export function mergeCombined(combiner: Combiner, { inputs: [input], task }: PartitionInput): Entries {
  return combine([[openBlocks(input as Batches<Uint8Array>), mergerOf(combiner as AnyCombiner)]], task, 0);
}

/** Each key, with an array of its values from each input. */
export function cogroupInputs({ inputs, task }: PartitionInput): Entries {
  const combinerFor = (side: number): Combiner<unknown, unknown[][]> => ({
    create: (value) => inputs.map((_, index) => (index === side ? [value] : [])),
    add: (groups, value) => {
      groups[side].push(value);
      return groups;
    },
    merge: (groups, others) => groups.map((group, index) => appendAll(group, others[index])),
    keepsValues: true,
  });
  return combine(
    inputs.map((input, side) => [input, combinerFor(side)]),
    task,
    0,
  );
}

/** The `create` of a combiner that starts from a zero. */
export function startFromZero<V, C>(
  state: { zero: C; copy?: () => C },
  add: (combined: C, value: V) => C,
  value: V,
): C {
  state.copy ??= copier(state.zero);
  return add(state.copy(), value);
}

function mergerOf({ merge, keepsValues }: AnyCombiner): AnyCombiner {
  return { create: identity, add: merge, merge, keepsValues };
}

function* combine(
  inputs: readonly [Iterable<unknown[] | TypedBlock>, AnyCombiner][],
  task: TaskContext,
  level: number,
): Entries {
  const account = task.memory.open();
  let table = new WholeTable();
  let spilled: Buckets | undefined;
  for (const [input, combiner] of inputs) {
    for (const entries of input) {
      table.add(entries, combiner);
      // One key's value has to be whole in the end, so spilling it alone would gain nothing.
      const canSpill = (table.values.length > 1 || spilled !== undefined) && level < MAX_SPILL_LEVELS;
      if (account.resize(table.bytes) || !canSpill) continue;
      spilled = (spilled ?? new Buckets(task, level)).addAll(table.entries());
      table = new WholeTable();
    }
  }
  if (spilled === undefined) yield* table.entries();
  else spilled.addAll(table.entries());
  table = new WholeTable();
  account.close();

  for (let index = 0; spilled !== undefined && index < BUCKET_COUNT; index++) {
    yield* combine([[spilled.bucket(index), mergerOf(inputs[0][1])]], task, level + 1);
    spilled.bucket(index).delete();
  }
}
