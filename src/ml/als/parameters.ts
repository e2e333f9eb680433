import { DEFAULT_SEED } from '../../base/random.js';
import {
  COUNT,
  checkNames,
  checkValues,
  demand,
  oneOf,
  provided,
  type Rules,
  SHARED,
  SIZE,
  SWITCH,
  wholeNumber,
} from '../core/params.js';

export interface ALSOptions {
  /** The length of each user's and item's factor, from 1 to 256. Default: 8. */
  readonly rank?: number;
  /** Default: 12. */
  readonly iterations?: number;
  /** The penalty on a factor's squared length, for each of its ratings. Default: 0.1. */
  readonly lambda?: number;
  /** The ratings are counts of events, such as plays, and a missing pair is weak evidence of dislike. */
  readonly implicit?: boolean;
  /** With `implicit`, a pair's confidence is 1 + alpha × its count. Default: 1. */
  readonly alpha?: number;
  /** With `log`, log(1 + count) stands for the count. Default: `linear`. */
  readonly confidence?: 'linear' | 'log';
  /** Keeps every factor at or above zero. */
  readonly nonnegative?: boolean;
  /** A score also has the mean rating and a bias of the user and of the item, and stays on the ratings' scale. */
  readonly biases?: boolean;
  /** A penalty on a factor's squared length that does not grow with its ratings. Default: 5 with `biases`, else 0. */
  readonly damping?: number;
  /** The penalty on a squared bias: so many imagined ratings draw it towards 0. Default: 5. */
  readonly biasDamping?: number;
  /** Items with fewer ratings are not recommended. Default: 1. */
  readonly minRatings?: number;
  /** `cg` is conjugate gradient. Default: `cg` above rank 32, unless `nonnegative` or `biases`; else `exact`. */
  readonly solver?: 'exact' | 'cg';
  /** Decides the first factors. */
  readonly seed?: number;
  /** Chooses the settings that are not given, on a validation split of the ratings. */
  readonly auto?: boolean;
}

export type ALSParameters = Required<Omit<ALSOptions, 'auto'>>;

/**
 * The parameters as the kernels take them. With biases a user is [factor, bias, 1] and an item [factor, 1, mean + bias],
 * so a score is still a dot product, and `rank` counts those two numbers too.
 */
export interface Objective extends ALSParameters {
  readonly mean?: number;
  /** The side to solve for, which matters only with biases. */
  readonly forUsers?: boolean;
}

export const MAX_EXACT_RANK = 32;
const MAX_RANK = 256;
const BIAS_COORDINATES = 2;
const DEFAULT_DAMPING = 5;
const SPARK_NAMES = { maxIter: 'iterations', regParam: 'lambda', implicitPrefs: 'implicit' } as const;

export const ALS_RULES: Rules<ALSOptions> = {
  rank: wholeNumber(1, MAX_RANK),
  iterations: SHARED.maxIter,
  lambda: SHARED.regParam,
  implicit: SWITCH,
  alpha: SIZE,
  confidence: oneOf('linear', 'log'),
  nonnegative: SWITCH,
  biases: SWITCH,
  damping: SIZE,
  biasDamping: SIZE,
  minRatings: COUNT,
  solver: oneOf('exact', 'cg'),
  seed: SHARED.seed,
  auto: SWITCH,
};

/** Floats from one factor to the next. The kernels take four at a time, and the spare ones are zero. */
export const strideOf = (rank: number): number => (rank + 3) & ~3;

export const widthOf = ({ rank, biases }: ALSParameters): number => rank + (biases ? BIAS_COORDINATES : 0);

export function objectiveOf(parameters: ALSParameters, mean = 0): Objective {
  return { ...parameters, rank: widthOf(parameters), mean };
}

/** A caller's options, with Spark's names translated. */
export function optionsOf<Options extends object>(options: Options, other: 'auto' | 'top' = 'auto'): Options {
  const known = Object.keys(ALS_RULES).map((name) => (name === 'auto' ? other : name));
  return checkNames('ALS', known, options, SPARK_NAMES);
}

export function parametersOf(options: ALSOptions): ALSParameters {
  checkValues('ALS', ALS_RULES, options);
  const { rank = 8, iterations = 12, lambda = 0.1, alpha = 1, implicit = false, nonnegative = false } = options;
  const { biases = false, confidence = 'linear', minRatings = 1, seed = DEFAULT_SEED } = options;
  const { damping = biases ? DEFAULT_DAMPING : 0, biasDamping = DEFAULT_DAMPING } = options;
  const { solver = rank > MAX_EXACT_RANK && !nonnegative && !biases ? 'cg' : 'exact' } = options;
  if (biases) demand('ALS', 'rank', rank, wholeNumber(1, MAX_RANK - BIAS_COORDINATES));
  demand('ALS', 'solver', solver, provided(solver === 'exact' || !nonnegative, 'exact for non-negative factors'));
  demand('ALS', 'solver', solver, provided(solver === 'exact' || !biases, 'exact for biases'));
  demand('ALS', 'confidence', confidence, provided(confidence === 'linear' || implicit, 'linear for explicit ratings'));
  const allowsBiases = !(implicit || nonnegative);
  demand(
    'ALS',
    'biases',
    biases,
    provided(!biases || allowsBiases, 'off for implicit feedback and non-negative factors'),
  );
  return {
    rank,
    iterations,
    lambda,
    implicit,
    alpha,
    nonnegative,
    solver,
    seed,
    confidence,
    biases,
    damping,
    biasDamping,
    minRatings,
  };
}
