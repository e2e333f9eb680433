import { bound } from '../../closure/bound.js';
import type { ColumnBatch } from '../../columns/column-batch.js';
import { numberColumn, textColumn } from '../../columns/columns.js';
import type { OutputTable } from '../../formats/table.js';
import type { RDD } from '../../rdd/rdd.js';
import type { SaveOptions } from '../../rdd/save.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { type FeatureMap, featureNames } from '../features/feature-map.js';
import { LabelCoder, type LabelRule, POSITIVE, UNKNOWN } from '../features/labels.js';
import { type Features, forEachFeature, type LabeledPoint } from '../features/point-rows.js';
import { checkWeights } from '../features/rows.js';
import type { LabeledData, LinearModel, MarginRows } from './labeled-data.js';
import * as modelFiles from './model-files.js';
import type { LogisticRegressionOptions } from './options.js';
import { dataOf, isForPoints } from './point-data.js';
import { readingAs, readingOf, type TableJob } from './reading.js';
import * as reports from './report.js';
import { type Evaluation, probabilityOf, ScoreSummary } from './score-summary.js';

export interface LogisticRegressionSummary {
  /** The rows that were trained on. */
  readonly rows: number;
  /** With joins, the rows of the left side that some table had no match for. */
  readonly unmatchedRows?: number;
  readonly iterations: number;
  readonly converged: boolean;
  readonly objective: number;
  /** The objective at the start and after each iteration. */
  readonly objectiveHistory: readonly number[];
  readonly training: Evaluation;
  /** Undefined when no row was held out. */
  readonly heldOut?: Evaluation;
  /** The options that it was trained with, whether given, defaults or chosen by `auto`. */
  readonly parameters?: Required<LogisticRegressionOptions>;
}

export type TrainedLogisticRegression = LogisticRegressionModel & { readonly summary: LogisticRegressionSummary };

export interface ScoredRows extends OutputTable {
  /** Call it after the rows have been written. The evaluation is of those that had a label. */
  finish(): { readonly rows: number; readonly evaluation: Evaluation };
}

/** On fewer, a good model often loses by chance. */
const FEWEST_ROWS_TO_JUDGE = 20;
const featuresByName = new WeakMap<FeatureMap, Map<string, number>>();

/** A trained binary classifier. Closures may capture it. */
export class LogisticRegressionModel {
  /** @internal */
  constructor(/** @internal */ readonly linear: LinearModel) {}

  static async load(sc: SparkContext, path: string): Promise<LogisticRegressionModel> {
    return new LogisticRegressionModel(modelFiles.readModel(sc, path));
  }

  get intercept(): number {
    return this.linear.intercept;
  }

  get numFeatures(): number {
    return this.linear.weights.length;
  }

  /** What it was trained on, and can score. */
  get input(): 'points' | 'table' {
    return isForPoints(this.linear) ? 'points' : 'table';
  }

  /** Each feature's name and weight, in the features' own units. */
  *weights(): Generator<[feature: string, weight: number]> {
    let feature = 0;
    for (const name of featureNames(this.linear.map)) yield [name, this.linear.weights[feature++]];
  }

  /** The columns `feature` and `weight`, starting with `(intercept)`. */
  weightTable(): OutputTable {
    const names = ['(intercept)', ...featureNames(this.linear.map)];
    const weights = new Float64Array(names.length).fill(this.intercept);
    weights.set(this.linear.weights, 1);
    const batch = { length: names.length, columns: [textColumn(names), numberColumn(weights)] };
    return { columns: ['feature', 'weight'], batches: [batch] };
  }

  /** The probability that a point is positive. Features that training did not see count for nothing. */
  probability(features: Features): number {
    const { map, weights, intercept } = this.linear;
    const known = featuresByName.get(map) ?? new Map(Array.from(featureNames(map), (name, feature) => [name, feature]));
    featuresByName.set(map, known);
    let margin = intercept;
    forEachFeature(features, (name, value) => {
      const feature = known.get(String(name));
      if (feature !== undefined) margin += weights[feature] * value;
    });
    return probabilityOf(margin);
  }

