// What makes a model good and says so: biases, baselines, --auto, and the results other than lists.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { Random } from '../../dist/src/base/random.js';
import { dot } from '../../dist/src/ml/als/kernel/twins.js';
import { argsOf, assertWithin, FIXTURE, linesOf, measure, rowsOf, splitInFolder } from '../support/als.mjs';
import { folderWith, needsPublicData, publicData, succeed, tspark } from '../support/run.mjs';

const csv = (header, rows) => `${[header, ...rows].join('\n')}\n`;
const meanOf = (values) => values.reduce((sum, value) => sum + Number(value), 0) / values.length;
const rowsFrom = async (cwd, line, input) =>
  rowsOf((await succeed(argsOf(`submit als ${line}`), { cwd, input })).stdout).slice(1);
const factorsFrom = async (...call) =>
  new Map((await rowsFrom(...call)).map(([id, ...numbers]) => [id, numbers.map(Number)]));

describe('a model with biases', async () => {
  const cwd = splitInFolder(FIXTURE);
  const [ratings, tests] = ['train', 'test'].map((name) => rowsOf(readFileSync(join(cwd, name), 'utf8')).slice(1));
  const settings = '--biases --rank 3 --lambda 0.02 --damping 2 --bias-damping 3';
  const line = `als train --test test ${settings} --top 3 --factors users --save-model m`;
  const { metrics, stdout } = await measure(cwd, line, ['--parallelism', '2']);
  const users = new Map(
    rowsOf(stdout)
      .slice(1)
      .map(([id, ...numbers]) => [id, numbers.map(Number)]),
  );
  const items = await factorsFrom(cwd, '--model m --factors items');
  const mean = meanOf(ratings.map((row) => row[2]));
  const scoreOf = (x, y) => mean + x[3] + y[3] + dot(x.slice(0, 3), y.slice(0, 3));
  const counts = new Map([...items.keys()].map((item) => [item, ratings.filter((row) => row[1] === item).length]));

  test("has users at which the objective's gradient is 0", () => {
    for (const [user, x] of users) {
      const own = ratings.filter((row) => row[0] === user).map(([, item, rating]) => [items.get(item), rating]);
      for (let i = 0; i < 4; i++) {
        const pull = own.reduce((sum, [y, rating]) => sum + (rating - scoreOf(x, y)) * (i < 3 ? y[i] : 1), 0);
        assertWithin(pull, x[i] * (i < 3 ? 0.02 * own.length + 2 : 3), 1e-3);
      }
    }
  });

  test('is measured with its scores kept on the scale, beside the mean and popularity', () => {
    const scale = ratings.map((row) => Number(row[2]));
    const onScale = (score) => Math.min(Math.max(...scale), Math.max(Math.min(...scale), score));
    const rmseOf = (predict) =>
      Math.sqrt(meanOf(tests.map(([user, item, rating]) => (predict(user, item) - rating) ** 2)));
    assertWithin(
      metrics.testRmse,
      rmseOf((user, item) => onScale(scoreOf(users.get(user), items.get(item)))),
      1e-5,
    );
    assertWithin(
      metrics.baselineRmse,
      rmseOf(() => mean),
      1e-6,
    );

    const popular = [...counts.keys()].sort().sort((a, b) => counts.get(b) - counts.get(a));
    const has = (rows, user, item) => rows.some((row) => row[0] === user && row[1] === item);
    const precisions = [...new Set(tests.map(([user]) => user))].map((user) => {
      const offered = popular.filter((item) => !has(ratings, user, item)).slice(0, 3);
      return offered.filter((item) => has(tests, user, item)).length / 3;
    });
    assertWithin(metrics.baselinePrecisionAtK, meanOf(precisions), 1e-12);
  });

  test('lists the items of the highest cosine as similar, among those with enough ratings', async () => {
    const least = [...counts.values()].sort((a, b) => a - b)[counts.size >> 1];
    const cosine = (...pair) => {
      const [a, b] = pair.map((item) => items.get(item).slice(0, 3));
      return dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b));
    };
    const rows = await rowsFrom(cwd, `--model m --similar --top 1 --min-ratings ${least}`);
    assert.equal(rows.length, items.size);
    for (const [item, , similar, score] of rows) {
      const others = [...counts.keys()].filter((other) => other !== item && counts.get(other) >= least);
      assert.ok(others.includes(similar));
      assertWithin(Number(score), Math.max(...others.map((other) => cosine(item, other))), 1e-5);
    }
  });

  test('folds in a newcomer with the ratings of a user as that user, from columns in another order', async () => {
    const [[user]] = ratings;
    const own = ratings.filter((row) => row[0] === user).map(([, item, rating]) => [rating, item, 'new']);
    const input = csv('rating,item,user', [...own, [5, 'unheard-of', 'new'], [5, 'unheard-of', 'lost']]);
    const folded = await factorsFrom(cwd, '--model m --fold-in - --factors users', input);
    assert.deepEqual([...folded.keys()], ['new']);
    for (const [i, value] of users.get(user).entries()) assertWithin(folded.get('new')[i], value, 1e-4);
  });
});

