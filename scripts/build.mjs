// Compiles the TypeScript and the WebAssembly kernels into dist/. Kernels that are up to date are skipped.
// Then writes the man pages and the code cache.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { copyCodecs } from './codecs.mjs';
import { deferImports } from './defer-imports.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const KERNEL_SUFFIX = '.as.ts';
const IN_EVERY_KERNEL = join(root, 'src/base/heap.as.ts');
// Warning 112 is about vectors that cross to JavaScript, but it is also raised for those that cross between files.
const KERNEL_FLAGS = [
  '-O3',
  '--noAssert',
  '--runtime',
  'stub',
  '--enable',
  'simd',
  '--use',
  'abort=',
  '--disableWarning',
  '112',
];

function compileTypeScript() {
  const { status } = spawnSync(join(root, 'node_modules/.bin/tsc'), { cwd: root, stdio: ['ignore', 2, 2] });
  deferImports(join(root, 'dist'));
  if (status !== 0) process.exit(status ?? 1);
}

/** The kernel's source and the sources that it imports, however deep. */
function sourcesOf(kernel) {
  const sources = new Set([kernel, IN_EVERY_KERNEL]);
  for (const source of sources) {
    for (const [, path] of readFileSync(source, 'utf8').matchAll(/from '(\.[^']+)'/g)) {
      sources.add(join(dirname(source), `${path}.ts`));
    }
  }
  return [...sources];
}

async function compileKernel(relativePath) {
  const source = join(root, 'src', relativePath);
  const binary = join(root, 'dist/src', relativePath.replace(KERNEL_SUFFIX, '.wasm'));
  const builtAt = existsSync(binary) ? statSync(binary).mtimeMs : 0;
  if (sourcesOf(source).every((file) => statSync(file).mtimeMs < builtAt)) return;

  mkdirSync(dirname(binary), { recursive: true });
  const asc = await import('assemblyscript/asc');
  const { error } = await asc.main([source, IN_EVERY_KERNEL, '--outFile', binary, ...KERNEL_FLAGS], {
    stderr: process.stderr,
  });
  if (error) throw error;
}

const kernelSources = readdirSync(join(root, 'src'), { recursive: true }).filter((path) =>
  path.endsWith(KERNEL_SUFFIX),
);
const imported = new Set(kernelSources.flatMap((path) => sourcesOf(join(root, 'src', path)).slice(1)));
for (const path of kernelSources) {
  if (!imported.has(join(root, 'src', path))) await compileKernel(path);
}
copyCodecs(root);
compileTypeScript();
// Both load what has just been compiled.
(await import('./man.mjs')).writeManPages();
(await import('./code-cache.mjs')).writeCodeCache();
