// Online variational Bayes (Hoffman, Blei and Bach), with Spark's updates.
import { bound } from '../../closure/bound.js';
import type { Broadcast } from '../../rdd/broadcast.js';
import { sumOf } from '../core/arrays.js';
import { keep, mergeAll } from '../core/blocks.js';
import { rowCount, type SparseRows } from '../core/sparse-rows.js';
import { selectRows } from './document-block.js';
import { digamma, drawNearOne, trigamma } from './gamma.js';
import { type Fitting, fitMixtures } from './kernel/kernel.js';
import type { LDAParameters } from './parameters.js';
import { addMatrix, matrixOf, rescaled, strideOf, type Topics, variationalFitting } from './topics.js';
import { documentsOf, matrixBytes, type Round, randomFor, type Training } from './training.js';

/** What the documents of one iteration say. Empty ones are left out. */
interface Evidence {
  readonly documents: number;
  readonly termSums: Float32Array;
  /** Σ E[log θ], for each topic. */
  readonly logMixtures: readonly number[];
}

export async function* iterateOnline(training: Training): AsyncGenerator<Round> {
  const { parameters, size, progress } = training;
  const { k, optimizer, docConcentration, topicConcentration: eta } = parameters;
  const documents = keep(documentsOf(training));
  const random = randomFor(parameters.seed, 0, 0);
  const lambda = matrixOf(size.vocabSize, k, () => drawNearOne(random));
  let topics: Topics = { k, optimizer, alpha: new Array(k).fill(docConcentration), eta, lambda };
  for (let iteration = 1; iteration <= parameters.iterations; iteration++) {
    const shared = documents.context.broadcast<Fitting>(variationalFitting(topics));
    const parts = documents.mapPartitionsWithIndex<Evidence>(bound(sampleEvidence, parameters, iteration, shared));
    const evidence = await progress.step(() =>
      mergeAll(parts.named('online'), bound(addEvidence), matrixBytes(k, size.vocabSize)),
    );
    shared.destroy();
    if (evidence.documents > 0) topics = updated(topics, evidence, parameters, iteration, size.documents);
    yield { iteration, topics };
  }
  documents.unpersist();
}

/** Samples with replacement, except that a rate of 1 takes each document once. */
export function sampleEvidence(
  { k, seed, subsamplingRate }: LDAParameters,
  iteration: number,
  fitting: Broadcast<Fitting>,
  partition: number,
  [documents]: Iterable<SparseRows>,
): [Evidence] {
  const random = randomFor(seed, iteration, partition);
  const rows: number[] = [];
  for (let row = 0; row < rowCount(documents); row++) {
    if (documents.offsets[row] === documents.offsets[row + 1]) continue;
    for (let times = subsamplingRate === 1 ? 1 : random.poisson(subsamplingRate); times > 0; times--) rows.push(row);
  }
  const start = matrixOf(rows.length, k, () => drawNearOne(random));
  return [evidenceOf(fitting.value, selectRows(documents, Int32Array.from(rows)), start)];
}

export function evidenceOf(fitting: Fitting, batch: SparseRows, start: Float32Array): Evidence {
  const { k } = fitting;
  const { mixtures, termSums } = fitMixtures(fitting, batch, start, true);
  const logMixtures: number[] = new Array(k).fill(0);
  for (let at = 0; at < mixtures.length; at += strideOf(k)) {
    const gamma = mixtures.subarray(at, at + k);
    const ofSum = digamma(gamma.reduce((sum, value) => sum + value));
    for (let topic = 0; topic < k; topic++) logMixtures[topic] += digamma(gamma[topic]) - ofSum;
  }
  return { documents: rowCount(batch), termSums, logMixtures };
}

export function addEvidence(left: Evidence, right: Evidence): Evidence {
  return {
    documents: left.documents + right.documents,
    termSums: addMatrix(left.termSums, right.termSums),
    logMixtures: left.logMixtures.map((sum, topic) => sum + right.logMixtures[topic]),
  };
}

/** λ ← (1 − ρ)λ + ρ(η + the batch's counts, scaled up to the corpus). */
export function updated(
  topics: Topics,
  evidence: Evidence,
  parameters: LDAParameters,
  iteration: number,
  documents: number,
): Topics {
  const { k, eta } = topics;
  const weight = (parameters.learningOffset + iteration) ** -parameters.learningDecay;
  const scale = documents / Math.ceil(parameters.subsamplingRate * documents);
  const kept = rescaled(topics.lambda, k, 0, new Float64Array(k).fill(1 - weight));
  const learnt = rescaled(evidence.termSums, k, eta / scale, new Float64Array(k).fill(weight * scale));
  const alpha = parameters.optimizeDocConcentration ? improvedAlpha(topics.alpha, evidence, weight) : topics.alpha;
  return { ...topics, alpha, lambda: addMatrix(kept, learnt) };
}

/** A damped step of Newton's method. The Hessian is diagonal plus a constant, so it inverts in linear time. */
function improvedAlpha(
  alpha: readonly number[],
  { documents, logMixtures }: Evidence,
  weight: number,
): readonly number[] {
  const total = sumOf(alpha);
  const gradient = alpha.map((value, topic) => digamma(total) - digamma(value) + logMixtures[topic] / documents);
  const inverses = alpha.map((value) => -1 / trigamma(value));
  const shift =
    sumOf(gradient.map((slope, topic) => slope * inverses[topic])) / (1 / trigamma(total) + sumOf(inverses));
  const next = alpha.map((value, topic) => value - weight * (gradient[topic] - shift) * inverses[topic]);
  return next.every((value) => value > 0) ? next : alpha;
}
