// Places where SQL and the bundled jobs could each read the same data in their own way.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { folderWith, succeed, tspark } from '../support/run.mjs';

const sql = async (cwd, text) => (await succeed(['sql', '--quiet', '-e', text], { cwd })).stdout;
const submit = (cwd, line) => succeed(['submit', ...line.split(' ')], { cwd });

describe('Parquet that a join wrote', { concurrency: 2 }, () => {
  test('keeps columns whose names differ only in case', async () => {
    const cwd = folderWith({ 'l.csv': 'id,name\n1,Ann\n', 'r.csv': 'id,Name\n1,Acme\n' });
    const { stderr } = await submit(cwd, 'feature-join l.csv --join r.csv --on id --output j.parquet');
    assert.match(stderr, /WARN.*Name becomes Name_2/);
    assert.equal(await sql(cwd, "from 'j.parquet'"), 'id,name,Name_2\n1,Ann,Acme\n');
  });

  test('has numbers where the CSV has them, and goes by its own name', async () => {
    const cwd = folderWith({ 'l.csv': 'id,y\n1,0\n2,1\n3,0\n', 'r.csv': 'id,amount\n1,9\n2,10\n3,100\n' });
    const join = (output) => submit(cwd, `feature-join l.csv --join r.csv --on id --output ${output}`);
    await Promise.all(['j.csv', 'table:j'].map(join));
    assert.equal((await submit(cwd, 'group-agg table:j --agg min:amount,max:amount')).stdout.split('\n')[1], '9,100');
    const train = async (input) => (await submit(cwd, `lr ${input} --label y --drop id`)).stdout;
    assert.equal(await train('table:j'), await train('j.csv'));
    assert.match((await submit(cwd, 'feature-join l.csv --join table:j --on id')).stdout, /^id,y,j\.y,amount\n/);
  });
});

describe('statements', { concurrency: 2 }, () => {
  test('a view sees later inserts, and takes none itself', async () => {
    const cwd = folderWith();
    const script = `create table t partitioned by (K) as select 1 v, 'a' k;
      create temp view whole as select * from t; create temp view part as select k from t;
      insert into t (k) values ('b'); insert into t(k, V) select 'c', 3;
      select count(*) n from part; select * from whole order by k; select max(v) m, 'default.t' s from default.t`;
    assert.equal(await sql(cwd, script), 'n\n3\nv,k\n1,a\n,b\n3,c\nm,s\n3,default.t\n');
    const { stderr } = await tspark(['sql', '-e', 'create temp view t as select 1 z; insert overwrite t select 9'], {
      cwd,
    });
    assert.match(stderr, /t is a temporary view/);
    assert.equal(await sql(cwd, 'select count(*) n from t'), 'n\n3\n');
  });

  test('unusual values come out whole, or say why they cannot', async () => {
    const cwd = folderWith();
    assert.equal(await sql(cwd, 'select 18446744073709551615::ubigint n'), 'n\n18446744073709551615\n');
    const { stderr } = await tspark(['sql', '-e', "select 'infinity'::date"], { cwd });
    assert.match(stderr, /The date .* is outside what a Date holds/);
  });

  test('an output replaces no input, and is never silently left out', async () => {
    const cwd = folderWith({ 'd.csv': 'a\n1\n', 'f.sql': 'select 1' });
    const refusals = [
      [['--output', 'd.csv', '--overwrite', '-e', "select count(*) from 'd.csv'"], /is also an input/],
      [['--output', 'd.csv', '--overwrite', '-e', "from read_csv(['f.sql', 'd.csv'])"], /is also an input/],
      [['--output', 'new.csv', '-e', 'select 1; create table q as select 1 a'], /gives no rows for --output/],
      [['-e', 'select 1', '-f', 'f.sql'], /not both/],
    ];
    for (const [args, message] of refusals) {
      const { status, stderr } = await tspark(['sql', '--quiet', ...args], { cwd });
      assert.ok(status > 0 && message.test(stderr), stderr);
    }
    assert.equal(readFileSync(join(cwd, 'd.csv'), 'utf8'), 'a\n1\n');
  });
});

test('read.csv with a schema reads cells as the bundled jobs do', async () => {
  const cwd = folderWith({
    'a.csv': `day;at;on;price;n
25/03/2024 23:00 -05:00;2024-03-25T14:05:00.123456+08:00;off;1.234.567.890.123.456,78;1,5
01-02-03;NA;NA;NA;2`,
    'job.mjs': `import { SparkSession } from 'tspark';
      const spark = SparkSession.builder().getOrCreate();
      const read = async (schema) => (await spark.read.csv('a.csv', { schema })).collect();
      console.log(JSON.stringify(await read('day date, at timestamp, on boolean, price decimal(20,2)')));
      (await spark.read.csv('a.csv', { schema: 'at timestamp' })).createOrReplaceTempView('v');
      console.log((await (await spark.sql('select max(microsecond("at"))::int n from v')).collect())[0].n);
      await read('n int').catch((error) => console.log(error.message));`,
  });
  const [rows, microseconds, fraction] = (await submit(cwd, 'job.mjs')).stdout.split('\n');
  assert.deepEqual(JSON.parse(rows), [
    {
      day: '2024-03-25T00:00:00.000Z',
      at: '2024-03-25T06:05:00.123Z',
      on: false,
      price: '1234567890123456.78',
      n: '1,5',
    },
    { day: '2003-02-01T00:00:00.000Z', at: null, on: null, price: null, n: '2' },
  ]);
  assert.equal(microseconds, '123456');
  assert.match(fraction, /The column n takes int, but a row has 1\.5/);
});

test('an output that replaces a partitioned table keeps its partitions, or says why it cannot', async () => {
  const cwd = folderWith({ 'a.csv': 'Shop,qty\nb,1\nc,2\n' });
  const folders = () => readdirSync(join(cwd, 'spark-warehouse/t')).filter((name) => name.includes('='));
  await sql(cwd, "create table t partitioned by (shop) as select 9 as qty, 'a' as shop");
  await submit(cwd, 'select a.csv --output table:t --overwrite');
  assert.deepEqual(folders(), ['Shop=b', 'Shop=c']);
  await succeed(['sql', '-e', "select qty, shop || 'x' as shop from t", '--output', 'table:t', '--overwrite'], { cwd });
  assert.deepEqual(folders(), ['shop=bx', 'shop=cx']);
  const { stderr } = await submit(cwd, 'select table:t --select qty --output table:t --overwrite');
  assert.match(stderr, /WARN.*no longer be partitioned by shop/);
  assert.equal(await sql(cwd, 'from t order by qty'), 'qty\n1\n2\n');
});

test("Spark's SQL in DuckDB's dialect fails with the flag to add, and other mistakes without it", async () => {
  const hinted = {
    'select explode(array(1, 2))': true,
    "select date_format(current_date(), 'yyyy')": true,
    'select * from parquet.`a.parquet`': true,
    'select nosuch(1)': false,
    'select 1 +': false,
  };
  for (const [statement, isSparks] of Object.entries(hinted)) {
    const { status, stderr } = await tspark(['sql', '-e', statement], { cwd: folderWith() });
    assert.deepEqual([status, stderr.includes('add --dialect spark')], [1, isSparks], statement);
  }
});
