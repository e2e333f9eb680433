import { mix32 } from '../../base/random.js';
import { bucketOffsets, bucketsOf } from '../../columns/buckets.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { cellCount } from '../../columns/columns.js';
import { Dictionary } from '../../columns/dictionary.js';
import { copyCells, TextBuilder } from '../../columns/text-builder.js';
import { partitionsOf } from '../../columns/text-hash.js';
import { rowNumbers } from '../../columns/text-order.js';
import { inverseOf } from './sparse-rows.js';

/** Ids are text. A number stands for its digits, and comes back as a string. */
export type Id = string | number | bigint;

export function isId(id: unknown): boolean {
  return typeof id === 'string' ? id !== '' : typeof id === 'bigint' || Number.isFinite(id);
}

export function concatIds(pieces: readonly TextColumn[]): TextColumn {
  const builder = new TextBuilder();
  for (const ids of pieces) builder.appendRows(ids, rowNumbers(cellCount(ids)), 0, cellCount(ids));
  return builder.column();
}

/** The row of each of `wanted` in `known`, or -1. Neither repeats an id, so the shorter one can be the dictionary. */
export function rowsIn(known: TextColumn, wanted: TextColumn): Int32Array {
  if (cellCount(known) <= cellCount(wanted)) return Dictionary.of(known).lookup(wanted);
  return inverseOf(Dictionary.of(wanted).lookup(known), cellCount(wanted));
}

export function inPartitionOrder(ids: TextColumn, partitions: number): TextColumn {
  return copyCells(ids, bucketsOf(partitionsOf(ids, partitions), partitions).items);
}

/** For ids in the order of their partitions, where each partition's begin. */
export function partitionStarts(ids: TextColumn, partitions: number): Int32Array {
  return bucketOffsets([partitionsOf(ids, partitions)], partitions);
}

/** Random bits that follow from the id and the seed alone, so that no partitioning changes them. */
export function hashesOf(ids: TextColumn, seed: number): Int32Array {
  return partitionsOf(ids, 2 ** 30, mix32(seed ^ mix32(Math.floor(seed / 2 ** 32) + 0x5bd1e995)));
}
