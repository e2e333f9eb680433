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
