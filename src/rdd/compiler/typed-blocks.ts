// Shuffle blocks whose entries all have one shape, such as `[string, { name: string, total: number }]`. Code that is
// generated for the shape takes them apart into typed columns, and puts them together again. The values come back as
// the codec would give them.
import type { RawBuffer } from '../../codec/format.js';
import { generated, objectLiteral } from './generate.js';
import { SHORTEST_SHARED_SLICE } from './text-cells.js';

type Leaf = 'number' | 'boolean' | 'string';
/** An object has `keys`, and an array has none. */
type Shape = Leaf | { readonly keys?: readonly string[]; readonly members: readonly Shape[] };
type Numbers = Uint8Array | Int32Array | Float64Array;

export interface TypedBlock {
  /** The key's and the value's, as JSON. */
  readonly shapes: string;
  /** For each leaf, its numbers or the lengths of its strings. */
  readonly columns: readonly Numbers[];
  /** All the strings, entry by entry. */
  readonly text: Uint8Array;
  readonly isWide: boolean;
}

type Part = 'entries' | 'keys' | 'values';
type Shredder = (entries: readonly unknown[], columns: Float64Array[], strings: string[]) => boolean;
type Assembler = (columns: Float64Array[], text: string, longString: (from: number, to: number) => string) => unknown[];

const MOST_MEMBERS = 64;
/** Records whose shapes keep changing would have code compiled for each block. */
const MOST_SHAPES = 64;
const BEYOND_LATIN1 = /[\u0100-\uffff]/;

const shredders = new Map<string, Shredder>();

/** Undefined if the entries differ in shape. */
export function shredded(entries: readonly unknown[]): TypedBlock | undefined {
  const shapes = shapesOf(entries.slice(0, 2));
  if (shapes === undefined || shapes !== shapesOf(entries.slice(-2))) return undefined;
  if (!shredders.has(shapes) && shredders.size < MOST_SHAPES)
    shredders.set(shapes, generated(shredderCode(JSON.parse(shapes))));
  const shred = shredders.get(shapes);
  const columns: Float64Array[] = [];
  const strings: string[] = [];
  if (!shred?.(entries, columns, strings)) return undefined;
  const text = strings.join('');
  const isWide = BEYOND_LATIN1.test(text);
  return { shapes, columns: columns.map(narrowed), text: Buffer.from(text, isWide ? 'utf16le' : 'latin1'), isWide };
}

export function assembled(block: TypedBlock, part: Part = 'entries'): unknown[] {
  const { shapes, columns, text, isWide } = block;
  const numbers = columns.map((column) => (column instanceof Float64Array ? column : new Float64Array(column)));
  const [key, value] = JSON.parse(shapes) as Shape[];
  const makesText = leavesIn(part === 'entries' ? [key, value] : [part === 'keys' ? key : value]).includes('string');
  const cut = cutterOf(block);
  const whole = makesText ? cut(0, text.length / (isWide ? 2 : 1)) : '';
  return generated<Assembler>(assemblerCode([key, value], part))(numbers, whole, cut);
}

/** Gives the block's text between two of its characters. */
export function cutterOf({ text, isWide }: TypedBlock): (from: number, to: number) => string {
  const bytes = text as RawBuffer;
  return isWide ? (from, to) => bytes.toString('utf16le', 2 * from, 2 * to) : (from, to) => bytes.latin1Slice(from, to);
}

/** What each of the columns holds. */
export const leavesOf = ({ shapes }: TypedBlock): Leaf[] => leavesIn(JSON.parse(shapes));

export const hasTextKeys = ({ shapes }: TypedBlock): boolean => JSON.parse(shapes)[0] === 'string';

function leavesIn(shapes: readonly Shape[]): Leaf[] {
  return shapes.flatMap((shape) => (typeof shape === 'string' ? [shape] : leavesIn(shape.members)));
}

function shapesOf(entry: readonly unknown[]): string | undefined {
  let room = MOST_MEMBERS;
  let leaves = 0;
  const shapeOf = (value: unknown): Shape | undefined => {
    const type = typeof value;
    if (type === 'number' || type === 'boolean' || type === 'string') {
      leaves++;
      return type;
    }
    const prototype = type === 'object' && value !== null ? Object.getPrototypeOf(value) : undefined;
    if (prototype !== Object.prototype && !(prototype === Array.prototype && Array.isArray(value))) return undefined;
    const keys = Array.isArray(value) ? undefined : Object.keys(value as object);
    room -= (keys ?? (value as unknown[])).length;
    if (room < 0) return undefined;
    const members = Array.from(keys ? Object.values(value as object) : (value as unknown[]), shapeOf);
    return members.includes(undefined) ? undefined : { keys, members: members as Shape[] };
  };
  const shapes = entry.map(shapeOf);
  return shapes.includes(undefined) || leaves === 0 ? undefined : JSON.stringify(shapes);
}

