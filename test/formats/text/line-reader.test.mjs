import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { forEachLine } from '../../../dist/src/formats/text/line-reader.js';

test('lines are found wherever their ends fall among the windows that are searched', () => {
  const length = fc.constantFrom(0, 1, 2, 2 ** 16 - 3, 2 ** 16 - 2, 2 ** 16 - 1, 2 ** 16, 2 ** 17 - 1);
  const line = fc.tuple(length, fc.constantFrom('\n', '\r', '\r\n')).map(([size, end]) => 'x'.repeat(size) + end);
  const property = fc.property(fc.array(line, { maxLength: 5 }), (lines) => {
    const text = lines.join('');
    const found = [];
    forEachLine(Buffer.from(text), (start, end) => found.push([start, end]));
    const matches = [...text.matchAll(/(x*)(?:\r\n|\r|\n)/g)];
    assert.deepEqual(
      found,
      matches.map((match) => [match.index, match.index + match[1].length]),
    );
  });
  fc.assert(property, { seed: 5, numRuns: 300 });
});
