import type { Constants } from '../closure/constants.js';
import type { Outlines } from '../closure/outline.js';
import type { Handle } from '../closure/protocol.js';
import type { Extent } from '../fs/file-system.js';
import type { Guess } from './guess.js';
import { StorageLevel } from './storage-level.js';
import type { Operator } from './task.js';

/** Says which partition a key belongs to. It travels to the executors like any closure. */
export interface Partitioner<K = unknown> {
  readonly numPartitions: number;
  getPartition(key: K): number;
}

/** An RDD as the planner sees it: partitions, and a recipe that makes them from other RDDs. */
export interface Lineage {
  readonly id: number;
  /** The operator that made it, and where that was called. */
  operatorName: string;
  readonly site: string;
  /** The step of a longer piece of work in which it was made, such as "iteration 3 of 12". */
  readonly step?: string;
  /** What the user called it with `setName`. */
  name?: string;
  readonly numPartitions: number;
  readonly partitioner?: Partitioner<never>;
  storageLevel: StorageLevel;
  recipe: Recipe;
  /** Work that the driver does before the first job on this RDD, and that gives it its final recipe. */
  settle?: () => Promise<Recipe>;
  /** Set when its recipe rests on something that tasks check as they go. */
  guess?: Guess;
  /** Set once it and all its ancestors are settled and their closures frozen, so later jobs need not walk them. */
  isReady: boolean;
}

export type Recipe = NarrowRecipe | Shuffle | UnsettledRecipe;

/** Each partition comes from a few partitions of the parents, within one task. A source has no parents. */
export interface NarrowRecipe {
  readonly kind: 'narrow';
  readonly parents: readonly Lineage[];
  /** Default: the partition of the same number in each parent. */
  readonly inputsOf?: (partition: number) => (readonly [parent: Lineage, partition: number])[];
  /** What the operator is told about each partition, such as its byte range. */
  readonly splits?: readonly unknown[];
  /** The stored bytes that a source's partition reads. */
  readonly extentsOf?: (partition: number) => Extent[];
  readonly operator: Operator;
  frozen?: FrozenRecipe;
}

/** The operator and splits as the first job on them found them. Recomputing then gives what computing gave. */
export interface FrozenRecipe {
  readonly operator: Uint8Array;
  readonly splits?: readonly Uint8Array[];
  /** The broadcasts and accumulators that they use, which this keeps from being cleaned up. */
  readonly shared: readonly SharedVariable[];
  /** Whether the operator runs functions that are not tspark's. */
  readonly hasJobCode: boolean;
  /** The operator's first, and then each split's. */
  readonly constants: readonly Constants[];
  readonly outlines: Outlines;
  readonly compiled?: Compiled;
}

/** What sets apart an operator that does the work of several. */
export interface Compiled {
  /** The operators that it calls. */
  readonly parts: readonly FrozenRecipe[];
  /** Whether no function of the job can reach its input's records, which then need no copying from the cache. */
  readonly shieldsInput: boolean;
  /** What it does, for the verbose log. */
  readonly note: string;
}

export interface SharedVariable {
  readonly handle: Handle;
  /** The shared variables that its own value holds. */
  readonly uses: readonly SharedVariable[];
  /** The place in the job where it was destroyed, if it was. */
  readonly destroyedAt?: string;
}

/** The parent's records are `OutputBlock`s. A partition here is the bytes sent to it, in the order of the senders. */
export interface Shuffle {
  readonly kind: 'shuffle';
  readonly id: number;
  readonly parents: readonly [writer: Lineage];
  readonly numPartitions: number;
}

/** Stands in until `settle` has run. The parents are those known so far. */
export interface UnsettledRecipe {
  readonly kind: 'unsettled';
  readonly parents: readonly Lineage[];
}

export const isPersisted = (lineage: Lineage): boolean => lineage.storageLevel !== StorageLevel.NONE;

/** `reduceByKey at job.ts:9`, or `fit at job.ts:9` in a step. A bundled job has no sites, and names operators in words. */
export function callSiteOf({ operatorName, site, step }: Lineage): string {
  if (site !== '') return `${step ?? operatorName} at ${site}`;
  return step ?? operatorName.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
}

/** `rdds` are the stage's, its last one first. In a bundled job it is named for all that it does: `read sales.csv, combine`. */
export function nameOfStage(last: Lineage, rdds: readonly Lineage[]): string {
  if (last.site !== '' || last.step !== undefined) return callSiteOf(last);
  const names = rdds.toReversed().flatMap(({ name }) => name ?? []);
  const isFetch = /^(collect|toLocalIterator|take|first|count|reduce)$/.test(last.operatorName);
  const isNamedEnough = last.name !== undefined || (isFetch && names.length > 0);
  const work = isFetch ? (last.recipe.parents[0] ?? last) : last;
  return [...new Set(isNamedEnough ? names : [...names, callSiteOf(work)])].join(', ');
}

/** `root` and the ancestors that `include` lets the walk reach, each once. Lineage is too deep to recurse over. */
export function ancestry(root: Lineage, include: (lineage: Lineage) => boolean = () => true): Lineage[] {
  const found = new Set(include(root) ? [root] : []);
  for (const lineage of found) {
    for (const parent of lineage.recipe.parents) if (include(parent)) found.add(parent);
  }
  return [...found];
}
