import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { DuckDBInstance } from '@duckdb/node-api';
import { Random } from '../../dist/src/base/random.js';
import { folderWith, needsPublicData, publicData, root, succeed, tspark } from '../support/run.mjs';
import { serialJoin } from '../support/serial-join.mjs';

const NO_BROADCAST = '--conf spark.sql.autoBroadcastJoinThreshold=-1';

const words = (text) => text.split(' ').filter(Boolean);
const argumentsOf = (args, flags) => ['submit', ...words(flags), 'feature-join', ...words(args)];
const featureJoin = (cwd, args, flags = '', input = '') => succeed(argumentsOf(args, flags), { cwd, input });
const linesOf = (text) => text.trimEnd().split('\n');
const csv = (header, rows) => `${[header, ...rows].join('\n')}\n`;
const metricsIn = (folder) => JSON.parse(readFileSync(join(folder, 'metrics.json'), 'utf8'));

test('the restaurant tables join as in DuckDB', needsPublicData, async () => {
  const cwd = publicData('restaurants');
  const args = 'rating_final.csv --join userprofile.csv --on userID --join geoplaces2.csv --on placeID --format jsonl';
  const rows = linesOf((await featureJoin(cwd, args)).stdout).map((line) => JSON.parse(line));
  assert.equal(rows.length, 1161);
  assert.deepEqual(
    Object.keys(rows[0]).filter((name) => name.includes('.')),
    ['geoplaces2.latitude', 'geoplaces2.longitude'],
  );

  const table = (name) => `read_csv('${join(cwd, name)}.csv', all_varchar = true) AS ${name}`;
  const connection = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
  const expected = await connection.runAndReadAll(
    `FROM ${table('rating_final')} JOIN ${table('userprofile')} USING (userID) JOIN ${table('geoplaces2')} USING (placeID)`,
  );
  const sorted = (all) => all.map((cells) => cells.map((cell) => cell.trim()).join('|')).sort();
  assert.deepEqual(sorted(rows.map(Object.values)), sorted(expected.getRowsJS()));
});

test('the stages of a shuffled join are named for its tables', async () => {
  const cwd = folderWith({ 'a.csv': 'x,y\n1,2\n', 'b.csv': 'x,p\n1,3\n', 'c.csv': 'y,long\n2,a wider row\n' });
  const { stderr } = await featureJoin(cwd, 'a.csv --join b.csv --on x --join c.csv --on y', NO_BROADCAST);
  assert.deepEqual(Array.from(stderr.matchAll(/Stage \d+ \((.*)\) finished/g), ([, name]) => name).sort(), [
    'join b.csv, route',
    'join c.csv, write table',
    'read a.csv, route',
    'read b.csv, route',
    'read c.csv, route',
  ]);
});

test('keys repeated on both sides give every pairing, and the same counts, by any strategy', async () => {
  const random = new Random(3);
  const key = (count) => (random.below(20) === 0 ? '' : `0${random.below(count)}`);
  const log = Array.from({ length: 400 }, (_, row) => [key(40), key(12), `row${row}`]);
  const wide = Array.from({ length: 50 }, (_, row) => [key(40), `${'wide'.repeat(40)}${row}`, `a${row}`]);
  const narrow = Array.from({ length: 14 }, (_, row) => [key(12), `b${row}`]);
  const cwd = folderWith({
    'log.csv': csv('user,item,note', log),
    'users.csv': csv('user,text,note', wide),
    'items.csv': csv('id,note', narrow),
  });
  const args = 'log.csv --join users.csv --on user --join items.csv --on item=id --metrics metrics.json --overwrite';
  const tables = [
    { rows: wide, width: 3 },
    { rows: narrow, width: 2 },
  ];
  for (const [how, flags, strategy] of [
    ['left', '', /Broadcasts items\.csv: its .* fit in .*Broadcasts users\.csv/s],
    [
      'left',
      `${NO_BROADCAST} --parallelism 5`,
      /Partitions items\.csv and log\.csv 5 ways: broadcasts are off.*Partitions users/s,
    ],
    [
      'inner',
      '--conf spark.sql.autoBroadcastJoinThreshold=4k',
      /Broadcasts items.*Partitions users.* do not fit in 3/s,
    ],
  ]) {
    const { stdout, stderr } = await featureJoin(cwd, `${args} --how ${how}`, flags);
    const { lines, unmatchedRows, unmatchedByTable } = serialJoin(log, tables, how);
    const [header, ...rows] = linesOf(stdout);
    assert.equal(header, 'user,item,note,text,users.note,items.note');
    assert.deepEqual(rows.sort(), lines);
    assert.deepEqual(metricsIn(cwd), { rows: lines.length, unmatchedRows });
    assert.match(stderr, strategy);
    assert.match(stderr, /WARN Join: users\.csv repeats keys, such as "0\d+"/);
    for (const [index, name] of ['users', 'items'].entries()) {
      assert.match(stderr, new RegExp(`${name}.csv has no match for ${unmatchedByTable[index]} of the 400 rows`));
    }
  }
});

