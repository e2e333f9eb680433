import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ByteBuffer } from '../../dist/src/base/byte-buffer.js';
import { Random } from '../../dist/src/base/random.js';
import { cellText } from '../../dist/src/columns/columns.js';
import { textOfNumbers, writeDouble } from '../../dist/src/columns/number-text.js';

/** The value, and the doubles on either side of it. */
function around(value) {
  const bits = new BigInt64Array(Float64Array.of(value, value, value).buffer);
  return [...new Float64Array(bits.map((word, index) => word + BigInt(index - 1)).buffer)];
}

test('doubles are spelt as JavaScript spells them, by the column and one at a time', () => {
  const random = new Random(Number(process.env.TSPARK_TEST_SEED ?? 1));
  const values = [0, -0, Infinity, -Infinity, Number.MIN_VALUE, Number.MAX_VALUE];
  for (let power = -30; power < 60; power++) values.push(...around(2 ** power), ...around(Number(`1e${power}`)));
  for (let i = 0; i < 20_000; i++) {
    const size = random.uniform() * 10 ** (random.below(26) - 9);
    const short = Number(size.toPrecision(1 + random.below(17)));
    // Few bits after the point make exact ties between two spellings.
    const dyadic = Math.floor(random.uniform() * 2 ** 53) / 2 ** random.below(30);
    values.push(size, -size, ...around(short), dyadic, random.below(1e9) / (1 + random.below(999)));
  }
  const column = textOfNumbers(Float64Array.from([...values, Number.NaN]));
  const out = new ByteBuffer();
  for (const [row, value] of values.entries()) {
    assert.equal(cellText(column, row), String(value));
    writeDouble(out, value);
    assert.equal(Buffer.from(out.take()).toString(), String(value));
  }
  assert.equal(cellText(column, values.length), '');
});