test('log confidence equals linear confidence in the logarithms of the summed counts', async () => {
  const line = '--implicit --rank 2 --factors items';
  const logs = csv('user,item,n', [
    ['a', 'x', Math.log1p(900)],
    ['a', 'y', Math.LN2],
    ['b', 'y', Math.log1p(30)],
  ]);
  const expected = await factorsFrom(undefined, line, logs);
  const actual = await factorsFrom(
    undefined,
    `${line} --confidence log`,
    'user,item,n\na,x,400\na,y,1\nb,y,30\na,x,500\n',
  );
  for (const [item, factor] of expected) for (const i of [0, 1]) assertWithin(actual.get(item)[i], factor[i], 1e-5);
});

test('sparse ratings get warnings, which --auto ends, and its flags give its model again', async () => {
  const random = new Random(1);
  const effects = (length) => Array.from({ length }, () => 3 * random.uniform());
  const [moods, qualities] = [effects(1200), effects(1500)];
  const rows = Array.from({ length: 6000 }, () => {
    const [user, item] = [random.below(1200), Math.floor(1500 ** random.uniform()) - 1];
    return [`u${user}`, `i${item}`, Math.round(2 + moods[user] + qualities[item] + 4 * random.uniform())];
  });
  const cwd = folderWith({ ratings: csv('user,item,rating', rows) });
  const line = 'als ratings --holdout 0.2 --top 3';
  const plain = await measure(cwd, line);
  assert.match(plain.stderr, /WARN.*worse than predicting the mean.*Try --auto/);
  assert.match(plain.stderr, /WARN.*of the places go to items with one or two ratings/);

  const auto = await measure(cwd, `${line} --auto`);
  assert.ok(auto.metrics.testRmse < 0.9 * auto.metrics.baselineRmse, JSON.stringify(auto.metrics));
  assert.doesNotMatch(auto.stderr, /WARN.*(worse|places)/);
  const [, flags] = /--auto chose (.*) \(validation/.exec(auto.stderr);
  assertWithin((await measure(cwd, `${line} ${flags}`)).metrics.testRmse, auto.metrics.testRmse, 1e-5);
});

test('als-grid chooses implicit settings by their lists', async () => {
  const cwd = splitInFolder(FIXTURE);
  const { stdout, metrics } = await measure(
    cwd,
    'als-grid train --test test --implicit --top 3 --rank 1,4 --iterations 3',
  );
  const [header, ...rows] = rowsOf(stdout);
  assert.deepEqual(header.slice(-2), ['precision_at_k', 'ndcg_at_k']);
  assertWithin(metrics.ndcgAtK, Math.max(...rows.map((row) => row.at(-1))), 1e-6);
  const alone = await measure(
    cwd,
    `als train --test test --implicit --top 3 --iterations 3 --rank ${metrics.rank} --lambda ${metrics.lambda}`,
  );
  assertWithin(alone.metrics.ndcgAtK, metrics.ndcgAtK, 1e-6);
});

test('times are not taken for counts in silence, and --rating none leaves them out', async () => {
  const input = 'user,item,time\na,x,1700000000\nb,x,1700000500\nb,y,1700000900\n';
  assert.match((await succeed(argsOf('submit als --implicit'), { input })).stderr, /WARN.*timestamps.*--rating none/);
  const pairs = linesOf(input).map((line) => line.replace(/,\w+$/, '\n'));
  assert.deepEqual(
    await rowsFrom(undefined, '--implicit --rating none', input),
    await rowsFrom(undefined, '--implicit', pairs.join('')),
  );
});

test('--fold-in leaves the figures of --holdout as they are, and is not saved in silence', async () => {
  const cwd = folderWith({ all: readFileSync(FIXTURE, 'utf8'), new: 'user,item,rating\n007,racing-1,1\n' });
  const line = 'als all --holdout 0.2 --iterations 2';
  const { metrics } = await measure(cwd, `${line} --save-model m`);
  const folded = await measure(cwd, `${line} --fold-in new`);
  for (const name of ['testRmse', 'precisionAtK', 'coldStartRows']) assert.equal(folded.metrics[name], metrics[name]);
  const { status, stderr } = await tspark(argsOf('submit als --model m --fold-in new --save-model n'), { cwd });
  assert.equal(status, 2);
  assert.match(stderr, /not added to a model/);
});

test('--fold-in warns of users with no known item, and fails if it has no others', async () => {
  const cwd = folderWith({ all: 'user,item,rating\na,x,1\nb,x,2\nb,y,3\n' });
  const fold = (rows) =>
    tspark(argsOf('submit als all --iterations 1 --fold-in -'), { cwd, input: `user,item,rating\n${rows}` });
  const [some, none] = [await fold('c,x,1\nd,z,1\n'), await fold('d,z,1\n')];
  assert.deepEqual([some.status, none.status, none.stdout], [0, 1, '']);
  assert.match(some.stderr, /knows none of their items: 1/);
  assert.match(none.stderr, /knows none of the items in the ratings to fold in/);
});

test('options that do nothing for the result are named', async () => {
  const cwd = folderWith({ all: 'user,item,rating\na,x,1\nb,x,2\nb,y,3\n' });
  const idleIn = async (line) => {
    const { stderr } = await succeed(argsOf(`submit als all ${line}`), { cwd });
    return [...stderr.matchAll(/ALS: (.*) (?:has no effect|keeps the settings)/g)].map(([, name]) => name);
  };
  assert.deepEqual(await idleIn('--iterations 1 --similar --top 1 --min-ratings 1 --save-model m'), []);
  assert.deepEqual(await idleIn('--model m --predict all --top 1 --wide --include-seen --min-ratings 2 --implicit'), [
    'A saved model',
    '--wide',
    '--include-seen',
    '--top',
    '--min-ratings',
    'An input beside --model',
  ]);
});

test('options that contradict each other are refused', async () => {
  for (const options of ['--biases --implicit', '--confidence log', '--bias-damping 1', '--similar --factors items']) {
    const { status, stdout } = await tspark([...argsOf(`submit als ${options}`), FIXTURE]);
    assert.deepEqual([status, stdout], [2, ''], options);
  }
});

// The references are from NumPy: the mean and biases with a plain penalty, and for Last.fm, log counts at rank 32.
describe('--auto on public data', needsPublicData, () => {
  for (const [path, headerLines, options, isGood] of [
    ['movielens-small/ratings.csv', 1, '', ({ testRmse }) => testRmse < 1.01 * 0.842],
    ['movietweetings/ratings.dat', 0, '', ({ testRmse }) => testRmse < 1.01 * 1.455],
    ['lastfm/user_artists.dat', 1, ' --implicit', ({ precisionAtK }) => precisionAtK > 0.99 * 0.2],
  ]) {
    test(path, async () => {
      const { metrics } = await measure(
        splitInFolder(publicData(path), headerLines),
        `als train --test test --auto --top 10${options}`,
      );
      assert.ok(isGood(metrics), JSON.stringify(metrics));
    });
  }
});
