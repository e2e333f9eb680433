import { TsparkError } from '../base/errors.js';
import type { FileReader, FileStatus, FileSystem } from './file-system.js';
import { isWithin } from './names.js';
import { isHiddenName } from './partition-folders.js';

/** A file that tasks can read. */
export interface SourceFile {
  /** What the user calls it. */
  readonly name: string;
  /** Where its bytes are, which may be a staged copy. */
  readonly path: string;
  readonly size: number;
  /** For a user's file, which may change. See stamps.ts. */
  readonly stamp?: Stamp;
}

export interface Stamp extends Pick<FileStatus, 'size' | 'identity' | 'modified'> {
  /** A hash of the first and the last bytes. A file that has only been added to still has them, and is read as it was. */
  readonly edges: number;
}

export interface Input extends SourceFile {
  /** Standard input, a pipe or a device: it has no size, and can be read once. */
  readonly isStream: boolean;
}

export const STANDARD_INPUT: Input = { name: 'standard input', path: '-', size: 0, isStream: true };

const DOCUMENTATION =
  /(^|\/)(read_?me|licen[cs]e|copying|notice|changelog)(\.txt)?$|[-_ ]readme\.txt$|\.(md|rst|pdf|html?|docx?|rtf|cff|names)$/i;
const GLOB = /[*?[{]/;
const COMMA_OUTSIDE_BRACES = /,(?![^{]*\})/;

/** The files that paths, folders and globs name, in order. `-`, or no path at all, is standard input. */
export function listInputs(files: FileSystem, paths: readonly string[]): Input[] {
  const view = files.listingAhead?.() ?? files;
  return paths.length === 0 ? [STANDARD_INPUT] : paths.flatMap((path) => [...expand(view, path)]);
}

/** The first file of data that a path names, without a look at the others. */
export function firstInput(files: FileSystem, path = '-'): Input | undefined {
  for (const input of expand(files.listingAhead?.() ?? files, path)) {
    if (!isDocumentation(input.name, [path])) return input;
  }
  return undefined;
}

/** Whether a file that was found in a folder or an archive, and is not among those `named`, only describes the data. */
const isDocumentation = (name: string, named: readonly string[]): boolean =>
  DOCUMENTATION.test(name) && !named.includes(name);

/** A table's files, and the names of the READMEs and the like that lay beside them. With no data, nothing is left out. */
export function withoutDocumentation<File extends { readonly name: string }>(
  found: File[],
  named: readonly string[] = [],
): { data: File[]; leftOut: string } {
  const data = found.filter(({ name }) => !isDocumentation(name, named));
  if (data.length === 0 || data.length === found.length) return { data: found, leftOut: '' };
  return { data, leftOut: found.flatMap(({ name }) => (isDocumentation(name, named) ? name : [])).join(', ') };
}

/** For a file that `paths` name: the path or the start of the pattern that found it. Only folders below it are partitions. */
export function baseFinder(files: FileSystem, paths: readonly string[]): (file: string) => string {
  const basesOf = (name: string): string[] => {
    const path = files.resolve(name);
    const parts = name.split(COMMA_OUTSIDE_BRACES);
    if ((parts.length === 1 && !GLOB.test(name)) || statusOf(files, name, path) !== undefined) return [path];
    return parts.length > 1 ? parts.flatMap(basesOf) : [files.resolve(name.replace(/[^/]*[*?[{].*/s, '') || '.')];
  };
  const bases = paths.flatMap(basesOf).sort((a, b) => b.length - a.length);
  return (file) => bases.find((base) => isWithin(file, base)) ?? file;
}

function* expand(files: FileSystem, name: string): Generator<Input, undefined> {
  if (name === '-' || name === '/dev/stdin') return void (yield STANDARD_INPUT);
  const path = files.resolve(name);
  if (statusOf(files, name, path) !== undefined) return yield* filesUnder(files, name, path);
  // Spark takes several paths in one string.
  const parts = name.split(COMMA_OUTSIDE_BRACES);
  if (parts.length > 1 && !parts.includes('')) {
    for (const part of parts) yield* expand(files, part);
    return;
  }
  if (!GLOB.test(name)) throw new TsparkError(`No such file or folder: ${name}`, { remedy: `Looked for ${path}.` });

  const segments = path.split('/');
  const firstPattern = segments.findIndex((segment, i) => {
    return GLOB.test(segment) && statusOf(files, name, segments.slice(0, i + 1).join('/')) === undefined;
  });
  const matches = matchGlob(files, segments.slice(0, firstPattern).join('/'), segments.slice(firstPattern));
  if (matches.length === 0) throw new TsparkError(`No file matches ${name}`, { remedy: `Looked for ${path}.` });
  for (const match of matches) yield* filesUnder(files, match, match);
}

function* filesUnder(files: FileSystem, name: string, path: string): Generator<Input, undefined> {
  const status = statusOf(files, name, path);
  if (status === undefined) throw new TsparkError(`${name} is a link to a file that does not exist.`);
  if (status.kind !== 'folder')
    return void (yield { name, path, size: status.size, isStream: status.kind === 'stream' });
  const folder = name.replace(/\/$/, '');
  for (const child of visibleNames(files, path)) yield* filesUnder(files, `${folder}/${child}`, `${path}/${child}`);
}

function matchGlob(files: FileSystem, folder: string, patterns: readonly string[]): string[] {
  const status = statusOf(files, folder, folder || '/');
  if (patterns.length === 0) return status === undefined ? [] : [folder];
  if (status?.kind !== 'folder') return [];
  const [pattern, ...rest] = patterns;
  if (!GLOB.test(pattern)) return matchGlob(files, `${folder}/${pattern}`, rest);
  const names = visibleNames(files, folder || '/');
  if (pattern === '**' && rest.length > 0) {
    const deeper = names.flatMap((name) => matchGlob(files, `${folder}/${name}`, patterns));
    return [...matchGlob(files, folder, rest), ...deeper];
  }
  const expression = globToRegExp(pattern);
  const matches = names.filter((name) => expression.test(name)).map((name) => `${folder}/${name}`);
  return rest.length === 0 ? matches : matches.flatMap((match) => matchGlob(files, match, rest));
}

function globToRegExp(glob: string): RegExp {
  const translate = (text: string): string =>
    text.replace(/\[[!^]?[^\]]+\]|\{[^}]*\}|\W/g, (token) => {
      if (token === '*') return '.*';
      if (token === '?') return '.';
      if (token.length === 1) return `\\${token}`;
      if (token[0] === '[') return token.replaceAll('\\', '\\\\').replace('[!', '[^');
      return `(?:${token.slice(1, -1).split(',').map(translate).join('|')})`;
    });
  try {
    return new RegExp(`^${translate(glob)}$`, 's');
  } catch (cause) {
    throw new TsparkError(`${glob} is not a valid pattern.`, { cause });
  }
}

function visibleNames(files: FileSystem, folder: string): string[] {
  const names = explainingFailure(folder, () => files.list(folder));
  return names.filter((name) => !isHiddenName(name)).sort();
}

function statusOf(files: FileSystem, name: string, path: string): FileStatus | undefined {
  return explainingFailure(name, () => files.stat(path));
}

/** Fewer bytes only at the end. */
export function readBytes(file: FileReader, start: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(length);
  return bytes.subarray(0, file.read(bytes, start));
}

const REASONS: Readonly<Record<string, string>> = {
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  ENOENT: 'it no longer exists',
  ENOTDIR: 'a part of its path is not a folder',
  ELOOP: 'its links form a loop',
  ENAMETOOLONG: 'its name is too long',
};

/** Turns the failures that no retry would cure into errors for the user. */
export function explainingFailure<T>(name: string, access: () => T): T {
  try {
    return access();
  } catch (cause) {
    const reason = REASONS[(cause as NodeJS.ErrnoException).code ?? ''];
    throw reason === undefined ? cause : new TsparkError(`Cannot read ${name}: ${reason}.`, { cause });
  }
}
