import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { plant, SHAPES } from '../ml/lda/planted.mjs';
import { folderWith, needsPublicData, publicData, root, succeed, tspark } from '../support/run.mjs';

const TAGS = `${join(root, 'fixtures/tags.csv')} --doc customer --term tag`;
const rowsOf = (text, delimiter = ',') =>
  text
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => line.split(delimiter));
const entropyOf = (values) => {
  const counts = new Map();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts.values()].reduce(
    (sum, count) => sum - (count / values.length) * Math.log(count / values.length),
    0,
  );
};

async function lda(line, { cwd = folderWith(), flags = [], input } = {}) {
  const { stdout } = await succeed(['submit', ...flags, 'lda', ...line.split(' ')], { cwd, input });
  return { cwd, stdout, read: (name) => readFileSync(join(cwd, name), 'utf8') };
}

/** Each topic's terms. */
function topicsIn(rows) {
  const topics = [];
  for (const [topic, , term] of rows.slice(1)) topics[topic] = [...(topics[topic] ?? []), term];
  return topics;
}

test('run-example lda finds the five subjects of its fixture', async () => {
  const rows = rowsOf((await succeed(['run-example', 'lda'])).stdout);
  assert.deepEqual(rows[0], ['topic', 'rank', 'term', 'weight']);
  assert.deepEqual(
    topicsIn(rows)
      .map(([first]) => first)
      .sort(),
    ['flour', 'goal', 'melody', 'planet', 'soil'],
  );
});

test('the same seed gives the same bytes on any number of executors, and a saved model the same mixtures', async () => {
  const line = `${TAGS} --k 4 --iterations 20 --holdout 0.2 --doc-topics docs.csv --metrics m.json --save-model model`;
  const first = await lda(line, { flags: ['--parallelism', '3', '--master', 'local[1]'] });
  const second = await lda(line, { flags: ['--parallelism', '3', '--master', 'local[2]'] });
  assert.equal(first.stdout, second.stdout);
  for (const name of ['docs.csv', 'm.json']) assert.equal(first.read(name), second.read(name));

  const [header, ...documents] = rowsOf(first.read('docs.csv'));
  assert.deepEqual(header, ['doc', 'topic', 'p_0', 'p_1', 'p_2', 'p_3']);
  assert.equal(new Set(documents.map(([id]) => id).filter((id) => /^[\da-f]{32}$/.test(id))).size, 100);
  const metrics = JSON.parse(first.read('m.json'));
  assert.deepEqual([metrics.documents + metrics.testDocuments, metrics.vocabSize], [100, 32]);
  assert.ok(metrics.logPerplexity < Math.log(32) && Math.abs(metrics.coherence) < 1);

  const assigned = await lda(`${TAGS} --model model`, { cwd: first.cwd, flags: ['--parallelism', '3'] });
  assert.equal(assigned.stdout, first.read('docs.csv'));
});

for (const version of [1, 2]) {
  test(`a model of version ${version} opens`, async () => {
    const sample = join(root, `test/samples/lda-model-v${version}`);
    assert.equal((await lda(`--model ${sample} --top-terms 3`)).stdout, readFileSync(`${sample}.csv`, 'utf8'));
  });
}

describe('plain text', { concurrency: 2 }, () => {
  const LINES = ['The cat, a small tabby, sat.', '# Dogs "bark', '', 'Cats purr, dogs growl', 'Total: markets fell'];
  const WORDS = 'bark cat cats dogs fell growl markets purr sat small tabby total'.split(' ');
  const idsIn = (csv) =>
    rowsOf(csv)
      .slice(1)
      .map(([id]) => id);
  const wordsIn = (stdout) => topicsIn(rowsOf(stdout))[0].sort();
  const ALL = '--k 2 --top-terms 50 --doc-topics d.csv';

  test('is one document a line, with no header and no footnote', async () => {
    const { stdout, read } = await lda(ALL, { input: LINES.join('\r\n') });
    assert.deepEqual([wordsIn(stdout), idsIn(read('d.csv'))], [WORDS, [...'12345']]);
  });

  test('is one document a file with --whole-files', async () => {
    const cwd = folderWith({ 'a.txt': LINES.slice(0, 3).join('\n'), 'b.txt': LINES.slice(3).join('\n') });
    const { stdout, read } = await lda(`a.txt b.txt --whole-files ${ALL}`, { cwd });
    assert.deepEqual([wordsIn(stdout), idsIn(read('d.csv'))], [WORDS, ['a.txt', 'b.txt']]);
  });

  test('that looks like a table is read with --lines', async () => {
    const { stdout } = await lda(`--lines ${ALL}`, { input: 'tent,rope\ndrum,flute\n' });
    assert.deepEqual(wordsIn(stdout), ['drum', 'flute', 'rope', 'tent']);
  });
});

