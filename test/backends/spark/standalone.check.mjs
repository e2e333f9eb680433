// The longer tests on a standalone master and two workers with private disks.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { before, describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { startStandalone } from '../../../scripts/cluster/standalone.mjs';
import { checkConformance } from '../../rdd/conformance.mjs';
import { HIVE_SCRIPT, SHOWN_BY_HIVE_SCRIPT } from '../../sql/expected.mjs';
import * as frames from '../../sql/frames/expected.mjs';
import { duckDbRows } from '../../support/duckdb.mjs';
import { folderWith, root, start, succeed, tspark } from '../../support/run.mjs';
import { confs, jobPath, LIGHT_FLAGS, needsStandalone, projectWith, servicesOf, sparkEventLog } from './services.mjs';

const isRunning = (pid) => /^[^Z]/.test(spawnSync('ps', ['-o', 'state=', '-p', pid], { encoding: 'utf8' }).stdout);

describe('on a standalone cluster', needsStandalone(), () => {
  let env;
  let withStaging;
  before(async () => {
    env = await servicesOf(startStandalone);
    withStaging = [...LIGHT_FLAGS, ...confs(`spark.tspark.stagingDir=${folderWith()}`)];
  });

  test('the RDD API', (t) => checkConformance(t, withStaging, { env }));

  test('SQL goes to Hive, and each engine reads the tables of the other', async () => {
    const [local, cwd] = [folderWith(), folderWith()];
    await succeed(['submit', HIVE_SCRIPT], { cwd: local });
    const script = join(root, 'test/sql/exchange-script.mjs');
    const flags = [...withStaging, '--parallelism', '1', '--conf', 'spark.cores.max=1'];
    const { stdout } = await succeed(['submit', ...flags, script, join(local, 'spark-warehouse')], { cwd, env });
    assert.equal(stdout, SHOWN_BY_HIVE_SCRIPT);
    assert.ok(readdirSync(cwd).includes('metastore_db'));

    const queries = 'use shop; from n order by id; select id, small from parts order by id';
    const read = (folder, text) => succeed(['sql', '--format', 'jsonl', '-e', text], { cwd: folder });
    const expected = await read(local, queries.replace('parts', 't'));
    const groups = '{"tags":null,"sum_sum_id":3}\n{"tags":"a\\\\|b||","sum_sum_id":9007199254740993}\n';
    assert.equal((await read(cwd, `${queries}; from groups order by 2`)).stdout, expected.stdout + groups);
  });

  test('DataFrames give what they give on a local master', async () => {
    const flags = [
      ...withStaging,
      '--parallelism',
      '2',
      '--conf',
      'spark.cores.max=1',
      '--conf',
      'spark.sql.shuffle.partitions=1',
    ];
    const { stdout } = await succeed(['submit', ...flags, frames.BEHAVIOUR], { cwd: folderWith(frames.FILES), env });
    assert.equal(stdout, frames.SHOWN);
  });

  test('an application in trouble', async (t) => {
    const cwd = projectWith({ 'troubles.mjs': readFileSync(jobPath('troubles.mjs')), 'a note.txt': 'hello' });
    const flags = ['--executor-memory', '128m', '--files', 'a note.txt'];
    const eventLog = sparkEventLog();
    const settings = confs('spark.eventLog.logBlockUpdates.enabled=true', 'spark.rpc.message.maxSize=2');
    const submit = async (more, pattern, options) => {
      const run = await tspark(['submit', ...flags, ...more, 'troubles.mjs', folderWith(), pattern], {
        cwd,
        ...options,
      });
      assert.match(run.stderr, /no such number/);
      return { ...run, ...Object.fromEntries(run.stdout.trim().split('\n').map(JSON.parse)) };
    };
    const local = await submit([], 'undisturbed|largeBlocks');
    const remote = await submit([...LIGHT_FLAGS, ...eventLog.flags, ...settings], '', { env });

    await t.test('gives the local results, and counts each record once', () => {
      assert.deepEqual(remote.undisturbed, local.undisturbed);
      assert.equal(remote.undisturbed.seen, 40_000);
      assert.equal(remote.largeBlocks, local.largeBlocks);
    });
    await t.test("sends a slice that is larger than Spark's messages", () =>
      assert.equal(remote.largeSlice, 15 * 2 ** 20),
    );
    await t.test("keeps its cache in Spark's block manager", () => {
      const blocks = eventLog.read('BlockUpdated').map((event) => event['Block Updated Info']);
      assert.ok(blocks.some((block) => block['Block ID'].startsWith('rdd_') && block['Memory Size'] > 2 ** 20));
    });
    await t.test('survives a killed Node worker', () => {
      assert.deepEqual(remote.workerKilled, local.undisturbed);
      assert.match(remote.stderr, /Lost task 4\.0 .*A Node worker exited with status 137/);
    });
    await t.test('survives a killed Spark executor', () => {
      assert.deepEqual(remote.executorKilled, local.undisturbed);
      assert.ok(eventLog.read('ExecutorRemoved').length > 0);
    });
    await t.test('finds its files and packages where Spark put them', () => {
      const [text, place] = remote.shipped;
      assert.equal(text, 'HELLO!');
      assert.ok(!place.startsWith(cwd), place);
    });
    await t.test('logs its stages and what tasks print', () => {
      assert.match(remote.stderr, /ShuffleMapStage \d+ \(reduceByKey at troubles\.mjs:\d+\) finished .*shuffle write/);
      assert.match(remote.stderr, /\(stage \d+, partition 0\): from a task/);
    });
    await t.test('is held to its memory', () => {
      assert.match(remote.outOfMemory.message, /ran out of its 128\.0 MiB of memory/);
    });
    await t.test("fails as it does locally, after Spark's retries", () => {
      const errorOf = ({ stderr }) =>
        /^.*RangeError: no such number\n.*parse \(troubles\.mjs:\d+:\d+\)$/m.exec(stderr)[0];
      assert.equal(errorOf(remote), errorOf(local));
      assert.match(remote.stderr, /partition 0, 4 attempts/);
      const reasons = eventLog.read('TaskEnd').map((task) => task['Task End Reason'].Description ?? '');
      assert.equal(reasons.filter((reason) => reason.includes('no such number')).length, 4);
      assert.equal(remote.status, 1);
    });
  });

  test('standard input is read, and Ctrl-C leaves nothing behind', async () => {
    const cwd = folderWith({
      'spin.mjs': `export default async (sc) => {
        await sc.textFile('-').map((line) => { console.log('Spinning on', line, process.pid, process.ppid); for (;;); }).saveAsTextFile('out');
      }`,
    });
    const scratch = folderWith();
    const run = start(['submit', ...withStaging, '--conf', `spark.local.dir=${scratch}`, 'spin.mjs'], {
      cwd,
      env,
      input: 'one\n',
    });
    const spinning = () => /Spinning on one (\d+) (\d+)/.exec(run.output.stderr);
    while (!spinning() && run.child.exitCode === null) await sleep(100);
    run.child.kill('SIGINT');
    const { status, stderr } = await run.finished;

    assert.equal(status, 130, stderr);
    assert.deepEqual(readdirSync(cwd), ['spin.mjs']);
    assert.deepEqual(readdirSync(scratch), []);
    const pids = spinning().slice(1);
    for (let tries = 0; tries < 600 && pids.some(isRunning); tries++) await sleep(100);
    assert.deepEqual(pids.filter(isRunning), []);
  });

  test('without a staging folder', async (t) => {
    const words = gzipSync('one\ntwo\n');
    const own = mkdtempSync(join(tmpdir(), 'tspark-own-'));
    t.after(() => rmSync(own, { recursive: true }));
    writeFileSync(join(own, 'words.gz'), words);
    const flags = [...LIGHT_FLAGS, '--parallelism', '2', ...confs('spark.cores.max=1', 'spark.task.maxFailures=1')];
    const shared = folderWith({ 'words.gz': words });
    await duckDbRows(`COPY (FROM range(3)) TO '${shared}/one.parquet'`);
    for (let part = 0; part < 40; part++) cpSync(join(shared, 'one.parquet'), join(own, `parts/${part}.parquet`));
    const job = [jobPath('unshared.mjs'), own, shared];
    const { stdout } = await succeed(['submit', ...flags, ...job], { env, input: 'piped\n', cwd: folderWith() });
    const outcomes = Object.fromEntries(stdout.trim().split('\n').map(JSON.parse));

    await t.test('what can travel through Spark does', () => {
      assert.deepEqual(outcomes.collected, [0, 1, 2, 3, 4]);
      assert.deepEqual(outcomes.gzipped, ['one', 'two']);
      assert.equal(readFileSync(join(own, 'count.csv'), 'utf8'), 'count\n2\n');
    });
    for (const name of ['asRdd', 'piped', 'checkpointed']) {
      await t.test(`${name} is refused for want of one`, () => {
        assert.match(
          outcomes[name],
          /executor on \S+ cannot read the staging folder.*--conf spark\.tspark\.stagingDir=/,
        );
      });
    }
    for (const [name, path] of Object.entries({
      ownInput: 'words.gz',
      ownFolder: 'text',
      ownParquet: 'parquet',
      ownTable: 'table',
    })) {
      await t.test(`${name} is refused, with its path`, () => {
        assert.match(outcomes[name], new RegExp(`executor on \\S+ cannot read .*${own}/${path}.*every machine sees`));
      });
    }
    await t.test('Spark SQL leaves out none of many files that only the driver sees', () => {
      assert.match(outcomes.ownParts, /every machine sees/);
    });
    await t.test('no output looks finished', () => {
      const files = readdirSync(own, { recursive: true }).filter(
        (name) => name !== 'table' && !name.startsWith('parts'),
      );
      assert.deepEqual(files.sort(), ['count.csv', 'words.gz']);
    });
  });
});
