// Choosing an estimator's parameters by how its models do on rows that they were not fitted to.

import { TsparkError } from '../../base/errors.js';
import { show } from '../../rdd/checks.js';
import type { DataFrame } from '../../sql/data-frame.js';
import { functions as F } from '../../sql/functions/index.js';
import { meanOf } from '../core/arrays.js';
import { numbersIn } from '../core/frames.js';
import type { StageSaveOptions } from '../core/model-folder.js';
import { byDefault, COLUMN, listOf, type Rules, SHARE, SHARED, wholeNumber } from '../core/params.js';
import {
  BaseEstimator,
  BaseTransformer,
  Estimator,
  Evaluator,
  type ParamMap,
  type Stage,
  type Transformer,
} from '../core/stage.js';

export interface TuningParams<Model> {
  readonly estimator?: Estimator<object, Model>;
  /** What `ParamGridBuilder` builds. */
  readonly estimatorParamMaps?: readonly ParamMap[];
  readonly evaluator?: Evaluator;
  /** Decides how the rows are split. */
  readonly seed?: number;
}

export interface CrossValidatorParams<Model = Transformer> extends TuningParams<Model> {
  /** Default: 3. */
  readonly numFolds?: number;
  /** Each row's fold, from 0. Default: one that is drawn. */
  readonly foldCol?: string;
}

export interface TrainValidationSplitParams<Model = Transformer> extends TuningParams<Model> {
  /** Default: 0.75. */
  readonly trainRatio?: number;
}

type Split = readonly [training: DataFrame, validation: DataFrame];

const RULES: Rules<TuningParams<Transformer>> = {
  estimator: { expected: 'an estimator', accepts: (value) => value instanceof Estimator },
  estimatorParamMaps: listOf('what a ParamGridBuilder builds', { expected: '', accepts: (map) => map instanceof Map }),
  evaluator: { expected: 'an evaluator', accepts: (value) => value instanceof Evaluator },
  seed: SHARED.seed,
};

/**
 * Tries each set of parameters on every fold, and fits the best to all the rows.
 *
 * @example
 * const data = spark.range(40).select(F.expr('int(id > 19) AS label'), array_to_vector(F.array('id')).alias('features'));
 * const estimator = new LogisticRegression({ maxIter: 5 });
 * const estimatorParamMaps = new ParamGridBuilder().addGrid(estimator.regParam, [0.01, 1]).build();
 * const evaluator = new BinaryClassificationEvaluator();
 * const tuned = await new CrossValidator({ estimator, estimatorParamMaps, evaluator, numFolds: 2 }).fit(data);
 * tuned.avgMetrics; // → [1, 1]
 */
export class CrossValidator<Model extends Transformer = Transformer> extends BaseEstimator<
  CrossValidatorParams<Model>,
  TunedModel<Model>
> {
  constructor(params: CrossValidatorParams<Model> = {}) {
    super(
      { name: 'CrossValidator', rules: { ...RULES, numFolds: byDefault(3, wholeNumber(2)), foldCol: COLUMN } },
      params,
    );
  }

  /** @internal */
  fitFrame(frame: DataFrame): Promise<TunedModel<Model>> {
    return tune(this, frame, async () => {
      const { numFolds, seed } = this.params;
      const { foldCol } = this.given;
      if (foldCol !== undefined) return givenFolds(frame, foldCol, numFolds);
      return Array.from({ length: numFolds }, (_, fold): Split => {
        const [before, validation, after] = frame.randomSplit([fold, 1, numFolds - fold - 1], seed);
        return [before.union(after), validation];
      });
    });
  }
}

/** The same with a single split. */
export class TrainValidationSplit<Model extends Transformer = Transformer> extends BaseEstimator<
  TrainValidationSplitParams<Model>,
  TunedModel<Model>
> {
  constructor(params: TrainValidationSplitParams<Model> = {}) {
    super({ name: 'TrainValidationSplit', rules: { ...RULES, trainRatio: byDefault(0.75, SHARE) } }, params);
  }

  /** @internal */
  fitFrame(frame: DataFrame): Promise<TunedModel<Model>> {
    const { trainRatio, seed } = this.params;
    const [training, validation] = frame.randomSplit([trainRatio, 1 - trainRatio], seed);
    return tune(this, frame, async () => [[training, validation]]);
  }
}

