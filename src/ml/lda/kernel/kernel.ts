import { join } from 'node:path';
import { type Address, inRuns, KernelWorkspace } from '../../../task/workspace.js';
import { rowCount, type SparseRows } from '../../core/sparse-rows.js';
import type { Tokens } from '../tokens.js';
import { columnSums, strideOf } from '../topics.js';

/** The exports of lda.as.ts. */
interface Exports {
  setSampler(...args: number[]): void;
  sampleGroups(from: number, to: number, offsets: Address, tokens: Address, topics: Address, isFresh: boolean): void;
  appraiseGroups(...args: number[]): void;
  fitMixtures(...args: (number | boolean)[]): void;
  scoreMixtures(...args: number[]): number;
}

export interface Counted {
  readonly k: number;
  readonly alpha: Float32Array;
  readonly eta: number;
  /** For each term, its tokens in each topic, in the whole corpus. */
  readonly counts: Float32Array;
}

export interface Sampling extends Counted {
  readonly sweeps: number;
  /** 32 random bits. */
  readonly seed: number;
}

export interface Appraisal {
  /** For each token, the logarithm of its chance. */
  readonly fits: Float32Array;
  /**
   * In row a and column b, what the tokens of topic a would lose of their fits if a and b were one topic. In row k, what
   * all tokens would lose without b.
   */
  readonly losses: Float32Array;
}

export interface Fitting {
  readonly k: number;
  readonly table: Float32Array;
  readonly prior: Float32Array;
  readonly isVariational: boolean;
  readonly steps: number;
}

export interface Fit {
  /** A row for each document, which adds up to the prior and the document's length. */
  readonly mixtures: Float32Array;
  /** For each term, its expected tokens in each topic. Empty unless it was asked for. */
  readonly termSums: Float32Array;
}

/** Fitting ends when the topics' weights move by this much on average, as in Spark. */
export const MEAN_CHANGE = 1e-3;
const SAMPLER_ROWS = 40;
const GROUPS_PER_RUN = 16;
const DOCUMENTS_PER_RUN = 64;

function use<T>(work: (space: KernelWorkspace<Exports>) => T): T {
  return new KernelWorkspace<Exports>(join(__dirname, 'lda.wasm'), 'The topics and one block of documents').run(work);
}

/** The tokens' topics after some sweeps. Given `topics` must be among the counts; with none, the first sweep adds them. */
export function sampleTopics(sampling: Sampling, documents: Tokens, topics?: Uint16Array): Uint16Array {
  const { offsets, tokens } = documents;
  return use((space) => {
    const places = placeSampler(space, sampling, documents, topics ?? new Uint16Array(tokens.length));
    for (let sweep = 0; sweep < sampling.sweeps; sweep++) {
      const isFresh = topics === undefined && sweep === 0;
      inRuns(offsets.length - 1, GROUPS_PER_RUN, (from, to) => space.kernel.sampleGroups(from, to, ...places, isFresh));
    }
    return new Uint16Array(space.read(places[2], 2 * tokens.length));
  });
}

/** How well each token is predicted by all the others. The `topics` must be among the counts. */
export function appraiseTopics(counted: Counted, documents: Tokens, topics: Uint16Array, withLosses = true): Appraisal {
  const [fitBytes, lossBytes] = [4 * topics.length, withLosses ? 4 * (counted.k + 1) * strideOf(counted.k) : 0];
  return use((space) => {
    const places = placeSampler(space, { ...counted, seed: 0 }, documents, topics);
    const [fits, losses] = [space.allocate(fitBytes), withLosses ? space.allocate(lossBytes) : 0];
    new Uint8Array(space.buffer, losses, lossBytes).fill(0);
    inRuns(documents.offsets.length - 1, GROUPS_PER_RUN, (from, to) =>
      space.kernel.appraiseGroups(from, to, ...places, fits, losses),
    );
    return {
      fits: new Float32Array(space.read(fits, fitBytes)),
      losses: new Float32Array(space.read(losses, lossBytes)),
    };
  });
}

function placeSampler(
  space: KernelWorkspace<Exports>,
  { k, alpha, eta, counts, seed }: Omit<Sampling, 'sweeps'>,
  { offsets, tokens }: Tokens,
  topics: Uint16Array,
): [offsets: Address, tokens: Address, topics: Address] {
  const stride = strideOf(k);
  const prior = (eta * counts.length) / stride;
  const totals = Float32Array.from(columnSums(counts, stride), (sum, topic) => (topic < k ? sum + prior : Infinity));
  const scratch = space.allocate(SAMPLER_ROWS * 4 * stride);
  space.kernel.setSampler(k, space.put(alpha), eta, space.put(counts), space.put(totals), scratch, seed);
  return [space.put(offsets), space.put(tokens), space.put(topics)];
}

/** Improves the mixtures in `start`, as mixtures.as.ts describes. */
export function fitMixtures(fitting: Fitting, documents: SparseRows, start: Float32Array, sumsTerms = false): Fit {
  const { k, table, prior, isVariational, steps } = fitting;
  return use((space) => {
    const problem = place(space, k, table, documents);
    const mixtures = space.put(start);
    const sumBytes = sumsTerms ? table.byteLength : 0;
    const termSums = sumsTerms ? space.allocate(sumBytes) : 0;
    new Uint8Array(space.buffer, termSums, sumBytes).fill(0);
    const rule = [space.put(prior), isVariational, steps, MEAN_CHANGE * k, termSums, space.allocate(8 * strideOf(k))];
    inRuns(rowCount(documents), DOCUMENTS_PER_RUN, (from, to) =>
      space.kernel.fitMixtures(from, to, ...problem, mixtures, ...rule),
    );
    return {
      mixtures: new Float32Array(space.read(mixtures, start.byteLength)),
      termSums: new Float32Array(space.read(termSums, sumBytes)),
    };
  });
}

/** Σ count × log(the term's row of the table · the document's mixture). */
export function scoreMixtures(k: number, table: Float32Array, documents: SparseRows, mixtures: Float32Array): number {
  return use((space) => {
    const problem = [...place(space, k, table, documents), space.put(mixtures)];
    let sum = 0;
    inRuns(rowCount(documents), DOCUMENTS_PER_RUN, (from, to) => {
      sum += space.kernel.scoreMixtures(from, to, ...problem);
    });
    return sum;
  });
}

function place(space: KernelWorkspace<Exports>, k: number, table: Float32Array, documents: SparseRows): number[] {
  const { offsets, columns, values } = documents;
  return [...[offsets, columns, values, table].map((array) => space.put(array)), 4 * strideOf(k)];
}
