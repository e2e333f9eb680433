import { TsparkError } from '../../base/errors.js';
import type { Column, NumberColumn, TextColumn } from '../../columns/column-batch.js';
import type { TaskContext } from '../../task/task-context.js';
import type { FeatureColumn } from './feature-map.js';
import { type Pairs, pairText, splitPairs } from './pairs.js';

/** The cells of a feature column in some rows. Those of a sparse column may have been split already. */
export type Cells = Column | Pairs;

/** Some rows of any kind of labelled data, before their features are numbered. */
export interface Rows {
  readonly length: number;
  readonly features: readonly Cells[];
  readonly labels?: TextColumn;
  readonly weights?: Float64Array;
}

/** Each result is valid only until the next, so they cannot be the records of an RDD, which wait in batches. */
export type RowReader<T> = (records: Iterable<T>, task: TaskContext) => Iterable<Rows>;

/** The cells of a sparse column, valid until the next are split. A name with no value counts once. */
export function pairsOf(cells: Cells, column: FeatureColumn): Pairs {
  if ('names' in cells) return cells;
  const text = cells as TextColumn;
  const pairs = splitPairs(text, 1);
  if (pairs.isWellFormed) return pairs;
  const at = pairs.values.findIndex(Number.isNaN);
  const row = pairs.offsets.findIndex((offset) => offset > at) - 1;
  const pair = pairText(text, pairs.names.starts[at], text.ends[row]).slice(0, 80);
  throw new TsparkError(
    `The column ${column.name} has ${JSON.stringify(pair)}, which does not end in a finite number`,
    {
      remedy: 'A cell of a --sparse column holds name:number pairs between spaces, such as "jazz:2 folk:0.5".',
    },
  );
}

/** A copy of the cells of a numeric column, with `fill` for a missing one. */
export function numbersOf(cells: Cells, { name }: FeatureColumn, fill: number): Float64Array {
  const values = new Float64Array((cells as NumberColumn).values);
  for (let row = 0; row < values.length; row++) {
    if (Number.isFinite(values[row])) continue;
    if (!Number.isNaN(values[row])) {
      throw new TsparkError(`The column ${name} has the value ${values[row]}, which no model can use`, {
        remedy: `Name its spelling with --null, or --drop ${name}.`,
      });
    }
    values[row] = fill;
  }
  return values;
}

export function unmatchedRowLacks(name: string): TsparkError {
  return new TsparkError(
    `A row has no match in the table that gives ${name}, and --missing fail forbids a missing number`,
    {
      remedy: 'Leave such rows out with --how inner, or train with --missing mean.',
    },
  );
}

export function checkWeights(weights: Float64Array): Float64Array {
  const wrong = weights.find((weight) => !(weight >= 0 && weight < Infinity));
  if (wrong === undefined) return weights;
  throw new TsparkError(`A row has the weight ${wrong}`, { remedy: 'Weights must be finite, and 0 or more.' });
}
