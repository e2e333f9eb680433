import { contiguousText } from '../../columns/columns.js';
import type { SaveOptions } from '../../rdd/save.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { offsetsOf } from '../core/arrays.js';
import { loadModel, saveModel } from '../core/model-folder.js';
import { featureMapOf, type MappedColumn } from '../features/feature-map.js';
import type { LabelRule } from '../features/labels.js';
import type { LinearModel } from './labeled-data.js';

const KIND = { kind: 'lr', version: 2 };

interface Parameters extends Pick<LinearModel, 'intercept' | 'prior' | 'isBalanced' | 'reading'> {
  readonly label: LabelRule & { readonly column?: string };
  readonly weightColumn?: string;
  readonly columns: readonly Omit<MappedColumn, 'names'>[];
}

/** The dataset `columns` has one of these for each column. Name i is `names[offsets[i]..offsets[i + 1])`. */
interface ColumnRecord {
  readonly weights: Float64Array;
  readonly names: Uint8Array;
  readonly offsets: Int32Array;
}

export function writeModel(sc: SparkContext, path: string, model: LinearModel, options?: SaveOptions): Promise<void> {
  const { map, weights, intercept, label, labelRule, weight, prior, isBalanced, reading } = model;
  const parameters: Parameters = {
    intercept,
    label: { column: label, ...labelRule },
    weightColumn: weight,
    columns: map.columns.map(({ names: _, ...column }) => column),
    prior,
    isBalanced,
    reading,
  };
  const columns = map.columns.map(({ names }, index): ColumnRecord => {
    const own = weights.subarray(map.firsts[index], map.firsts[index + 1]);
    return { weights: own, names: names?.bytes ?? new Uint8Array(0), offsets: offsetsOf(names?.ends ?? []) };
  });
  return saveModel(sc, path, { ...KIND, parameters, datasets: { columns } }, options);
}

export function readModel(sc: SparkContext, path: string): LinearModel {
  const stored = loadModel<Parameters>(sc, path, KIND);
  const { intercept, label, weightColumn, columns, prior, isBalanced, reading } = stored.parameters;
  const records = stored.collect<ColumnRecord>('columns');
  const map = featureMapOf(
    columns.map((column, index): MappedColumn => {
      if (column.kind === 'number' || column.buckets !== undefined) return column;
      return { ...column, names: contiguousText(records[index].names, records[index].offsets) };
    }),
  );
  const weights = new Float64Array(map.firsts[columns.length]);
  for (const [index, record] of records.entries()) weights.set(record.weights, map.firsts[index]);
  const { column, ...labelRule } = label;
  return { map, weights, intercept, labelRule, label: column, weight: weightColumn, prior, isBalanced, reading };
}