/** It transforms and saves as its `bestModel` does. */
export class TunedModel<Model extends Transformer = Transformer> extends BaseTransformer<object> {
  /** For each set of parameters, the mean of its metric over the folds, and the standard deviation. */
  readonly avgMetrics: readonly number[];
  readonly stdMetrics: readonly number[];

  /** @internal */
  constructor(
    readonly bestModel: Model,
    readonly bestParamMap: ParamMap,
    metrics: readonly (readonly number[])[],
  ) {
    super({ name: 'TunedModel', rules: {} }, {});
    this.avgMetrics = metrics.map(meanOf);
    this.stdMetrics = metrics.map((own, at) => Math.sqrt(meanOf(own.map((one) => (one - this.avgMetrics[at]) ** 2))));
  }

  /** What `TrainValidationSplit` calls `avgMetrics`. */
  get validationMetrics(): readonly number[] {
    return this.avgMetrics;
  }

  /** @internal */
  transformFrame(frame: DataFrame): DataFrame {
    return this.bestModel.transformFrame(frame);
  }

  /** @internal */
  override release(): void {
    this.bestModel.release();
  }

  /** @internal */
  store(path: string, options: StageSaveOptions): Promise<void> {
    return this.bestModel.save(path, options);
  }
}

async function tune<Model extends Transformer>(
  tuner: Stage<TuningParams<Model>>,
  frame: DataFrame,
  splitsOf: () => Promise<Split[]>,
): Promise<TunedModel<Model>> {
  const { name } = tuner.identity;
  const [evaluator, maps] = [tuner.required('evaluator'), tuner.required('estimatorParamMaps')];
  const estimators = maps.map((map) => tuner.required('estimator').copy(map));
  const log = frame.sparkSession.sparkContext.logger(name);
  const metrics = maps.map((): number[] => []);
  const wasCached = frame.isCached;
  frame.cache();
  try {
    for (const [training, validation] of await splitsOf()) {
      for (const [index, estimator] of estimators.entries()) {
        const model = await estimator.fitFrame(training);
        metrics[index].push(await evaluator.evaluateFrame(model.transformFrame(validation)));
        model.release();
      }
    }
    const means = metrics.map(meanOf);
    for (const [index, map] of maps.entries()) log.info(`${describe(map)}: ${means[index].toPrecision(6)}`);
    const best = bestOf(name, means, evaluator.isLargerBetter());
    log.info(`Chose ${describe(maps[best])}`);
    return new TunedModel(await estimators[best].fitFrame(frame), maps[best], metrics);
  } finally {
    if (!wasCached) frame.unpersist();
  }
}

const describe = (map: ParamMap): string =>
  [...map].map(([{ name }, value]) => `${name} ${show(value)}`).join(', ') || "the estimator's own parameters";

/** The first of the best. */
function bestOf(owner: string, metrics: readonly number[], isLargerBetter: boolean): number {
  const numbers = metrics.filter((metric) => !Number.isNaN(metric));
  if (numbers.length > 0) return metrics.indexOf(isLargerBetter ? Math.max(...numbers) : Math.min(...numbers));
  throw new TsparkError(`${owner} cannot choose, since every metric is NaN`, {
    remedy: "ALS predicts NaN for a user or an item that it has not seen: set its coldStartStrategy to 'drop'.",
  });
}

async function givenFolds(frame: DataFrame, foldCol: string, numFolds: number): Promise<Split[]> {
  const fold = numbersIn('CrossValidator', frame, foldCol);
  const folds = Array.from({ length: numFolds }, (_, index) => index);
  const found = await frame
    .select(fold.alias('fold'))
    .distinct()
    .orderBy(F.asc('fold'))
    .take(numFolds + 1);
  const values = found.map((row) => row.fold);
  if (String(values) !== String(folds)) {
    throw new TsparkError(
      `CrossValidator needs the folds 0 to ${numFolds - 1} in ${foldCol}, but found ${show(values)}`,
    );
  }
  return folds.map((index) => [frame.where(fold.notEqual(index)), frame.where(fold.equalTo(index))]);
}
