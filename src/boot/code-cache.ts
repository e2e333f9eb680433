// Most of a short run would go into finding and compiling some 200 modules, in the driver and again in each executor.
// The build compiles them ahead (scripts/code-cache.mjs), and this loads them from there. Whatever does not match,
// be it a source, Node's version or V8's flags, is left to Node.
import { openSync, readFileSync, readSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

/** The file starts with the index's length as a uint32, then the index as JSON. Offsets count from its end. */
export interface CacheIndex {
  readonly runtime: string;
  /** By path from the package's root. The source is followed by its compiled form. */
  readonly modules: Record<string, [offset: number, sourceBytes: number, codeBytes: number] | undefined>;
  /** The paths that tspark's own modules reach by a package's name. */
  readonly packages: Record<string, string | undefined>;
}

const ROOT = join(__dirname, '../../../');
export const CACHE_PATH = join(ROOT, 'dist/code-cache.bin');
export const RUNTIME = `${process.version} ${process.versions.v8} ${process.arch}`;

/** Compiled code keeps its script's name, so that must hold wherever the package is installed. */
export const CACHED_SCRIPT = 'tspark-package:';

/** `path` is from the package's root. */
export function scriptOf(source: string, path: string, cachedData?: Buffer): Script {
  const wrapped = `(function (exports, require, module, __filename, __dirname) {\n${source}\n})`;
  return new Script(wrapped, { filename: CACHED_SCRIPT + path, lineOffset: -1, cachedData });
}

/** Returns whether there is a cache for this Node. Each module is loaded inside `withDefaultFlags`. */
export function enableCodeCache(withDefaultFlags = (load: () => unknown): unknown => load()): boolean {
  const cache = openCache();
  if (!cache) return false;
  const Module = module.constructor as typeof import('node:module');
  const requireFromDisk = Module.prototype.require;

  function load(filename: string, script: Script): unknown {
    const loading = new Module(filename);
    loading.filename = filename;
    loading.paths = module.paths;
    require.cache[filename] = loading;
    const requireHere = Object.assign((id: string) => loading.require(id), { cache: require.cache });
    try {
      script.runInThisContext().call(loading.exports, loading.exports, requireHere, loading, filename, loading.path);
    } catch (error) {
      delete require.cache[filename];
      throw error;
    }
    loading.loaded = true;
    return loading.exports;
  }

  Module.prototype.require = function (this: NodeJS.Module, id: string): unknown {
    const filename = cache.resolve(id, this.path);
    if (!filename) return requireFromDisk.call(this, id);
    const loaded = require.cache[filename];
    if (loaded) return loaded.exports;
    return withDefaultFlags(() => {
      const script = cache.script(filename);
      return script ? load(filename, script) : requireFromDisk.call(this, id);
    });
  };
  return true;
}

interface Cache {
  /** The file that a `require` in `folder` means, if the cache has it. */
  resolve(id: string, folder: string | undefined): string | undefined;
  /** Undefined when the file has changed since the build. */
  script(filename: string): Script | undefined;
}

function openCache(): Cache | undefined {
  let read: (position: number, length: number) => Buffer;
  let indexEnd: number;
  let index: CacheIndex;
  try {
    const fd = openSync(CACHE_PATH, 'r');
    read = (position, length) => {
      const bytes = Buffer.allocUnsafeSlow(length);
      return bytes.subarray(0, readSync(fd, bytes, 0, length, position));
    };
    indexEnd = 4 + read(0, 4).readUInt32LE();
    index = JSON.parse(read(4, indexEnd - 4).toString());
  } catch {
    return undefined;
  }
  if (index.runtime !== RUNTIME) return undefined;

  const entryOf = (filename: string) =>
    filename.startsWith(ROOT) ? index.modules[filename.slice(ROOT.length)] : undefined;
  return {
    resolve(id, folder) {
      if (typeof id !== 'string' || !folder?.startsWith(ROOT)) return undefined;
      if (!folder.startsWith(`${ROOT}dist`)) {
        const stem = id[0] === '.' && joined(folder, id);
        return stem ? [`${stem}.js`, `${stem}/index.js`].find(entryOf) : undefined;
      }
      const filename = id[0] === '.' ? joined(folder, id) : id[0] === '/' ? id : ROOT + index.packages[id];
      return entryOf(filename) && filename;
    },
    script(filename) {
      const [offset, sourceBytes, codeBytes] = entryOf(filename) as number[];
      const stored = read(indexEnd + offset, sourceBytes + codeBytes);
      const source = sourceOf(filename);
      // V8 itself compares only the length of the source.
      const isCurrent = stored.length === sourceBytes + codeBytes && source === stored.toString('utf8', 0, sourceBytes);
      return isCurrent ? scriptOf(source, filename.slice(ROOT.length), stored.subarray(sourceBytes)) : undefined;
    },
  };
}

/** For `./a/b.js` and `../../a.js`. A run resolves a thousand imports, on which `path.join` would spend 15 ms. */
function joined(folder: string, id: string): string {
  let end = folder.length;
  let start = id.startsWith('./') ? 2 : 0;
  for (; id.startsWith('../', start); start += 3) end = folder.lastIndexOf('/', end - 1);
  return `${folder.slice(0, end)}/${id.slice(start)}`;
}

function sourceOf(filename: string): string | undefined {
  try {
    return readFileSync(filename, 'utf8');
  } catch {
    return undefined;
  }
}
