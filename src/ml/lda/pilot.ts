// One search for the topics of a sample, by split and merge moves. Each round fills some spare topics, samples, and
// merges back down to k. A large subject's two topics then become one, and two subjects that shared one stay apart.

import type { Random } from '../../base/random.js';
import { sumOf } from '../core/arrays.js';
import type { SparseRows } from '../core/sparse-rows.js';
import { appraiseTopics, type Counted, sampleTopics } from './kernel/kernel.js';
import { DROPPED, mergeTopics } from './merging.js';
import { type Split, splitTopics } from './splitting.js';
import { countTopics, SLOTS, type Tokens, tokensOf } from './tokens.js';
import { matrixOf, strideOf } from './topics.js';
import { randomFor } from './training.js';

interface PilotPlan {
  readonly k: number;
  readonly vocabSize: number;
  readonly rounds: number;
  readonly seed: number;
}

export interface PilotResult {
  /** For each term, the sample's tokens in each topic. */
  readonly counts: Float32Array;
  /** The log likelihood of each token given the others, summed. */
  readonly fit: number;
}

const FEWEST_TOPICS = 16;
const MOST_SPARE_TOPICS = 32;
const FIRST_SWEEPS = 20;
const SWEEPS_AFTER_SPLITTING = 11;
const SWEEPS_AFTER_MERGING = 3;
const MEAN_ALPHA = 0.1;
const LEAST_ETA = 0.1;
const MOST_ETA = 0.25;
const ETA_PER_TOKEN = 0.15;

export function runPilot(plan: PilotPlan, pilot: number, [sample]: Iterable<SparseRows>): [PilotResult] {
  const { k, rounds } = plan;
  const withSpares = Math.min(k + MOST_SPARE_TOPICS, Math.max(FEWEST_TOPICS, strideOf(Math.ceil(1.6 * k))));
  const spares = Math.min(k, withSpares - k);
  const search = new Search(plan, tokensOf(sample), randomFor(plan.seed, 0, pilot));
  let best: PilotResult | undefined;
  search.scatter(withSpares);
  for (let round = 0; ; round++) {
    search.sweep(round === 0 ? FIRST_SWEEPS : SWEEPS_AFTER_SPLITTING);
    search.merge(k);
    search.sweep(SWEEPS_AFTER_MERGING);
    const { counts, fits } = search.appraise();
    const fit = sumOf(fits);
    if (best === undefined || fit > best.fit) best = { counts, fit };
    if (round === rounds - 1) return [best];
    // The topics take turns, and each is split by a term two times in three.
    const turns = Array.from({ length: spares }, (_, spare) => round * spares + spare);
    search.split(
      turns.map((turn) => ({ parent: turn % k, isByTerm: Math.floor(turn / k) % 3 !== 1 })),
      counts,
      fits,
    );
  }
}

/** A topic for each token of the sample. */
class Search {
  private readonly eta: number;
  private k = 0;
  private topics: Uint16Array;

  constructor(
    private readonly plan: PilotPlan,
    private readonly tokens: Tokens,
    private readonly random: Random,
  ) {
    this.topics = new Uint16Array(tokens.tokens.length);
    // A high prior keeps topics from fitting noise, but over a large vocabulary it would drown the small ones.
    this.eta = Math.min(MOST_ETA, Math.max(LEAST_ETA, (ETA_PER_TOKEN * this.topics.length) / plan.k / plan.vocabSize));
  }

  scatter(k: number): void {
    this.k = k;
    for (let token = 0; token < this.topics.length; token++) this.topics[token] = this.random.below(k);
  }

  sweep(sweeps: number): void {
    this.topics = sampleTopics({ ...this.counted(), sweeps, seed: this.random.uint32() }, this.tokens, this.topics);
  }

  appraise(): { counts: Float32Array; fits: Float32Array } {
    const counted = this.counted();
    return { counts: counted.counts, fits: appraiseTopics(counted, this.tokens, this.topics, false).fits };
  }

  /** A token of a dropped topic takes that of the token before it in its document. */
  merge(k: number): void {
    const { topics } = this;
    const { tokens } = this.tokens;
    const owners = mergeTopics(appraiseTopics(this.counted(), this.tokens, topics).losses, this.sizes(), k);
    const latest = new Uint16Array(SLOTS);
    for (let token = 0; token < topics.length; token++) {
      if (owners[topics[token]] !== DROPPED) latest[tokens[token] % SLOTS] = owners[topics[token]];
      topics[token] = latest[tokens[token] % SLOTS];
    }
    this.k = k;
  }

  split(splits: readonly Split[], counts: Float32Array, fits: Float32Array): void {
    const { k, tokens, topics, random } = this;
    this.topics = splitTopics(splits, { k, tokens, topics, counts, fits }, random);
    this.k += splits.length;
  }

  /** A topic's prior grows with its size. With equal priors, small topics gather what fits nowhere. */
  private counted(): Counted {
    const { k, eta, topics } = this;
    const sizes = this.sizes();
    const alpha = matrixOf(1, k, (topic) => (MEAN_ALPHA / 2) * (1 + ((k * sizes[topic]) / topics.length || 0)));
    return { k, alpha, eta, counts: countTopics(k, this.plan.vocabSize, this.tokens, topics) };
  }

  private sizes(): number[] {
    const { topics } = this;
    const sizes = new Int32Array(this.k);
    for (let token = 0; token < topics.length; token++) sizes[topics[token]]++;
    return Array.from(sizes);
  }
}
