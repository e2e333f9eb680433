import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { codedText } from '../../dist/src/columns/coded-text.js';
import { textColumn } from '../../dist/src/columns/columns.js';
import { Dictionary } from '../../dist/src/columns/dictionary.js';

test('coded cells get the ids that their text gets', () => {
  const list = fc.array(fc.constantFrom('', 'a', 'b', 'c', 'a longer one'), { maxLength: 5 });
  const step = fc.record({
    list: fc.nat(1),
    codes: fc.array(fc.nat(5), { maxLength: 8 }),
    action: fc.constantFrom('intern', 'intern', 'blank', 'clear'),
  });
  const check = fc.property(list, list, fc.array(step, { maxLength: 8 }), (first, second, steps) => {
    const lists = [first, second].map((cells) => ({ cells, column: textColumn(cells) }));
    const [dictionary, ids] = [new Dictionary(), new Map()];
    for (const { list, codes: drawn, action } of steps) {
      if (action === 'clear') for (const known of [dictionary, ids]) known.clear();
      const { cells, column } = lists[list];
      const codes = Int32Array.from(drawn, (code) => (code < cells.length ? code : -1));
      const coded = codedText(column, codes);
      const expected = Array.from(codes, (code) => (action === 'blank' ? '' : (cells[code] ?? ''))).map(
        (cell) => ids.get(cell) ?? ids.set(cell, ids.size).size - 1,
      );
      assert.deepEqual([...dictionary.intern(action === 'blank' ? { ...coded, ends: coded.starts } : coded)], expected);
    }
  });
  fc.assert(check, { seed: 3, numRuns: 200 });
});
