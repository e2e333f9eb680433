import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Random } from '../../../dist/src/base/random.js';
import { cellText, textColumn } from '../../../dist/src/columns/columns.js';
import { plainPairs, splitPairs } from '../../../dist/src/ml/features/pairs.js';
import { packIds, packValues, valueAt } from '../../../dist/src/ml/features/segment.js';
import { minimise } from '../../../dist/src/ml/lr/minimise.js';
import * as plain from '../../../dist/src/ml/lr/plain-sweep.js';
import { ScoreSummary } from '../../../dist/src/ml/lr/score-summary.js';
import { ACCUMULATE, MEASURE, MULTIPLY, Sweeper } from '../../../dist/src/ml/lr/sweeper.js';
import { TaskMemoryAccounts } from '../../../dist/src/task/task-memory.js';

const check = (property, numRuns = 200) => fc.assert(property, { seed: 5, numRuns });
const workspace = new Sweeper({ memory: new TaskMemoryAccounts(2 ** 30, () => {}), onCompletion() {} });
const doubles = (length, next) => Float64Array.from({ length }, next);

function assertClose(actual, expected, tolerance = 1e-11) {
  assert.equal(actual.length, expected.length);
  expected.forEach((value, i) => {
    assert.ok(
      Math.abs(actual[i] - value) <= tolerance * (1 + Math.abs(value)),
      `${actual[i]} is not ${value}, at ${i}`,
    );
  });
}

/** Each draws values that pack in another way. */
const DRAWS = [
  (random) => random.below(4),
  (random) => random.below(20) / 8 - 1,
  (random) => random.below(400) / 100,
  (random) => random.uniform() - 0.5,
];

test('packed values are exact, in each of their forms', () => {
  const forms = DRAWS.map((draw) => {
    const random = new Random(1);
    const values = doubles(3000, () => draw(random));
    const packed = packValues(values);
    assert.deepEqual(
      values.map((_, i) => valueAt(packed, i)),
      values,
    );
    return packed.codes.BYTES_PER_ELEMENT;
  });
  assert.deepEqual(forms, [1, 1, 2, 8]);
});

test('the sweeps agree with their twins on every form of segment', () => {
  const FEATURES = 30;
  const segmentOf = (kind, rows, draw, idBound, random) => {
    const offsets = new Int32Array(rows + 1);
    for (let row = 0; row < rows; row++) offsets[row + 1] = offsets[row] + (kind === 'sparse' ? random.below(6) : 1);
    const ids = Int32Array.from({ length: offsets[rows] }, () => random.below(FEATURES));
    return { kind, offsets, ids: packIds(ids, idBound), values: packValues(doubles(ids.length, () => draw(random))) };
  };
  const forms = [fc.constantFrom('number', 'category', 'sparse'), fc.nat(1500), fc.constantFrom(...DRAWS)];
  const property = fc.property(...forms, fc.constantFrom(FEATURES, 2 ** 20), fc.nat(), (...form) => {
    const random = new Random(form.pop());
    const segment = segmentOf(...form, random);
    for (const [action, twin] of [
      [MULTIPLY, plain.multiply],
      [ACCUMULATE, plain.accumulate],
      [MEASURE, plain.measure],
    ]) {
      const perRow = doubles(form[1], () => random.below(4) / 2);
      const perFeature = doubles(4 * FEATURES, () => (action === MEASURE ? 0 : random.uniform()));
      workspace.briefly(() => {
        const [rows, features] = [perRow, perFeature].map((values) => workspace.copyOf(values));
        workspace.stage(segment, perRow.length)(action, rows.address, features.address);
        twin(segment, perRow, perFeature);
        assertClose(workspace.view(rows), perRow);
        assertClose(workspace.view(features), perFeature);
      });
    }
  });
  check(property);
});

test('the loss agrees with its twin, at margins of any size', () => {
  const SIGNS = Float64Array.of(-1, 0, 1, 0);
  const property = fc.property(
    fc.nat(),
    fc.nat(2500),
    fc.boolean(),
    fc.constantFrom(0, 1, 40, 5000),
    (seed, rows, weighted, size) => {
      const random = new Random(seed);
      const margins = doubles(rows, () => size * (2 * random.uniform() - 1));
      const labels = Uint8Array.from(margins, () => random.below(4));
      const weights = doubles(rows, () => (weighted ? 3 * random.uniform() : 1));
      workspace.briefly(() => {
        const [staged, signs] = [margins, SIGNS].map((values) => workspace.copyOf(values));
        const { loss, derivative } = workspace.logisticLoss(staged, labels, signs, weighted ? weights : undefined);
        const expected = plain.logisticLoss(
          margins,
          Float64Array.from(labels, (label) => SIGNS[label]),
          weights,
        );
        assertClose([loss, derivative], [expected, margins.reduce((a, b) => a + b, 0)]);
        assertClose(workspace.view(staged), margins, 1e-13);
      });
    },
  );
  check(property, 100);
});

test('cells are split into pairs as the twin splits them', () => {
  const pieces = [
    ' ',
    ' ',
    '\t',
    ':',
    ':',
    '1',
    '07',
    '.5',
    '-',
    'e3',
    'e999',
    'é',
    'a_name_longer_than_a_vector',
    '0.12345678901234567891',
  ];
  const cell = fc.array(fc.constantFrom(...pieces), { maxLength: 14 }).map((parts) => parts.join(''));
  const property = fc.property(fc.array(cell), (texts) => {
    const cells = textColumn(texts);
    const { offsets, names, values, isWellFormed, namesAreIndices } = splitPairs(cells, 1);
    const pairs = Array.from(values, (value, at) => [cellText(names, at), value]);
    texts.forEach(
      (_, row) => void assert.deepEqual(pairs.slice(offsets[row], offsets[row + 1]), plainPairs(cells, row, 1)),
    );
    assert.equal(isWellFormed, !values.some(Number.isNaN));
    if (namesAreIndices) for (const [name] of pairs) assert.match(name, /^(0|[1-9]\d*)$/);
  });
  check(property, 1000);
  assert.equal(splitPairs(textColumn(['0:1 12:3.5', '7:1']), 1).namesAreIndices, true);
});

