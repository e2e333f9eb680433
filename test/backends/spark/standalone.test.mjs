// A standalone master and two workers with private disks. An application takes long to start, so one serves all these
// tests. standalone.check.mjs has the others.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { before, describe, test } from 'node:test';
import { startStandalone } from '../../../scripts/cluster/standalone.mjs';
import { folderWith } from '../../support/run.mjs';
import { checkEveryJob } from './every-job.mjs';
import { confs, LIGHT_FLAGS, needsStandalone, servicesOf, sparkEventLog } from './services.mjs';

const total = (items, numberOf) => items.reduce((sum, item) => sum + (numberOf(item) ?? 0), 0);

describe('on a standalone cluster', needsStandalone(), () => {
  let env;
  before(async () => {
    env = await servicesOf(startStandalone);
  });

  test('with a staging folder', async (t) => {
    const [output, staging, eventLog] = [folderWith(), folderWith(), sparkEventLog()];
    const settings = confs(
      'spark.cores.max=2',
      'spark.scheduler.minRegisteredResourcesRatio=1',
      `spark.tspark.stagingDir=${staging}`,
    );
    const flags = [...LIGHT_FLAGS, ...settings, ...eventLog.flags];
    await checkEveryJob(t, flags, { env, output: `FILE://${output}`, fetch: () => output, kills: true });

    await t.test('the staging folder is left empty', () => assert.deepEqual(readdirSync(staging), []));
    await t.test("Spark's event log shows the tasks on both executors, and the shuffle's bytes", () => {
      const tasks = eventLog.read('TaskEnd');
      const metrics = tasks.flatMap((task) => task['Task Metrics'] ?? []);
      assert.ok(new Set(tasks.map((task) => task['Task Info']['Executor ID'])).size >= 2);
      assert.ok(total(metrics, (task) => task['Shuffle Write Metrics']['Shuffle Bytes Written']) > 10_000);
      assert.ok(total(metrics, (task) => task['Shuffle Read Metrics']['Remote Bytes Read']) > 0);
      assert.equal(eventLog.read('ApplicationEnd').length, 1);
    });
  });
});
