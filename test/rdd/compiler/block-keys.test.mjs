// The reduce side of an aggregation by key, run in this process on blocks of chosen kinds.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Random } from '../../../dist/src/base/random.js';
import { encode } from '../../../dist/src/codec/codec.js';
import { hasManyTextKeys } from '../../../dist/src/rdd/compiler/block-keys.js';
import { shredded } from '../../../dist/src/rdd/compiler/typed-blocks.js';
import { mergeCombined } from '../../../dist/src/rdd/operators/combine.js';
import { taskWith } from '../../support/task.mjs';

const PLAIN = ['', 'a', 'é', 'ab', 'ba', 'a key that is too long to be a slice'];
/** In UTF-16, the first two have the bytes that 'ab' and 'ba' have in Latin-1. */
const WIDE = ['\u6261', '\u6162', '😀', '\ud83d'];
const KINDS = {
  latin: { rows: 300, keys: PLAIN, notes: PLAIN },
  wideKeys: { rows: 300, keys: [...PLAIN, ...WIDE], notes: PLAIN },
  wideValues: { rows: 256, keys: PLAIN, notes: WIDE },
  short: { rows: 40, keys: [...PLAIN, ...WIDE], notes: PLAIN },
  untyped: { rows: 5, keys: [...PLAIN, ...WIDE], notes: [null] },
};

const merge = (a, b) => ({ first: a.first, count: a.count + b.count, last: b.last });

function entriesOf({ rows, keys, notes }, random) {
  const pick = (items) => items[random.below(items.length)];
  const entry = () => [pick(keys).repeat(1 + random.below(60)), { first: pick(notes), count: 1, last: pick(notes) }];
  return Array.from({ length: rows }, entry);
}

test('blocks of text keys merge as a Map merges them, whatever their encodings, in memory or not', () => {
  const random = new Random(1);
  const seen = { spills: 0, asBytes: 0 };
  const kinds = fc.array(fc.constantFrom(...Object.values(KINDS)), { minLength: 1, maxLength: 6 });
  const property = fc.property(kinds, fc.constantFrom(60_000, 2 ** 28), (kinds, memory) => {
    const entries = kinds.map((kind) => entriesOf(kind, random));
    const expected = new Map();
    for (const [key, value] of entries.flat())
      expected.set(key, expected.has(key) ? merge(expected.get(key), value) : value);

    const blocks = entries.map((pairs) => shredded(pairs.flat()) ?? pairs.flat());
    const task = taskWith(memory);
    const merged = [...mergeCombined({ merge }, { inputs: [[blocks.map((block) => encode(block))]], task })].flat();
    const pairs = Array.from({ length: merged.length / 2 }, (_, row) => merged.slice(2 * row, 2 * row + 2));
    if (task.spills === 0) assert.deepEqual(pairs, [...expected]);
    else assert.deepEqual([pairs.length, new Map(pairs)], [expected.size, expected]);
    seen.spills += task.spills;
    seen.asBytes += blocks.filter((block) => !Array.isArray(block) && hasManyTextKeys(block)).length;
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
  assert.ok(seen.spills > 0 && seen.asBytes > 0, JSON.stringify(seen));
});
