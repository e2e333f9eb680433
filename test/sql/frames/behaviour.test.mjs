import assert from 'node:assert/strict';
import { test } from 'node:test';
import { eventually } from '../../support/job.mjs';
import { folderWith, root, start, succeed } from '../../support/run.mjs';
import { BEHAVIOUR, FILES, SHOWN } from './expected.mjs';

test('DataFrames take rows in, compute them and give them out, each query as a job', async () => {
  const { stdout, stderr } = await succeed(['submit', '--master', 'local[2]', BEHAVIOUR], { cwd: folderWith(FILES) });
  assert.equal(stdout, SHOWN);
  assert.match(stderr, /\(show at behaviour\.mjs:\d+\) finished in .* output 3 records/);
});

test("a pipe is the table stdin, and DuckDB's dialect rounds no late fraction", async () => {
  const cwd = folderWith({ 'late.csv': `n\n${'1\n'.repeat(30_000)}0.25\n` });
  const script = "select sum(n) n from 'late.csv'; select log(x) l from stdin; select log(x) l from stdin";
  const { stdout, stderr } = await succeed(['sql', '--quiet', '-e', script], { cwd, input: 'x;y\n100;a\n' });
  assert.equal(stdout, 'n\n30000.25\nl\n2\nl\n2\n');
  assert.equal(stderr.match(/--dialect/g).length, 1);
});

test("DuckDB's dialect reads a path in double quotes, or in none, as it does one in single quotes", async () => {
  const cwd = folderWith({ 'late.csv': `n\n${'1\n'.repeat(30_000)}0.25\n`, 'one.csv': 'a\n1\n' });
  const script = 'select sum(n) n from late.csv; select sum(n) n from "late.csv"; select * from one.csv';
  const { stdout } = await succeed(['sql', '--quiet', '-e', script], { cwd });
  assert.equal(stdout, 'n\n30000.25\nn\n30000.25\na\n1\n');
});

test('results are written with plain numbers, times in ISO 8601 and bytes in hexadecimal', async () => {
  const query = `select x::double x, t::timestamp t, [x::double] l, 'A'::blob b
    from (values ('2', '2024-01-01 10:00:00'), ('nan', '2024-01-01 10:00:00.5'), ('1e-7', '2024-01-01 10:00:00.000007')) v(x, t)`;
  const run = async (format) =>
    (await succeed(['sql', '--quiet', '--format', format, '-e', query], { cwd: folderWith() })).stdout;
  assert.equal(
    await run('csv'),
    'x,t,l,b\n2,2024-01-01T10:00:00Z,2,41\nNaN,2024-01-01T10:00:00.500Z,NaN,41\n1e-7,2024-01-01T10:00:00.000007Z,1e-7,41\n',
  );
  assert.match(await run('jsonl'), /^\{"x":2,"t":"2024-01-01T10:00:00Z",.*"b":"41"\}\n/);
});

test('what Spark would answer otherwise is refused by name', async () => {
  for (const [statement, message] of [
    ['select * from range(1) left join lateral explode(array())', /LEFT JOIN LATERAL explode/],
    ["create table t (a int) tblproperties ('parquet.compression' = 'gzip')", /property parquet.compression/],
    ['with recursive r(n) as (select 1 union select n from r) table r', /UNION ALL/],
  ]) {
    const run = start(['sql', '--quiet', '--dialect', 'spark', '-e', statement], { cwd: folderWith() });
    const { status, stderr } = await run.finished;
    assert.equal(status, 1);
    assert.match(stderr, message);
  }
});

test('a view of format version 1 opens', async () => {
  const warehouse = ['--conf', `spark.sql.warehouse.dir=${root}/test/samples/view-v1`];
  const { stdout } = await succeed(['sql', '--dialect', 'spark', ...warehouse, '-e', 'select * from one'], {
    cwd: folderWith(),
  });
  assert.equal(stdout, 'half\n3\n');
});

test("a query keeps to the application's cores and memory, and spills what does not fit", async () => {
  const script = `select current_setting('threads') cores, current_setting('memory_limit') memory;
    select count(*) n from (select lpad(range::varchar, 400, 'x') from range(1000000) group by 1)`;
  const layout = ['--master', 'local[1]', '--executor-memory', '450m'];
  const { stdout } = await succeed(['sql', '--quiet', ...layout, '-e', script], { cwd: folderWith() });
  assert.equal(stdout, 'cores,memory\n1,270.0 MiB\nn\n1000000\n');
});

test('Ctrl-C ends a query', async () => {
  const run = start(['sql', '--dialect', 'spark', '-e', 'select max(id % 7) from range(1000000000000000)'], {
    cwd: folderWith(),
  });
  await eventually(() => run.output.stderr.includes('Submitting 1 task'), 'the query');
  run.child.kill('SIGINT');
  assert.equal((await run.finished).status, 130);
});