function shredderCode(shapes: readonly Shape[]): string {
  const lines: string[] = [];
  let leaves = 0;
  const take = (shape: Shape, expression: string): void => {
    const name = `v${lines.length}`;
    const demand = (test: string): number => lines.push(`if (!(${test})) return false;`);
    lines.push(`const ${name} = ${expression};`);
    if (typeof shape === 'string') {
      demand(`typeof ${name} === '${shape}'`);
      lines.push(
        `c${leaves++}[row] = ${shape === 'string' ? `${name}.length` : shape === 'number' ? name : `${name} ? 1 : 0`};`,
      );
      if (shape === 'string') lines.push(`strings.push(${name});`);
      return;
    }
    const { keys, members } = shape;
    if (keys === undefined) {
      demand(`Array.isArray(${name}) && ${name}.length === ${members.length} && ${name}.constructor === Array`);
    } else {
      // Reading a property first tells V8 the object's map, and so its prototype.
      demand(`${name}?.constructor === Object && Object.getPrototypeOf(${name}) === Object.prototype`);
      const expected = keys.map((key, index) => `at === ${index} ? ${JSON.stringify(key)} : `).join('');
      lines.push(`at = 0; for (const key in ${name}) { if (key !== (${expected}null)) return false; at++; }`);
      demand(`at === ${keys.length}`);
    }
    for (const [index, member] of members.entries()) take(member, `${name}[${JSON.stringify(keys?.[index] ?? index)}]`);
  };
  for (const [index, shape] of shapes.entries()) take(shape, `entries[2 * row + ${index}]`);
  const names = Array.from({ length: leaves }, (_, leaf) => `c${leaf}`);
  return `function (entries, columns, strings) {
    const length = entries.length / 2;
    ${names.map((name) => `const ${name} = new Float64Array(length);`).join('\n')}
    columns.push(${names});
    for (let row = 0, at = 0; row < length; row++) {
      ${lines.join('\n')}
    }
    return true;
  }`;
}

function assemblerCode([key, value]: readonly Shape[], part: Part): string {
  let leaves = 0;
  const make = (shape: Shape): string => {
    if (typeof shape !== 'string') {
      const members = shape.members.map(make);
      return shape.keys ? objectLiteral(shape.keys.map((name, index) => [name, members[index]])) : `[${members}]`;
    }
    const cell = `c${leaves++}[row]`;
    if (shape !== 'string') return shape === 'number' ? cell : `${cell} === 1`;
    return `(from = to, to += ${cell} | 0, to - from < ${SHORTEST_SHARED_SLICE} ? text.slice(from, to) : longString(from, to))`;
  };
  const skip = (shape: Shape): string =>
    leavesIn([shape])
      .map((leaf) => [leaf, leaves++])
      .flatMap(([leaf, column]) => (leaf === 'string' ? [`to += c${column}[row] | 0;`] : []))
      .join(' ');
  const store =
    part === 'entries'
      ? `entries[2 * row] = ${make(key)}; entries[2 * row + 1] = ${make(value)};`
      : part === 'keys'
        ? `entries.push(${make(key)}); ${skip(value)}`
        : `${skip(key)} entries.push(${make(value)});`;
  return `function (columns, text, longString) {
    ${Array.from({ length: leaves }, (_, leaf) => `const c${leaf} = columns[${leaf}];`).join('\n')}
    const entries = ${part === 'entries' ? 'new Array(2 * c0.length).fill(null)' : '[]'};
    for (let row = 0, from = 0, to = 0; row < c0.length; row++) {
      ${store}
    }
    return entries;
  }`;
}

/** The smallest type that holds the numbers. */
function narrowed(values: Float64Array): Numbers {
  let bits = 0;
  for (let row = 0; row < values.length; row++) {
    if (!Object.is(values[row] | 0, values[row])) return values;
    bits |= values[row];
  }
  return bits >>> 8 === 0 ? new Uint8Array(values) : new Int32Array(values);
}
