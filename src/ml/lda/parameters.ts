import { UsageError } from '../../base/errors.js';
import { DEFAULT_SEED } from '../../base/random.js';
import {
  between,
  COUNT,
  checkValues,
  demand,
  numberThat,
  oneOf,
  type Rules,
  SHARED,
  SIZE,
  SWITCH,
  wholeNumber,
} from '../core/params.js';
import type { Optimizer } from './topics.js';

export interface LDAOptions {
  /** The number of topics. Default: 30. */
  readonly k?: number;
  /** Default: `gibbs`, or `em` for counts that are fractional or very large. */
  readonly optimizer?: Optimizer;
  /** Default: for `gibbs` from 10 to 500, more for a smaller corpus; otherwise 20. */
  readonly iterations?: number;
  /** α. A lower one gives each document fewer topics. */
  readonly docConcentration?: number;
  /** η. A lower one gives each topic fewer terms. */
  readonly topicConcentration?: number;
  /** For `online`: the share of the documents in one iteration. Default: 0.05. */
  readonly subsamplingRate?: number;
  /** For `online`: iteration t has the weight (offset + t) ^ −decay. Defaults: 1024 and 0.51. */
  readonly learningOffset?: number;
  readonly learningDecay?: number;
  /** For `online`: learn α too. Default: true. */
  readonly optimizeDocConcentration?: boolean;
  /** Terms to leave out. Default: `english` for text, and none for terms that come ready. */
  readonly stopWords?: 'english' | readonly string[];
  /** Keep only terms that are in at least, or at most, so many documents. Below 1, it is a share of them, and so is a `maxDf` of 1. */
  readonly minDf?: number;
  readonly maxDf?: number;
  /** Keep only so many of the commonest terms. Default: 262,144. */
  readonly vocabSize?: number;
  /** For texts: make one term of two words that are often neighbours. */
  readonly phrases?: boolean;
  readonly seed?: number;
}

type Optional = 'stopWords' | 'minDf' | 'maxDf' | 'vocabSize' | 'phrases';

export type LDAParameters = Required<Omit<LDAOptions, Optional>>;

/** What the defaults depend on. */
export interface CorpusSize {
  readonly documents: number;
  readonly vocabSize: number;
  readonly tokens: number;
  /** Pairs of a document and a term. */
  readonly entries: number;
  readonly hasFractions: boolean;
}

const MOST_TOPICS = 4096;
const DEFAULT_TOPICS = 30;
const LEAST_PRIOR = 1e-6;
/** Sampling pays for each token, and EM for each entry. */
const MOST_TOKENS_PER_ENTRY = 64;
const USUAL_DRAWS = 1e8;
const ONLINE_OPTIONS = ['subsamplingRate', 'learningOffset', 'learningDecay', 'optimizeDocConcentration'] as const;

const PRIOR = between(LEAST_PRIOR, 1e6);
const PRIOR_FOR_EM = numberThat('above 1 for em', (value) => value >= 1 + LEAST_PRIOR);

export const LDA_RULES: Rules<LDAOptions> = {
  k: wholeNumber(2, MOST_TOPICS),
  optimizer: oneOf('gibbs', 'em', 'online'),
  iterations: SHARED.maxIter,
  docConcentration: PRIOR,
  topicConcentration: PRIOR,
  subsamplingRate: numberThat('above 0 and at most 1', (rate) => rate > 0 && rate <= 1),
  learningOffset: SIZE,
  learningDecay: SIZE,
  optimizeDocConcentration: SWITCH,
  stopWords: {
    expected: '"english" or an array of words',
    accepts: (words) => words === 'english' || Array.isArray(words),
  },
  minDf: SIZE,
  maxDf: SIZE,
  vocabSize: COUNT,
  phrases: SWITCH,
  seed: SHARED.seed,
};

/** Everything that can be checked before the input is read. */
export function checkOptions(options: LDAOptions): void {
  const { optimizer } = options;
  for (const name of ['docConcentration', 'topicConcentration'] as const) {
    if (optimizer === 'em' && options[name] !== undefined) demand('LDA', name, options[name], PRIOR_FOR_EM);
  }
  checkValues('LDA', LDA_RULES, options);
  const misplaced = ONLINE_OPTIONS.find((name) => options[name] !== undefined);
  if (misplaced !== undefined && optimizer !== 'online') {
    throw new UsageError(`${misplaced} is a setting of the online optimizer`, {
      remedy: 'Choose that optimizer, or drop the setting.',
    });
  }
}

export function parametersOf(options: LDAOptions, { tokens, entries, hasFractions }: CorpusSize): LDAParameters {
  const suitsSampling = !hasFractions && tokens <= MOST_TOKENS_PER_ENTRY * entries;
  const { k = DEFAULT_TOPICS, optimizer = suitsSampling ? 'gibbs' : 'em' } = options;
  const hasLowPrior = [options.docConcentration, options.topicConcentration].some(
    (prior = 2) => prior < 1 + LEAST_PRIOR,
  );
  if (options.optimizer === undefined && optimizer === 'em' && hasLowPrior) {
    const counts = hasFractions ? 'fractional' : 'very large';
    throw new UsageError(`The default optimizer for ${counts} counts is em, which needs concentrations above 1`, {
      remedy: `Raise them, or choose the ${hasFractions ? 'online' : 'gibbs or the online'} optimizer.`,
    });
  }
  checkOptions({ ...options, optimizer });
  if (optimizer === 'gibbs' && hasFractions) {
    throw new UsageError(
      'The gibbs optimizer draws a topic for each token, so it needs counts that are whole numbers',
      {
        remedy: 'Choose the em or the online optimizer, which take any weights.',
      },
    );
  }
  const [alpha, eta, iterations] = {
    gibbs: [0.1, 0.1, Math.min(500, Math.max(10, 10 * Math.round(USUAL_DRAWS / tokens / 10)))],
    // Spark's 20 iterations are too few to choose on the user's behalf.
    em: [50 / k + 1, 1.1, options.optimizer === undefined ? 100 : 20],
    online: [1 / k, 1 / k, 20],
  }[optimizer];
  return {
    k,
    optimizer,
    iterations: options.iterations ?? iterations,
    docConcentration: options.docConcentration ?? alpha,
    topicConcentration: options.topicConcentration ?? eta,
    subsamplingRate: options.subsamplingRate ?? 0.05,
    learningOffset: options.learningOffset ?? 1024,
    learningDecay: options.learningDecay ?? 0.51,
    optimizeDocConcentration: options.optimizeDocConcentration ?? true,
    seed: options.seed ?? DEFAULT_SEED,
  };
}
