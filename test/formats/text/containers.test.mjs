// Compressed files, archives, pipes and many files.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { compressZstd } from '../../../dist/src/formats/codecs/zstd.js';
import { needsPrograms } from '../../support/peers.mjs';
import { folderWith, start, succeed, tspark } from '../../support/run.mjs';
import { workbook, zipOf } from '../excel/support.mjs';
import { read, readPaths, saying } from '../support.mjs';

const SUM = ['--key', 'k', '--agg', 'count,sum:v', '--sort'];
const TOOLS = needsPrograms('zip', 'xz', 'bzip2', 'zstd');

test('one table gives one result in every container and code page, with no options', TOOLS, async () => {
  const csvOf = (keys) => `k,v\n${[...keys, keys[0]].map((key, i) => `${key},${i + 0.5}\n`).join('')}`;
  const keys = ['Köln', 'Gießen', 'Tübingen'];
  const csv = csvOf(keys);
  const objects = [...keys, keys[0]].map((k, i) => ({ k, v: i + 0.5 }));
  const packed = (program) => execFileSync(program, ['-c'], { input: csv });
  const containers = {
    ...Object.fromEntries(['gzip', 'zstd', 'bzip2', 'xz'].map((program) => [program, packed(program)])),
    zip: zipOf({ 'export/a.csv': csv, '__MACOSX/export/._a.csv': '\0\x05\x16\x07' }),
    zip64: zipOf({ 'a.csv.gz': gzipSync(csv) }, '-fz', '-0'),
    lines: objects.map((object) => JSON.stringify(object)).join('\n'),
    array: gzipSync(iconv.encode(JSON.stringify(objects, null, 2), 'utf-16')),
    xlsx: workbook({ Sheet1: [['Sales'], [], ['k', 'v'], ...objects.map(Object.values)] }),
  };
  const pages = {
    'windows-1252': keys,
    'windows-1250': ['Plzeň', 'Děčín', 'Příbram'],
    'windows-1254': ['İstanbul', 'Muğla', 'Eskişehir'],
    'windows-1257': ['Klaipėda', 'Šiauliai', 'Panevėžys'],
    'windows-1253': ['Αθήνα', 'Πάτρα', 'Θεσσαλονίκη'],
    'windows-1251': ['Москва', 'Казань', 'Екатеринбург'],
  };
  const files = { ...containers };
  for (const [page, names] of Object.entries(pages)) files[page] = iconv.encode(csvOf(names), page);
  const cwd = folderWith({
    ...files,
    'each.ts': `
      import { aggregate, parseAggregate, readTable, writeTable } from 'tspark/table';
      export default async (sc, names) => {
        for (const name of names) {
          const groups = await aggregate(sc, await readTable(sc, name), { keys: ['k'], aggregates: [parseAggregate('sum:v')] });
          await writeTable(sc, groups, { output: name + '.out.csv' });
          if (/zip|zstd|xz/.test(name)) console.log(await sc.textFile(name).count(), await sc.csvFile(name).count());
        }
        console.log((await sc.wholeTextFiles('zip').collect())[0].join().slice(process.cwd().length, -2));
      };`,
  });
  const { stdout, stderr } = await succeed(['submit', 'each.ts', ...Object.keys(files)], { cwd });
  assert.equal(stdout, `${'5 4\n'.repeat(6)}/zip/export/a.csv,${csv.slice(0, -2)}\n`);
  assert.doesNotMatch(stderr, /WARN/);
  for (const name of Object.keys(files)) {
    const [a, b, c] = pages[name] ?? keys;
    assert.equal(readFileSync(join(cwd, `${name}.out.csv`), 'utf8'), `k,sum_v\n${a},4\n${b},1.5\n${c},2.5\n`, name);
  }
  const piped = await succeed(['group-agg', ...SUM], { input: containers.xlsx });
  assert.equal(piped.stdout, 'k,count,sum_v\nGießen,1,1.5\nKöln,2,4\nTübingen,1,2.5\n');
});

