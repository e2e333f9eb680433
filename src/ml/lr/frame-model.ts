// Logistic regression on DataFrames.

import { TsparkError } from '../../base/errors.js';
import { bound } from '../../closure/bound.js';
import type { ColumnBatch } from '../../columns/column-batch.js';
import { isNested, VECTOR } from '../../columns/data-types.js';
import { Vector } from '../../columns/vectors.js';
import type { ColumnRequest } from '../../formats/read-options.js';
import type { Table } from '../../formats/table.js';
import type { RDD } from '../../rdd/rdd.js';
import { SparkContext } from '../../rdd/spark-context.js';
import type { Column } from '../../sql/column.js';
import type { DataFrame } from '../../sql/data-frame.js';
import * as joins from '../../table/join/table-join.js';
import { tableOf } from '../../table/table-of.js';
import { addColumns, DOUBLE, findColumn, numbersIn, tableOfColumns } from '../core/frames.js';
import type { StageSaveOptions } from '../core/model-folder.js';
import { BaseTransformer, paramsFor } from '../core/stage.js';
import { expectationOf, featuresIn, vectorsAt } from '../core/vector-rows.js';
import { type FrameParams, type LogisticRegressionModelParams, LR_MODEL } from './frame-params.js';
import type { LabeledData } from './labeled-data.js';
import type { LogisticRegressionModel, LogisticRegressionSummary, TrainedLogisticRegression } from './model.js';
import { PointData } from './point-data.js';
import { probabilityOf } from './score-summary.js';
import * as tables from './table-data.js';
import { marginsOfRows, marginsOfVectors, predictionsOf, rowsOfVectors } from './vector-points.js';

const OWNER = 'LogisticRegression';

/** With Spark's names for some figures of the training rows. */
export interface FrameSummary extends LogisticRegressionSummary {
  readonly totalIterations: number;
  readonly areaUnderROC: number;
}

export async function fitFrame(
  frame: DataFrame,
  params: Required<FrameParams>,
  train: (data: LabeledData) => Promise<TrainedLogisticRegression>,
): Promise<LogisticRegressionFrameModel> {
  const { featuresCol, labelCol, weightCol } = params;
  const numbers = [labelCol, ...(weightCol === undefined ? [] : [weightCol])].map((name) =>
    numbersIn(OWNER, frame, name),
  );
  const table = await tableOfColumns(frame, [featuresIn(OWNER, frame, featuresCol), ...numbers]);
  const expected = await expectationOf(OWNER, String(featuresCol), table);
  const requests = numbers.map((_, at): ColumnRequest => ({ index: at + 1, as: 'number' }));
  const model = await train(
    new PointData(table.scan([vectorsAt(0), ...requests]), bound(rowsOfVectors, expected, labelCol)),
  );
  const { summary } = model;
  return new LogisticRegressionFrameModel(model, expected.size, paramsFor(LR_MODEL, params), {
    ...summary,
    totalIterations: summary.iterations,
    areaUnderROC: summary.training.auc,
  });
}

interface Scoring {
  readonly args: readonly Column[];
  margins(table: Table): RDD<Float64Array> | Promise<RDD<Float64Array>>;
}

export class LogisticRegressionFrameModel extends BaseTransformer<LogisticRegressionModelParams> {
  private byPosition: Float64Array | undefined;

  /** @internal `size` is that of the vectors that it was fitted to. */
  constructor(
    private readonly model: LogisticRegressionModel,
    private readonly size: number | undefined,
    params: LogisticRegressionModelParams,
    private readonly training?: FrameSummary,
  ) {
    super(LR_MODEL, params);
  }

  get intercept(): number {
    return this.model.intercept;
  }

  /** In the features' own units. */
  get coefficients(): Vector {
    return new Vector(this.weights.length, null, Array.from(this.weights));
  }

  get numFeatures(): number {
    return this.weights.length;
  }

  get hasSummary(): boolean {
    return this.training !== undefined;
  }

  get summary(): FrameSummary {
    if (this.training === undefined) throw new TsparkError('A model that was loaded has no summary of its training');
    return this.training;
  }

  predictProbability(features: Vector): Vector {
    const margin = this.coefficients.dot(features) + this.intercept;
    return new Vector(2, null, [-margin, margin].map(probabilityOf));
  }

  predict(features: Vector): number {
    return Number(this.predictProbability(features).get(1) > this.params.threshold);
  }

  /** @internal */
  transformFrame(frame: DataFrame): DataFrame {
    const { rawPredictionCol, probabilityCol, predictionCol, threshold } = this.params;
    const fields = [
      { name: rawPredictionCol, type: VECTOR },
      { name: probabilityCol, type: VECTOR },
      { name: predictionCol, type: DOUBLE },
    ];
    const { args, margins } = this.model.input === 'table' ? this.byColumns(frame) : this.byVectors(frame);
    return addColumns(OWNER, frame, args, fields, async (table) =>
      (await margins(table)).map<ColumnBatch>(bound(predictionsOf, threshold)).named('predict'),
    );
  }

  /** @internal */
  store(path: string, options: StageSaveOptions): Promise<void> {
    const withSize: StageSaveOptions = { ...options, facts: { size: this.size } };
    return this.model.save(SparkContext.getOrCreate(), path, withSize);
  }

  private get weights(): Float64Array {
    this.byPosition ??=
      this.model.input === 'table' ? this.model.linear.weights : weightsByIndex(this.model, this.size);
    return this.byPosition;
  }

  private byVectors(frame: DataFrame): Scoring {
    const { featuresCol } = this.params;
    const expected = { owner: OWNER, column: String(featuresCol), size: this.numFeatures };
    const score = bound(
      marginsOfVectors,
      expected,
      frame.sparkSession.sparkContext.broadcast(this.weights),
      this.intercept,
    );
    return {
      args: [featuresIn(OWNER, frame, featuresCol)],
      margins: (table) => table.scan([vectorsAt(0)]).map<Float64Array>(score),
    };
  }

  /** A model of a table's columns finds them by name, as the lr job's does. */
  private byColumns(frame: DataFrame): Scoring {
    const sc = frame.sparkSession.sparkContext;
    const columns = frame.fields.filter(({ type }) => !isNested(type)).map(({ name }) => name);
    return {
      args: columns.map((name) => findColumn(frame, name).column),
      margins: async (table) => {
        const batches = table.scan(columns.map((_, index) => ({ index, as: 'text' })));
        const data = tables.tableData(new joins.TableJoin(sc, await tableOf(sc, { columns, batches }), []));
        return (await data.margins(this.model.linear, true)).rows.map<Float64Array>(bound(marginsOfRows));
      },
    };
  }
}

/** Index i of a vector is the feature that is named i. */
function weightsByIndex(model: LogisticRegressionModel, size: number | undefined): Float64Array {
  const named = [...model.weights()];
  const word = named.find(([name]) => !/^(0|[1-9]\d{0,8})$/.test(name));
  if (word !== undefined) {
    throw new TsparkError(`This model's features have names, such as ${word[0]}, so it cannot score vectors`, {
      remedy: 'Open it with LogisticRegressionModel.load, and call its probability in an F.udf.',
    });
  }
  const weights = new Float64Array(size ?? named.reduce((most, [name]) => Math.max(most, Number(name) + 1), 0));
  for (const [name, weight] of named) weights[Number(name)] = weight;
  return weights;
}
