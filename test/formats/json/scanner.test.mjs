// The JSON kernel against JSON.parse.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { nameOfType } from '../../../dist/src/columns/data-types.js';
import { Surveyor } from '../../../dist/src/formats/json/surveyor.js';
import { read, saying } from '../support.mjs';

const RUNS = { seed: 13, numRuns: 80 };
const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const isNested = (value) => typeof value === 'object' && value !== null;

const text = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 20 }),
  fc.constantFrom('', 'a|b\\', '"\n', 'x'.repeat(70)),
);
const scalar = fc.oneof(
  text,
  fc.integer(),
  fc.double({ noNaN: true, noDefaultInfinity: true }),
  fc.boolean(),
  fc.constant(null),
);
const key = fc.constantFrom(
  'a',
  'b',
  'é',
  'q"',
  'a long name, of more bytes than one guess of the kernel has room for',
);
const { object } = fc.letrec((tie) => ({
  value: fc.oneof({ maxDepth: 3 }, scalar, scalar, fc.array(tie('value'), { maxLength: 3 }), tie('object')),
  object: fc.dictionary(key, tie('value'), { maxKeys: 4 }),
}));
const escaped = (json) => json.replace(/[^\0-~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
const spaced = (value) => JSON.stringify(value, null, 1).replace(/\n/g, '\t');
const spelling = fc.constantFrom(JSON.stringify, (value) => escaped(JSON.stringify(value)), spaced);

/** What the manual says a line gives. A nested array stays JSON, so it is compared once parsed. */
function cellsOf(value, prefix = '') {
  const plain = (item) => (item === null ? '' : typeof item === 'string' ? item : JSON.stringify(item));
  return Object.entries(value).flatMap(([name, member]) => {
    if (isObject(member)) return cellsOf(member, `${prefix}${name}.`);
    if (!Array.isArray(member)) return [[prefix + name, member === null ? null : plain(member)]];
    const items = member.map((item) => plain(item).replace(/[|\\]/g, '\\$&'));
    return [[prefix + name, member.some(isNested) ? { json: JSON.stringify(member) } : items.join('|')]];
  });
}

function assertRows({ columns, rows }, objects) {
  const expected = objects.map((value) => new Map(cellsOf(value)));
  const names = [...new Set(expected.flatMap((cells) => [...cells.keys()]))];
  // A member that is null wherever it is not an object is no column.
  const isColumn = (name) =>
    expected.some((cells) => (cells.get(name) ?? null) !== null) ||
    !names.some((other) => other.startsWith(`${name}.`));
  assert.deepEqual(columns, names.filter(isColumn));
  assert.equal(rows.length, objects.length);
  for (const [row, cells] of expected.entries()) {
    for (const [index, name] of columns.entries()) {
      const cell = cells.get(name) ?? '';
      const found = rows[row][index];
      assert.equal(cell.json ? JSON.stringify(JSON.parse(found)) : found, cell.json ?? cell);
    }
  }
}

test('any objects, in any spelling, give their members as cells', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(object, spelling, fc.constantFrom('\n', '\r\n', '\n\n')), { minLength: 1, maxLength: 12 }),
      fc.integer({ min: 1, max: 4 }),
      async (lines, partitions) => {
        const input = lines.map(([value, spell, end]) => spell(value) + end).join('');
        assertRows(
          await read(input, { partitions }),
          lines.map(([value]) => value),
        );
      },
    ),
    RUNS,
  ));

test('an array of objects reads as its items do, whatever its indentation', () =>
  fc.assert(
    fc.asyncProperty(fc.array(object, { maxLength: 8 }), fc.constantFrom(0, 2, '\t'), async (objects, indent) => {
      assertRows(await read(JSON.stringify(objects, null, indent), { partitions: 3 }), objects);
    }),
    { ...RUNS, numRuns: 30 },
  ));

test('a damaged line is bad exactly when JSON.parse says so', () => {
  const insertion = fc.constantFrom('', ...'{}[]",:\\ 0-.eEu', 'null', '01');
  fc.assert(
    fc.property(object, fc.nat(), fc.nat(2), insertion, (value, place, removed, added) => {
      const good = escaped(JSON.stringify(value));
      const at = place % good.length;
      const line = good.slice(0, at) + added + good.slice(at + removed);
      let isValid = false;
      try {
        isValid = isObject(JSON.parse(line));
      } catch {}
      // The good line comes first, so that the kernel's guesses are in play.
      assert.equal(new Surveyor().add(Buffer.from(`${good}\n${line}\n`)).rows, 1 + isValid, line);
    }),
    { ...RUNS, numRuns: 2000 },
  );
});

