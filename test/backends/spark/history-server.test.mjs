import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { LIGHT_JVM } from '../../../scripts/cluster/service.mjs';
import { machine } from '../../support/applications.mjs';
import { eventually, jobWith } from '../../support/job.mjs';
import { needsSpark, sparkEnvironment } from '../../support/peers.mjs';
import { environment, folderWith } from '../../support/run.mjs';

const JOB = `const sums = sc.range(0, 100, 1, 3).map((n) => [n % 5, n]).reduceByKey((a, b) => a + b, 2);
  await sums.count();
  await sums.foreach(() => { throw new Error('no luck'); }).catch(() => {});`;

async function startHistoryServer(t, logs) {
  const spark = sparkEnvironment();
  const settings = `-Dspark.history.fs.logDirectory=${logs} -Dspark.history.ui.port=0 ${LIGHT_JVM}`;
  const server = spawn(join(spark.SPARK_HOME, 'bin/spark-class'), ['org.apache.spark.deploy.history.HistoryServer'], {
    env: environment({ ...spark, SPARK_HISTORY_OPTS: settings }),
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  t.after(() => server.kill('SIGKILL'));
  let log = '';
  server.stderr.on('data', (text) => (log += text));
  const bound = () => /Bound HistoryServer to 127\.0\.0\.1, and started at \S+:(\d+)/.exec(log);
  const [, port] = await eventually(bound, { toString: () => `the server, which said\n${log}` }, 180_000);
  return `http://127.0.0.1:${port}`;
}

test("Spark's History Server lists a run with its jobs, stages and tasks", {
  ...needsSpark(),
  timeout: 300_000,
}, async (t) => {
  const { output } = machine(t);
  const logs = folderWith();
  const confs = [
    'spark.eventLog.enabled=true',
    `spark.eventLog.dir=file://${logs}`,
    'spark.task.maxFailures=1',
    'spark.db.token=hunter2',
  ];
  await output('submit', '--cores', '1', '--name', 'sums', ...confs.map((conf) => `--conf=${conf}`), jobWith(JOB));
  await output('run-example', 'SparkPi');
  const [pi, sums] = JSON.parse(await output('status', '--json'));
  writeFileSync(join(logs, pi.id), await output('logs', '--event-log', pi.id));

  const origin = await startHistoryServer(t, logs);
  const get = async (path) => (await fetch(`${origin}/api/v1/applications${path}`)).json();
  while ((await get('')).length < 2) await sleep(200);
  const listed = (await get('')).map(({ id, name, attempts }) => [id, name, attempts[0].completed]);
  assert.deepEqual(listed, [
    [pi.id, 'SparkPi', true],
    [sums.id, 'sums', true],
  ]);

  const stages = (await get(`/${sums.id}/stages`)).sort((a, b) => a.stageId - b.stageId);
  assert.deepEqual(
    stages.map(({ name, status, numCompleteTasks, numFailedTasks, shuffleWriteRecords }) => [
      name,
      status,
      numCompleteTasks,
      numFailedTasks,
      shuffleWriteRecords,
    ]),
    [
      ['reduceByKey at job.ts:4', 'COMPLETE', 3, 0, 15],
      ['count at job.ts:5', 'COMPLETE', 2, 0, 0],
      ['foreach at job.ts:6', 'FAILED', 0, 1, 0],
      ['reduceByKey at job.ts:4', 'SKIPPED', 0, 0, 0],
    ],
  );
  const jobs = (await get(`/${sums.id}/jobs`)).reverse();
  assert.deepEqual(
    jobs.map(({ status, stageIds }) => [status, stageIds.sort()]),
    [
      ['SUCCEEDED', [0, 1]],
      ['FAILED', [2, 3]],
    ],
  );
  for (const page of ['jobs/', 'jobs/job/?id=0', 'stages/stage/?id=0&attempt=0', 'environment/']) {
    const response = await fetch(`${origin}/history/${sums.id}/${page}`);
    assert.equal(response.status, 200, page);
    assert.doesNotMatch(await response.text(), /hunter2/);
  }
});
