// Verbs that bring equal keys together. Inside them pairs travel as `Entries`; an RDD of those is never given out.
import { TsparkError } from '../../base/errors.js';
import { bound } from '../../closure/bound.js';
import type { Partitioner } from '../../plan/lineage.js';
import type { OutputBlock } from '../../plan/task.js';
import { unshared } from '../../records/copy.js';
import { checkFunction, checkPartitions, checkSynchronous, checkZero } from '../checks.js';
import { checkRdds, narrow, operator, shuffled } from '../derive.js';
import { inAnyPartitions } from '../join/placement.js';
import { decodeBlocks, flattenPairs, pairUp, writeShuffle } from '../operators/blocks.js';
import * as combine from '../operators/combine.js';
import { append, appendAll, bitwiseOr, hasValue, keyOf, listOf, pairWith } from '../operators/functions.js';
import { FunctionPartitioner, HashPartitioner, type PartitionFunction, samePartitioner } from '../partitioner.js';
import type { RDD } from '../rdd.js';
import { filter, map } from './map.js';

/** A number of hash partitions, or a partitioner. */
export type Partitioning<K = never> = number | Partitioner<K>;

/** Spark's rule: a parent's partitioner if it is of a comparable size, else the default number of partitions. */
export function partitionerFor(rdds: readonly RDD<unknown>[], given: Partitioning | undefined): Partitioner<never> {
  checkRdds(rdds);
  if (typeof given === 'object' && given !== null) {
    checkPartitions("A partitioner's numPartitions", given.numPartitions);
    checkFunction("A partitioner's getPartition", given.getPartition);
    return given;
  }
  if (given !== undefined && given !== null) return new HashPartitioner(given);
  const widest = Math.max(1, ...rdds.map((rdd) => rdd.getNumPartitions()));
  const [known] = rdds
    .flatMap((rdd) => rdd.lineage.partitioner ?? [])
    .sort((a, b) => b.numPartitions - a.numPartitions);
  if (known !== undefined && 10 * known.numPartitions > widest) return known;
  return new HashPartitioner(rdds[0].context.settings.parallelism ?? widest);
}

/** The partitioning that PySpark's pair of arguments, `numPartitions` and `partitionFunc`, stands for. */
export function partitionedBy(
  rdd: RDD<unknown>,
  given: Partitioning | undefined,
  numberOf: PartitionFunction | undefined,
): Partitioning | undefined {
  if (numberOf === undefined) return given;
  if (typeof given === 'object' && given !== null) {
    throw new TsparkError('A partition function goes with a number of partitions, not with a partitioner');
  }
  return new FunctionPartitioner(
    partitionerFor([rdd], given).numPartitions,
    checkSynchronous('partitionFunc', numberOf),
  );
}

export const entriesOf = (name: string, pairs: RDD<unknown>): RDD<unknown> =>
  narrow(name, [pairs], operator(flattenPairs));

export function pairsOf<Pair>(name: string, entries: RDD<unknown>, partitioner?: Partitioner<never>): RDD<Pair> {
  return narrow(name, [entries], operator(pairUp), { partitioner });
}

export function shuffledBlocks(name: string, entries: RDD<unknown>, partitioner: Partitioner<never>): RDD<Uint8Array> {
  const writer = narrow<OutputBlock>(name, [entries], operator(writeShuffle, partitioner as Partitioner));
  return shuffled(name, writer, partitioner.numPartitions);
}

export function shuffleEntries(name: string, entries: RDD<unknown>, partitioner: Partitioner<never>): RDD<unknown> {
  return narrow(name, [shuffledBlocks(name, entries, partitioner)], operator(decodeBlocks));
}

/** The entries of `pairs`, shuffled unless they are in their places already. */
export function partitionedEntries(name: string, pairs: RDD<unknown>, partitioner: Partitioner<never>): RDD<unknown> {
  const entries = entriesOf(name, pairs);
  return samePartitioner(pairs.lineage.partitioner, partitioner) ? entries : shuffleEntries(name, entries, partitioner);
}

