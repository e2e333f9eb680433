// The tasks of an aggregation, run in this process so that thousands of cases take seconds.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Random } from '../../dist/src/base/random.js';
import { batchOf, cellText, numberColumn, textColumn } from '../../dist/src/columns/columns.js';
import { definitionOf } from '../../dist/src/table/aggregate/aggregates.js';
import { combineAndRoute } from '../../dist/src/table/aggregate/combine.js';
import { percentileOf, percentileOfStream } from '../../dist/src/table/aggregate/functions/selection.js';
import { planAggregation } from '../../dist/src/table/aggregate/plan.js';
import { reduceBlocks } from '../../dist/src/table/aggregate/reduce.js';
import { addSortKeys, sortAll } from '../../dist/src/table/sort/range-sort.js';
import { assertSameGroups, byCodePoint, serialAggregate } from '../support/serial-aggregate.mjs';
import { taskWith } from '../support/task.mjs';

const MIB = 2 ** 20;
const [KEY, OTHER_KEY, TEXT, NUMBER] = [0, 1, 2, 3];
const isNumeric = (column) => column === NUMBER;
const OF_NUMBERS = ['sum', 'mean', 'stdev', 'var', 'median', 'p0', 'p12.5', 'p90', 'p100', 'min', 'max'];
const OF_TEXT = ['count', 'min', 'max', 'mode', 'first', 'last', 'distinct', 'set', 'list'];
const EVERY_AGGREGATE = [
  { name: 'count' },
  ...OF_TEXT.map((name) => ({ name, column: TEXT })),
  ...OF_NUMBERS.map((name) => ({ name, column: NUMBER })),
];

/** As the reader gives it: numbers come as text in a batch where a double would lose digits. */
function columnOf(cells, { as }) {
  if (as === 'text') return textColumn(cells);
  if (cells.some((cell) => Math.abs(cell) > Number.MAX_SAFE_INTEGER)) return { ...textColumn(cells), numeric: true };
  return numberColumn(cells.map((cell) => (cell === '' ? Number.NaN : Number(cell))));
}

function cellOf(column, row) {
  if (column.type === 'text') return cellText(column, row);
  if (column.type === 'number') return Number.isNaN(column.values[row]) ? '' : String(column.values[row]);
  const [from, to] = [column.offsets[row], column.offsets[row + 1]];
  return Array.from({ length: to - from }, (_, item) => cellText(column.items, from + item));
}

const rowsOf = (batches) =>
  [...batches].flatMap(({ length, columns }) =>
    Array.from({ length }, (_, row) => columns.map((column) => cellOf(column, row))),
  );
const slices = (items, size) =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, i) => items.slice(i * size, (i + 1) * size));

function run(rows, keys, aggregates, { batchRows = 4096, taskBatches = 20, partitions = 1, memory = 256 * MIB } = {}) {
  const resolved = aggregates.map(({ name, column }) => {
    const definition = definitionOf({ name, column });
    const kind = (isNumeric(column) && definition.remembersOfNumbers) || definition.remembers;
    return { name, definition, index: column, kind };
  });
  const { plan, requests } = planAggregation(keys, resolved);
  const batches = slices(rows, batchRows).map((slice) => ({
    length: slice.length,
    columns: requests.map((request) =>
      columnOf(
        slice.map((row) => row[request.index]),
        request,
      ),
    ),
  }));
  const shuffled = Array.from({ length: keys.length === 0 ? 1 : partitions }, () => []);
  for (const input of slices(batches, taskBatches)) {
    for (const [target, block] of combineAndRoute(plan, shuffled.length, input, taskWith(memory))) {
      shuffled[target].push(block);
    }
  }
  const reducer = taskWith(memory);
  const result = shuffled.flatMap((blocks) => rowsOf(reduceBlocks(plan, blocks, reducer)));
  return { result, blocks: shuffled.flat(), spills: reducer.spills };
}

function check(rows, keys, aggregates, layout) {
  const outcome = run(rows, keys, aggregates, layout);
  assertSameGroups(outcome.result, keys.length, serialAggregate(rows, keys, aggregates, isNumeric));
  return outcome;
}

