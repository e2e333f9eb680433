// JSON that is neither an array of objects nor one object on each line.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { read, saying } from '../support.mjs';

test('indented objects, as jq prints them, are rows', async () => {
  for (const count of [1, 2, 20_000]) {
    const objects = Array.from({ length: count }, (_, id) => ({ id, user: { name: '}\n{' } }));
    const { columns, rows } = await read(objects.map((object) => JSON.stringify(object, null, 2)).join('\n'));
    assert.deepEqual(columns, ['id', 'user.name']);
    assert.deepEqual(
      rows,
      objects.map(({ id }) => [`${id}`, '}\n{']),
    );
  }
  await assert.rejects(read('{\n "a": 1\n}\n{\n "a": 2\n'), saying(/incomplete JSON/));
});

test('arrays of anything but objects are not taken for CSV', async () => {
  for (const text of ['[["a", "b"], [1, 2]]', '[1,2,3]\n[4,5,6]\n', '[\n "a",\n "b"\n]\n']) {
    await assert.rejects(read(text), saying(/is JSON, but/, /Make each item an object/));
  }
  assert.deepEqual((await read('[id],[n]\n1,2\n')).columns, ['[id]', '[n]']);
});

test('one object with a table inside is a row, with a warning', async () => {
  assert.match((await read('{"ok":true,"data":[{"a":1},{"a":2}]}')).log, /warn .* one row.*jq -c '\.data\[\]'/);
  assert.match((await read('{"a":{"0":1,"1":2}}')).log, /warn .* one row.*orient='records'/);
  assert.doesNotMatch((await read('{"data":[{"a":1}]}\n{"data":[]}\n')).log, /warn/);
});

test('comments above JSON Lines do not make it delimited text', async () => {
  const lines = '{"k":"a","v":1}\n{"k":"b","v":2}\n';
  for (const top of ['// exported é\n', '# one\r\n# two\n\n', '```json\n']) {
    const { columns, rows } = await read(top + lines);
    assert.deepEqual([columns, ...rows].join(' '), 'k,v a,1 b,2');
  }
  await assert.rejects(read(`\`\`\`json\n${lines}\`\`\`\n`), saying(/not a JSON object/, /line 4/));
});