/** Its first rows shrink far more than the others, or far less, so the size is misjudged. */
function unevenTable(isDullFirst) {
  const rows = Array.from({ length: 24_000 }, (_, i) => {
    const isDull = i < 12_000 === isDullFirst;
    const words = Array.from({ length: 30 }, (_, word) =>
      isDull ? 'the same' : ((i * 7919 * (word + 3)) % 99_999_989).toString(36),
    );
    return [String(i), `${words.join(' ')}\n${i},"x"`];
  });
  const text = `id,note\n${rows.map(([id, note]) => `${id},"${note.replaceAll('"', '""')}"\n`).join('')}Source: a test\n`;
  return { rows, packed: compressZstd(Buffer.from(text)) };
}

test('a large packed file gives each row once however it is cut, and its footnote is found', async () => {
  for (const [isDullFirst, partitions] of [
    [true, 5],
    [false, 1],
    [false, 3],
  ]) {
    const { rows, packed } = unevenTable(isDullFirst);
    const result = await read(packed, { partitions });
    assert.equal(result.rows.join(), rows.join());
    assert.match(result.log, /Skipped 1 footnote/);
  }
});

test('tasks read a large gzip as the driver unpacks it, and hear of damage at its end', async () => {
  const packed = gzipSync(`k,v,pad\n${`a,1,${'x'.repeat(90)}\nb,2,y\n`.repeat(100_000)}`);
  const cwd = folderWith({ whole: packed, cut: packed.subarray(0, -100) });
  const [whole, cut] = await Promise.all(['whole', 'cut'].map((name) => tspark(['group-agg', name, ...SUM], { cwd })));
  assert.equal(whole.stdout, 'k,count,sum_v\na,100000,100000\nb,100000,200000\n');
  assert.deepEqual([cut.status, cut.stdout], [1, '']);
  assert.match(cut.stderr, /cut is a damaged or incomplete gzip file: unexpected end of file/);
});

test('a long pipe is parsed before it has ended', async () => {
  const rows = `a,1,${'x'.repeat(95)}\n`;
  const { child, finished } = start(['group-agg', ...SUM], { input: null });
  child.stdin.write(`k,v,pad\n${rows.repeat(20_000)}a,many,x\n${rows.repeat(160_000)}`);
  const { status, stderr } = await finished;
  assert.equal(status, 1);
  assert.match(stderr, /"many" is not a number.*standard input, line 20002/s);
});

test('an empty pipe gets a warning', async () => {
  assert.match((await succeed(['submit', 'group-agg'])).stderr, /WARN Input: Nothing came from standard input/);
});

test('a damaged archive, and one that expands without end, are refused by name', TOOLS, async () => {
  const text = `k,v\n${Array.from({ length: 999 }, (_, i) => `a,${i}\n`).join('')}`;
  const archive = zipOf({ 'a.csv': text }, '-0');
  await assert.rejects(read(archive.subarray(0, -30)), saying(/data.csv is a damaged or incomplete zip file/));
  archive[archive.indexOf('a,500') + 2] = 0x36;
  await assert.rejects(read(archive), saying(/data.csv\/a.csv is a damaged .* checksum/));
  await assert.rejects(read(zipOf({ 'a.csv': text }, '-P', 'word')), saying(/a.csv is encrypted/));
  await assert.rejects(read(zipOf({ '[Content_Types].xml': '', 'word/document.xml': '' })), saying(/Office document/));
  const member = gzipSync(Buffer.alloc(2 ** 24, 'a\n'));
  await assert.rejects(read(Buffer.concat(Array(400).fill(member))), saying(/data.csv expands past the limit/));
});

test('the files of an archive are one table, and keep the values of its folder', TOOLS, async () => {
  const folder = folderWith({
    'day=1/x.zip': zipOf({ 'b.csv': 'v;k\n2;b\n', 'a.csv': 'k,v\na,1\n', '.DS_Store': '\0' }),
  });
  assert.deepEqual((await readPaths(folder)).rows, [
    ['a', '1', '1'],
    ['b', '2', '1'],
  ]);
});

