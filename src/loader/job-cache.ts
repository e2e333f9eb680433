// Starting esbuild takes longer than the rest of a small job, so a compiled job is kept until its files change.

import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, type Stats, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { cacheFolder } from '../base/home.js';
import { hashKey } from '../records/keys.js';
import type { CompiledJob } from './compile-job.js';
import * as compiler from './compile-job.js';

interface CachedJob extends CompiledJob {
  /** The job, and what compiled it. */
  readonly key: string;
  readonly stamps: readonly (readonly [path: string, stamp: string])[];
}

const CONFIGURATION_FILES = ['package.json', 'tsconfig.json', 'jsconfig.json'];
const MOST_JOBS = 200;
/** A file changed this recently could change again without its time showing it. */
const CLOCK_TICK_MS = 2000;

export async function compiledJob(file: string): Promise<CompiledJob> {
  const key = [file, process.version, __filename, stampOf(__filename)].join('\n');
  const cached = readCached(file);
  if (cached?.key === key && cached.stamps.every(([path, stamp]) => stampOf(path) === stamp)) return cached;

  const startedAt = Date.now();
  const job = await compiler.compileJob(file);
  const watched = watchedPaths(job.inputs);
  const isSettled = (path: string): boolean => (statOf(path)?.ctimeMs ?? 0) < startedAt - CLOCK_TICK_MS;
  if (watched?.every(isSettled)) store(file, { ...job, key, stamps: watched.map((path) => [path, stampOf(path)]) });
  return job;
}

/**
 * The inputs, and the files whose change or appearance would make an import mean something else. Undefined if a
 * configuration extends another, which could be anywhere.
 */
function watchedPaths(inputs: readonly string[]): string[] | undefined {
  const folders = new Set(inputs.map((input) => dirname(input)));
  for (const folder of folders) folders.add(dirname(folder));
  const configurations = [...folders].flatMap((folder) => CONFIGURATION_FILES.map((name) => join(folder, name)));
  const extendsAnother = (path: string): boolean =>
    /(?<!node_modules.*)config\.json$/.test(path) && !!statOf(path) && readFileSync(path, 'utf8').includes('"extends"');
  if (configurations.some(extendsAnother)) return undefined;

  const stems = inputs.map((input) => input.replace(/(\/index)?\.\w+$/, ''));
  const namesakes = stems.flatMap((stem) => ['.ts', '.tsx', '.mts', '.cts', '.js'].map((ending) => stem + ending));
  return [
    ...new Set([...inputs, ...namesakes, ...configurations, ...[...folders].map((f) => join(f, 'node_modules'))]),
  ];
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function stampOf(path: string): string {
  const stats = statOf(path);
  return stats === undefined ? '' : `${stats.ino} ${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}`;
}

const jobsFolder = (): string => join(process.env.TSPARK_STATE_DIR || cacheFolder(), 'compiled');

const cachePathOf = (file: string): string => join(jobsFolder(), `${basename(file)}-${hashKey(file) >>> 0}.json`);

/** The cache only saves time, so a job runs even where it cannot be read or written. */
function readCached(file: string): CachedJob | undefined {
  try {
    // It is code, so it counts only if this user wrote it.
    if (statOf(cachePathOf(file))?.uid !== process.getuid?.()) return undefined;
    return JSON.parse(readFileSync(cachePathOf(file), 'utf8'));
  } catch {
    return undefined;
  }
}

function store(file: string, job: CachedJob): void {
  try {
    const [folder, path] = [jobsFolder(), cachePathOf(file)];
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    const older = readdirSync(folder);
    if (older.length >= MOST_JOBS) for (const name of older) rmSync(join(folder, name), { force: true });
    writeFileSync(`${path}.${process.pid}`, JSON.stringify(job), { mode: 0o600 });
    renameSync(`${path}.${process.pid}`, path);
  } catch {
    // See readCached.
  }
}