test('when nothing matches, the log shows keys from both sides', async () => {
  const cwd = folderWith({ 'users.csv': 'id,age\n007,30\n008,40\n' });
  const { stdout, stderr } = await featureJoin(cwd, '--join users.csv --on id', '--quiet', 'id,n\n7,1\n8,2\n');
  assert.equal(stdout, 'id,n,age\n');
  assert.match(
    stderr,
    /No row of standard input matches users\.csv.*input: "7", "8"\. Keys in users\.csv: "007", "008"/,
  );
});

test('in 128m, a key with half of the log is spread, and a key larger than memory streams', async () => {
  const [USERS, ACTIONS, GIANT_ROWS] = [80_000, 200_000, 140_000];
  const padding = 'x'.repeat(500);
  const userOf = (row) => (row % 2 === 0 ? 'hot' : `u${(row * 7) % USERS}`);
  const cwd = folderWith({
    'log.csv': csv(
      'user,row',
      Array.from({ length: ACTIONS }, (_, row) => `${userOf(row)},${row}`),
    ),
    'users.csv': csv('user,name,pad', [
      'hot,hot,',
      ...Array.from({ length: USERS }, (_, id) => `u${id},u${id},${padding}`),
    ]),
    'few.csv': 'key,side\nk,a\nother,b\n',
    'giant.csv': csv(
      'key,row,pad',
      Array.from({ length: GIANT_ROWS }, (_, row) => `k,${row},${padding}${padding}`),
    ),
  });
  const joined = async (args) => {
    const { stderr } = await featureJoin(cwd, `${args} --output out.csv --overwrite`, '--executor-memory 128m');
    return { stderr, rows: linesOf(readFileSync(join(cwd, 'out.csv'), 'latin1')).slice(1) };
  };

  const spread = await joined('log.csv --join users.csv --on user');
  assert.match(spread.stderr, /Spreads the hot keys of users\.csv: 'hot' \(50% of the rows\)/);
  const numbers = spread.rows.map((line) => Number(line.split(',', 2)[1]));
  assert.deepEqual([numbers.length, new Set(numbers).size], [ACTIONS, ACTIONS]);
  const lineOf = (row) => `${userOf(row)},${row},${userOf(row)},${row % 2 === 0 ? '' : padding}`;
  assert.ok(spread.rows.every((line, index) => line === lineOf(numbers[index])));

  const streamed = await joined('few.csv --join giant.csv --on key --how left');
  const expected = Array.from({ length: GIANT_ROWS }, (_, row) => `k,a,${row}`);
  assert.deepEqual(
    streamed.rows.map((line) => line.slice(0, line.lastIndexOf(','))).sort(),
    [...expected, 'other,b,'].sort(),
  );
});

const POINTS = {
  'train.csv': 'user,hour,seen,outcome\nu1,9,b:2 a:0.5 b,spam\nu2,0,,ham\nu9,,url:x:3,ham\n',
  'test.csv': 'outcome,seen,hour,user\nspam,new:1 a:4,1.5,u3\n',
  'users.csv': 'user,zip,city,note\nu1,10,Oslo,x\nu2,9,,y\nu3,10,Lima,z\n',
};
const TO_POINTS = '--join users.csv --on user --how left --format libsvm';
const FEATURES = '--label outcome --sparse seen --categorical zip --drop note';