const resultsOf = (names, numbers) =>
  run(
    numbers.map((number) => ['', '', '', number]),
    [],
    names.map((name) => ({ name, column: NUMBER })),
    { batchRows: 2, taskBatches: 1 },
  ).result[0];

test('every aggregate equals a serial run, however the rows are divided', () => {
  const text = fc.string({
    unit: fc.constantFrom('\0', '\x01', 'a', 'é', '😀', '\uffff', 'twelve bytes'),
    maxLength: 2,
  });
  const decimal = (limit, places) =>
    fc.integer({ min: -limit, max: limit }).map((n) => (n / 10 ** places).toFixed(places));
  const number = fc.oneof(fc.constant(''), decimal(50, 0), decimal(1e6, 2), decimal(1e14, 3), decimal(1e9, 6));
  const layout = fc.record({
    batchRows: fc.integer({ min: 1, max: 100 }),
    taskBatches: fc.integer({ min: 5, max: 20 }),
    partitions: fc.integer({ min: 1, max: 3 }),
    memory: fc.constantFrom(100_000, 256 * MIB),
  });
  const property = fc.property(
    fc.array(fc.tuple(text, text, text, number), { maxLength: 200, size: 'max' }),
    fc.constantFrom([], [KEY], [OTHER_KEY, KEY]),
    fc.shuffledSubarray(EVERY_AGGREGATE, { minLength: 1 }),
    layout,
    (...args) => void check(...args),
  );
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('sums are exact in decimal, and long integers keep every digit', () => {
  assert.deepEqual(resultsOf(['sum', 'mean', 'median'], ['0.1', '0.2']), ['0.3', '0.15', '0.15']);
  assert.deepEqual(resultsOf(['sum'], ['0.1', '0.2', '-0.3']), ['0']);
  assert.deepEqual(resultsOf(['sum'], ['1e20', '0.01', '-1e20']), ['0.01']);
  assert.deepEqual(resultsOf(['sum'], ['9007199254740991', '2', '0.25']), ['9007199254740993.25']);
  assert.deepEqual(resultsOf(['sum'], ['1e25', '5e24']), ['1.5e+25']);
  assert.deepEqual(resultsOf(['sum', 'max'], ['1', 'Infinity', '2']), ['Infinity', 'Infinity']);
  assert.deepEqual(resultsOf(['sum', 'min'], ['Infinity', '-Infinity']), ['', '-Infinity']);
  assert.deepEqual(resultsOf(['sum'], ['1e-20', '1e300', '-1e300']), ['1e-20']);
  assert.deepEqual(resultsOf(['stdev'], ['1000000000000001', '1000000000000002', '1000000000000003']), ['1']);

  const long = fc.oneof(fc.bigInt({ min: -(10n ** 20n), max: 10n ** 20n }), fc.bigInt(2n ** 62n, 2n ** 62n + 9n));
  const aggregates = ['sum', 'mean', 'min', 'max'].map((name) => ({ name, column: NUMBER }));
  const property = fc.property(fc.array(fc.oneof(long, fc.nat())), (numbers) => {
    const rows = numbers.map((number) => ['', '', '', String(number)]);
    check(rows, [], aggregates, { batchRows: 2, taskBatches: 2 });
  });
  fc.assert(property, { seed: 1 });
});

test('sums and means leave out missing cells, whichever tasks meet those or large values', () => {
  const aggregates = [{ name: 'count' }, ...['sum', 'mean'].map((name) => ({ name, column: NUMBER }))];
  const cellsOfTasks = [['1.5'], ['', '2.25'], ['', ''], ['7000000.5', '3'], ['', '40000000000000', '-0.125']];
  // A task's states are as wide as its own cells need, and later tasks bring groups that earlier ones lack.
  const rowsOfTask = (cells, task) =>
    Array.from({ length: 120 }, (_, row) => [`k${row % (1 + 7 * task)}`, '', '', cells[row % cells.length]]);
  const tasks = fc.array(fc.constantFrom(...cellsOfTasks), { minLength: 2, maxLength: 5 });
  const property = fc.property(tasks, fc.integer({ min: 1, max: 2 }), (cells, partitions) => {
    check(cells.flatMap(rowsOfTask), [KEY], aggregates, { batchRows: 60, taskBatches: 2, partitions });
  });
  fc.assert(property, { seed: 1 });
});

test('the median of a stream, and by selection, is that of the sorted values', () => {
  const value = fc.oneof(fc.double({ min: -1e300, max: 1e300, noNaN: true }), fc.integer({ min: -2, max: 2 }));
  const property = fc.property(fc.array(value, { minLength: 1, maxLength: 60 }), (values) => {
    const sorted = Float64Array.from(values).sort();
    const expected = sorted[(values.length - 1) >> 1] / 2 + sorted[values.length >> 1] / 2;
    const stream = () => slices([...values, Number.NaN], 7).map((slice) => Float64Array.from(slice));
    for (const median of [
      percentileOf(Float64Array.from(values), 0, values.length, 0.5),
      percentileOfStream(stream, 0.5),
    ]) {
      assert.ok(Math.abs(median - expected) <= Math.abs(expected) * 1e-15 + 1e-320, `${median}, not ${expected}`);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 150 });
});

function randomRows(count, keyOf, values = 1000) {
  const random = new Random(7);
  return Array.from({ length: count }, () => {
    const number = random.below(20) === 0 ? '' : String((random.below(2e6) - 1e6) / 100);
    return [keyOf(random), '', random.below(20) === 0 ? '' : `v${random.below(values)}`, number];
  });
}

test('combining goes on while keys repeat, and is given up when they do not', () => {
  const blocksFor = (keys) => {
    const rows = randomRows(60_000, (random) => `k${random.below(keys)}`);
    return check(rows, [KEY], [{ name: 'last', column: TEXT }]).blocks;
  };
  assert.ok(blocksFor(50_000).every((block) => block.isCombined));
  assert.ok(blocksFor(1_000_000).some((block) => !block.isCombined));
});

test('groups that outgrow memory spill, with one large group among them', () => {
  const rows = randomRows(60_000, (random) => (random.below(2) === 0 ? 'hot' : `k${random.below(8000)}`));
  assert.ok(check(rows, [KEY], EVERY_AGGREGATE, { memory: MIB }).spills > 0);
});

test('a single group may have more values than memory holds, unless the result is to hold them', () => {
  const rows = randomRows(150_000, () => 'all', 1e6);
  const bounded = ['distinct', 'last'].map((name) => ({ name, column: TEXT }));
  assert.ok(
    check(
      rows,
      [],
      [...bounded, ...['median', 'p90'].map((name) => ({ name, column: NUMBER })), { name: 'mode', column: TEXT }],
      { memory: MIB },
    ).spills > 0,
  );
  assert.throws(
    () => run(rows, [KEY], [{ name: 'list', column: TEXT }], { memory: MIB }),
    /The list of the group 'all' is one cell, and needs more than the 1.0 MiB/,
  );
});

test('sorting merges runs from disk, and orders numbers by value', () => {
  const random = new Random(3);
  const rows = Array.from({ length: 80_000 }, (_, row) => [
    String((random.below(400) - 200) / 4),
    `${random.uint32()}-${row}`,
  ]);
  const batches = slices(rows, 5000).map((slice) => batchOf([0, 1].map((i) => textColumn(slice.map((row) => row[i])))));
  const task = taskWith(MIB);
  const sorted = (orders, input) =>
    sortAll(
      addSortKeys(
        orders.map((order, column) => ({ column, order, tellsSpellings: true })),
        input,
      ),
      task,
    );
  const expected = rows.toSorted((left, right) => left[0] - right[0] || byCodePoint(left[1], right[1]));
  assert.equal(rowsOf(sorted(['.', 'text'], batches)).join(';'), expected.join(';'));
  assert.ok(task.spills > 0);

  const mixed = ['', '-1e3', '0', '007', '7', '10', '1,000', '1234567890123456788', '1234567890123456789', 'NA', 'x'];
  assert.deepEqual(rowsOf(sorted(['.'], [batchOf([textColumn(mixed.toReversed())])])).flat(), mixed);
});
