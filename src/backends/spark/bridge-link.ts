// The two ways to a bridge: starting one through spark-submit, or joining the one that started this driver.
import { execFileSync, spawn } from 'node:child_process';
import { closeSync, constants, existsSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { TsparkError } from '../../base/errors.js';
import { killGroup } from '../../base/processes.js';
import type { BridgeLink } from './bridge-client.js';
import type { SparkLog } from './spark-log.js';

const PIPES = ['calls', 'answers', 'events'];

export function launchBridge([program, ...args]: readonly string[], folder: string, log: SparkLog): BridgeLink {
  execFileSync('mkfifo', PIPES, { cwd: folder });
  const [calls, answers, events] = PIPES.map((name) => openBothEnds(join(folder, name)));
  // The JVM opens the pipes by name. Holding their far ends from the start makes its death close them at any stage.
  const farEnds = [calls.reading, answers.writing, events.writing];
  // A group of its own keeps Ctrl-C from it: it stops in good order when the driver does.
  const child = spawn(program, [...args, 'client', folder], {
    stdio: ['ignore', log.fd, log.fd, ...farEnds],
    detached: true,
  });
  child.on('error', (error) => log.add(error.message)).unref();
  for (const fd of farEnds) closeSync(fd);
  return {
    calls: calls.writing,
    answers: answers.reading,
    events: events.reading,
    explainEnd: () => log.failure('Spark ended before the job did'),
    close(waitForEnd) {
      if (existsSync(join(folder, 'connected'))) waitForEnd();
      else killGroup(child.pid);
    },
  };
}

export function joinBridge(folder: string): BridgeLink {
  if (!existsSync(folder) || existsSync(join(folder, 'connected'))) {
    throw new TsparkError('In cluster mode an application has only one SparkContext', {
      remedy: 'Keep the first one running, or use --deploy-mode client.',
    });
  }
  // Each open waits for the bridge's, which come in the same order.
  const [calls, answers, events] = PIPES.map((name) => openSync(join(folder, name), name === 'calls' ? 'w' : 'r'));
  const explainEnd = (): Error => new TsparkError('Spark ended before the job did');
  return { calls, answers, events, explainEnd, close: () => {} };
}

function openBothEnds(pipe: string): { reading: number; writing: number } {
  // Opening either end waits until the other is open.
  const both = openSync(pipe, constants.O_RDWR);
  const ends = { reading: openSync(pipe, constants.O_RDONLY), writing: openSync(pipe, constants.O_WRONLY) };
  closeSync(both);
  return ends;
}
