import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { DuckDBInstance } from '@duckdb/node-api';
import { Random } from '../../dist/src/base/random.js';
import { folderWith, needsPublicData, publicData, succeed, tspark } from '../support/run.mjs';
import { assertSameGroups, byCodePoint, serialAggregate } from '../support/serial-aggregate.mjs';

const groupAgg = (args, { flags = [], ...options } = {}) =>
  succeed(['submit', ...flags, 'group-agg', ...args], options);
const linesOf = (text) => text.trimEnd().split('\n');
const jsonRows = (text) => linesOf(text).map((line) => JSON.parse(line));

/** For output with no quotes or escapes. Sets and lists become arrays. */
function csvRows(text) {
  const [header, ...rows] = linesOf(text).map((line) => line.split(','));
  const isList = header.map((name) => /^(set|list)_/.test(name));
  return rows.map((row) => row.map((cell, index) => (isList[index] ? cell.split('|').filter(Boolean) : cell)));
}

async function duckdb(query, ...parameters) {
  const connection = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
  return (await connection.runAndReadAll(query, parameters)).getRowObjectsJS();
}

test('Last.fm friends, from a file and from standard input, agree with DuckDB', needsPublicData, async () => {
  const path = publicData('lastfm/user_friends.dat');
  const options = ['--key', 'userID', '--agg', 'count,set:friendID'];
  const { stdout } = await groupAgg([path, ...options]);
  const [header, ...lines] = linesOf(stdout);
  assert.equal(header, 'userID\tcount\tset_friendID');
  assert.equal(lines.length, 1892);
  assert.equal((lines.reduce((sum, line) => sum + Number(line.split('\t')[1]), 0) / 1892).toFixed(3), '13.443');

  const expected = await duckdb(
    `SELECT concat_ws(chr(9), userID, count(*), string_agg(DISTINCT friendID, '|' ORDER BY friendID)) AS line
     FROM read_csv($1, all_varchar = true) GROUP BY userID`,
    path,
  );
  assert.deepEqual(lines.toSorted(), expected.map(({ line }) => line).sort());
  assert.equal((await groupAgg(options, { input: readFileSync(path) })).stdout, stdout);
});

test('every aggregate of the MovieLens ratings agrees with DuckDB', needsPublicData, async () => {
  const path = publicData('movielens-small/ratings.csv');
  const aggregates = {
    count: 'count(*)::INT',
    'count:rating': 'count(rating)::INT',
    'sum:rating': 'sum(rating)',
    'sum:timestamp': 'sum(timestamp)::DOUBLE',
    'mean:rating': 'avg(rating)',
    'min:timestamp': 'min(timestamp)::DOUBLE',
    'max:rating': 'max(rating)',
    'stdev:rating': 'stddev_samp(rating)',
    'median:timestamp': 'median(timestamp)',
    'first:userId': 'first(userId ORDER BY line)',
    'last:userId': 'last(userId ORDER BY line)',
    'distinct:rating': 'count(DISTINCT rating)::INT',
    'set:userId': 'list(DISTINCT userId ORDER BY userId)',
    'list:userId': 'list(userId ORDER BY line)',
  };
  const expected = await duckdb(
    `SELECT movieId, ${Object.entries(aggregates).map(([name, sql]) => `${sql} AS ${name.replace(':', '_')}`)}
     FROM (SELECT *, row_number() OVER () AS line FROM read_csv($1, types = {userId: 'TEXT', movieId: 'TEXT'}))
     GROUP BY movieId ORDER BY movieId::INT`,
    path,
  );
  const args = [path, '--key', 'movieId', '--agg', Object.keys(aggregates).join(), '--sort', '--format', 'jsonl'];
  const actual = jsonRows((await groupAgg(args, { flags: ['--parallelism', '5'] })).stdout);
  assert.equal(actual.length, 9724);
  actual.forEach(({ stdev_rating: stdev, ...others }, row) => {
    const { stdev_rating: expectedStdev, ...expectedOthers } = expected[row];
    assert.deepEqual(others, expectedOthers);
    assert.ok(expectedStdev === null ? stdev === null : Math.abs(stdev - expectedStdev) < 1e-12);
  });
});