test('labelled points are numbered by a feature map, which a test set reuses', async () => {
  const cwd = folderWith(POINTS);
  const { stdout } = await featureJoin(cwd, `train.csv ${TO_POINTS} ${FEATURES} --feature-map map.json`);
  // 1-2 hour and its flag; 3-5 seen a, b, url:x; 6-7 zip 9, 10; 8-9 city Lima, Oslo.
  assert.equal(stdout, '1 1:9 3:0.5 4:3 7:1 9:1\n0 6:1\n0 1:4.5 2:1 5:3\n');
  const sample = join(root, 'test/samples/feature-map-v2.json');
  assert.equal(readFileSync(join(cwd, 'map.json'), 'utf8'), readFileSync(sample, 'utf8'));

  writeFileSync(join(cwd, 'users.csv'), `${POINTS['users.csv']}u4,1,Accra,w\n`);
  const reused = await featureJoin(cwd, `test.csv ${TO_POINTS} --feature-map map.json`, NO_BROADCAST);
  assert.equal(reused.stdout, '1 1:1.5 3:4 7:1 8:1\n');
  assert.match(reused.stderr, /WARN.*never saw.*1 of 2 in seen, such as "new"/);
});

test('a feature map of version 1 keeps its rule, by which a missing number is 0', async () => {
  const cwd = folderWith({ ...POINTS, 'map.json': readFileSync(join(root, 'test/samples/feature-map-v1.json')) });
  const line = `train.csv ${TO_POINTS} --feature-map map.json`;
  assert.equal((await featureJoin(cwd, line)).stdout, '1 1:9 2:0.5 3:3 6:1 8:1\n0 5:1\n0 4:3\n');
  const refused = await tspark(argumentsOf(`${line} --missing mean`, '--quiet'), { cwd });
  assert.match(refused.stderr, /map\.json was written with --missing zero, not mean/);
});

test('hashed features keep their indices', async () => {
  const { stdout } = await featureJoin(
    folderWith(POINTS),
    `train.csv ${TO_POINTS} ${FEATURES} --hash-bits 10 --positive ham`,
  );
  // 1023 buckets in three equal ranges, from index 2. Saved maps and models depend on these.
  assert.equal(stdout, '0 1:9 105:3 112:0.5 473:1 825:1\n1 537:1\n1 1:4.5 207:3\n');
});

test('a stray word among numbers is pointed out', async () => {
  const input = 'y,age\n1,30\n0,unknown\n0,41\n';
  const { stdout, stderr } = await featureJoin(root, '--label y --format libsvm', '--quiet', input);
  assert.equal(stdout, '1 1:1\n0 3:1\n0 2:1\n');
  assert.match(stderr, /Takes age as categories, because it has "unknown" among its numbers.*--null/);
});

test('wrong calls and bad cells are explained', async () => {
  const cwd = folderWith({ ...POINTS, 'bad.csv': 'y,seen\n1,a:1\n0,a:one\n', 'notes.json': '{"my":"notes"}' });
  const cases = [
    ['train.csv --join users.csv', 2, /Each --join needs one --on, but the call has 1 table and 0 keys/],
    ['train.csv --join users.csv --on user --label outcome', 2, /go with --format libsvm/],
    [
      `train.csv ${TO_POINTS} --label outcome --drop citty`,
      2,
      /--drop: there is no column "citty".*Did you mean city/s,
    ],
    [`train.csv ${TO_POINTS} --label user`, 1, /The label has 3 values, not two: "u1", "u2", "u9".*--positive/s],
    ['bad.csv --label y --sparse seen --format libsvm', 1, /The column seen has "a:one"/],
    [`train.csv ${TO_POINTS} ${FEATURES} --feature-map notes.json`, 1, /notes\.json exists and is not a feature map/],
  ];
  for (const [args, status, message] of cases) {
    const result = await tspark(argumentsOf(args, '--quiet --master local'), { cwd });
    assert.deepEqual([result.status, result.stdout], [status, ''], result.stderr);
    assert.match(result.stderr, message);
  }
  assert.equal(readFileSync(join(cwd, 'notes.json'), 'utf8'), '{"my":"notes"}');
});