export function partitionBy<Pair>(rdd: RDD<Pair>, partitioning?: Partitioning): RDD<Pair> {
  const partitioner = partitionerFor([rdd], partitioning);
  if (samePartitioner(rdd.lineage.partitioner, partitioner)) return rdd;
  return pairsOf('partitionBy', partitionedEntries('partitionBy', rdd, partitioner), partitioner);
}

export function combineByKey<K, V, C>(
  name: string,
  rdd: RDD<[K, V]>,
  combiner: combine.Combiner<V, C>,
  partitioning?: Partitioning,
): RDD<[K, C]> {
  for (const f of [combiner.create, combiner.add, combiner.merge]) checkSynchronous(name, f);
  const partitioner = partitionerFor([rdd], partitioning);
  // Combining on the map side sends no less when every value is kept.
  if (combiner.keepsValues || samePartitioner(rdd.lineage.partitioner, partitioner)) {
    const entries = partitionedEntries(name, rdd, partitioner);
    return pairsOf(name, narrow(name, [entries], operator(combine.combineWholly, combiner)), partitioner);
  }
  const partly = narrow(name, [entriesOf(name, inAnyPartitions(rdd))], operator(combine.combinePartly, combiner));
  const merged = narrow(name, [shuffledBlocks(name, partly, partitioner)], operator(combine.mergeCombined, combiner));
  return pairsOf(name, merged, partitioner);
}

export function reduceByKey<K, V>(
  name: string,
  rdd: RDD<[K, V]>,
  f: (a: V, b: V) => V,
  partitioning?: Partitioning,
): RDD<[K, V]> {
  // `f` may change its first argument, which other keys or a join's other rows may hold too.
  return combineByKey(name, rdd, { create: unshared<V>, add: f, merge: f }, partitioning);
}

export function aggregateByKey<K, V, U>(
  name: string,
  rdd: RDD<[K, V]>,
  { zero, add, merge }: { zero: U } & Omit<combine.Combiner<V, U>, 'create'>,
  partitioning?: Partitioning,
): RDD<[K, U]> {
  return combineByKey(
    name,
    rdd,
    { create: bound(combine.startFromZero<V, U>, { zero: checkZero(name, zero) }, add), add, merge },
    partitioning,
  );
}

export function groupByKey<K, V>(name: string, rdd: RDD<[K, V]>, partitioning?: Partitioning): RDD<[K, V[]]> {
  return combineByKey<K, V, V[]>(
    name,
    rdd,
    { create: listOf, add: append, merge: appendAll, keepsValues: true },
    partitioning,
  );
}

export function cogroup<Groups>(rdds: readonly RDD<unknown>[], partitioning?: Partitioning): RDD<Groups> {
  const partitioner = partitionerFor(rdds, partitioning);
  const sides = rdds.map((rdd) => partitionedEntries('cogroup', rdd, partitioner));
  return pairsOf('cogroup', narrow('cogroup', sides, operator(combine.cogroupInputs)), partitioner);
}

/** Each record as a key, with the same value for all. */
export function asKeys<T, V>(name: string, rdd: RDD<T>, value: V): RDD<[T, V]> {
  return map(name, rdd, bound(pairWith<T, V>, value));
}

export function distinct<T>(rdd: RDD<T>, numPartitions?: number): RDD<T> {
  return map('distinct', reduceByKey('distinct', asKeys('distinct', rdd, 0), bitwiseOr, numPartitions), keyOf<T>);
}

export function intersection<T>(left: RDD<T>, right: RDD<T>, numPartitions?: number): RDD<T> {
  const name = 'intersection';
  const [inLeft, inRight] = [1, 2];
  const partitioner = partitionerFor([left, right], numPartitions);
  const marked = asKeys(name, left, inLeft).union(asKeys(name, right, inRight));
  const sides = reduceByKey(name, marked, bitwiseOr, partitioner);
  return map(name, filter(name, sides, bound(hasValue, inLeft | inRight)), keyOf<T>);
}
