// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these strings are code.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runJob, tryJob } from '../../support/job.mjs';
import { folderWith } from '../../support/run.mjs';

const ROWS = Array.from(
  { length: 600 },
  (_, row) => `${['Oslo', 'Rome', 'Bern'][row % 3]},s${row % 2},${row % 10},1.5`,
);
const folder = folderWith({ 'sales.csv': `city,shop,qty,price\n${ROWS.join('\n')}\n` });

test('the verbose log says which path each stage took, and why', async () => {
  const chains = {
    'rows.filter(({ qty }) => +qty > 2).map((r) => [`${r.city}/${r.shop}`, total(r)]).reduceByKey((a, b) => a + b)':
      /runs csvFile, filter, map and reduceByKey as one loop: uses 4 of 4 columns .*; parses qty, price as numbers; finds keys through the dictionary of city, shop; keeps its totals as plain numbers$/,
    'rows.keyBy((r) => r.city).join(sc.parallelize([["Oslo", 2]], 1)).map(([, [r, n]]) => [r.shop, n]).reduceByKey(Math.max)':
      /runs csvFile, keyBy, join, map and reduceByKey as one loop: uses 2 of 4 columns .* dictionary of city, shop$/,
    'rows.map((r) => ({ city: r.city, shop: r.shop })).map((sale) => sale.city)': /uses 1 of 4 columns \(city\)$/,
    'rows.map((r) => ({ ...r }))': /uses every column, since the row is spread in map at job\.ts:10$/,
    'rows.map((r) => r[names[0]])': /since the row is indexed by a computed name in map at job\.ts:11$/,
    'rows.map((r) => (r.qty = ""))': /since the row is changed in map/,
    'rows.map((r) => JSON.stringify(r))': /since the row goes to a function that is not followed in map/,
    'lines.flatMap((line) => line.toLowerCase().split(/\\W+/))': /cuts the lines into words as bytes$/,
    'lines.map((line) => line.split(",")).map(([, shop]) => shop)':
      /splits the lines as bytes, and takes 1 part of each$/,
    'lines.map(async (line) => line).filter(() => false).coalesce(1).mapPartitions(() => [])':
      /general path for .*async$/,
    'sc.range(9).mapPartitions((numbers) => numbers)': /takes the general path: it has no map, filter or flatMap/,
  };
  const body = `const [rows, lines, names] = [sc.csvFile('sales.csv'), sc.textFile('sales.csv'), ['city']];
const total = (row) => row.qty * parseFloat(row.price);
const run = (rdd) => rdd.collect().then(() => sc.logger('Test').debug('next'));
${Object.keys(chains)
  .map((chain) => `await run(${chain});`)
  .join('\n')}`;
  const { stderr } = await runJob(body, { cwd: folder, flags: ['--verbose', '--master', 'local[1]'] });
  const logs = stderr.split('Test: next');
  for (const [index, expected] of Object.values(chains).entries()) assert.match(logs[index], new RegExp(expected, 'm'));
});

test('rows that are cached as columns stay right through changes, checkpoints and other levels', async () => {
  const body = `const seen = [];
const look = async (rows) => {
  await rows.foreach((row) => (row.city = 'changed'));
  seen.push([await rows.first(), await rows.map((row) => +row.qty).sum(), await rows.union(rows).count()]);
};
const cached = sc.csvFile('sales.csv', { minPartitions: 2 }).cache();
await look(cached);
cached.localCheckpoint();
await look(cached);
const both = sc.csvFile('sales.csv').cache();
both.localCheckpoint();
await look(both);
const sorted = sc.csvFile('sales.csv').sortBy((row) => +row.qty).persist('DISK_ONLY');
await look(sorted);
await look(sorted.unpersist());
console.log(JSON.stringify(seen));`;
  const { stdout } = await runJob(body, { cwd: folder, flags: ['--master', 'local[1]'] });
  const first = { city: 'Oslo', shop: 's0', qty: '0', price: '1.5' };
  assert.deepEqual(JSON.parse(stdout), new Array(5).fill([first, 2700, 1200]));
});

test('two loops that take turns on one broadcast join each find their own matches', async () => {
  const keys = Array.from({ length: 100_000 }, (_, row) => `k${(row * row + 7 * row) % 499},${row}`);
  const body = `const numbers = sc.parallelize(Array.from({ length: 499 }, (_, n) => ['k' + n, n]), 1);
const joined = sc.csvFile('keys.csv').map((r) => [r.key, +r.row]).join(numbers);
// Records of other sizes end their batches at other rows.
const zipped = joined.map(([key, [row, n]]) => [key, n, 'x'.repeat(row % 900)]).zip(joined.values());
console.log(await zipped.filter(([[key, n], [, other]]) => key === 'k' + n && n === other).count());`;
  const cwd = folderWith({ 'keys.csv': `key,row\n${keys.join('\n')}\n` });
  const { stdout, stderr } = await runJob(body, { cwd, flags: ['--verbose', '--master', 'local[1]'] });
  assert.match(stderr, /join and values as one loop: .* dictionary of key/);
  assert.equal(stdout, `${keys.length}\n`);
});

test('a sort gives what sorting an array gives, whether its records have one shape or not, and fit or not', async () => {
  const body = `const shapes = [
  (i) => ({ key: (i * 7919) % 1000, name: 'n'.repeat(i % 20), flag: i % 2 === 0 }),
  (i) => ({ key: 'k' + ((i * 7919) % 1000), name: '😀' + i }),
  (i) => ({ key: [i % 7, 'k' + (i % 11)], name: i === 4321 ? 'é😀' : String(i) }),
  (i) => ({ key: i % 500, name: i === 4321 ? null : i }),
];
for (const [count, partitions] of [[6000, 8], [20000, 1]]) {
  for (const shape of shapes) {
    const expected = Array.from({ length: count }, (_, i) => shape(i)).sort((a, b) => (a.key < b.key ? 1 : a.key > b.key ? -1 : 0));
    const sorted = await sc.range(0, count, 1, 2).map(shape).sortBy(({ key }) => key, false, partitions).collect();
    console.log(JSON.stringify(sorted) === JSON.stringify(expected));
  }
}`;
  const flags = ['--master', 'local[1]', '--executor-memory', '256m', '--conf', 'spark.memory.fraction=0.01'];
  const { stdout, stderr } = await runJob(body, { flags });
  assert.equal(stdout, 'true\n'.repeat(8));
  assert.match(stderr, /spill/);
});

test('the setting takes true or false', async () => {
  const { status, stderr } = await tryJob('', { flags: ['--conf', 'spark.tspark.compiler.enabled=maybe'] });
  assert.equal(status, 2);
  assert.match(stderr, /spark\.tspark\.compiler\.enabled.*true or false/);
});
