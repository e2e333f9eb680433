// A service is a JVM that leads a process group, with its log and its process id in the cluster's folder.
import { spawn, spawnSync } from 'node:child_process';
import { closeSync, existsSync, mkdirSync, openSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const START_PATIENCE_MS = 240_000;
const STOP_PATIENCE_MS = 10_000;

/** For JVMs that do little, so that they start with half the work: no optimising compiler, and no checks of Spark's classes. */
export const LIGHT_JVM = '-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-PrintWarnings -Xverify:none';

/** Resolves with the match once the service's log matches `ready`. */
export async function startService(folder, name, { command: [program, ...args], env, ready }) {
  mkdirSync(folder, { recursive: true });
  const pidFile = join(folder, `${name}.pid`);
  if (isRunning(folder, pidFile)) throw new Error(`The ${name} of ${folder} is already running.`);
  const logFile = join(folder, `${name}.log`);
  const log = openSync(logFile, 'w');
  const options = { cwd: folder, env: { ...process.env, ...env }, stdio: ['ignore', log, log], detached: true };
  const child = spawn(program, args, options);
  child.unref();
  closeSync(log);
  writeFileSync(pidFile, String(child.pid));

  for (const deadline = Date.now() + START_PATIENCE_MS; child.exitCode === null && Date.now() < deadline; ) {
    const match = ready.exec(readFileSync(logFile, 'utf8'));
    if (match) return match;
    await sleep(100);
  }
  throw new Error(`The ${name} did not start:\n${readFileSync(logFile, 'utf8').slice(-3000)}`);
}

/** Synchronous, so that it can run as a process exits. */
export function stopServices(folder) {
  const names = existsSync(folder) ? readdirSync(folder) : [];
  const pidFiles = names.filter((name) => name.endsWith('.pid')).map((name) => join(folder, name));
  const running = pidFiles.filter((pidFile) => isRunning(folder, pidFile));
  for (const pidFile of running) signalGroup(pidFile, 'SIGTERM');
  const deadline = Date.now() + STOP_PATIENCE_MS;
  while (Date.now() < deadline && running.some((pidFile) => isRunning(folder, pidFile))) {
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
  }
  for (const pidFile of running) signalGroup(pidFile, 'SIGKILL');
  for (const pidFile of pidFiles) rmSync(pidFile);
}

function isRunning(folder, pidFile) {
  if (!existsSync(pidFile)) return false;
  const { stdout } = spawnSync('ps', ['-ww', '-o', 'command=', '-p', readFileSync(pidFile, 'utf8')]);
  // Every service's command line names the folder, so a reused process id is not taken for one.
  return stdout.includes(folder);
}

function signalGroup(pidFile, signal) {
  try {
    process.kill(-Number(readFileSync(pidFile, 'utf8')), signal);
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}
