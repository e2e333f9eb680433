import assert from 'node:assert/strict';
import { test } from 'node:test';
import { cellText, textColumn } from '../../dist/src/columns/columns.js';

test('each cell of a text column is encoded as it would be alone', () => {
  for (const cells of [[], ['', 'a', 'bc'], ['né', '', '😀', 'x'], ['a\ud83d', '\ude00b', 'é']]) {
    const column = textColumn(cells);
    assert.deepEqual(
      cells.map((_, row) => cellText(column, row)),
      cells.map((cell) => cell.toWellFormed()),
    );
  }
});
