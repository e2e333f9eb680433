// Training when one side is tiny. Its factors go out with each stage. A task solves for its block of the large side,
// and returns only that block's terms of the tiny side's equations, which the driver adds up and solves. So an
// iteration is one stage with no shuffle, and no iteration is in the lineage of the next.

import { bound } from '../../closure/bound.js';
import { cellCount } from '../../columns/columns.js';
import { copyCells } from '../../columns/text-builder.js';
import { keep, mergeAll } from '../core/blocks.js';
import { partitionStarts } from '../core/ids.js';
import { type FactorBlock, firstFactors, pickFactors, sliceFactors } from './factors.js';
import { addInto, equationLength, type Placed, Solver, squaredErrorFromSums } from './kernel/solver.js';
import type { Objective } from './parameters.js';
import type { RatingBlock } from './rating-block.js';
import type { Iteration, TinySide, TinyView } from './training-set.js';

interface Sums {
  readonly equations: Float64Array;
  readonly gram: Float64Array | undefined;
  readonly squaredError: number;
}

interface Solved extends FactorBlock {
  readonly squaredError: number;
}

/** As in Spark, users start at random, and an iteration solves for the items and then for the users. */
export async function* iterateBySums(
  side: TinySide,
  objective: Objective,
  wanted: ReadonlySet<number>,
): AsyncGenerator<Iteration> {
  let tiny = side.isUsers ? firstFactors(side.ids, objective) : (await step(side, objective, undefined)).next;
  for (let iteration = 1; iteration <= objective.iterations; iteration++) {
    const isLastNeeded = side.isUsers || iteration < objective.iterations;
    const { next, squaredError } = isLastNeeded ? await step(side, objective, tiny) : { next: tiny, squaredError: 0 };
    if (wanted.has(iteration))
      yield { iteration, ...(await finish(side, objective, tiny, side.isUsers ? next : tiny)) };
    else yield { iteration, squaredError };
    tiny = next;
  }
}

async function step(
  { isUsers, ids, largeBlocks, views, sumOfSquares }: TinySide,
  objective: Objective,
  tiny: Float32Array | undefined,
): Promise<{ next: Float32Array; squaredError: number }> {
  const length = equationLength(objective.rank);
  const sum = bound(sumBlock, { ...objective, forUsers: !isUsers }, tiny);
  const parts = largeBlocks.zipPartitions<TinyView, Sums>(views, sum).named('solve');
  const { equations, gram, squaredError } = await mergeAll(parts, bound(addSums), cellCount(ids) * length * 8);
  for (let at = 0; gram !== undefined && at < equations.length; at += length) addInto(equations, gram, at);
  const next = Solver.use({ ...objective, forUsers: isUsers }, (solver) =>
    solver.read(solver.solveEquations(equations)),
  );
  if (tiny === undefined || objective.implicit) return { next, squaredError };
  return { next, squaredError: squaredErrorFromSums(equations, tiny, objective.rank, sumOfSquares) };
}

/** Keeps the large side's factors that follow from `source`, to go with `tiny`. */
async function finish(
  { isUsers, ids, largeBlocks, views }: TinySide,
  objective: Objective,
  source: Float32Array,
  tiny: Float32Array,
): Promise<Omit<Iteration, 'iteration'>> {
  const solve = bound(solveBlock, { ...objective, forUsers: !isUsers }, source, tiny);
  const large = keep(largeBlocks.zipPartitions<TinyView, FactorBlock>(views, solve).named('solve'));
  const errors = await large.map<number>(bound(errorOf)).collect();

  const starts = partitionStarts(ids, large.getNumPartitions());
  const blocks = errors.map((_, partition): FactorBlock => {
    const [from, to] = starts.subarray(partition);
    const { rowIds, factors } = sliceFactors({ rowIds: ids, factors: tiny }, objective.rank, from, to);
    return { rowIds: copyCells(rowIds), factors };
  });
  const small = large.context.parallelize(blocks, blocks.length);
  return {
    squaredError: errors.reduce((sum, error) => sum + error),
    factors: isUsers ? { users: small, items: large } : { users: large, items: small },
  };
}

/** With no `tiny` factors yet, the block's own are random. */
export function sumBlock(
  objective: Objective,
  tiny: Float32Array | undefined,
  [block]: Iterable<RatingBlock>,
  [view]: Iterable<TinyView>,
): [Sums] {
  return Solver.use(objective, (solver) => {
    const large = tiny ? solveLarge(solver, tiny, block, view) : solver.place(firstFactors(block.rowIds, objective));
    // Implicit feedback weighs its equations, so they do not tell its plain error.
    const placedTiny = tiny && objective.implicit && solver.place(tiny);
    let squaredError = 0;
    // By the tiny side the rows are long, which makes this cheaper than by the block's own.
    const equations = solver.sumEquations(view.windows, large, () => {
      if (placedTiny) squaredError += solver.squaredError(placedTiny);
    });
    return [{ equations, gram: solver.gram(large), squaredError }];
  });
}

export function solveBlock(
  objective: Objective,
  source: Float32Array,
  tiny: Float32Array,
  [block]: Iterable<RatingBlock>,
  [view]: Iterable<TinyView>,
): [Solved] {
  return Solver.use(objective, (solver) => {
    const large = solveLarge(solver, source, block, view);
    solver.load(block, solver.place(pickFactors(tiny, objective.rank, view.positions)));
    return [{ rowIds: block.rowIds, factors: solver.read(large), squaredError: solver.squaredError(large) }];
  });
}

function solveLarge(solver: Solver, tiny: Float32Array, block: RatingBlock, { positions }: TinyView): Placed {
  solver.load(block, solver.place(pickFactors(tiny, solver.objective.rank, positions)));
  return solver.solve(solver.gram(solver.place(tiny)));
}

export function addSums(left: Sums, right: Sums): Sums {
  return {
    equations: addInto(left.equations, right.equations),
    gram: left.gram && right.gram && addInto(left.gram, right.gram),
    squaredError: left.squaredError + right.squaredError,
  };
}

export const errorOf = (block: FactorBlock): number => (block as Solved).squaredError;
