import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Random } from '../../../dist/src/base/random.js';
import { equationLength, Solver, squaredErrorFromSums } from '../../../dist/src/ml/als/kernel/solver.js';
import { topItems } from '../../../dist/src/ml/als/kernel/top-items.js';
import * as twins from '../../../dist/src/ml/als/kernel/twins.js';
import { parametersOf, strideOf } from '../../../dist/src/ml/als/parameters.js';

const EXPLICIT = parametersOf({ lambda: 0 });
const many = (length, make) => Array.from({ length }, (_, index) => make(index));

function flat(factors, rank) {
  const padding = many(strideOf(rank) - rank, () => 0);
  return Float32Array.from(factors.flatMap((factor) => [...factor, ...padding]));
}

function sparse(rows) {
  const offsets = [0];
  for (const row of rows) offsets.push(offsets.at(-1) + row.length);
  return {
    offsets: Int32Array.from(offsets),
    columns: Int32Array.from(rows.flat(), ([column]) => column),
    values: Float32Array.from(rows.flat(), ([, value]) => value),
  };
}

function assertClose(actual, expected, tolerance) {
  assert.equal(actual.length, expected.length);
  const scale = expected.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-3);
  for (const [i, value] of expected.entries()) {
    assert.ok(Math.abs(actual[i] - value) <= tolerance * scale, `element ${i} is ${actual[i]}, not ${value}`);
  }
}

/** Calls `work` with a solver that holds the problem, and with its Gram matrix. */
function withProblem({ objective, rows, columnFactors }, work) {
  return Solver.use(objective, (solver) => {
    const placed = solver.place(flat(columnFactors, objective.rank));
    solver.load(sparse(rows), placed);
    return work(solver, solver.gram(placed));
  });
}

const solved = (problem) => withProblem(problem, (solver, gram) => solver.read(solver.solve(gram)));

function randomProblem({ seed, rowCount, longestRow, ...objective }) {
  const random = new Random(seed);
  const randomFactor = () => many(objective.rank, () => Math.fround(random.uniform() - 0.4));
  const columnFactors = many(40, randomFactor);
  const entry = () => [random.below(columnFactors.length), (random.below(13) - 2) / 2];
  const rows = many(rowCount, () => [[0, 1], ...many(random.below(longestRow), entry)]);
  const equations = rows.map((entries) => twins.normalEquation(objective, entries, columnFactors));
  return {
    objective: { ...EXPLICIT, ...objective },
    columnFactors,
    rows,
    equations,
    start: many(rowCount, randomFactor),
  };
}

function forProblems(fixed, check) {
  const shapes = fc.record({
    seed: fc.nat(),
    rank: fc.integer({ min: 1, max: 21 }),
    rowCount: fc.integer({ min: 1, max: 70 }),
    longestRow: fc.constantFrom(3, 80),
    lambda: fc.constantFrom(0.02, 1),
    implicit: fc.boolean(),
    alpha: fc.constantFrom(0, 0.5, 4),
  });
  const property = fc.property(shapes, (shape) => check(randomProblem({ nonnegative: false, ...shape, ...fixed })));
  fc.assert(property, { seed: 3, numRuns: 30 });
}

test("solves the equations of Spark's ALSSuite", () => {
  const columnFactors = many(3, (i) => [1, i + 2]);
  const rows = [[4, 9, 16].map((rating, column) => [column, rating])];
  const solve = (lambda) => solved({ objective: { ...EXPLICIT, rank: 2, lambda }, rows, columnFactors });
  assertClose(solve(0), [-8.333333, 6, 0, 0], 1e-6);
  // Spark's 1.5 is the whole penalty, here of three ratings.
  assertClose(solve(1.5 / 3), [-0.1155556, 3.28, 0, 0], 1e-6);
});

test("solves the equation of Spark's NNLSSuite", () => {
  const upperRows = [
    [4.377, -3.531, -1.306, -0.139, 3.418],
    [4.344, 0.934, 0.305, -2.14],
    [2.644, -0.203, -0.17],
    [5.883, 1.428],
    [4.684],
  ];
  const equation = new Float64Array(equationLength(5));
  for (const [j, row] of upperRows.entries()) for (const [i, value] of row.entries()) equation[(i + j) * 8 + j] = value;
  equation.set([-1.632, 2.115, 1.094, -1.025, -0.636], 64);
  const objective = { ...EXPLICIT, rank: 5, nonnegative: true };
  const solution = Solver.use(objective, (solver) => solver.read(solver.solveEquations(equation)));
  assertClose(solution, [0.13025, 0.54506, 0.2874, 0, 0.028628, 0, 0, 0], 1e-3);
});

