import type { Broadcast } from '../../rdd/broadcast.js';
import { meanOf } from '../core/arrays.js';
import { rowCount, type SparseRows } from '../core/sparse-rows.js';
import type { DocumentBlock } from './document-block.js';
import { halvesOf } from './halves.js';
import { type Inference, mixturesOf, runsOf } from './inference.js';
import { scoreMixtures } from './kernel/kernel.js';

export interface TopicEvaluation {
  readonly documents: number;
  /** Those whose terms are in the vocabulary. */
  readonly tokens: number;
  /** −log likelihood for each token, of half of each document given its other half. Undefined if none has two tokens. */
  readonly logPerplexity: number | undefined;
  /** The same if each term had its share of the training tokens in every document. Topics should do better. */
  readonly baselineLogPerplexity: number | undefined;
  /** The mean of `topicCoherence`. */
  readonly coherence: number;
  /** For each topic, the mean NPMI of the pairs among its ten top terms, from −1 to 1. */
  readonly topicCoherence: readonly number[];
}

export interface Completion {
  readonly logLikelihood: number;
  readonly baselineLogLikelihood: number;
  readonly predicted: number;
}

export interface Scores extends Completion {
  readonly documents: number;
  readonly tokens: number;
  /** By topic, rank and a rank no higher: the documents that have both terms. */
  readonly together: Float64Array;
}

export const COHERENT_TERMS = 10;

const cellOf = (topic: number, rank: number, other: number): number =>
  (topic * COHERENT_TERMS + rank) * COHERENT_TERMS + other;

/** Fits each document's mixture to half of its tokens, and predicts the rest. */
export function complete(
  { fitting, probabilities, logUnigrams }: Omit<Inference, 'vocabulary'>,
  documents: SparseRows,
): Completion {
  const { seen, hidden } = halvesOf(documents);
  let [predicted, baselineLogLikelihood] = [0, 0];
  for (let entry = 0; entry < hidden.values.length; entry++) {
    predicted += hidden.values[entry];
    baselineLogLikelihood += hidden.values[entry] * logUnigrams[hidden.columns[entry]];
  }
  const logLikelihood = scoreMixtures(fitting.k, probabilities, hidden, mixturesOf(fitting, seen));
  return { logLikelihood, baselineLogLikelihood, predicted };
}

export function logPerplexityOf({ logLikelihood, predicted }: Completion): number | undefined {
  return predicted > 0 ? -logLikelihood / predicted : undefined;
}

export function scoreBlock(
  { value: model }: Broadcast<Inference>,
  top: readonly Int32Array[],
  block: DocumentBlock,
): Scores {
  const together = new Float64Array(cellOf(top.length, 0, 0));
  const scores = {
    documents: rowCount(block),
    tokens: 0,
    logLikelihood: 0,
    baselineLogLikelihood: 0,
    predicted: 0,
    together,
  };
  for (const run of runsOf(model, block)) {
    const { logLikelihood, baselineLogLikelihood, predicted } = complete(model, run);
    scores.logLikelihood += logLikelihood;
    scores.baselineLogLikelihood += baselineLogLikelihood;
    scores.predicted += predicted;
    scores.tokens += run.values.reduce((sum, count) => sum + count, 0);
    countTogether(run, top, model.vocabulary.starts.length, together);
  }
  return scores;
}

function countTogether(
  { offsets, columns }: SparseRows,
  top: readonly Int32Array[],
  vocabSize: number,
  together: Float64Array,
): void {
  const places: ([topic: number, rank: number][] | undefined)[] = new Array(vocabSize).fill(undefined);
  for (const [topic, terms] of top.entries()) {
    for (const [rank, term] of terms.entries()) places[term] = [...(places[term] ?? []), [topic, rank]];
  }
  // For each topic, a bit for each of its top terms that the document has shown so far.
  const shown = new Int32Array(top.length);
  for (let row = 0; row < offsets.length - 1; row++) {
    shown.fill(0);
    for (let entry = offsets[row]; entry < offsets[row + 1]; entry++) {
      const found = places[columns[entry]];
      if (found === undefined) continue;
      for (const [topic, rank] of found) {
        shown[topic] |= 1 << rank;
        for (let bits = shown[topic]; bits !== 0; bits &= bits - 1) {
          const other = 31 - Math.clz32(bits & -bits);
          together[cellOf(topic, Math.max(rank, other), Math.min(rank, other))]++;
        }
      }
    }
  }
}

export function addScores(left: Scores, right: Scores): Scores {
  return {
    documents: left.documents + right.documents,
    tokens: left.tokens + right.tokens,
    logLikelihood: left.logLikelihood + right.logLikelihood,
    baselineLogLikelihood: left.baselineLogLikelihood + right.baselineLogLikelihood,
    predicted: left.predicted + right.predicted,
    together: left.together.map((count, cell) => count + right.together[cell]),
  };
}

export function evaluationOf(scores: Scores, top: readonly Int32Array[]): TopicEvaluation {
  const { documents, tokens, together } = scores;
  const topicCoherence = top.map((terms, topic) => {
    const chance = (rank: number, other: number): number => together[cellOf(topic, rank, other)] / documents;
    const pairs: number[] = [];
    for (let rank = 1; rank < terms.length; rank++) {
      for (let other = 0; other < rank; other++)
        pairs.push(npmi(chance(rank, other), chance(rank, rank) * chance(other, other)));
    }
    return pairs.length > 0 ? meanOf(pairs) : 0;
  });
  return {
    documents,
    tokens,
    logPerplexity: logPerplexityOf(scores),
    baselineLogPerplexity: logPerplexityOf({ ...scores, logLikelihood: scores.baselineLogLikelihood }),
    coherence: meanOf(topicCoherence),
    topicCoherence,
  };
}

function npmi(joint: number, ifIndependent: number): number {
  if (!(joint > 0)) return -1;
  return joint === 1 ? 1 : Math.log(joint / ifIndependent) / -Math.log(joint);
}
