// Records to shuffle blocks, and back.

import { TsparkError } from '../../base/errors.js';
import { KIB, MIB } from '../../base/units.js';
import { decode, encode } from '../../codec/codec.js';
import type { Partitioner } from '../../plan/lineage.js';
import type { OutputBlock, PartitionInput } from '../../plan/task.js';
import { addEach, type Batches, batched, toBatches } from '../../records/batches.js';
import { estimateSize } from '../../records/estimate-size.js';
import { keepRead } from '../../records/prefetch.js';
import type { TaskContext } from '../../task/task-context.js';
import { checkPair, isPair, show } from '../checks.js';
import * as typedBlocks from '../compiler/typed-blocks.js';

/** Pairs laid flat in each batch, `[key, value, key, value, …]`, which spares an array for every pair. */
export type Entries = Batches<unknown>;

const BUFFER_PER_TARGET = 64 * KIB;
const LEAST_BUFFER = 2 * MIB;
/** A smaller block would be mostly the description of its shape. */
const FEWEST_TYPED_ENTRIES = 32;

export function* encodeResults({ inputs: [batches] }: PartitionInput): Batches<OutputBlock> {
  for (const batch of batches) if (batch.length > 0) yield [[0, encode(batch)]];
}

export function* decodeBlocks({ inputs }: PartitionInput): Batches {
  for (const blocks of inputs as readonly Batches<Uint8Array>[]) {
    for (const batch of blocks) for (const block of batch) yield decodeBlock(block);
  }
}

/** Typed blocks stay as they are. */
export function* openBlocks(blocks: Batches<Uint8Array>): Iterable<unknown[] | typedBlocks.TypedBlock> {
  for (const batch of blocks) for (const block of batch) yield decode(block) as unknown[] | typedBlocks.TypedBlock;
}

export function decodeBlock(block: Uint8Array): unknown[] {
  const content = decode(block) as unknown[] | typedBlocks.TypedBlock;
  return Array.isArray(content) ? content : typedBlocks.assembled(content);
}

function encodeEntries(entries: readonly unknown[]): Uint8Array {
  return encode((entries.length >= 2 * FEWEST_TYPED_ENTRIES && typedBlocks.shredded(entries)) || entries);
}

// The loops over records are plain functions. In a generator V8 would compile each again and again.

export function* flattenPairs({ inputs: [batches] }: PartitionInput): Entries {
  for (const batch of batches as Batches) {
    const entries = leadingEntries(batch);
    // The records before a bad one go on first, as in `batched`.
    yield entries;
    if (entries.length < 2 * batch.length) checkPair(batch[entries.length / 2]);
  }
}

function leadingEntries(records: readonly unknown[]): unknown[] {
  const entries: unknown[] = [];
  for (let i = 0; i < records.length; i++) {
    const pair = records[i];
    if (!isPair(pair)) break;
    entries.push(pair[0], pair[1]);
  }
  return entries;
}

export function* pairUp({ inputs: [batches] }: PartitionInput): Batches {
  for (const entries of batches) yield pairsIn(entries);
}

function pairsIn(entries: readonly unknown[]): unknown[] {
  const pairs: unknown[] = [];
  for (let i = 0; i < entries.length; i += 2) pairs.push([entries[i], entries[i + 1]]);
  return pairs;
}

/** The batches depend on the values alone, and not on how they were sorted or shuffled. */
export function dropKeys({ inputs: [batches] }: PartitionInput): Batches {
  return batched(function* (batcher) {
    for (const entries of batches)
      yield* addEach(
        entries.filter((_, index) => index % 2 === 1),
        batcher,
      );
  });
}

/** Entries whose keys go round the partitions, and are the numbers of the partitions. */
export function* dealRecords(numPartitions: number, { inputs: [batches], partition }: PartitionInput): Entries {
  let dealt = partition;
  for (const batch of batches) {
    const entries: unknown[] = [];
    for (const record of batch) entries.push(dealt++ % numPartitions, record);
    yield entries;
  }
}

/** Entries of matching keys and values, in batches of bounded size. */
export function entriesOf(keys: readonly unknown[], values: readonly unknown[]): Entries {
  return withKeys(keys, toBatches(values));
}