test('executors, parallelism and memory change no row, and a small budget spills', async () => {
  const random = new Random(5);
  const rows = Array.from({ length: 120_000 }, () => [
    random.below(4) === 0 ? 'hot' : `u${random.below(30_000)}`,
    random.below(10) === 0 ? '' : `g${random.below(5000)}`,
    String(random.below(100_000) / 100),
  ]);
  const input = join(folderWith({ 'in.csv': `user,group,amount\n${rows.join('\n')}\n` }), 'in.csv');
  const aggregates = [
    ...['sum', 'mean', 'median', 'max'].map((name) => ({ name, column: 2 })),
    ...['first', 'last', 'min', 'distinct', 'set', 'list'].map((name) => ({ name, column: 1 })),
  ];
  const args = [input, '--key', 'user', '--agg', aggregates.map(({ name, column }) => `${name}:${column + 1}`).join()];
  const run = (flags, ...more) => groupAgg([...args, ...more], { flags: flags.split(' ') });

  const one = await run('--num-executors 1 --parallelism 7');
  assertSameGroups(
    csvRows(one.stdout),
    1,
    serialAggregate(rows, [0], aggregates, (column) => column === 2),
  );
  assert.doesNotMatch(one.stderr, /spill/);
  assert.ok((await run('--master local[3] --parallelism 7')).stdout === one.stdout);

  const tight = await run('--executor-memory 128m --memory-fraction 0.03 --parallelism 2', '--sort');
  assert.match(tight.stderr, /spill/);
  const keyOf = (line) => line.slice(0, line.indexOf(','));
  const [header, ...lines] = linesOf(one.stdout);
  lines.sort((left, right) => byCodePoint(keyOf(left), keyOf(right)));
  assert.ok(tight.stdout === `${[header, ...lines].join('\n')}\n`);
});

test('ids, long integers, empty cells and separators come out whole', async () => {
  const input = `id,count,tag,amount
007,x,a|b,0.1
7,x,"c,d",9223372036854775807
007,x,e\\f,0.2
,x,,
7,x,,9223372036854775806
`;
  const args = ['--key', 'id,count', '--agg', 'count,count:tag,sum:amount,min:amount,list:tag', '--sort'];
  assert.deepEqual(linesOf((await groupAgg(args, { input })).stdout), [
    'id,count,count_2,count_tag,sum_amount,min_amount,list_tag',
    ',x,1,0,,,',
    '007,x,2,2,0.3,0.1,a\\|b|e\\\\f',
    '7,x,2,1,18446744073709551613,9223372036854775806,"c,d"',
  ]);
});

test('numbers compare by value even if they start late or have a stray word among them', async () => {
  const rows = [...Array(400).fill('a,,1'), 'a,9,NA', 'a,10,3'];
  const late = await groupAgg(['--agg', 'max:late,count:n'], { input: `id,late,n\n${rows.join('\n')}\n` });
  assert.equal(late.stdout, 'max_late,count_n\n10,401\n');

  const input = `id,n\na,#DIV/0!\n${'a,9\na,10\n'.repeat(3)}`;
  const { status, stderr } = await tspark(['submit', 'group-agg', '--agg', 'max:n'], { input });
  assert.match(stderr, /"#DIV\/0!" is not a number.*line 2/s);
  assert.equal(status, 1);
});

test('a table with no rows has no groups, or one when there is no key', async () => {
  const input = 'id,amount\n';
  assert.equal((await groupAgg(['--key', 'id', '--sort'], { input, flags: ['--parallelism=3'] })).stdout, 'id,count\n');
  assert.equal((await groupAgg(['--agg', 'count,sum:amount'], { input })).stdout, 'count,sum_amount\n0,\n');
});

test('a wrong aggregate or column is refused with a suggestion', async () => {
  const cases = [
    ['avg:amount', /no aggregate 'avg'.*Did you mean mean:amount\?/s],
    ['amount:sum', /Did you mean sum:amount\?/],
    ['sum(amount)', /Did you mean sum:amount\?/],
    ['sum', /'sum' names no column.*sum:COLUMN/s],
    ['sum:amuont', /amuont.*amount/s],
  ];
  for (const [agg, message] of cases) {
    const { status, stdout, stderr } = await tspark(['submit', 'group-agg', 'fixtures/purchases.csv', '--agg', agg]);
    assert.match(stderr, message);
    assert.deepEqual({ status, stdout }, { status: 2, stdout: '' });
  }
});

test("--sort reads keys with their column's decimal mark", async () => {
  const { stdout } = await groupAgg(['--key', 'k', '--sort', '--format', 'tsv'], {
    input: 'k;v\n1,5;a\n2,25;a\n1,125;a\n',
  });
  assert.equal(stdout, 'k\tcount\n1,125\t1\n1,5\t1\n2,25\t1\n');
});

test('hex ids go by code point, though some of them look like numbers', async () => {
  const random = new Random(8);
  const rows = Array.from({ length: 2000 }, (_, row) => [
    row % 200,
    random
      .below(2 ** 24)
      .toString(16)
      .padStart(6, '0'),
  ]);
  const input = `g,id\n${rows.join('\n')}\n`;
  const { stdout } = await groupAgg(['--key', 'g', '--agg', 'min:id,max:id', '--sort'], { input });
  const expected = Array.from({ length: 200 }, (_, group) => {
    const ids = rows.flatMap(([key, id]) => (key === group ? [id] : [])).sort();
    return [String(group), ids[0], ids.at(-1)];
  });
  assert.deepEqual(csvRows(stdout), expected);
});
