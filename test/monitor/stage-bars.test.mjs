import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { root } from '../support/run.mjs';

const ERASE = '\x1b[0J';

/** What a 80-column terminal is sent while `steps` run, on a clock that they move. */
function sentToTerminal(steps) {
  const script = `
    const { timers } = require('node:test').mock;
    timers.enable({ apis: ['setInterval', 'Date'], now: 10_000 });
    let sent = '';
    Object.assign(process.stderr, { isTTY: true, columns: 80, write: (text) => (sent += text) });
    const bars = new (require('./dist/src/monitor/stage-bars.js').StageBars)();
    bars.onEvent({ type: 'stageStart', stage: { id: 3, callSite: 'read a.csv', numTasks: 4 }, time: Date.now() });
    for (const type of ['taskStart', 'taskStart', 'taskStart', 'taskEnd']) bars.onEvent({ type, task: { stageId: 3 }, metrics: { inputBytes: 3 * 2 ** 20, shuffleReadBytes: 0 } });
    ${steps};
    bars.close();
    console.log(JSON.stringify(sent));`;
  return JSON.parse(execFileSync(process.execPath, ['--no-warnings', '-e', script], { cwd: root, encoding: 'utf8' }));
}

test('a short stage gets no bar', () => {
  assert.equal(sentToTerminal('timers.tick(400)'), '');
});

test("a bar has the stage's name, its rate and the time left, and makes way for a log line", () => {
  const [before, after] = sentToTerminal("timers.tick(600); console.error('news'); timers.tick(200)").split('news\n');
  for (const part of [before, after]) {
    assert.match(part, /\[Stage 3 read a.csv:=+> +\(1 \+ 2\) \/ 4, [35]\.\d MiB\/s, [23] s left\]/);
    assert.equal(/\[Stage.*?left\]/.exec(part)[0].length, 79);
    assert.ok(part.endsWith(ERASE));
  }
});

test('no bar is drawn over an unfinished line', () => {
  assert.equal(sentToTerminal("process.stderr.write('Name? '); timers.tick(1000)"), 'Name? ');
});

test('training and input that arrives get bars, until they end', () => {
  const tell = (fields) => `bars.onEvent({ type: 'progress', time: Date.now(), ${fields} });`;
  const als = (done) => tell(`name: 'ALS', unit: 'iteration', done: ${done}, total: 12`);
  const input = tell("name: 'standard input', unit: 'byte', done: 2048");
  const [before, after] = sentToTerminal(
    `${als(3)} timers.tick(1000); ${als(12)} console.error('news'); ${input} timers.tick(1000)`,
  ).split('news');
  assert.match(before, /\[ALS:=+> +3 \/ 12, 3 iterations\/s, 3 s left\]/);
  assert.match(after, /\[standard input: 2\.0 KiB, 2\.0 KiB\/s\]/);
  assert.doesNotMatch(after, /ALS/);
  // How much input is to come is not known.
  assert.match(after, /\[Stage 3 read a.csv: \(1 \+ 2\), [\d.]+ MiB\/s\]/);
});
