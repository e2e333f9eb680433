import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { textColumn } from '../../../dist/src/columns/columns.js';
import { addCells, emptyProfile, kindOfCell, mergeProfiles } from '../../../dist/src/formats/cells/kinds.js';
import { read } from '../support.mjs';

test('a column is counted as its cells are, one by one', () => {
  const cell = fc.string({ unit: fc.constantFrom(...'0012345678901234567..-+ '), maxLength: 19, size: 'max' });
  const short = fc.string({ unit: fc.constantFrom(...'001.-'), maxLength: 4 });
  const check = fc.property(fc.array(fc.oneof(cell, short), { maxLength: 4 }), (some) => {
    // Enough for the kernel.
    const cells = [...some, ...Array(400).fill('')];
    const expected = emptyProfile();
    for (const text of some) if (text !== '') expected.counts[kindOfCell(text, expected)]++;
    assert.deepEqual(addCells(emptyProfile(), textColumn(cells)), expected);
  });
  fc.assert(check, { seed: 5, numRuns: 5000 });
});

test('ids that start with digits are text, and the times and numbers that start like them are not', () => {
  const kinds = {
    text: ['3fa85f64', '12ab34', '1e5x', '2024abc', '12345678abc', '7-up', 'truer', 'fals'],
    boolean: ['true', 'FALSE', 'True'],
    decimal: ['1e5', '2E-3', '-Infinity', '$1,200'],
    date: ['1Mar2024', '1st March 2024', '21stMar24', ' 3/4/2024', '2024年3月1日', '2024 Mar 1', 'Fri, 1 Mar 2024'],
    time: ['20240301T0930', '2024-03-01T09:30'],
  };
  for (const [kind, cells] of Object.entries(kinds)) {
    for (const cell of cells) assert.equal(addCells(emptyProfile(), textColumn([cell])).counts[kind], 1, cell);
  }
});

test("a file's columns are counted as their cells are, whether or not they leave the scanner", async () => {
  const plain = fc.constantFrom('', '0', '12', '-7', '0.5', '-10.25', '123456789012345');
  const odd = fc.constantFrom(' 3', '"4"', '007', '-0', '1.', 'NA', '1234567890123456789', '2024-03-01', 'x');
  const row = fc.tuple(plain, fc.oneof(plain, plain, plain, odd));
  const options = fc.constantFrom({}, { nullValues: ['12'] }, { fileColumn: 'file' });
  const check = fc.asyncProperty(fc.array(row, { minLength: 1, maxLength: 20 }), options, async (cells, given) => {
    const text = `k,a,b\n${cells.map((pair) => `k1,${pair}\n`).join('')}`;
    const { table, columns, rows } = await read(text, { header: true, ...given });
    const parts = await table.profile([...columns.keys()]).collect();
    for (const index of columns.keys()) {
      const expected = addCells(emptyProfile(), textColumn(rows.map((all) => all[index])));
      const found = parts.map((part) => part[index]).reduce(mergeProfiles, emptyProfile());
      assert.deepEqual(found, mergeProfiles(emptyProfile(), expected));
    }
  });
  await fc.assert(check, { seed: 5, numRuns: 150 });
});
