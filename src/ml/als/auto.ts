// Chooses the settings that were not given. A sample of the users is split again, into training and validation, and
// one task moves one setting at a time along its ladder, for as long as the validation improves.

import { bound } from '../../closure/bound.js';
import type { ColumnBatch } from '../../columns/column-batch.js';
import { batchOf, gatherBatch, gatherText } from '../../columns/columns.js';
import { flagOf } from '../../job/job-options.js';
import type { TaskContext } from '../../task/task-context.js';
import { meanOf } from '../core/arrays.js';
import { drawsOf, rowsOnSide } from '../core/holdout.js';
import { rowsOfEntries } from '../core/sparse-rows.js';
import { type ALSOptions, type ALSParameters, parametersOf } from './parameters.js';
import type { Scale } from './predict.js';
import { type RatingBlock, withLogCounts } from './rating-block.js';
import { Ratings } from './ratings.js';
import type { TrainingSet } from './training-set.js';
import { type Trained, Trials } from './trial.js';

type Setting = 'rank' | 'lambda' | 'alpha' | 'damping' | 'biasDamping';

export const HIGHEST_RANK = 64;
const SAMPLE_RATINGS = 400_000;
const VALIDATION_SHARE = 0.15;
/** Keeps these draws apart from those of a holdout with the same seed. */
const SEED_OFFSET = 1_000_003;
const FIRST_ITERATIONS = 6;
const WARM_ITERATIONS = 3;
const FINAL_ITERATIONS = { least: 12, most: 20 };
/** A smaller share of the loss is no reason to move. Rankings are noisier than errors. */
const LEAST_GAIN = { explicit: 5e-4, implicit: 5e-3 };
/** Each step multiplies or divides a setting by its ratio. */
const LADDERS: Record<Setting, { ratio: number; least: number; most: number }> = {
  rank: { ratio: 2, least: 2, most: HIGHEST_RANK },
  lambda: { ratio: 3, least: 1e-6, most: 1e6 },
  alpha: { ratio: 3, least: 1e-12, most: 1e6 },
  damping: { ratio: 1.6, least: 1e-6, most: 1e12 },
  biasDamping: { ratio: 2, least: 0.25, most: 256 },
};
const MOST_STEPS = 8;
/** Where the search starts: a typical pair's confidence, and the damping in deviations of the ratings. */
const FIRST_CONFIDENCE = 8;
const FIRST_DAMPING = 5;

export async function chooseParameters(set: TrainingSet, given: ALSOptions): Promise<ALSParameters> {
  const sc = set.userBlocks.context;
  const log = sc.logger('ALS');
  const seed = parametersOf(given).seed + SEED_OFFSET;
  const rows = set.userBlocks.map<ColumnBatch>(bound(sampleOf, SAMPLE_RATINGS / set.entries, seed)).named('sample');
  const [training, validation] = Ratings.ofBatches(rows)
    .split(VALIDATION_SHARE, seed)
    .map((part) => part.blocks(1, false));
  const searching = training.zipPartitions<RatingBlock, Found>(validation, bound(search, optionsIn(given), set.scale));
  const [{ options, loss, trials }] = await sc.describedAs('choose settings', () =>
    searching.named('search').collect(),
  );
  searching.cleanShuffleDependencies();

  const flags = Object.entries(options)
    .filter(([name]) => given[name as keyof ALSOptions] === undefined)
    .map(([name, value]) => `--${flagOf(name)}${value === true ? '' : ` ${value}`}`);
  const figure = given.implicit ? `NDCG ${(-loss).toFixed(4)}` : `RMSE ${loss.toFixed(4)}`;
  if (Number.isNaN(loss))
    log.warn(`There are too few ratings for --auto to compare settings. It takes ${flags.join(' ')}`);
  else log.info(`--auto chose ${flags.join(' ') || 'nothing'} (validation ${figure}, the best of ${trials} trials)`);
  return parametersOf(options);
}

/** Only those that are set, and none of a job's own. */
function optionsIn(given: ALSOptions): ALSOptions {
  const names = Object.keys(parametersOf(given)) as (keyof ALSOptions)[];
  return Object.fromEntries(
    names.filter((name) => given[name] !== undefined && name !== 'auto').map((name) => [name, given[name]]),
  );
}

