// What the three optimizers have in common. Each runs one stage a round: the topics go out as a broadcast, and each
// partition's counts of terms by topic come back to be added up.

import { mix32, Random } from '../../base/random.js';
import { bound } from '../../closure/bound.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { rowNumbers } from '../../columns/text-order.js';
import type { Broadcast } from '../../rdd/broadcast.js';
import type { Progress } from '../../rdd/progress.js';
import type { RDD } from '../../rdd/rdd.js';
import { keep, mergeAll } from '../core/blocks.js';
import { rowCount, type SparseRows } from '../core/sparse-rows.js';
import { concatRows, type DocumentBlock, inVocabulary, selectRows } from './document-block.js';
import type { CorpusSize, LDAParameters } from './parameters.js';
import { addMatrix, rescaled, strideOf, type Topics } from './topics.js';

export interface Training {
  readonly parameters: LDAParameters;
  readonly size: CorpusSize;
  readonly blocks: RDD<DocumentBlock>;
  readonly vocabulary: Broadcast<TextColumn>;
  readonly progress: Progress;
}

/** The topics as they stand. The last round's iteration is `parameters.iterations`. */
export interface Round {
  readonly iteration: number;
  readonly topics: Topics;
}

const ROUNDS_PER_CHECKPOINT = 25;
/** A sample learns more from parts of many documents than from a few whole ones. */
const SAMPLED_LENGTH = 200;

/** A partition's random numbers in one round. They do not depend on which attempt or executor asks. */
export const randomFor = (seed: number, round: number, partition: number): Random =>
  new Random(seed, mix32(round + 1) + partition);

export function documentsOf({ blocks, vocabulary }: Training): RDD<SparseRows> {
  return blocks.map<SparseRows>(bound(encode, vocabulary)).named('encode');
}

export const encode = (vocabulary: Broadcast<TextColumn>, block: DocumentBlock): SparseRows =>
  inVocabulary(vocabulary.value, block);

export const matrixBytes = (k: number, vocabSize: number): number => 4 * strideOf(k) * vocabSize;

export function sumCounts({ parameters, size }: Training, parts: RDD<Float32Array>): Promise<Float32Array> {
  return mergeAll(parts, bound(addMatrix), matrixBytes(parameters.k, size.vocabSize));
}

export function topicsOf(
  { k, optimizer, docConcentration, topicConcentration: eta }: LDAParameters,
  counts: Float32Array,
): Topics {
  return { k, optimizer, alpha: new Array(k).fill(docConcentration), eta, lambda: rescaled(counts, k, eta) };
}

/** What an optimizer keeps of each document between rounds. Each state is made from the one before. */
export class States<State> {
  current: RDD<State> | undefined;
  private rounds = 0;

  /** A cluster that has no place for the checkpoints says so now, and not after many rounds. */
  constructor({ blocks }: Training, plannedRounds: number) {
    if (plannedRounds >= ROUNDS_PER_CHECKPOINT) blocks.context.stagingFolder();
  }

  /** Keeps `next` in place of the current state, once `use` has computed it. */
  async advance<T>(next: RDD<State>, use: (state: RDD<State>) => Promise<T>): Promise<T> {
    keep(next);
    // A lost partition is computed again from the last checkpoint, with the broadcast of every round since.
    if (++this.rounds % ROUNDS_PER_CHECKPOINT === 0) next.localCheckpoint();
    const result = await use(next);
    this.current?.unpersist();
    this.current = next;
    return result;
  }
}

/** About so many tokens, from documents taken at random. Counts with fractions are rounded up or down at random. */
export async function sampleOf(
  { blocks, vocabulary, size, parameters }: Training,
  tokens: number,
): Promise<SparseRows> {
  // Weights far below 1 would mostly be rounded away.
  const scale = Math.max(1, size.entries / size.tokens);
  const ofTokens = Math.min(scale, Math.max(tokens, SAMPLED_LENGTH * size.documents) / size.tokens);
  const isWhole = ofTokens === 1 && !size.hasFractions;
  const plan = { seed: parameters.seed, ofTokens, ofDocuments: tokens / (size.tokens * ofTokens), isWhole };
  const parts = blocks.mapPartitionsWithIndex<SparseRows>(bound(sampleBlock, vocabulary, plan)).named('sample');
  return concatRows(await blocks.context.describedAs('sample', () => parts.collect()));
}

export function sampleBlock(
  vocabulary: Broadcast<TextColumn>,
  { seed, ofTokens, ofDocuments, isWhole }: { seed: number; ofTokens: number; ofDocuments: number; isWhole: boolean },
  partition: number,
  [block]: Iterable<DocumentBlock>,
): [SparseRows] {
  const random = randomFor(seed, -1, partition);
  const rows = rowNumbers(rowCount(block)).filter(() => random.uniform() < ofDocuments);
  const sample = inVocabulary(vocabulary.value, block, rows);
  return [isWhole ? sample : thinned(sample, ofTokens, random)];
}

function thinned({ offsets, columns, values }: SparseRows, share: number, random: Random): SparseRows {
  let size = 0;
  for (let row = 1, entry = 0; row < offsets.length; row++) {
    for (const end = offsets[row]; entry < end; entry++) {
      columns[size] = columns[entry];
      values[size] = Math.floor(values[entry] * share + random.uniform());
      if (values[size] > 0) size++;
    }
    offsets[row] = size;
  }
  return { offsets, columns: columns.slice(0, size), values: values.slice(0, size) };
}

/** Evenly spaced documents, with about so many entries in all. */
export function fewOf(documents: SparseRows, entries: number): SparseRows {
  const step = Math.max(1, Math.round(documents.columns.length / entries));
  return selectRows(
    documents,
    Int32Array.from({ length: Math.ceil(rowCount(documents) / step) }, (_, index) => index * step),
  );
}
