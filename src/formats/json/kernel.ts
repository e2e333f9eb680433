// The thread's one instance of scanner.as.ts.
import { join } from 'node:path';
import { instantiateKernel, type Kernel, reserveMemory } from '../../base/kernel.js';
import { formatCount } from '../../base/units.js';
import type { Problem } from '../cells/convert.js';

export type Cells = [first: number, stride: number, rows: number];

interface JsonKernel {
  freeMemory(): number;
  forgetMembers(): void;
  scan(start: number, end: number, width: number, maxRows: number, values: number, starts: number, bad: number): number;
  survey(start: number, end: number, kinds: number, news: number, visits: number, bad: number): number;
  countRows(): number;
  countBadLines(): number;
  findCells(...valuesAndTargets: [...Cells, form: number, cells: number, spare: number]): void;
  readNumbers(...cellsAndTargets: [...Cells, listed: number, mark: number, values: number]): number;
  readText(...cellsAndTargets: [...Cells, lowest: number, offsets: number, bytes: number]): boolean;
  findText(...cellsAndText: [...Cells, listed: number, text: number, length: number]): number;
}

/** Says which members the kernel is to find, and where to put them. */
export interface Slots {
  /** -1 for a member that is not wanted. */
  of(name: string): number;
  hasMembersInside(name: string): boolean;
}

export type BadLine = Problem & { readonly isOverLimit?: boolean };

const FAULTS: readonly BadLine[] = [
  { message: 'This line is not a JSON object.' },
  { message: `This line is nested deeper than the limit of ${formatCount(1000)} levels.`, isOverLimit: true },
  { message: 'This line has too many different members.', isOverLimit: true },
];
/** The kernel reads and writes whole vectors, so it may run this far past an area's end. */
const SLACK = 128;

let shared: Kernel<JsonKernel> | undefined;
/** What the kernel's tree of members was built for. */
let current: {
  readonly slots: Slots;
  /** The keys that lead to each node. */
  readonly paths: Map<number, readonly string[]>;
  /** By slot: the first path to it, and whether another has the same dotted name. */
  readonly wanted: { readonly path: readonly string[]; hasRival: boolean }[];
};

function describeMember(node: number, parent: number, start: number, end: number): number {
  const written = Buffer.from(jsonKernel().memory.buffer).toString('utf8', start, end);
  const key = written.slice(1, -1).replace(/(\\u.{4}|\\.)+/g, (escapes) => JSON.parse(`"${escapes}"`));
  const { slots, paths, wanted } = current;
  const path = [...(paths.get(parent) ?? []), key];
  paths.set(node, path);
  const name = path.join('.');
  const slot = slots.of(name);
  if (slot >= 0) {
    wanted[slot] ??= { path, hasRival: false };
    wanted[slot].hasRival ||= wanted[slot].path.some((other, depth) => other !== path[depth]);
  }
  return 2 * slot + Number(slots.hasMembersInside(name));
}

const hasTwoSpellings = (slot: number): boolean => current.wanted[slot].hasRival;

function twoValues(slot: number): BadLine {
  const column = current.wanted[slot].path.join('.');
  return {
    message: `This line has two values for ${column}: one in a member with a dot in its name, and one nested.`,
    column,
    remedy: 'Rename one of them.',
  };
}

function jsonKernel(): Kernel<JsonKernel> {
  shared ??= instantiateKernel<JsonKernel>(join(__dirname, 'scanner.wasm'), {
    'members.as': { describeMember, hasTwoSpellings },
  });
  return shared;
}

/** Puts the lines in the kernel's memory, with an area of each given size after them. */
export function load<Area extends string>(lines: Uint8Array, slots: Slots, sizes: Record<Area, number>) {
  const kernel = jsonKernel();
  // Growing the memory empties every view of it.
  const { length } = lines;
  const isInPlace = lines.buffer === kernel.memory.buffer;
  let free = kernel.freeMemory();
  const at = {} as Record<Area | 'text' | 'badLines', number>;
  for (const [area, bytes] of Object.entries({ text: length, badLines: 4 * length, ...sizes })) {
    at[area as Area] = free;
    // Sizes are rounded up coarsely, so that chunks of about one size reuse the same pages.
    free += 2 ** (32 - Math.clz32(bytes | 63)) + SLACK;
  }
  reserveMemory(kernel.memory, free);
  const bytes = Buffer.from(kernel.memory.buffer);
  if (!isInPlace) bytes.set(lines, at.text);
  // So that a last CR is not taken for half of a CRLF.
  bytes[at.text + length] = 0;
  if (current?.slots !== slots) {
    current = { slots, paths: new Map(), wanted: [] };
    kernel.forgetMembers();
  }
  return { kernel, at, bytes, words: new Int32Array(bytes.buffer), end: at.text + length };
}

/** Text that is read into this buffer is scanned where it lies. */
export function scannerBuffer(length: number): Buffer {
  const kernel = jsonKernel();
  reserveMemory(kernel.memory, kernel.freeMemory() + length);
  return Buffer.from(kernel.memory.buffer, kernel.freeMemory(), length);
}

/** Those of the last scan or survey, by where they start in its text. */
export function badLinesOf(
  kernel: JsonKernel,
  words: Int32Array,
  at: { text: number; badLines: number },
): [number, BadLine][] {
  return Array.from({ length: kernel.countBadLines() }, (_, line) => {
    const word = at.badLines / 4 + 2 * line;
    const fault = words[word + 1];
    return [words[word] - at.text, FAULTS[fault] ?? twoValues(fault - FAULTS.length)];
  });
}
