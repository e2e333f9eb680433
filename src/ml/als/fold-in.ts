// New users' factors from their ratings, with the items' held still: the second half of one more iteration.

import { bound } from '../../closure/bound.js';
import { cellCount } from '../../columns/columns.js';
import { copyCells } from '../../columns/text-builder.js';
import { rowNumbers } from '../../columns/text-order.js';
import type { RDD } from '../../rdd/rdd.js';
import { keep } from '../core/blocks.js';
import { rowCount } from '../core/sparse-rows.js';
import type { FactorBlock } from './factors.js';
import { addInto, Solver } from './kernel/solver.js';
import { type Objective, strideOf } from './parameters.js';
import { factorsFor } from './predict.js';
import { type RatingBlock, withLogCounts } from './rating-block.js';

export interface FoldedBlock extends FactorBlock, RatingBlock {
  /** Users who rated no item that the model knows, and are left out. */
  readonly unknown: number;
}

export type Tally = Record<'known' | 'unknown', number>;

export async function foldIn(
  objective: Objective,
  items: RDD<FactorBlock>,
  ratings: RDD<RatingBlock>,
): Promise<RDD<FoldedBlock>> {
  const grams = objective.implicit ? await items.map<Float64Array>(bound(gramOf, objective)).collect() : [];
  const gram = grams.length > 0 ? grams.reduce((sum, terms) => addInto(sum, terms)) : undefined;
  const blocks = objective.confidence === 'log' ? ratings.map<RatingBlock>(bound(withLogCounts)) : ratings;
  const solve = bound(solveUsers, { ...objective, forUsers: true }, gram);
  return keep(
    blocks.zipPartitions<Float32Array, FoldedBlock>(factorsFor(objective, items, blocks), solve).named('foldIn'),
  );
}

export function gramOf(objective: Objective, { factors }: FactorBlock): Float64Array {
  return Solver.use(objective, (solver) => solver.gram(solver.place(factors)) as Float64Array);
}

export function solveUsers(
  objective: Objective,
  gram: Float64Array | undefined,
  [ratings]: Iterable<RatingBlock>,
  itemFactors: Iterable<Float32Array>,
): [FoldedBlock] {
  return Solver.use(objective, (solver) => {
    const items = solver.placeAll(cellCount(ratings.columnIds), itemFactors);
    const factors = solver.read(items);
    const block = onlyKnown(ratings, (column) => !Number.isNaN(factors[column * strideOf(objective.rank)]));
    solver.load(block, items);
    return [{ ...block, factors: solver.read(solver.solve(gram)), unknown: rowCount(ratings) - rowCount(block) }];
  });
}

/** Without the entries of other items, nor the rows that this leaves empty. */
function onlyKnown(block: RatingBlock, isKnown: (column: number) => boolean): RatingBlock {
  const entries = rowNumbers(block.columns.length).filter((entry) => isKnown(block.columns[entry]));
  const [rows, offsets] = [[] as number[], [0]];
  for (let row = 0, kept = 0; row < rowCount(block); row++) {
    while (kept < entries.length && entries[kept] < block.offsets[row + 1]) kept++;
    if (kept === offsets.at(-1)) continue;
    rows.push(row);
    offsets.push(kept);
  }
  return {
    ...block,
    rowIds: copyCells(block.rowIds, Int32Array.from(rows)),
    offsets: Int32Array.from(offsets),
    columns: entries.map((entry) => block.columns[entry]),
    values: Float32Array.from(entries, (entry) => block.values[entry]),
  };
}

export const tallyOf = (block: FoldedBlock): Tally => ({ known: rowCount(block), unknown: block.unknown });
