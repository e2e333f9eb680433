import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { Random } from '../../../dist/src/base/random.js';
import { folderWith, succeed } from '../../support/run.mjs';
import { randomCsv, randomText } from './random-files.mjs';
import { randomJob } from './random-jobs.mjs';

const SEED = Number(process.env.TSPARK_TEST_SEED ?? 1);

/** Runs random chains with the compiler on and off, and gives the verbose log of the first run. */
async function compare(seed, count, flags = []) {
  const random = new Random(seed);
  const { source, chains } = randomJob(random, count);
  const folder = folderWith({
    'job.js': source,
    'large.csv': randomCsv(random, 700),
    'small.csv': randomCsv(random, 12),
    'ascii.txt': randomText(random, 600, { isAscii: true }),
    'wide.txt': randomText(random, 600, { isAscii: false }),
  });
  const run = async (isEnabled) => {
    const settings = ['--master', 'local[1,1]', '--conf', `spark.tspark.compiler.enabled=${isEnabled}`, ...flags];
    const { stdout, stderr } = await succeed([
      'submit',
      '--verbose',
      ...settings,
      join(folder, 'job.js'),
      folder,
      folderWith(),
    ]);
    return { results: stdout.trim().split('\n').map(JSON.parse), log: stderr };
  };
  const [on, off] = await Promise.all([run(true), run(false)]);
  assert.equal(on.results.length, count);
  for (const [index, chain] of chains.entries()) {
    const [got, expected] = [on, off].map(({ results }) => JSON.stringify(results[index]));
    assert.equal(got, expected, `With seed ${seed}, ${chain}\ngave ${got}\n not ${expected}`);
  }
  assert.doesNotMatch(off.log, /as one loop/);
  return on;
}

test('random closures on random files give the same results and errors with the compiler on and off', async () => {
  const { results, log } = await compare(SEED, 150);
  const errors = results.filter(({ error }) => error !== undefined);
  assert.ok(errors.length > 3 && errors.length < 80, `${errors.length} chains failed`);
  assert.ok(errors.some(({ error }) => /RangeError[\s\S]*fail \(.*job\.js:\d+/.test(error.join())));
  const paths = [
    /uses \d of 8 columns/,
    /as numbers/,
    /as plain numbers/,
    /join, map and \w+ as one loop: uses \d/,
    /dictionary of \w+, \w+/,
    /columns in the cache/,
    /as one run of bytes/,
    /leaves the rows in columns/,
    /into words as bytes/,
    /splits the lines as bytes/,
  ];
  for (const path of paths) assert.ok(path.test(log), `no stage ${path}`);
});

test('they do so too when tables fill and dictionaries are given up', async () => {
  const { log } = await compare(SEED + 1, 40, ['--executor-memory', '256m', '--conf', 'spark.memory.fraction=0.0003']);
  assert.match(log, /spill/);
});
