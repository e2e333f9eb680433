// Values in JavaScript, and their text. The text is exact: it keeps what JSON's numbers and a Date would round.

import { TsparkError } from '../base/errors.js';
import { type DataType, isVector, nameOfType, type TypedField } from '../columns/data-types.js';
import { shortestSingle } from '../columns/singles.js';
import { Vector } from '../columns/vectors.js';
import { PLAIN_NUMBER } from '../formats/cells/numbers.js';
import { show } from '../rdd/checks.js';
import { INTEGER_BITS } from './expressions/types.js';

export type Row = Record<string, unknown>;

/** How bytes are spelt: as the engines' JSON has them, or as typed batches do. */
export type BinaryStyle = 'base64' | 'escaped';

/** The tokens of JSON text that may hold digits. The group is a number. */
export const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|(-?\d[\d.e+-]*)/gi;

/** Columns go by position where no name should be able to confuse a reader. */
export const memberName = (index: number): string => `c${index}`;

export const isAbsent = (value: unknown): value is null | undefined => value === null || value === undefined;

const misfit = (value: unknown, type: DataType, column: string): TsparkError =>
  new TsparkError(`The column ${column} takes ${nameOfType(type)}, but a row has ${show(value)} there`);

/** The ways to write a value and its parts, as JSON or as SQL. */
export interface Notation {
  none(type: DataType): string;
  scalar(text: string, type: DataType): string;
  array(items: string[], type: DataType): string;
  map(entries: [key: string, value: string][], type: DataType): string;
  struct(fields: [name: string, value: string][]): string;
}

/** Fails unless the value is of the type. */
export function written(value: unknown, type: DataType, column: string, notation: Notation): string {
  if (isAbsent(value)) return notation.none(type);
  const inner = (part: unknown, partType: DataType): string => written(part, partType, column, notation);
  if (type.kind === 'array') {
    const isList = Array.isArray(value) || value instanceof Set || (ArrayBuffer.isView(value) && 'length' in value);
    if (!isList) throw misfit(value, type, column);
    const items = Array.from(value as Iterable<unknown>, (item) => inner(item, type.element));
    return notation.array(items, type);
  }
  if (type.kind !== 'map' && type.kind !== 'struct') return notation.scalar(scalarText(value, type, column), type);
  if (typeof value !== 'object' || (isVector(type) && Symbol.iterator in value && !(value instanceof Vector)))
    throw misfit(value, type, column);
  if (type.kind === 'map') {
    const entries = [...(value instanceof Map ? value : Object.entries(value))];
    if (entries.some(([key]) => isAbsent(key))) throw misfit(value, type, column);
    return notation.map(
      entries.map(([key, item]) => [inner(key, type.key), inner(item, type.value)]),
      type,
    );
  }
  if (Array.isArray(value) && value.length !== type.fields.length) throw misfit(value, type, column);
  const partAt = (name: string, index: number): unknown => (Array.isArray(value) ? value[index] : (value as Row)[name]);
  return notation.struct(type.fields.map((field, i) => [field.name, inner(partAt(field.name, i), field.type)]));
}

export function scalarText(value: unknown, type: DataType, column: string): string {
  const text = textIfFits(value, type.kind);
  if (text === undefined) throw misfit(value, type, column);
  return text;
}

function textIfFits(value: unknown, kind: DataType['kind']): string | undefined {
  const isNumber = typeof value === 'number' || typeof value === 'bigint';
  switch (kind) {
    case 'string':
    case 'boolean':
      return typeof value === kind ? String(value) : undefined;
    case 'float':
    case 'double':
      return isNumber ? (Object.is(value, -0) ? '-0.0' : String(value)) : undefined;
    case 'decimal':
      return (isNumber || typeof value === 'string') && PLAIN_NUMBER.test(String(value)) ? String(value) : undefined;
    case 'date':
    case 'timestamp': {
      const time = typeof value === 'string' ? parseTime(value) : value;
      if (!(time instanceof Date) || Number.isNaN(time.getTime())) return undefined;
      const microseconds = (typeof value === 'string' && /\.\d{3}(\d{1,3})/.exec(value)?.[1]) || '';
      return time.toISOString().replace(kind === 'date' ? /T.*/ : /Z/, kind === 'date' ? '' : `${microseconds}Z`);
    }
    case 'binary':
      return value instanceof Uint8Array ? Buffer.from(value).toString('hex').replace(/../g, '\\x$&') : undefined;
    default: {
      const whole = typeof value === 'bigint' || Number.isSafeInteger(value) ? BigInt(value as number) : undefined;
      return whole !== undefined && BigInt.asIntN(INTEGER_BITS[kind], whole) === whole ? String(whole) : undefined;
    }
  }
}

