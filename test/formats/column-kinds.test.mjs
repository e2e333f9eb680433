// What a column is holds for every row, and the options that settle it. Through real jobs.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { folderWith, succeed, tspark } from '../support/run.mjs';

const lines = (count, line) => Array.from({ length: count }, (_, n) => `${line(n)}\n`).join('');

/** Plain for 600 rows; then each column has what its first rows did not show. */
const HEADER = 'g,padded,fraction,blank,day,code,long\n';
const EARLY = lines(600, (n) => `a,${n + 1},${n},,1/${1 + (n % 9)}/2024,x${n},${n}`);
const LATE = [
  'b,0099,9.50,9,12/31/2023,9,9007199254740993',
  'b,0100,10.25,NA,2/15/2024,10,9007199254740992',
  'b,NA,-3,10,NA,100,1',
].join('\n');

const JOB = `import { appendFileSync, renameSync, writeFileSync } from 'node:fs';
import { aggregate, parseAggregate, readTable, writeTable } from 'tspark/table';
export default async function (sc) {
  const group = async (path, output, list, options) => {
    const table = await readTable(sc, path, options);
    await writeTable(sc, await aggregate(sc, table, { keys: ['g'], aggregates: list.map(parseAggregate), sort: true }), { output });
  };
  const list = ['min:padded', 'max:padded', 'min:fraction', 'max:fraction', 'count:blank', 'max:blank', 'min:day', 'max:day', 'max:code', 'max:long'];
  for (const name of ['late', 'early']) await group(name + '.csv', name + '.out.csv', list);
  await group('late.csv', 'typed.csv', ['max:fraction', 'max:padded', 'min:day'], { types: { fraction: 'text', padded: 'number', day: 'time' } });

  const outcome = (action) => action.catch((error) => error.message);
  const found = { word: await outcome(group('word.csv', 'no.csv', ['max:v'])) };
  const escaped = sc.csvFile('escaped.csv', { minPartitions: 4 }).map(({ name }) => name).cache();
  found.escaped = [await escaped.count(), (await escaped.collect()).slice(-2)];
  found.parts = await sc.csvFile('sales', { union: true, fileColumn: 'file', types: { day: 'number' } }).collect();
  found.lacking = await outcome(sc.csvFile('sales').collect());

  const log = sc.csvFile('log.csv');
  found.log = [await log.count()];
  appendFileSync('log.csv', 'c,3\\n');
  found.log.push(await log.count());
  writeFileSync('log.csv', 'k,v\\nx,7\\ny,8\\nz,9\\n');
  found.log.push(await outcome(log.count()));
  const text = sc.textFile('log.csv');
  await text.count();
  renameSync('word.csv', 'log.csv');
  found.log.push(await outcome(text.count()));
  console.log(JSON.stringify(found));
}`;

test('late rows decide as early ones do, and a file that changes is never a mixture', async () => {
  const cwd = folderWith({
    'job.js': JOB,
    'late.csv': `${HEADER}${EARLY}${LATE}\n`,
    'early.csv': `${HEADER}${LATE}\n${EARLY}`,
    'word.csv': `g,v\n${lines(600, (n) => `a,${n}`)}a,pending\n`,
    'escaped.csv': `id,name\n${lines(9000, (n) => `${n},"plain"`)}1,"5\\""\n2,"a\\\\b"\n`,
    'sales/day=1/shop=a%2Fb/0.csv': 'v\n1\n',
    'sales/day=2/shop=__HIVE_DEFAULT_PARTITION__/0.csv': 'v,w\n2,x\n',
    'log.csv': 'k,v\na,1\nb,2\n',
  });
  const { stdout } = await succeed(['submit', '--parallelism', '4', 'job.js'], { cwd });
  const rowsOf = (name) => readFileSync(join(cwd, name), 'utf8').trim().split('\n').slice(1);
  const expected = [
    'a,1,600,0,599,0,,1/1/2024,1/9/2024,x99,599',
    'b,0099,0100,-3,10.25,2,10,12/31/2023,2/15/2024,9,9007199254740993',
  ];
  assert.deepEqual([rowsOf('late.out.csv'), rowsOf('early.out.csv')], [expected, expected]);
  assert.equal(rowsOf('typed.csv')[1], 'b,9.50,100,2023-12-31T00:00:00Z');

  const { word, escaped, parts, lacking, log } = JSON.parse(stdout);
  assert.match(word, /"pending" is not a number/);
  assert.deepEqual(escaped, [9002, ['5"', 'a\\b']]);
  assert.deepEqual(parts, [
    { v: '1', w: '', day: 1, shop: 'a/b', file: 'sales/day=1/shop=a%2Fb/0.csv' },
    { v: '2', w: 'x', day: 2, shop: '', file: 'sales/day=2/shop=__HIVE_DEFAULT_PARTITION__/0.csv' },
  ]);
  assert.match(lacking, /has no column "w"/);
  assert.deepEqual(log, [2, 2, ...Array(2).fill('log.csv changed while it was being read.')]);
});

test('a late word makes a column text for --where, whether rows go to a shuffle or straight out', async () => {
  const input = `k,v\n${lines(3000, (n) => `a,${n}`)}b,none yet\n`;
  const run = async (...args) => (await succeed(['submit', '--parallelism', '4', ...args], { input })).stdout;
  assert.equal(await run('group-agg', '--where', 'typeof v === "string"'), 'count\n3001\n');
  assert.equal(await run('select', '--where', 'v === "7"'), 'k,v\na,7\n');
});

test('a decimal mark that shows late is found through a filter too, and dates sort by the calendar', async () => {
  const run = async (input, ...args) => (await succeed(args, { input })).stdout;
  const sum = ['group-agg', '--where', 'k === "a"', '--agg', 'sum:v'];
  assert.equal(await run(`k;v\n${lines(400, () => 'a;1')}a;1.250\nb;1,5\n`, ...sum), 'sum_v\n1650\n');
  assert.equal(await run(`k,v\n${lines(400, () => 'a,1')}a,1.250\n`, ...sum), 'sum_v\n401.25\n');
  assert.equal(await run('day\n1/15/2024\n9/1/2022\n', 'select', '--order-by', 'day'), 'day\n9/1/2022\n1/15/2024\n');
});

test('a join says why keys nearly match, and --types applies to every input', async () => {
  const cwd = folderWith({
    'left.csv': 'id,pad,up,form\n1.0,"a ",OSLO,e\u0301\n',
    'a.csv': 'id,x\n1,p\n',
    'b.csv': 'pad,y\na,q\n',
    'c.csv': 'up,z\nOslo,r\n',
    'd.csv': 'form,w\n\u00e9,s\n',
  });
  const joins = ['a.csv:id', 'b.csv:pad', 'c.csv:up', 'd.csv:form'].flatMap((pair) => [
    '--join',
    pair.split(':')[0],
    '--on',
    pair.split(':')[1],
  ]);
  const { stderr } = await succeed(['feature-join', 'left.csv', ...joins, '--how', 'left'], { cwd });
  for (const pattern of [
    /"1.0" would match "1" as numbers.*--types/,
    /after trimming.*trim\(\)/,
    /in another case/,
    /Unicode form/,
  ]) {
    assert.match(stderr, pattern);
  }
  const typed = (types) =>
    tspark(['feature-join', 'left.csv', ...joins.slice(0, 4), '--select', 'id,x', '--types', types], { cwd });
  assert.equal((await typed('id=number,x=text')).stdout, 'id,x\n1,p\n');
  assert.match((await typed('idd=number')).stderr, /--types: no input has a column "idd"/);
});
