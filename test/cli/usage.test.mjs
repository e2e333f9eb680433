import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { SUBMIT_FLAGS } from '../../dist/src/conf/flags.js';
import { folderWith, root, succeed, tspark } from '../support/run.mjs';

const cwd = folderWith({
  'echo.cjs': 'exports.default = (sc, args) => console.log(JSON.stringify([sc.settings.properties, args]));',
  'report.ts': 'export function daily() { console.log("daily"); }',
  'app.jar': '',
});

test('--version and --help print to standard output', async () => {
  const { version } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  assert.equal((await succeed(['--version'])).stdout, `${version}\n`);
  assert.match((await succeed(['--help'])).stdout, /tspark submit +Run a job.*tspark run-example/s);
  const { stdout } = await succeed(['submit', '--help']);
  for (const { name } of SUBMIT_FLAGS) assert.ok(stdout.includes(`--${name}`), name);
});

test('flags end at the job, whose arguments arrive as typed', async () => {
  const args = ['007', '--name', '1e3', '--', '-v', '', '--help', 'help'];
  const flags = ['--name=a', '--name', '007', '-c', 'spark.x=1', '--memoryFraction', '.5', '--cores=1', '-q'];
  const { stdout, stderr } = await succeed(['submit', ...flags, 'echo.cjs', ...args], { cwd });
  const properties = { 'spark.app.name': '007', 'spark.x': '1', 'spark.memory.fraction': '.5', 'spark.cores.max': '1' };
  assert.deepEqual(JSON.parse(stdout), [properties, args]);
  assert.equal(stderr, '');
});

test('flags for a JVM get one warning, and each doubtful key gets its own', async () => {
  const flags = ['--jars', 'a.jar', '--driver-java-options', '-Dx=y'];
  const confs = ['spark.executor.memroy=2g', 'colour=red', 'spark.serializer=Kryo'].flatMap((conf) => ['--conf', conf]);
  const { stderr } = await succeed(['submit', '--quiet', ...flags, ...confs, 'echo.cjs'], { cwd });
  const [misspelt, foreign, ignored, ...rest] = stderr.trimEnd().split('\n');
  assert.match(misspelt, /WARN .* Did you mean spark.executor.memory\?/);
  assert.match(foreign, /WARN .* Ignoring colour/);
  assert.match(ignored, /WARN .* Ignoring --driver-java-options, --jars:/);
  assert.deepEqual(rest, []);
});

test('--class picks a named export', async () => {
  assert.equal((await succeed(['submit', '--class', 'com.example.daily', 'report.ts'], { cwd })).stdout, 'daily\n');
});

describe('a wrong call exits 2 with a few clear lines', { concurrency: 2 }, () => {
  const calls = {
    'echo.cjs': /Did you mean "tspark submit echo.cjs"\?/,
    'sumbit echo.cjs': /Did you mean submit\?/,
    submit: /needs a job/,
    'submit --executor-memroy 2g echo.cjs': /Unknown flag --executor-memroy.*Did you mean --executor-memory\?/s,
    'submit --key a echo.cjs': /Unknown flag --key/,
    'submit --master': /--master needs a value/,
    'submit --name= echo.cjs': /--name needs a value/,
    'submit --executor-memory 1.5g echo.cjs': /1536m/,
    'submit --conf spark.x echo.cjs': /KEY=VALUE/,
    'submit --master lokal echo.cjs': /not a master URL.*local\[\*\]/s,
    'submit --deploy-mode cluster group-agg --agg count': /Standard input cannot be used.*detached/,
    'submit --deploy-mode cluster group-agg in.csv --ag count': /Did you mean --agg\?/,
    'submit --deploy-mode cluster echo.cjs /dev/fd/63': /dev.fd.63 cannot be used/,
    'logs ../elsewhere': /no application/,
    'tune --layouts 4by2 echo.cjs': /not a layout/,
    'tune WordCount -': /Standard input cannot be used.*many times/,
    'submit --properties-file none.conf echo.cjs': /none.conf does not exist/,
    'submit -q --files none.txt echo.cjs': /none.txt/,
    'submit ecoh.cjs': /does not exist.*Did you mean echo.cjs\?/s,
    'submit app.jar': /app.jar is not a job/,
    'submit -q --class dayly report.ts': /Did you mean --class daily\?/,
    'submit -q report.ts': /no default export.*--class: daily/s,
    'run-example SparkPie': /Did you mean SparkPi\?/,
  };
  for (const [call, expected] of Object.entries(calls)) {
    test(call, async () => {
      const { status, stdout, stderr } = await tspark(call.split(' '), { cwd });
      assert.match(stderr, expected);
      assert.deepEqual([status, stdout], [2, '']);
      assert.ok(stderr.trimEnd().split('\n').length <= 3, stderr);
    });
  }
});
