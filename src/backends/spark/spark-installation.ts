// Finds the user's Spark, and builds the bridge with the Scala compiler that every Spark ships for its shell.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { TsparkError } from '../../base/errors.js';
import { cacheFolder } from '../../base/home.js';
import { packagePath } from '../../base/installation.js';
import { sparkSubmitIn } from '../../conf/spark-home.js';
import type { Logger } from '../../events/event-bus.js';

const HOW_TO_GET_SPARK =
  'Install Spark 3.5 or 4.x and Java 17, for example with "pip install pyspark", and set SPARK_HOME or put ' +
  'spark-submit on the PATH. Without a cluster, --master "local[*]" needs neither.';
const OLDEST_SUPPORTED = [3, 5];

export function findSparkSubmit(environment: NodeJS.ProcessEnv): string {
  const { SPARK_HOME } = environment;
  const found = sparkSubmitIn(environment);
  if (found !== undefined) return found;
  const where = SPARK_HOME ? `SPARK_HOME (${SPARK_HOME}) has no bin/spark-submit` : 'spark-submit is not on the PATH';
  throw new TsparkError(`This master needs Apache Spark, but ${where}.`, { remedy: HOW_TO_GET_SPARK });
}

/** The bridge's jar for this Spark. It is built once, and kept in the user's cache, or failing that in `scratchFolder`. */
export function bridgeJar(sparkSubmit: string, log: Logger, scratchFolder: string): string {
  const folder = packagePath('src/backends/spark/bridge');
  const sources = readdirSync(folder)
    .sort()
    .map((name) => join(folder, name));
  const digest = createHash('sha256').update(identityOf(sparkSubmit));
  for (const source of sources) digest.update(readFileSync(source));

  const cache = cacheFolder();
  const jar = join(cache, `bridge-${digest.digest('hex').slice(0, 16)}.jar`);
  if (existsSync(jar)) return jar;
  log.info(`Building tspark's bridge for ${sparkSubmit}. This happens once.`);
  const draft = draftFolderIn(cache, log);
  if (draft === undefined) return compile(sparkSubmit, sources, scratchFolder);
  try {
    renameSync(compile(sparkSubmit, sources, draft), jar);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return jar;
}

/** The name of Spark's core jar gives its version and Scala's. Behind a wrapper script it cannot be found. */
function identityOf(sparkSubmit: string): string {
  const script = realpathSync(sparkSubmit);
  const jars = join(dirname(script), '../jars');
  const core = existsSync(jars) ? readdirSync(jars).find((name) => name.startsWith('spark-core_')) : undefined;
  if (core === undefined) return `${script} ${statSync(script).mtimeMs}`;

  const [, major, minor] = (/-(\d+)\.(\d+)/.exec(core) ?? []).map(Number);
  if ((major - OLDEST_SUPPORTED[0] || minor - OLDEST_SUPPORTED[1]) < 0) {
    throw new TsparkError(`${sparkSubmit} is Spark ${major}.${minor}, which is too old.`, { remedy: HOW_TO_GET_SPARK });
  }
  return `${core} ${statSync(join(jars, core)).size}`;
}

function draftFolderIn(cache: string, log: Logger): string | undefined {
  try {
    mkdirSync(cache, { recursive: true });
    return mkdtempSync(join(cache, 'draft-'));
  } catch {
    log.warn(`Cannot keep the bridge in ${cache}, so each run builds it. Set XDG_CACHE_HOME to a writable folder.`);
    return undefined;
  }
}

function compile(sparkSubmit: string, sources: readonly string[], folder: string): string {
  const [jar, noDefaults] = [join(folder, 'bridge.jar'), join(folder, 'empty.conf')];
  writeFileSync(noDefaults, '');
  const args = [
    ...['--master', 'local', '--deploy-mode', 'client', '--properties-file', noDefaults],
    ...['--driver-java-options', '-XX:TieredStopAtLevel=1', '--class', 'scala.tools.nsc.Main', 'spark-internal'],
    ...['-usejavacp', '-nowarn', '-d', jar, ...sources],
  ];
  const { status, signal, error, output } = spawnSync(sparkSubmit, args, { encoding: 'utf8' });
  if (status === 0) return jar;
  if (signal === 'SIGINT' || status === 130) process.exit(130);
  const complaint = error?.message ?? output.join('').trim().split('\n').slice(0, 12).join('\n  ');
  throw new TsparkError(`Cannot build the bridge with ${sparkSubmit}:\n  ${complaint}`, { remedy: HOW_TO_GET_SPARK });
}