test('a singular equation gives its shortest solution, and an empty one zero', () => {
  const problem = { objective: { ...EXPLICIT, rank: 3 }, rows: [[[0, 18]], []], columnFactors: [[1, 2, 2]] };
  assertClose(solved(problem), [2, 4, 4, 0, 0, 0, 0, 0], 1e-4);
});

test('exact solves equal their twin, from rows and from summed equations', () => {
  forProblems({}, (problem) => {
    const expected = flat(problem.equations.map(twins.solveExactly), problem.objective.rank);
    assertClose(solved(problem), expected, 1e-6);
    if (problem.objective.implicit) return;
    const parts = [0, 1].map((part) => sparse(problem.rows.map((row) => row.filter((_, i) => i % 2 === part))));
    const fromSums = Solver.use(problem.objective, (solver) => {
      const sums = solver.sumEquations(parts, solver.place(flat(problem.columnFactors, problem.objective.rank)));
      return solver.read(solver.solveEquations(sums));
    });
    assertClose(fromSums, expected, 1e-6);
  });
});

test('non-negative solves equal their twin', () => {
  forProblems({ nonnegative: true }, (problem) => {
    assertClose(solved(problem), flat(problem.equations.map(twins.solveNonnegative), problem.objective.rank), 1e-6);
  });
});

test('conjugate gradient equals its twin', () => {
  forProblems({}, (problem) => {
    const { objective, equations, start } = problem;
    const refined = withProblem(problem, (solver, gram) =>
      solver.read(solver.refine(gram, solver.place(flat(start, objective.rank)), 3)),
    );
    const expected = equations.map((equation, row) => twins.conjugateGradient(equation, start[row], 3));
    assertClose(refined, flat(expected, objective.rank), 1e-3);
  });
});

test('the highest rank works', () => {
  const shape = { rank: 256, lambda: 0.1, implicit: true, seed: 1, rowCount: 2, longestRow: 50 };
  const problem = randomProblem({ ...EXPLICIT, ...shape });
  assertClose(solved(problem), flat(problem.equations.map(twins.solveExactly), 256), 1e-6);
});

test('scores and the squared error equal their twins', () => {
  forProblems({}, (problem) => {
    const { objective, rows, columnFactors, start } = problem;
    const scores = rows.flatMap((row, index) => row.map(([column]) => twins.dot(start[index], columnFactors[column])));
    const errors = rows.flat().map(([, rating], i) => scores[i] - (objective.implicit ? Number(rating > 0) : rating));
    withProblem(problem, (solver) => {
      const placed = solver.place(flat(start, objective.rank));
      assertClose(solver.predict(placed), scores, 1e-5);
      assertClose([solver.squaredError(placed)], [twins.dot(errors, errors)], 1e-5);
    });
  });
});

test('summed equations give the squared error of explicit ratings', () => {
  forProblems({ implicit: false }, ({ objective, rows, columnFactors, start }) => {
    const { rank } = objective;
    const errors = rows.flatMap((row, at) =>
      row.map(([column, rating]) => twins.dot(start[at], columnFactors[column]) - rating),
    );
    const ratings = rows.flat().map(([, rating]) => rating);
    const sums = Solver.use(objective, (solver) =>
      solver.sumEquations([sparse(rows)], solver.place(flat(columnFactors, rank))),
    );
    const error = squaredErrorFromSums(sums, flat(start, rank), rank, twins.dot(ratings, ratings));
    assertClose([error], [twins.dot(errors, errors)], 1e-6);
  });
});

test('top items equal their twin, with ties, seen items and short lists', () => {
  const shapes = fc.record({
    seed: fc.nat(),
    rank: fc.integer({ min: 1, max: 10 }),
    userCount: fc.integer({ min: 1, max: 40 }),
    itemCount: fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 100, max: 400 })),
    wanted: fc.constantFrom(1, 3, 20, 80, 150),
    // Products of whole numbers this small are exact, and few distinct ones make ties.
    spread: fc.constantFrom(3, 1001),
  });
  const property = fc.property(shapes, ({ seed, rank, userCount, itemCount, wanted, spread }) => {
    const random = new Random(seed);
    const factor = () => many(rank, () => random.below(spread) - (spread >> 1));
    const [users, items] = [many(userCount, factor), many(itemCount, factor)];
    const seen = users.map(() => many(random.below(60), () => random.below(itemCount)));
    const pattern = sparse(seen.map((row) => row.map((item) => [item, 0])));
    const { best, scores } = topItems(rank, flat(users, rank), flat(items, rank), pattern, wanted);
    for (const [index, user] of users.entries()) {
      const list = many(wanted, (place) => [best[index * wanted + place], scores[index * wanted + place]]);
      assert.deepEqual(
        list.filter(([item]) => item !== -1),
        twins.bestItems(user, items, seen[index], wanted),
      );
    }
  });
  fc.assert(property, { seed: 3, numRuns: 120 });
});