export function rowOf(fields: readonly TypedField[], cells: readonly unknown[]): Row {
  return Object.fromEntries(fields.map(({ name, type }, index) => [name, fromJson(cells[index], type, 'base64')]));
}

export function fromJson(json: unknown, type: DataType, binary: BinaryStyle): unknown {
  if (isAbsent(json)) return null;
  const inner = (part: unknown, partType: DataType): unknown => fromJson(part, partType, binary);
  switch (type.kind) {
    case 'array':
      return (json as unknown[]).map((item) => inner(item, type.element));
    case 'struct': {
      const members = type.fields.map(({ name, type }) => [name, inner(ownValue(json as Row, name), type)]);
      return isVector(type) ? vectorOf(Object.fromEntries(members)) : Object.fromEntries(members);
    }
    case 'map': {
      const entries = Array.isArray(json) ? json.map(({ key, value }) => [key, value]) : Object.entries(json as Row);
      const keyOf = (key: unknown): unknown =>
        typeof key === 'string' && /array|map|struct/.test(type.key.kind) ? JSON.parse(key) : key;
      return new Map(entries.map(([key, value]) => [inner(keyOf(key), type.key), inner(value, type.value)]));
    }
    case 'string':
    case 'decimal':
      return typeof json === 'object' ? JSON.stringify(json) : String(json);
    case 'boolean':
      return String(json) === 'true';
    case 'bigint':
      return BigInt(json as string);
    case 'float':
      return Math.fround(Number(json));
    case 'date':
    case 'timestamp': {
      const time = parseTime(json as string);
      if (!Number.isNaN(time.getTime())) return time;
      throw new TsparkError(`The ${type.kind} ${json} is outside what a Date holds`, {
        remedy: 'Cast it to a string.',
      });
    }
    case 'binary':
      return new Uint8Array(binary === 'base64' ? Buffer.from(json as string, 'base64') : unescaped(json as string));
    default:
      return Number(json);
  }
}

function vectorOf({ type, size, indices, values }: Vector): Vector {
  return type === 0
    ? new Vector(size, indices ?? [], values ?? [])
    : new Vector(values?.length ?? 0, null, values ?? []);
}

const ownValue = (object: Row, name: string): unknown => (Object.hasOwn(object, name) ? object[name] : null);

const unescaped = (text: string): Buffer =>
  Buffer.from(
    text.replace(/\\x(..)/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))),
    'latin1',
  );

/** ISO 8601, or SQL's form with a space. A time with no offset is in UTC. */
function parseTime(text: string): Date {
  const [, day, time = '00:00', zone = 'Z'] =
    /^([-+]?\d+-\d\d-\d\d)(?:[T ]([\d:.]+))?(Z|[-+]\d\d(?::\d\d)?)?$/.exec(text) ?? [];
  // A Date takes the 30th of February for a day in March.
  if (new Date(`${day}T00:00Z`).getUTCDate() !== Number(day?.slice(-2))) return new Date(Number.NaN);
  return new Date(`${day}T${time}${zone.length === 3 ? `${zone}:00` : zone}`);
}

/** A value as `show` prints it in DuckDB's dialect. */
export function textOf(value: unknown, type: DataType): string {
  if (typeof value !== 'object' || value === null)
    return String(type.kind === 'float' && value !== null ? shortestSingle(value as number) : value);
  if (value instanceof Vector) return String(value);
  if (value instanceof Date) return value.toISOString().replace(type.kind === 'date' ? /T.*/ : /\.000(?=Z)/, '');
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  return JSON.stringify(value, (_, part) =>
    typeof part === 'bigint' ? String(part) : part instanceof Map ? Object.fromEntries(part) : part,
  );
}
