import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { eventually, jobWith, runJob, startJob } from '../support/job.mjs';
import { binary, environment, folderWith } from '../support/run.mjs';

const ONE = ['--quiet', '--master', 'local[1]'];
const onLinux = { skip: process.platform !== 'linux' && 'needs /proc' };
const inShell = (script, args, options) =>
  spawnSync('bash', ['-c', script, 'bash', process.execPath, binary, ...args], {
    encoding: 'utf8',
    env: environment(),
    ...options,
  });

describe('signals', { concurrency: 2 }, () => {
  test('one ends a driver that is computing, in good order, and its secrets are not in ps', onLinux, async () => {
    const [scratch, state] = [folderWith(), folderWith()];
    const { child, finished } = startJob(
      "await new Promise((go) => setTimeout(go, 1000)); console.log('busy'); for (;;);",
      {
        flags: [...ONE, '-c', `spark.local.dir=${scratch}`, '-c', 'spark.db.password=hunter2'],
        env: { TSPARK_STATE_DIR: state },
      },
    );
    await once(child.stdout, 'data');
    assert.doesNotMatch(readFileSync(`/proc/${child.pid}/cmdline`, 'utf8'), /hunter2/);
    child.kill('SIGTERM');
    const { signal, stderr } = await finished;
    assert.deepEqual([signal, stderr, readdirSync(scratch)], ['SIGTERM', '', []]);
    const [id] = readdirSync(join(state, 'apps'));
    assert.equal(JSON.parse(readFileSync(join(state, 'apps', id, 'app.json'))).end.exitCode, 143);
  });

  test('a burst of them ends a driver that is computing, and cleans up once', async (t) => {
    const body = `await new Promise((go) => setTimeout(go, 1000));
      process.on('exit', () => console.log('cleaned up'));
      const never = new Int32Array(new SharedArrayBuffer(4));
      for (let i = 0; i < 200; i++) { process.kill(process.pid, 'SIGTERM'); Atomics.wait(never, 0, 0, 0.01); }
      for (;;);`;
    const { child, output, finished } = startJob(body, { flags: ONE });
    t.after(() => child.kill('SIGKILL'));
    await eventually(() => child.signalCode, 'the end of the driver', 15_000);
    assert.deepEqual([(await finished).signal, output.stdout], ['SIGTERM', 'cleaned up\n']);
  });

  test('a job that listens for one decides what it does, and a hangup ends any other', async () => {
    const body = `process.once('SIGTERM', async () => console.log(await sc.range(3).count()));
      console.log('ready'); setInterval(() => {}, 1000);`;
    const { child, output, finished } = startJob(body, { flags: ONE });
    await once(child.stdout, 'data');
    child.kill('SIGTERM');
    await eventually(() => output.stdout === 'ready\n3\n', "the job's own listener");
    child.kill('SIGHUP');
    assert.equal((await finished).status, 129);
  });

  test('under nohup a hangup is ignored', async () => {
    const cwd = folderWith();
    const job = jobWith("process.kill(process.pid, 'SIGHUP'); console.log(await sc.range(4).count());");
    const script = 'nohup "$@" >out 2>&1';
    await once(
      spawn('sh', ['-c', script, 'sh', process.execPath, binary, 'submit', ...ONE, job], { cwd, env: environment() }),
      'exit',
    );
    assert.equal(readFileSync(join(cwd, 'out'), 'utf8'), '4\n');
  });
});

test('tasks see spark.executorEnv and what the job has set, changed back or deleted', async () => {
  const body = `const show = async () => console.log(await sc.range(1).map(() => [process.env.A, process.env.B, process.env.C].join()).first());
    Object.assign(process.env, { A: 'job', B: 'job' }); delete process.env.C; await show();
    delete process.env.A; process.env.C = 'shell'; await show();`;
  const { stdout } = await runJob(body, { flags: [...ONE, '-c', 'spark.executorEnv.B=conf'], env: { C: 'shell' } });
  assert.equal(stdout, 'job,conf,\n,conf,shell\n');
});

test('kernels run, and grow, in 4 GB of addresses', onLinux, () => {
  const input = `k\n${Array.from({ length: 300_000 }, (_, i) => `${'key'.repeat(20)}${i}\n`).join('')}`;
  const args = ['submit', ...ONE, '--parallelism', '1', 'group-agg', '--header', '--key', 'k'];
  const { stdout, stderr } = inShell('ulimit -v 4000000; "$@" | wc -l', args, { input });
  assert.deepEqual([stdout.trim(), stderr], ['300001', '']);
});

test('a user with no home can run a job', { skip: process.getuid() !== 0 && 'only root can be nobody' }, (t) => {
  const options = { uid: 54321, gid: 54321, cwd: '/', env: {}, encoding: 'utf8', input: 'k\na\n' };
  const { stdout, stderr, error } = spawnSync(
    process.execPath,
    [binary, 'submit', ...ONE, 'group-agg', '--header'],
    options,
  );
  if (error || /Cannot find module|EACCES/.test(stderr)) return t.skip('the checkout is private');
  assert.deepEqual([stdout, stderr], ['count\n1\n', '']);
});

describe('when a reader leaves', () => {
  test("of standard output, the job's other outputs are still written", () => {
    const cwd = folderWith();
    const job = jobWith(`await sc.range(1e7).saveAsTextFile('-', { singleFile: true });
      console.log('unread');
      await sc.range(2).saveAsTextFile('later', { singleFile: true });`);
    const { status, stderr } = inShell('set -o pipefail; "$@" | head -n 1', ['submit', ...ONE, job], { cwd });
    assert.deepEqual([status, stderr, existsSync(join(cwd, 'later'))], [0, '', true]);
  });

  test('of a named pipe, the run fails', () => {
    const job = jobWith("await sc.range(1e6).saveAsTextFile('pipe', { singleFile: true });");
    const { status, stderr } = inShell('mkfifo pipe; head -c 1 pipe & "$@"', ['submit', ...ONE, job], {
      cwd: folderWith(),
    });
    assert.equal(status, 1);
    assert.match(stderr, /Cannot write pipe: its reader left/);
  });
});