/** All the ratings of about this share of the users. */
export function sampleOf(share: number, seed: number, block: RatingBlock): ColumnBatch {
  const rows = rowsOfEntries(block.offsets);
  const userDraws = drawsOf([block.rowIds], seed);
  const entries = rowsOnSide(
    Float64Array.from(rows, (row) => userDraws[row]),
    share,
    true,
  );
  const ids = [gatherText(block.rowIds, rows), gatherText(block.columnIds, block.columns)];
  return gatherBatch(batchOf([...ids, { type: 'number', values: block.values }]), entries);
}

interface Found {
  readonly options: ALSOptions;
  readonly loss: number;
  readonly trials: number;
}

export function search(
  given: ALSOptions,
  scale: Scale,
  [training]: Iterable<RatingBlock>,
  [validation]: Iterable<RatingBlock>,
  task: TaskContext,
): [Found] {
  const trials = new Trials(training, validation, scale, task);
  const starts = given.implicit ? implicitStarts(given, training) : [explicitStart(given, training)];
  let count = starts.length;
  let [options, best] = starts
    .map((start): [ALSOptions, Trained] => [start, trials.train(parametersOf(start), FIRST_ITERATIONS)])
    .reduce((first, second) => (second[1].loss < first[1].loss ? second : first));

  const step = (setting: Setting, factor: number): boolean => {
    const value = rounded((options[setting] as number) * factor);
    if (value < LADDERS[setting].least || value > LADDERS[setting].most) return false;
    const moved = { ...options, [setting]: value };
    const trial = trials.train(parametersOf(moved), WARM_ITERATIONS, best);
    const needed = Math.abs(best.loss) * LEAST_GAIN[given.implicit ? 'implicit' : 'explicit'];
    count++;
    if (!(trial.loss < best.loss - needed)) return false;
    [options, best] = [moved, trial];
    return true;
  };
  const order: Setting[] = given.implicit
    ? ['alpha', 'lambda', 'rank', 'lambda']
    : ['damping', 'lambda', 'biasDamping', 'rank', 'damping', 'lambda'];
  for (const setting of order.filter((name) => given[name] === undefined && options[name])) {
    for (const factor of [LADDERS[setting].ratio, 1 / LADDERS[setting].ratio]) {
      let steps = 0;
      while (steps < MOST_STEPS && step(setting, factor)) steps++;
      if (steps > 0) break;
    }
  }
  const iterations = Math.min(FINAL_ITERATIONS.most, Math.max(FINAL_ITERATIONS.least, best.iterations));
  return [{ options: { iterations, ...options }, loss: best.loss, trials: count }];
}

function explicitStart(given: ALSOptions, { values }: RatingBlock): ALSOptions {
  const mean = meanOf(values);
  const deviation = Math.sqrt(meanOf(values.map((value) => (value - mean) ** 2))) || 1;
  const canHaveBiases = given.biases ?? (!given.nonnegative && given.solver !== 'cg');
  // Without biases the factors carry the mean, which a damping would shrink for those with few ratings.
  if (!canHaveBiases) return { rank: 8, lambda: rounded(deviation / 10), ...given };
  return { biases: true, rank: 8, lambda: 0, damping: rounded(FIRST_DAMPING * deviation), biasDamping: 4, ...given };
}

function implicitStarts(given: ALSOptions, block: RatingBlock): ALSOptions[] {
  const haveCounts = block.values.some((value) => value !== block.values[0]);
  const confidences = given.confidence ? [given.confidence] : (['linear', 'log'] as const).slice(0, haveCounts ? 2 : 1);
  return confidences.map((confidence) => {
    const { values } = confidence === 'log' ? withLogCounts(block) : block;
    const alpha = rounded(FIRST_CONFIDENCE / (meanOf(values.map(Math.abs)) || 1));
    return { rank: 16, lambda: 0.1, alpha, confidence, ...given };
  });
}

const rounded = (value: number): number => Number(value.toPrecision(2));