  async evaluate(data: LabeledData | RDD<LabeledPoint>): Promise<Evaluation> {
    const { rows, finish } = await dataOf(data).margins(this.linear, false);
    const summaries = rows.mapPartitions<ScoreSummary>(bound(summarise, this.linear.labelRule)).named('evaluate');
    const total = new ScoreSummary();
    for await (const summary of summaries.toLocalIterator()) total.merge(summary);
    finish();
    return total.evaluation(this.linear.prior);
  }

  /** The data's own columns, then `probability` and `prediction`, which is 1 for positive and else 0. */
  async score(data: LabeledData): Promise<ScoredRows> {
    const { columns, rows, finish } = await data.margins(this.linear, true);
    const total = data.context.accumulator(new ScoreSummary(), mergeSummaries);
    const { prior } = this.linear;
    const count = data.context.accumulator(0);
    const added = ['probability', 'prediction'].map((name) => (columns.includes(name) ? `lr.${name}` : name));
    return {
      columns: [...columns, ...added],
      batches: rows.mapPartitions<ColumnBatch>(bound(withScores, this.linear.labelRule, count, total)).named('score'),
      finish() {
        finish();
        return { rows: count.value, evaluation: total.value.evaluation(prior) };
      },
    };
  }

  /** One HTML page with no outside assets, from what `evaluate`, `score` or the summary gave. */
  report(evaluation: Evaluation): string {
    const isTraining = evaluation === (this as Partial<TrainedLogisticRegression>).summary?.training;
    return reports.report(this.linear, evaluation, isTraining ? 'training' : 'test');
  }

  /** @internal How the evaluation loses to the prior, if it does. Equal classes give up the log loss on purpose. */
  shortfallIn({ rows, auc, logLoss, baselineLogLoss = Number.NaN }: Evaluation): string | undefined {
    if (rows < FEWEST_ROWS_TO_JUDGE) return undefined;
    if (!this.linear.isBalanced && logLoss > baselineLogLoss)
      return `log loss ${logLoss.toFixed(4)} against ${baselineLogLoss.toFixed(4)}`;
    return auc < 0.5 ? `AUC ${auc.toFixed(4)} against 0.5` : undefined;
  }

  /** @internal The same model, which remembers how this job reads its tables. */
  withReadingOf(job: TableJob): LogisticRegressionModel {
    return new LogisticRegressionModel({ ...this.linear, reading: readingOf(job) });
  }

  /** @internal The job, reading its tables as the training did. */
  readingFor(job: TableJob): TableJob {
    const { reading, label, weight } = this.linear;
    return reading === undefined ? job : readingAs(reading, [label, weight], job);
  }

  /** Writes a folder, atomically, with the weights and the feature map. */
  save(sc: SparkContext, path: string, options?: SaveOptions): Promise<void> {
    return modelFiles.writeModel(sc, path, this.linear, options);
  }
}

function addLabelled(summary: ScoreSummary, coder: LabelCoder, { margins, labels, weights }: MarginRows): void {
  const classes = labels === undefined ? [] : coder.encode(labels);
  for (let row = 0; row < classes.length; row++) {
    const weight = weights === undefined ? 1 : weights[row];
    if (classes[row] !== UNKNOWN && weight >= 0) summary.add(margins[row], classes[row] === POSITIVE, weight);
  }
}

/** @internal */
export function summarise(rule: LabelRule, batches: Iterable<MarginRows>): [ScoreSummary] {
  const summary = new ScoreSummary();
  const coder = new LabelCoder(rule);
  for (const rows of batches)
    addLabelled(summary, coder, { ...rows, weights: rows.weights && checkWeights(rows.weights) });
  return [summary.trim()];
}

/** @internal */
export function* withScores(
  rule: LabelRule,
  count: { add(rows: number): void },
  total: { add(summary: ScoreSummary): void },
  batches: Iterable<MarginRows>,
): Generator<ColumnBatch> {
  const summary = new ScoreSummary();
  const coder = new LabelCoder(rule, true);
  for (const rows of batches) {
    const { shown, margins } = rows;
    addLabelled(summary, coder, rows);
    count.add(margins.length);
    const scores = [margins.map(probabilityOf), margins.map((margin) => Number(margin > 0))];
    yield { length: margins.length, columns: [...shown, ...scores.map(numberColumn)] };
  }
  total.add(summary.trim());
}

/** @internal */
export function mergeSummaries(total: ScoreSummary, other: ScoreSummary): ScoreSummary {
  return total.merge(other);
}
