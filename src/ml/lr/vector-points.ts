// What tasks run to train on vectors and to score them.

import { TsparkError } from '../../base/errors.js';
import type { ColumnBatch, NumberColumn } from '../../columns/column-batch.js';
import { gatherText, numberColumn, textColumn } from '../../columns/columns.js';
import { VectorBuilder } from '../../columns/vector-column.js';
import type { Broadcast } from '../../rdd/broadcast.js';
import { checkedVectors, type Expectation, namesOfIndices } from '../core/vector-rows.js';
import type { Rows } from '../features/rows.js';
import type { MarginRows } from './labeled-data.js';
import { probabilityOf } from './score-summary.js';

/** From batches of vectors, labels and perhaps weights. */
export function* rowsOfVectors(
  expected: Expectation,
  labelCol: string,
  batches: Iterable<ColumnBatch>,
): Generator<Rows> {
  const spellings = textColumn(['0', '1']);
  for (const { length, columns } of batches) {
    const { offsets, indices, values } = checkedVectors(expected, columns[0]);
    const [labels, weights] = columns.slice(1).map((column) => (column as NumberColumn).values as Float64Array);
    const wrong = labels.find((label) => label !== 0 && label !== 1);
    if (wrong !== undefined) {
      const label = Number.isNaN(wrong) ? 'NaN or null' : wrong;
      throw new TsparkError(`LogisticRegression takes the labels 0 and 1, but the column ${labelCol} has ${label}`, {
        remedy: 'It has two classes. A condition on the column makes such labels, as does StringIndexer of two values.',
      });
    }
    const features = [{ offsets, names: namesOfIndices(indices), values, isWellFormed: true }];
    yield { length, features, weights, labels: gatherText(spellings, new Int32Array(labels)) };
  }
}

export function marginsOfVectors(
  expected: Expectation,
  { value: coefficients }: Broadcast<Float64Array>,
  intercept: number,
  { length, columns }: ColumnBatch,
): Float64Array {
  const { offsets, indices, values } = checkedVectors(expected, columns[0]);
  const margins = new Float64Array(length);
  for (let row = 0; row < length; row++) {
    let sum = 0;
    for (let at = offsets[row]; at < offsets[row + 1]; at++) sum += coefficients[indices[at]] * values[at];
    margins[row] = sum + intercept;
  }
  return margins;
}

export const marginsOfRows = ({ margins }: MarginRows): Float64Array => margins;

/** The raw prediction and the probability, each of class 0 and class 1, and the prediction. */
export function predictionsOf(threshold: number, margins: Float64Array): ColumnBatch {
  const { length } = margins;
  const pairs = (measure: (margin: number) => number) => {
    const builder = new VectorBuilder(length);
    for (let row = 0; row < length; row++) {
      builder.add(0, measure(-margins[row]));
      builder.add(1, measure(margins[row]));
      builder.end(2, false);
    }
    return builder.column();
  };
  const predictions = margins.map((margin) => Number(probabilityOf(margin) > threshold));
  return { length, columns: [pairs((margin) => margin), pairs(probabilityOf), numberColumn(predictions)] };
}