export function* withKeys(keys: readonly unknown[], values: Batches): Entries {
  let start = 0;
  for (const batch of values) {
    yield interleave(keys.slice(start, start + batch.length), batch);
    start += batch.length;
  }
}

export function interleave(keys: readonly unknown[], values: readonly unknown[]): unknown[] {
  const entries: unknown[] = [];
  for (let i = 0; i < keys.length; i++) entries.push(keys[i], values[i]);
  return entries;
}

export function writeShuffle(
  partitioner: Partitioner,
  { inputs: [entries], task }: PartitionInput,
): Batches<OutputBlock> {
  return shuffleBlocks(entries, partitioner, task);
}

export function bufferCapacity(numPartitions: number, task: TaskContext): number {
  return Math.min(Math.max(numPartitions * BUFFER_PER_TARGET, LEAST_BUFFER), task.memory.limit / 8);
}

/** Sorts entries into one buffer for each target, and sends them all whenever together they are full. */
export function* shuffleBlocks(input: Entries, partitioner: Partitioner, task: TaskContext): Batches<OutputBlock> {
  const { numPartitions } = partitioner;
  const buffers = new TargetBuffers(numPartitions);
  const capacity = bufferCapacity(numPartitions, task);
  const account = task.memory.open(capacity);
  let bytes = 0;
  for (const entries of input) {
    buffers.addAll(entries, partitioner);
    task.metrics.shuffleWriteRecords += entries.length / 2;
    bytes += sizeOfEntries(entries);
    if (bytes < capacity) continue;
    account.resize(bytes);
    yield buffers.flush();
    bytes = 0;
  }
  yield buffers.flush();
  account.close();
}

/** Each `[target, value]` record becomes one block. */
export function* writeExchange(
  numPartitions: number,
  { inputs: [batches], task }: PartitionInput,
): Batches<OutputBlock> {
  for (const batch of batches as Batches<[number, unknown]>) {
    task.metrics.shuffleWriteRecords += batch.length;
    yield batch.map(([target, value]) => {
      return [checkTarget(target, numPartitions), encode([value])];
    });
  }
}

/** An even sample of a flat array could meet only keys, so this one takes whole entries. */
export function sizeOfEntries(entries: readonly unknown[]): number {
  const count = entries.length / 2;
  const samples = Math.min(count, 8);
  let bytes = 0;
  for (let sample = 0; sample < samples; sample++) {
    const at = 2 * Math.floor(((sample + 0.5) * count) / samples);
    bytes += estimateSize(entries[at]) + estimateSize(entries[at + 1]);
  }
  return samples === 0 ? 0 : Math.ceil((bytes * count) / samples);
}

/** Only a target that gets entries has a buffer, since a task may send to few of very many partitions. */
class TargetBuffers {
  private readonly buffers: (unknown[] | undefined)[];
  private readonly filled: number[] = [];

  constructor(numPartitions: number) {
    this.buffers = new Array(numPartitions);
  }

  addAll(entries: readonly unknown[], partitioner: Partitioner): void {
    let strings = 0;
    for (let i = 0; i < entries.length; i += 2) if (typeof entries[i] === 'string') strings++;
    keepRead(strings);
    for (let i = 0; i < entries.length; i += 2) {
      const target = partitioner.getPartition(entries[i]);
      (this.buffers[target] ?? this.open(target)).push(entries[i], entries[i + 1]);
    }
  }

  flush(): OutputBlock[] {
    const targets = this.filled.splice(0).sort((a, b) => a - b);
    return targets.map((target) => {
      const entries = this.buffers[target];
      this.buffers[target] = undefined;
      return [target, encodeEntries(entries as unknown[])];
    });
  }

  private open(given: number): unknown[] {
    // A bigint or a digit of a string indexes an array as well as a number does.
    const target = checkTarget(/^(0|[1-9]\d*)$/.test(String(given)) ? Number(given) : given, this.buffers.length);
    this.filled.push(target);
    this.buffers[target] = [];
    return this.buffers[target];
  }
}

function checkTarget(target: number, numPartitions: number): number {
  if (Number.isInteger(target) && target >= 0 && target < numPartitions) return target;
  throw new TsparkError(`A record is sent to partition ${show(target)}, but they go from 0 to ${numPartitions - 1}`);
}