test('short pairs are read like any others, and so are those that are nearly short', () => {
  const digits = (most) => fc.string({ unit: fc.constantFrom(...'0019'), maxLength: most });
  const mark = (usual) => fc.constantFrom(...new Array(12).fill(usual), '', ':', '.', '-', 'e', '/');
  const word = fc.tuple(digits(9), mark(':'), digits(9), mark('.'), digits(9)).map((parts) => parts.join(''));
  const property = fc.property(word, fc.nat(70), (text, indent) => {
    const cells = textColumn([`${' '.repeat(indent)}${text}`, '5.:']);
    const { names, values, rising } = splitPairs(
      { ...cells, starts: cells.starts.slice(0, 1), ends: cells.ends.slice(0, 1) },
      1,
    );
    const expected = plainPairs(cells, 0, 1);
    assert.deepEqual(
      Array.from(values, (value, at) => [cellText(names, at), value]),
      expected,
    );
    const indices = expected.map(([name]) => (/^(0|[1-9]\d{0,7})$/.test(name) ? Number(name) : undefined));
    assert.deepEqual(rising && [...rising.indices], indices.includes(undefined) ? undefined : indices);
  });
  check(property, 5000);
});

test('indices are read as numbers exactly when they are short and rise along each row', () => {
  const index = fc.integer({ min: 0, max: 9 }).chain((digits) => fc.nat(10 ** digits));
  const row = fc
    .tuple(fc.array(index, { maxLength: 4 }), fc.nat(4))
    .map(([all, mix]) => (mix ? all.sort((a, b) => a - b) : all));
  const property = fc.property(fc.array(row, { maxLength: 3 }), (rows) => {
    const { rising } = splitPairs(textColumn(rows.map((all) => all.map((name) => `${name}:2`).join(' '))), 1);
    const areRising = rows.every((all) => all.every((name, i) => name < 1e8 && name > (all[i - 1] ?? -1)));
    assert.deepEqual(
      rising && [[...rising.indices], rising.highest],
      areRising ? [rows.flat(), Math.max(0, ...rows.flat())] : undefined,
    );
  });
  check(property, 1000);
});

test('the AUC is the share of ordered pairs, and stays close to it when scores are pooled', () => {
  const row = fc.tuple(fc.integer({ min: -3, max: 3 }), fc.boolean(), fc.integer({ min: 1, max: 3 }));
  const property = fc.property(fc.array(row), (rows) => {
    const summary = new ScoreSummary();
    for (const each of rows) summary.add(...each);
    let [ordered, all] = [0, 0];
    for (const [high, , first] of rows.filter(([, isPositive]) => isPositive)) {
      for (const [low, , second] of rows.filter(([, isPositive]) => !isPositive)) {
        ordered += (first * second * (1 + Math.sign(high - low))) / 2;
        all += first * second;
      }
    }
    assert.equal(summary.evaluation().auc, ordered / all);
  });
  check(property);

  // Evenly spaced scores in a narrow band, and one far outlier.
  const random = new Random(2);
  const parts = [new ScoreSummary(), new ScoreSummary()];
  let [negatives, positives, ordered] = [0, 0, 0];
  for (let i = 0; i < 600_000; i++) {
    const isPositive = random.uniform() < i / 600_000;
    parts[i % 2].add(i === 0 ? -1e6 : 5 + i * 1e-9, isPositive, 1);
    if (isPositive) [positives, ordered] = [positives + 1, ordered + negatives];
    else negatives++;
  }
  assertClose([parts[0].merge(parts[1].trim()).evaluation().auc], [ordered / negatives / positives], 1e-5);
});

test('the optimiser meets the conditions for a minimum, with and without an L1 penalty', async () => {
  const property = fc.asyncProperty(fc.nat(), fc.constantFrom(0, 0.05, 1), async (seed, strength) => {
    const random = new Random(seed);
    const rows = Array.from({ length: 12 }, () => doubles(7, () => random.uniform() * 2 - 0.5));
    // Least squares, with the target in each row's last place.
    const evaluate = async (point) => {
      const errors = rows.map((row) => point.reduce((sum, x, i) => sum + x * row[i], -row[6]));
      const gradient = point.map((_, i) => rows.reduce((sum, row, r) => sum + errors[r] * row[i], 0));
      return { value: errors.reduce((sum, error) => sum + error ** 2 / 2, 0), gradient };
    };
    const l1 = strength > 0 ? new Float64Array(6).fill(strength) : undefined;
    const problem = { evaluate, start: new Float64Array(6), l1, curvature: 0.25 };
    const { point, history, converged } = await minimise(problem, { maxIterations: 300, tolerance: 1e-12 });
    assert.ok(converged && history.every((value, i) => i === 0 || value < history[i - 1]));
    const { gradient } = await evaluate(point);
    const excess = point.map((x, i) =>
      x === 0 ? Math.max(0, Math.abs(gradient[i]) - strength) : gradient[i] + Math.sign(x) * strength,
    );
    assertClose(excess, new Float64Array(6), 1e-4);
  });
  await check(property);
});
