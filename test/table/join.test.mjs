import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { batchOf, cellText, textColumn } from '../../dist/src/columns/columns.js';
import { emptyBatch } from '../../dist/src/table/join/blocks.js';
import { joinPartition, routeLeft, routeTable } from '../../dist/src/table/join/partitioned-join.js';
import { withMarks } from '../../dist/src/table/join/probe.js';
import { emptyTally, mergeTallies } from '../../dist/src/table/join/tally.js';
import { serialJoin } from '../support/serial-join.mjs';
import { taskWith } from '../support/task.mjs';

function* batchesOf(rows, size) {
  for (let from = 0; from < rows.length; from += size) {
    const slice = rows.slice(from, from + size);
    yield batchOf(slice[0].map((_, column) => textColumn(slice.map((row) => row[column]))));
  }
}

/** The partitioned join of each table in turn, with the shuffles done in arrays. */
function joinInProcess(left, tables, { how, memory, routing }) {
  let batches = [...withMarks(batchesOf(left, 7))];
  const tallies = tables.map(({ rows }, index) => {
    const isFilter = how === 'semi' || how === 'anti';
    const emptyTable = emptyBatch(isFilter ? ['text'] : ['text', 'text']);
    const rule = { key: 1 + index, how, isLast: index === tables.length - 1, emptyTable };
    const sides = [
      routeLeft(routing, rule.key, batches, taskWith(memory)),
      routeTable(routing, batchesOf(isFilter ? rows.map(([key]) => [key]) : rows, 3), taskWith(memory)),
    ];
    const sent = sides.map((routed) => [...routed]);
    let total = emptyTally();
    const add = (tally) => {
      total = mergeTallies(total, tally);
    };
    batches = Array.from({ length: routing.partitions }, (_, partition) => {
      const received = sent.map((blocks) =>
        blocks.filter(([target]) => target === partition).map(([, block]) => block),
      );
      return [...joinPartition(rule, { add }, ...received, taskWith(memory))];
    }).flat();
    return total;
  });
  const lineOf = ({ columns }, row) =>
    columns
      .slice(1)
      .map((column) => cellText(column, row))
      .join();
  const lines = batches.flatMap((batch) => Array.from({ length: batch.length }, (_, row) => lineOf(batch, row)));
  assert.equal(tallies.at(-1).rows, lines.length);
  return {
    lines: lines.sort(),
    unmatchedRows: tallies.reduce((sum, { firstUnmatched }) => sum + firstUnmatched, 0),
    unmatchedByTable: tallies.map(({ unmatched }) => unmatched),
  };
}

test('any routing and any memory give the rows and counts of a serial join', () => {
  const key = fc.constantFrom('', 'a', 'a', 'a', 'b', '7', '007', 'a key of more than eleven bytes', 'é');
  const numbered = (row) =>
    fc.array(row, { maxLength: 16, size: 'max' }).map((rows) => rows.map((cells, i) => [...cells, `r${i}`]));
  const table = numbered(fc.tuple(key)).map((rows) => ({ rows, width: 2 }));
  const plan = fc.record({
    how: fc.constantFrom('inner', 'left', 'semi', 'anti'),
    memory: fc.constantFrom(1, 600, 1e6),
    routing: fc.constantFrom(
      { partitions: 1, hotKeys: [] },
      { partitions: 3, hotKeys: [] },
      {
        partitions: 4,
        hotKeys: [
          { key: 'a', ways: 4 },
          { key: '', ways: 2 },
          { key: '7', ways: 3 },
        ],
      },
    ),
  });
  const property = fc.property(
    numbered(fc.tuple(key, key, key)),
    fc.tuple(table, table, table),
    plan,
    (left, tables, plan) => {
      assert.deepEqual(joinInProcess(left, tables, plan), serialJoin(left, tables, plan.how));
    },
  );
  fc.assert(property, { seed: 5, numRuns: 120 });
});

test('a key with more matches than a batch holds gets each of them once', () => {
  const rows = Array.from({ length: 20_000 }, (_, i) => ['k', String(i)]);
  const [left, tables] = [
    [
      ['k', 'first'],
      ['x', 'second'],
      ['k', 'third'],
    ],
    [{ rows, width: 2 }],
  ];
  const plan = { how: 'left', memory: 1e8, routing: { partitions: 1, hotKeys: [] } };
  assert.deepEqual(joinInProcess(left, tables, plan), serialJoin(left, tables, 'left'));
});