test('types come from every row, and typed cells lose nothing', async () => {
  const early = '{"s":"x","n":1,"f":1,"id":1,"wide":1,"b":true,"l":[1],"v":1,"o":[{}],"none":null}\n';
  const late = '{"s":"","f":2.50,"id":9223372036854775807,"wide":9223372036854775808,"l":[], "v":"1","ll":[["a"]]}\n';
  const { table } = await read(early.repeat(1000) + late);
  assert.equal(
    (await table.types()).map(nameOfType).join(' '),
    'string bigint double bigint variant boolean array<bigint> variant variant string array<array<string>>',
  );
  const batches = await table.scan(table.columns.map((_, index) => ({ index, as: 'text', typed: true }))).collect();
  const { length, columns } = batches.at(-1);
  assert.deepEqual(
    columns.map(({ bytes, starts, ends }) =>
      Buffer.from(bytes).toString('latin1', starts[length - 1], ends[length - 1]),
    ),
    ['\xff', '', '2.50', '9223372036854775807', '9223372036854775808', '', '[]', '"1"', '', '', '[["a"]]'],
  );
});

test('later members are searched for only when they may be used', async () => {
  const input = `${'{"k":"a","v":1}\n'.repeat(5000)}{"late":2}\n`;
  assert.deepEqual((await read(input, { as: { v: 'number' }, onlyWanted: true })).columns, ['k', 'v']);
  assert.deepEqual((await read(input, { as: { late: 'number' }, onlyWanted: true })).rows.at(-1), [2]);
});

test('objects keyed by ids are read when only other members are wanted, and refused otherwise', async () => {
  const input = Array.from({ length: 60_000 }, (_, i) => `{"v":${i},"u${i}":1}\n`).join('');
  const { rows } = await read(input, { as: { v: 'number' }, onlyWanted: true, partitions: 1 });
  assert.ok(rows.length === 60_000 && rows.every(([value], row) => value === row));
  await assert.rejects(read(input), saying(/more than 20,000 different members/));
});

test('errors name the cause, and the line or the item', async () => {
  const deep = (levels) => `{"k":1,"n":${'['.repeat(levels)}${']'.repeat(levels)}}\n`;
  assert.equal((await read(deep(900))).rows.length, 1);
  await assert.rejects(read(deep(1001)), saying(/nested deeper than the limit/, /line 1/));
  await assert.rejects(read('{"a":1}\n{"a":1\n'), saying(/not a JSON object/, /line 2/));
  await assert.rejects(read('[\n{"a":1},\n{"a":\n2},\n7]'), saying(/not a JSON object/, /item 3/));
  await assert.rejects(read('[{"a":1},\n{"a":2}'), saying(/data.csv is a damaged or incomplete JSON file/));
  await assert.rejects(read('[{"a":1},,{"a":2}]'), saying(/"," is out of place after item 1/));
});

test('a dotted name and a nested member are one column, unless a line gives them two values', async () => {
  const agreeing =
    '{"a.b":1}\n{"a":{"b":2}}\n{"a.b":3,"a":{"b":3}}\n{"a":{"b":4},"a.b":null}\n{"a.b":null,"a":{"b":5}}\n';
  assert.deepEqual((await read(agreeing)).rows.flat(), ['1', '2', '3', '4', '5']);
  assert.deepEqual((await read('{"a":1,"\\u0061":2}\n{"a":3,"a":4}\n')).rows.flat(), ['2', '4']);
  for (const line of ['{"a.b":1,"a":{"b":12}}', '{"a":{"b":"x"},"a.b":"y"}']) {
    for (const before of ['', '{"a.b":1}\n'.repeat(5000), agreeing]) {
      const place = new RegExp(`line ${before.split('\n').length}, column a.b`);
      await assert.rejects(read(`${before}${line}\n`), saying(/two values for a.b/, place));
    }
  }
});

test('fractions that a double would round have the narrowest decimal type', async () => {
  const early = '{"d":0.5,"id":0.25,"l":[7],"f":0.30000000000000004,"zeros":1.50000000000000000000,"nan":NaN}\n';
  const long = '-1234567890.123456789';
  const late = `{"d":${long},"id":9223372036854775807,"l":[${long},1e-12],"f":0.00012345678901234567,"nan":${long}}\n`;
  const typesOf = async (options) =>
    (await (await read(early.repeat(1000) + late, options)).table.types()).map(nameOfType).join(' ');
  assert.equal(await typesOf(), 'decimal(19,9) decimal(21,2) array<decimal(22,12)> double double variant');
  assert.equal(await typesOf({ roundsFractions: true }), 'double double array<double> double double double');
});
