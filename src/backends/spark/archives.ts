// Packs npm packages, tspark among them, for machines that have only Node.

import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, relative } from 'node:path';
import { packagePath } from '../../base/installation.js';
import { loadedFiles } from '../../boot/load-file.js';

const NODE_MODULES = '/node_modules/';
/** tspark's dependencies that no task loads. */
const NOT_FOR_TASKS = /^(@types\/.*|chalk|cli-progress|esbuild|ink|react|yargs|yargs-parser)$/;
/** Those too large to ship with every application. They follow once the driver has loaded them itself. */
const ON_DEMAND = ['@duckdb/node-api', 'mongodb'];
const NOT_FOR_A_DRIVER = /^(@types\/.*|esbuild|ink|react)$/;
/** Every file slows each executor's start. The bundled jobs keep their source maps, for their lines in the log. */
const NEVER_RUN = /\.(d\.[cm]?ts|md|tsbuildinfo)$|(?<!\/dist\/jobs\/.*)\.[cm]?js\.map$|\/dist\/code-cache\.bin$/;

/** A path from its first node_modules on, so that packages find each other as they do here. */
function placeOf(path: string): string | undefined {
  return path.includes(NODE_MODULES) ? path.slice(path.indexOf(NODE_MODULES) + 1) : undefined;
}

/** Where tspark lies in the archive of `packRuntime`. */
export const runtimePlace = (): string => placeOf(realpathSync(packagePath())) ?? 'node_modules/tspark';

export function dependenciesOnDemand(): { folder: string; relativeFolder: string }[] {
  const loaded = Object.keys(loadedFiles);
  return ON_DEMAND.flatMap((name) => {
    const end = `${NODE_MODULES}${name}/`;
    const file = loaded.find((path) => path.includes(end));
    return file
      ? { folder: file.slice(0, file.lastIndexOf(end) + end.length - 1), relativeFolder: `node_modules/${name}` }
      : [];
  });
}

export function packRuntime(archive: string, purpose: 'tasks' | 'driver'): string {
  const tree = new PackageTree(archive);
  const parts = ['package.json', 'dist', 'fixtures'];
  for (const part of parts) tree.copy(packagePath(part), join(runtimePlace(), part));
  const isLeftOut = (name: string): boolean =>
    purpose === 'driver' ? NOT_FOR_A_DRIVER.test(name) : NOT_FOR_TASKS.test(name) || ON_DEMAND.includes(name);
  tree.addDependencies(realpathSync(packagePath()), runtimePlace(), isLeftOut);
  return tree.pack();
}

/** A folder that becomes an archive. */
export class PackageTree {
  readonly root: string;

  /** `packed` has the places of packages that earlier archives hold, and gains those of this one. */
  constructor(
    private readonly archive: string,
    private readonly packed = new Set<string>(),
  ) {
    this.root = mkdtempSync(`${archive}-`);
  }

  /** With all that it depends on. `place` is where it will be looked for, which is a link if it is one here. */
  addPackage(folder: string, place: string): void {
    if (this.packed.has(place)) return;
    const real = realpathSync(folder);
    const realPlace = placeOf(real) ?? place;
    this.packed.add(place);
    if (realPlace === place) {
      this.copy(real, place);
      this.addDependencies(real, place);
    } else {
      this.addPackage(real, realPlace);
      mkdirSync(dirname(join(this.root, place)), { recursive: true });
      symlinkSync(relative(dirname(place), realPlace), join(this.root, place));
    }
  }

  addDependencies(folder: string, place: string, isLeftOut?: (name: string) => boolean): void {
    const manifest = join(folder, 'package.json');
    if (!existsSync(manifest)) return;
    const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(readFileSync(manifest, 'utf8'));
    for (const name of Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies })) {
      const searched = createRequire(manifest).resolve.paths(`${name}/`) ?? [];
      const found = isLeftOut?.(name) ? undefined : searched.map((modules) => join(modules, name)).find(existsSync);
      if (found !== undefined) this.addPackage(found, placeOf(found) ?? join(place, 'node_modules', name));
    }
  }

  /** Unless `whole`, without what no program loads, and without the packages inside it. */
  copy(source: string, place: string, { whole = false } = {}): void {
    const filter = (path: string): boolean =>
      whole || path === source || !(basename(path) === 'node_modules' || NEVER_RUN.test(path));
    cpSync(source, join(this.root, place), { recursive: true, dereference: true, filter });
  }

  /** Gzipped, because Spark unpacks a plain tar without its permissions. */
  pack(): string {
    const plain = `${this.root}.tar`;
    execFileSync('tar', ['-cf', plain, '-C', this.root, '.'], { env: { ...process.env, COPYFILE_DISABLE: '1' } });
    // Every application waits for this, and the level that tar would choose takes several times as long.
    execFileSync('gzip', ['-1', plain]);
    renameSync(`${plain}.gz`, this.archive);
    rmSync(this.root, { recursive: true });
    return this.archive;
  }
}