const csvOf = (documents) => `text,n\n${documents.map((terms, row) => `${terms.join(' ')},${row}\n`).join('')}`;

test('words drawn evenly from 100 are not predicted better than that, and the baseline wins', async () => {
  const { documents } = plant({ k: 1, documents: 400, length: 100, terms: 100 });
  const args = 'submit lda --text text --k 50 --iterations 50 --holdout 0.3 --metrics m.json'.split(' ');
  const cwd = folderWith();
  const { stderr } = await succeed(args, { cwd, input: csvOf(documents) });
  const { logPerplexity, baselineLogPerplexity } = JSON.parse(readFileSync(join(cwd, 'm.json'), 'utf8'));
  assert.ok(Math.exp(logPerplexity) > 100 && Math.abs(Math.exp(baselineLogPerplexity) - 100) < 1);
  assert.match(stderr, /WARN.*worse than the baseline/);
});

test('--k chooses the planted number, and copies of a text are held out together', async () => {
  const { documents } = plant({ ...SHAPES.plain, documents: 150 });
  const input = csvOf(documents.flatMap((terms) => new Array(7).fill(terms)));
  const { read, stdout } = await lda('--text text --k 12,3,6 --iterations 20 --holdout 0.2 --metrics m.json', {
    input,
  });
  const { k, testDocuments } = JSON.parse(read('m.json'));
  assert.deepEqual([k, topicsIn(rowsOf(stdout)).length, testDocuments % 7], [6, 6, 0]);
});

test('--phrases joins neighbours within a clause, and a saved model joins the same', async () => {
  const { documents } = plant({ ...SHAPES.plain, documents: 120, length: 8 });
  const extras = ['New York', 'ice cream', 'stop. Sign', 'of course'];
  const input = documents.map((terms, row) => terms.toSpliced(row % 7, 0, extras[row % 4]).join(' ')).join('\n');
  const line = '--k 4 --iterations 20 --phrases --top-terms 999 --holdout 0.1 --save-model m --doc-topics d.csv';
  const { cwd, stdout, read } = await lda(line, { input, flags: ['--parallelism', '3'] });
  const terms = topicsIn(rowsOf(stdout))[0].filter((term) => !/^w\d+$/.test(term));
  assert.deepEqual(terms.sort(), ['course', 'ice cream', 'new york', 'sign', 'stop']);
  assert.equal((await lda('--model m --lines', { cwd, input })).stdout, read('d.csv'));
});

test('--max-df 1 keeps every term, and a model warns of documents that it knows nothing of', async () => {
  const { cwd, read } = await lda(`${TAGS} --k 2 --iterations 1 --max-df 1.0 --save-model m --metrics m.json`);
  assert.equal(JSON.parse(read('m.json')).vocabSize, 32);
  const input = 'id,tag\n1,TENT\n2,tent\n2,yurt\n3,\n';
  const { stderr } = await succeed('submit lda --model m --doc id --term tag'.split(' '), { cwd, input });
  assert.match(stderr, /WARN.*no term that the model knows.*: 1\. The first has "TENT"/);
});

test('terms and ids stay text in the report, counts add up, and a document with no term keeps its row', async () => {
  const input = 'id,tag,n\n<i>7</i>,<script>alert(1)</script>,2\n007,b&b,3\n007,b&b,1\n7,,1\n7,unused,0\n';
  const { read } = await lda(
    '--doc id --term tag --count n --k 2 --report r.html --doc-topics d.csv --metrics m.json',
    { input },
  );
  assert.doesNotMatch(read('r.html'), /<script|<i>7/);
  assert.match(read('r.html'), /&lt;script&gt;alert\(1\).*&lt;i&gt;7.*<svg/s);
  assert.deepEqual(rowsOf(read('d.csv')).at(-1), ['7', '0', '0.5', '0.5']);
  const { documents, vocabSize, tokens } = JSON.parse(read('m.json'));
  assert.deepEqual([documents, vocabSize, tokens], [3, 2, 6]);
});