test('among a thousand files alike, those that differ are still read as they are written', async () => {
  const odd = {
    300: 'v;k\n300;a\n',
    400: gzipSync('k,v\na,400\n'),
    500: 'k,v\na,200\na,300\nTotal,500\n',
    600: iconv.encode('k,v\nKöln,600\n', 'latin1'),
    700: 'k,v\n',
    800: '',
    900: '\ufeffk,v\na,900',
  };
  const cwd = folderWith();
  for (let i = 0; i < 1200; i++) writeFileSync(join(cwd, `${1000 + i}.csv`), odd[i] ?? `k,v\na,${i}\n`);
  const { stdout, stderr } = await succeed(['submit', 'group-agg', '.', ...SUM], { cwd });
  assert.equal(stdout, `k,count,sum_v\nKöln,1,600\na,1198,${600 * 1199 - 600 - 700 - 800}\n`);
  assert.match(stderr, /1000.csv and 119\d more: UTF-8, commas, a header/);
  writeFileSync(join(cwd, '2111.csv'), 'k,v\na,1\na,few\n');
  assert.match((await tspark(['group-agg', '.', ...SUM], { cwd })).stderr, /2111.csv, line 3/);
});

test('documentation beside the data, in an archive or a folder, is left out of a table', TOOLS, async () => {
  const files = { 'README.txt': 'Sales, by shop\n', 'd/notes.pdf': '%PDF-1.4\0', 'd/sales.csv': 'k,v\na,1\n' };
  const folder = folderWith({ 'all.zip': zipOf(files), 'README.md': 'k,v\nb,2\n' });
  for (const path of [join(folder, 'all.zip'), folderWith(files), folder]) {
    const { rows, log } = await readPaths(path);
    assert.deepEqual(rows, [['a', '1']]);
    assert.match(log, /Left out, as documentation: \S*README.txt, \S*d.notes.pdf/);
  }
  assert.equal((await readPaths([join(folder, 'all.zip'), join(folder, 'README.md')])).rows.length, 2);
});

test('stored numbers keep their values under --decimal , and their digits in Parquet', TOOLS, async () => {
  const rows = [
    ['k', 'stored', 'mixed', 'text'],
    ['a', 1.234, 1.234, '1.234'],
    ['b', 2.5, '2,5', '2,5'],
  ];
  const cwd = folderWith({
    'a.xlsx': workbook({ Sheet1: rows }),
    'a.jsonl': rows
      .slice(1)
      .map((cells) => JSON.stringify(Object.fromEntries(cells.map((cell, i) => [rows[0][i], cell]))))
      .join('\n'),
    'long.jsonl': '{"d":1234567890.123456789}\n{"d":0.5}\n',
    'one.jsonl': '{"v":1.234}\n',
    'other.jsonl': '{"v":"2,5"}\n',
    'parts/README.md': 'Two files\n',
    'each.ts': `
      import { aggregate, arrange, parseAggregate, readTable, writeTable } from 'tspark/table';
      export default async (sc) => {
        const sum = async (table, ...columns) =>
          writeTable(sc, await aggregate(sc, table, { keys: [], aggregates: columns.map((name) => parseAggregate('sum:' + name)) }));
        for (const name of ['a.xlsx', 'a.jsonl']) {
          const table = await readTable(sc, name, { decimal: ',' });
          for (const rows of [table, await arrange(sc, table, { limit: 5 })]) await sum(rows, 'stored', 'mixed', 'text');
        }
        for (const [name, output] of [['long', 'long'], ['one', 'parts/one'], ['other', 'parts/other']])
          await writeTable(sc, await readTable(sc, name + '.jsonl'), { output: output + '.parquet' });
        await writeTable(sc, await readTable(sc, 'long.parquet'));
        await sum(await readTable(sc, 'parts', { decimal: ',' }), 'v');
      };`,
  });
  const { stdout, stderr } = await tspark(['submit', 'each.ts'], { cwd });
  const sums = 'sum_stored,sum_mixed,sum_text\n3.734,3.734,1236.5\n';
  assert.equal(stdout, `${sums.repeat(4)}d\n1234567890.123456789\n0.500000000\n`, stderr);
  assert.match(stderr, /"1.234" may be 1.234 or 1234/);
});
