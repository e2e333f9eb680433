// Compiles tspark's modules with this Node's V8 into one file, which src/boot/code-cache.ts loads them from.
import { readdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';
import { CACHE_PATH, RUNTIME, scriptOf } from '../dist/src/boot/code-cache.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const DUCKDB = '@duckdb/node-api';
/** Those that most runs load, and DuckDB's client, whose many files take longer to load than DuckDB does. */
const PACKAGES = ['tspark', 'tspark/table', 'tspark/sql', 'tspark/ml', 'acorn', 'yargs-parser', DUCKDB];
/** What only Node's own loader provides. */
const NEEDS_NODES_LOADER = /\bimport\(|\brequire\.(resolve|main)\b/;

/** V8 compiles a function when it is first called, unless it is told not to be lazy. */
function compiled(source, path) {
  setFlagsFromString('--no-lazy');
  const script = scriptOf(source, path);
  setFlagsFromString('--lazy');
  return script.createCachedData();
}

export function writeCodeCache() {
  const { resolve } = createRequire(import.meta.url);
  const packages = Object.fromEntries(PACKAGES.map((name) => [name, relative(root, resolve(name))]));
  const scriptsIn = (folder) =>
    readdirSync(join(root, folder), { recursive: true })
      .flatMap((path) => (path.endsWith('.js') ? join(folder, path) : []))
      .sort();
  const modules = {};
  const pieces = [];
  let offset = 0;
  for (const path of new Set([
    ...scriptsIn('dist'),
    ...Object.values(packages),
    ...scriptsIn(dirname(packages[DUCKDB])),
  ])) {
    const source = readFileSync(join(root, path), 'utf8');
    if (path.startsWith('dist') && NEEDS_NODES_LOADER.test(source)) continue;
    const entry = [Buffer.from(source), compiled(source, path)];
    modules[path] = [offset, entry[0].length, entry[1].length];
    offset += entry[0].length + entry[1].length;
    pieces.push(...entry);
  }
  const index = Buffer.from(JSON.stringify({ runtime: RUNTIME, modules, packages }));
  const length = Buffer.alloc(4);
  length.writeUInt32LE(index.length);
  // Runs that have the old file open go on reading that.
  writeFileSync(`${CACHE_PATH}.new`, Buffer.concat([length, index, ...pieces]));
  renameSync(`${CACHE_PATH}.new`, CACHE_PATH);
}