for (const [line, input, status, message] of [
  ['--text text', '', 1, /no documents to train on/],
  ['--doc d --term t --count n', 'd,t,n\nx,cat,-2\n', 1, /term .cat. has the count -2 in the document .x./],
  ['--text text --k 1', 'text\ncat\n', 2, /--k/],
  ['--k 2', 'id,text\n1,"a, b\nc"\n2,d\n', 2, /where the terms are among id, text/],
  ['--k 2', '{"text": "a cat"}\n', 2, /where the terms are among text/],
  ['--whole-files --text t', 'a\n', 2, /--text does not go with --whole-files/],
  ['--where n>1', 'a cat\n', 2, /--where does not apply to plain text/],
  ['--doc d --term t --phrases', 'd,t\nx,cat\n', 2, /Phrases are found in texts/],
  ['--model m --k 3', '', 2, /--k needs a training/],
  ['--term t', 'd,t\nx,cat\n', 2, /Give --text COL, or --doc COL --term COL/],
]) {
  test(`lda ${line} fails with ${message}`, async () => {
    const run = await tspark(['submit', 'lda', ...line.split(' ')], { input });
    assert.match(run.stderr, message);
    assert.doesNotMatch(run.stderr, /jobs\/lda\.ts/);
    assert.deepEqual([run.status, run.stdout], [status, '']);
  });
}

describe('public data', needsPublicData, () => {
  test("M10's topics follow its classes better than scikit-learn's, whose NMI is at most 0.28", async () => {
    const path = publicData('m10/corpus.tsv');
    const classes = rowsOf(readFileSync(path, 'utf8'), '\t').map((row) => row[2]);
    const scores = [];
    for (const seed of [1, 2, 3]) {
      const { read } = await lda(`${path} --text 1 --k 10 --seed ${seed} --doc-topics docs.csv`);
      const topics = rowsOf(read('docs.csv'))
        .slice(1)
        .map(([, topic]) => topic);
      assert.equal(topics.length, 8355);
      const joint = entropyOf(topics.map((topic, row) => `${topic} ${classes[row]}`));
      scores.push(2 - (2 * joint) / (entropyOf(topics) + entropyOf(classes)));
    }
    assert.ok(scores.sort((a, b) => a - b)[1] >= 0.28, `the NMIs are ${scores}`);
  });

  test('Reuters has its known topics', async () => {
    const words = rowsOf(readFileSync(publicData('reuters/reuters.tokens'), 'utf8'), '\t').flat();
    const { stdout } = await lda(`${publicData('reuters/reuters.ldac')} --k 20`);
    const topics = topicsIn(rowsOf(stdout)).map((indices) => indices.map((index) => words[index]));
    for (const pair of ['pope vatican', 'yeltsin kremlin', 'teresa calcutta', 'elvis presley']) {
      assert.ok(
        topics.some((terms) => pair.split(' ').every((word) => terms.includes(word))),
        `no topic has ${pair}`,
      );
    }
  });

  test("Last.fm's users cluster by their tags", async () => {
    const line = `${publicData('lastfm/user_taggedartists.dat')} --doc userID --term tagID --k 10`;
    const { read } = await lda(`${line} --iterations 100 --doc-topics users.csv --metrics m.json`);
    const topics = rowsOf(read('users.csv'), /[,\t]/)
      .slice(1)
      .map(([, topic]) => topic);
    const { tokens, coherence, logPerplexity, baselineLogPerplexity } = JSON.parse(read('m.json'));
    assert.deepEqual([topics.length, tokens, new Set(topics).size], [1892, 186_479, 10]);
    assert.ok(entropyOf(topics) > Math.log(5) && coherence > 0, `coherence is ${coherence}`);
    assert.ok(logPerplexity < baselineLogPerplexity - Math.log(2));
  });
});

test('an empty holdout has no metrics, and a default of em explains itself', async () => {
  const { read } = await lda(`${TAGS} --k 2 --iterations 1 --holdout 0.000001 --metrics m.json`);
  const { testDocuments, coherence } = JSON.parse(read('m.json'));
  assert.deepEqual([testDocuments, coherence], [0, undefined]);
  const args = 'submit lda --doc d --term t --count c --k 2 --doc-concentration 0.1'.split(' ');
  const { stderr } = await tspark(args, { input: 'd,t,c\n1,a,900\n2,b,800\n' });
  assert.match(stderr, /default optimizer for very large counts is em.*choose the gibbs/s);
});

test("another optimizer's setting is refused by its flag", async () => {
  const errorOf = async (flags) => (await tspark(`submit lda ${TAGS} ${flags}`.split(' '))).stderr;
  assert.match(await errorOf('--learning-decay 0.6'), /--learning-decay goes with --optimizer online/);
  assert.match(await errorOf('--optimizer em --doc-concentration 1'), /--doc-concentration must be above 1/);
});

test('every count is read from LIBSVM files that share a partition', async () => {
  const counts = [1, 2, 3, 4, 5, 6, 7, 8];
  const cwd = folderWith(Object.fromEntries(counts.map((n) => [`${n}.libsvm`, `0 ${n}0:1 ${n}1:${n}\n`.repeat(3)])));
  const { stderr } = await succeed('submit --parallelism 1 lda . --k 2 --iterations 1'.split(' '), { cwd });
  assert.match(stderr, /132 tokens of 16 terms in 24 documents/);
});
