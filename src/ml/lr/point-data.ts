// Labelled data whose rows are points already: the lines of LIBSVM files, or the records of an RDD.

import { TsparkError } from '../../base/errors.js';
import { bound } from '../../closure/bound.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { copyCells } from '../../columns/text-builder.js';
import type { ReadOptions } from '../../formats/read-options.js';
import type { RDD } from '../../rdd/rdd.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import type { TaskContext } from '../../task/task-context.js';
import { addMargins } from '../features/entries.js';
import type { FeatureColumn } from '../features/feature-map.js';
import type { LabelRule } from '../features/labels.js';
import { type LabeledPoint, rowsOfPoints } from '../features/point-rows.js';
import { openPointFiles } from '../features/read-libsvm.js';
import type { RowReader } from '../features/rows.js';
import { labelRuleOf } from '../features/table-encoding.js';
import { UnseenNames, type UnseenTotal, watchUnseen } from '../features/unseen-names.js';
import { Vocabulary } from '../features/vocabulary.js';
import { LabeledData, type LinearModel, load, type MarginRows, type Margins } from './labeled-data.js';
import type { Holdout, Stored } from './partition.js';
import { type StoreRule, storeRows } from './store-rows.js';
import type { StoredData } from './training-set.js';

export interface LibsvmOptions extends Pick<ReadOptions, 'encoding' | 'skip' | 'onBadRow'> {
  /** The labels that are positive. Needed when there are more than two. */
  readonly positive?: readonly string[];
}

const COLUMNS: readonly FeatureColumn[] = [{ name: '', kind: 'sparse' }];
/** Scans' partitions are small. In each pass every partition answers with a gradient, so training wants fewer. */
const SCANS_PER_PARTITION = 2;
const USUAL_PARTITIONS = 16;

/**
 * The points in LIBSVM files. `-`, or no input at all, is standard input.
 *
 * @example
 * const model = await new LogisticRegression().fit(await libsvmData(sc, 'fixtures/points.libsvm'));
 * model.numFeatures; // → 8
 */
export async function libsvmData(
  sc: SparkContext,
  inputs: string | readonly string[],
  options: LibsvmOptions = {},
): Promise<LabeledData> {
  const { chunks, read, afterReading } = await openPointFiles(sc, inputs, options);
  const partitions =
    sc.settings.parallelism ?? Math.max(USUAL_PARTITIONS, chunks.getNumPartitions() / SCANS_PER_PARTITION);
  return new PointData(chunks.coalesce(partitions), read, labelRuleOf(options), afterReading);
}

export function dataOf(data: LabeledData | RDD<LabeledPoint>): LabeledData {
  if (data instanceof LabeledData) return data;
  if (typeof data?.mapPartitions === 'function') return new PointData(data, rowsOfPoints);
  throw new TsparkError(
    'LogisticRegression takes an RDD of { label, features }, or what libsvmData or tableData gives',
    {
      remedy: 'Make an RDD from an array with sc.parallelize, and await libsvmData.',
    },
  );
}

export const isForPoints = ({ map }: LinearModel): boolean => map.columns[0]?.name === COLUMNS[0].name;

/** @internal */
export class PointData<T> extends LabeledData {
  constructor(
    private readonly records: RDD<T>,
    private readonly read: RowReader<T>,
    private readonly labelRule?: LabelRule,
    private readonly afterReading: () => void = () => {},
  ) {
    super(records.context);
  }

  async store(holdout: Holdout): Promise<StoredData> {
    const { context: sc, labelRule } = this;
    const vocabulary = new Vocabulary(COLUMNS, sc.settings.driverMemory, undefined, labelRule);
    const store = bound(storeRecords<T>, this.read, { columns: COLUMNS, labelRule, holdout });
    const left = { records: this.records.mapPartitions<Stored>(store), places: [0] };
    const { entries } = await load(left, vocabulary);
    this.afterReading();
    return { encoding: vocabulary.encoding(sc.logger('Features')), left, entries, tables: [] };
  }

  async margins(model: LinearModel): Promise<Margins> {
    if (!isForPoints(model)) {
      throw new TsparkError('This model was trained on a table, so it cannot score labelled points', {
        remedy: 'Give it a table with the same columns.',
      });
    }
    const unseen = watchUnseen(this.context, model.map);
    const margins = bound(marginsOf<T>, this.read, this.context.broadcast(model), unseen.total);
    const finish = (): void => {
      this.afterReading();
      unseen.warn();
    };
    return { columns: ['label'], rows: this.records.mapPartitions<MarginRows>(margins), finish };
  }
}

/** @internal */
export function storeRecords<T>(read: RowReader<T>, rule: StoreRule, records: Iterable<T>, task: TaskContext) {
  return storeRows(rule, read(records, task), task);
}

/** @internal */
export function* marginsOf<T>(
  read: RowReader<T>,
  { value: model }: { readonly value: LinearModel },
  total: UnseenTotal,
  records: Iterable<T>,
  task: TaskContext,
): Generator<MarginRows> {
  const unseen = new UnseenNames();
  for (const { length, features, labels, weights } of read(records, task)) {
    const margins = new Float64Array(length).fill(model.intercept);
    addMargins(margins, model, [0], features, unseen);
    const kept = copyCells(labels as TextColumn);
    yield { shown: [kept], margins, labels: kept, weights };
  }
  total.add(unseen);
}
