import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loopOf } from '../../dist/src/monitor/stage-summary.js';
import { folderWith, succeed } from '../support/run.mjs';

const ESCAPE = '\x1b';
const cwd = folderWith({
  'job.ts': `export default async (sc) => {
    const sums = sc.parallelize([1, 2, 3, 4], 2).map((n) => (console.log('saw\\x1b[2J', n), [n % 2, n]))
      .reduceByKey((a, b) => a + b, 2);
    console.log(await sums.count(), await sums.count(), await sc.range(0, 80, 1, 8).first());
  };`,
});
const run = (flags, env) => succeed(['submit', '--cores', '1', ...flags, 'job.ts'], { cwd, env });

test('the default log tells of each job and stage, apart from the results', async () => {
  const { stdout, stderr } = await run([]);
  assert.equal(stdout, '2 2 0\n');
  for (const line of stderr.trimEnd().split('\n')) assert.match(line, /^\d\d\/\d\d\/\d\d \d\d:\d\d:\d\d INFO \w+/);
  assert.match(stderr, /Starting job 0 \(count at job.ts:4\) on 2 partitions/);
  assert.match(
    stderr,
    /ShuffleMapStage \d \(\w+ at job.ts:\d\) finished in [\d.]+ s: 2 tasks;.* shuffle write 4 records/,
  );
  assert.match(stderr, /Skipping ShuffleMapStage/);
  assert.match(stderr, /\(first at job.ts:4\) on 1 of 8 partitions/);
  assert.match(stderr, /partition 1\): saw\\x1b\[2J 3/);
  assert.ok(!stderr.includes(ESCAPE));
});

test('--quiet leaves nothing of a good run', async () => {
  assert.equal((await run(['--quiet'])).stderr, '');
});

test('--verbose adds tasks and settings, without secrets', async () => {
  const confs = ['spark.hadoop.fs.s3a.secret.key=hunter2', 'spark.db=mongodb://ann:hunter2@db/x'];
  const { stderr } = await run(['--verbose', ...confs.flatMap((conf) => ['--conf', conf])]);
  assert.match(stderr, /Finished task 0\.0 in stage \d\.0 \(TID \d\)/);
  assert.match(stderr, /spark.db=mongodb:\/\/ann:/);
  assert.doesNotMatch(stderr, /hunter2/);
});

test('FORCE_COLOR colours the log but not the results', async () => {
  const { stdout, stderr } = await succeed(['run-example', 'SparkPi'], { env: { FORCE_COLOR: '1' } });
  assert.ok(stderr.includes(`${ESCAPE}[32mINFO`));
  assert.ok(!stdout.includes(ESCAPE));
});

test('the log says what layout and budgets the flags came to', async () => {
  const line =
    '--executor-memory 20g --conf spark.default.parallelism=1000 ' +
    '--conf spark.storage.memoryFraction=0.6 --conf spark.shuffle.memoryFraction=0.35';
  const { stderr } = await succeed(['run-example', ...line.split(' '), 'SparkPi']);
  assert.match(stderr, /\d+ executors? with 1 core, parallelism 1000/);
  assert.match(stderr, /20.0 GiB \(execution 5.6 GiB, storage 10.8 GiB\) plus 2.0 GiB overhead/);
});

test("training is logged at the job's line, and a DataFrame is shown by its columns", async () => {
  const job = `import { LogisticRegression } from 'tspark/ml';
    import { SparkSession } from 'tspark/sql';
    const rows = SparkSession.builder().getOrCreate().createDataFrame([[0, 1], [1, 2], [0, 3]], 'label int, x int');
    await new LogisticRegression({ featuresCol: ['x'] }).fit(rows);
    console.log([rows], rows.groupby('x').count());`;
  const { stdout, stderr } = await succeed(['submit', '--verbose', '--cores', '1', 'fit.ts'], {
    cwd: folderWith({ 'fit.ts': job }),
  });
  const jobs = Array.from(stderr.matchAll(/Starting job \d+ \((.*)\) on/g), ([, name]) => name);
  assert.deepEqual(
    jobs.filter((name) => !name.endsWith(' at fit.ts:4')),
    [],
  );
  for (const name of ['fit at fit.ts:4', 'iteration 1 at fit.ts:4']) assert.ok(jobs.includes(name), name);
  assert.equal(loopOf('iteration 3 of 12 at fit.ts:4'), 'iterations at fit.ts:4');
  assert.equal(stdout, '[ DataFrame[label: int, x: int] ] DataFrame[x: int, count: bigint]\n');
});
