// The tasks of a join.

import { Reservoir } from '../../base/reservoir.js';
import type { Partitioner } from '../../plan/lineage.js';
import type { OutputBlock, PartitionInput } from '../../plan/task.js';
import type { Batches } from '../../records/batches.js';
import { KeyIndex } from '../../records/key-index.js';
import { derivedBroadcast } from '../../task/shared-handles.js';
import type { Accumulator } from '../accumulator.js';
import type { Broadcast } from '../broadcast.js';
import { decodeBlock, decodeBlocks, type Entries, shuffleBlocks, sizeOfEntries } from '../operators/blocks.js';
import { HashJoin, type JoinKind, JoinTable, type Side } from './hash-join.js';

/** What the map tasks of one side have seen. */
export interface SideSummary {
  readonly rows: number;
  /** Roughly what it would take as a `JoinTable`. */
  readonly bytes: number;
  /** Keys that came up often in a task's sample, with the rows that they are thought to have there. */
  readonly frequentKeys: [key: unknown, rows: number][];
}

/** One join within a task: how many of the task's inputs belong to each side, and which side to build. */
export interface Piece {
  readonly inputCounts: readonly [left: number, right: number];
  readonly built: Side;
  readonly kind: JoinKind;
}

const SAMPLE_SIZE = 1024;
const LEAST_SIGHTINGS = 8;
const TABLE_BYTES_PER_ROW = 64;

export const NO_ROWS: SideSummary = { rows: 0, bytes: 0, frequentKeys: [] };

export function mergeSummaries(a: SideSummary, b: SideSummary): SideSummary {
  return { rows: a.rows + b.rows, bytes: a.bytes + b.bytes, frequentKeys: a.frequentKeys.concat(b.frequentKeys) };
}

/**
 * Shuffles a side while measuring it. Each partition is written as `lanes` shuffle partitions, which the blocks take in
 * turn, so that several tasks can later share a partition that turns out to be hot.
 */
export function* writeSide(
  { partitioner, lanes, summary }: { partitioner: Partitioner; lanes: number; summary: Accumulator<SideSummary> },
  { inputs: [input], partition, task }: PartitionInput,
): Batches<OutputBlock> {
  let turn = partition;
  for (const blocks of shuffleBlocks(measured(input, partition, summary), partitioner, task)) {
    const lane = turn++ % lanes;
    yield blocks.map(([target, bytes]) => [target * lanes + lane, bytes]);
  }
}

function* measured(input: Entries, partition: number, summary: Accumulator<SideSummary>): Entries {
  const reservoir = new Reservoir(SAMPLE_SIZE, partition);
  let bytes = 0;
  for (const entries of input) {
    for (let i = 0; i < entries.length; i += 2) reservoir.add(entries[i]);
    bytes += sizeOfEntries(entries) + (TABLE_BYTES_PER_ROW * entries.length) / 2;
    yield entries;
  }

  const { sample, seen: rows } = reservoir;
  const index = new KeyIndex();
  const sightings = new Int32Array(sample.length);
  for (const key of sample) sightings[index.add(key)]++;
  const frequentKeys = index.keys.flatMap((key, position): SideSummary['frequentKeys'] =>
    sightings[position] >= LEAST_SIGHTINGS ? [[key, (sightings[position] * rows) / sample.length]] : [],
  );
  summary.add({ rows, bytes, frequentKeys });
}

export function joinEntries(kind: JoinKind, { inputs, task }: PartitionInput): Batches {
  return new HashJoin(kind, task).join(inputs, 1);
}

/** The inputs are shuffle blocks, and the split is the task's pieces. */
export function* joinPieces(input: PartitionInput): Batches {
  const unread = [...input.inputs];
  for (const { inputCounts, built, kind } of input.split as Piece[]) {
    const sides = inputCounts.map((count) => decodeBlocks({ ...input, inputs: unread.splice(0, count) }));
    yield* new HashJoin(kind, input.task).join(sides, built);
  }
}

export function* joinWithBroadcast(
  kind: JoinKind,
  built: Side,
  blocks: Broadcast<Uint8Array[]>,
  { inputs: [streamed], task }: PartitionInput,
): Batches {
  yield* new HashJoin(kind, task).probe(broadcastTable(blocks), built, streamed);
}

export const broadcastTable = (blocks: Broadcast<Uint8Array[]>): JoinTable => derivedBroadcast(blocks, tableOf);

function tableOf(blocks: readonly Uint8Array[]): JoinTable {
  const table = new JoinTable();
  for (const block of blocks) table.add(decodeBlock(block));
  return table;
}
