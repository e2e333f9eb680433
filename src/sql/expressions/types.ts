// Spark 4's rules for which type two values meet in, with ANSI mode on.

import {
  type DataType,
  isContainer,
  isFloating,
  isNumeric,
  isTime,
  nameOfType,
  type ScalarKind,
} from '../../columns/data-types.js';

const scalar = (kind: ScalarKind): DataType => ({ kind });

export const VOID = scalar('void');
export const BOOLEAN = scalar('boolean');
export const TINYINT = scalar('tinyint');
export const INT = scalar('int');
export const BIGINT = scalar('bigint');
export const DOUBLE = scalar('double');
export const STRING = scalar('string');
export const BINARY = scalar('binary');
export const DATE = scalar('date');
export const TIMESTAMP = scalar('timestamp');

export type ArrayType = Extract<DataType, { kind: 'array' }>;
export type MapType = Extract<DataType, { kind: 'map' }>;
export type StructType = Extract<DataType, { kind: 'struct' }>;

export const arrayOf = (element: DataType): DataType => ({ kind: 'array', element });
export const mapOf = (key: DataType, value: DataType): DataType => ({ kind: 'map', key, value });
export const structOf = (fields: Readonly<Record<string, DataType>>): StructType => ({
  kind: 'struct',
  fields: Object.entries(fields).map(([name, type]) => ({ name, type })),
});

export const sameType = (a: DataType, b: DataType): boolean => a === b || nameOfType(a) === nameOfType(b);

export const INTEGER_BITS: Readonly<Record<string, number>> = { tinyint: 8, smallint: 16, int: 32, bigint: 64 };
const INTEGER_DIGITS: Readonly<Record<string, number>> = { tinyint: 3, smallint: 5, int: 10, bigint: 20 };

export const isIntegral = ({ kind }: DataType): boolean => kind in INTEGER_BITS;
export const isExact = (type: DataType): boolean => isIntegral(type) || type.kind === 'decimal';

export function hasKind(type: DataType, kind: DataType['kind']): boolean {
  if (type.kind === kind) return true;
  if (type.kind === 'array') return hasKind(type.element, kind);
  if (type.kind === 'map') return hasKind(type.key, kind) || hasKind(type.value, kind);
  return type.kind === 'struct' && type.fields.some((field) => hasKind(field.type, kind));
}

export const MAX_PRECISION = 38;

export const decimal = (precision: number, scale: number): DataType => ({
  kind: 'decimal',
  digits: `(${Math.min(precision, MAX_PRECISION)},${Math.min(scale, MAX_PRECISION)})`,
});

/** Of a decimal, or of the decimal that holds an integer type. */
export function digitsOf(type: DataType): { precision: number; scale: number } {
  if (type.kind !== 'decimal') return { precision: INTEGER_DIGITS[type.kind], scale: 0 };
  const [precision, scale] = (type.digits ?? '(10,0)').slice(1, -1).split(',').map(Number);
  return { precision, scale };
}

/** The result of arithmetic gives up fractional digits, down to six, before it gives up whole ones. */
export function adjustedDecimal(precision: number, scale: number): DataType {
  if (precision <= MAX_PRECISION) return decimal(precision, scale);
  return decimal(MAX_PRECISION, Math.max(MAX_PRECISION - (precision - scale), Math.min(scale, 6)));
}

export const INTERVAL_UNITS = ['year', 'month', 'day', 'hour', 'minute', 'second'] as const;
export type IntervalUnit = (typeof INTERVAL_UNITS)[number];

export const interval = (first: IntervalUnit, last = first): DataType => ({
  kind: 'interval',
  digits: first === last ? ` ${first}` : ` ${first} to ${last}`,
});

export function unitsOf(type: DataType): [first: IntervalUnit, last: IntervalUnit] {
  const words = ((type as { digits?: string }).digits ?? '').trim().split(' ') as IntervalUnit[];
  return [words[0], words[words.length - 1]];
}

export const isYearMonth = (type: DataType): boolean => type.kind === 'interval' && /year|month/.test(unitsOf(type)[0]);

/** The type of a UNION's column, of CASE and of both sides of a comparison. Undefined if there is none. */
export function commonType(types: readonly DataType[]): DataType | undefined {
  return types.reduce<DataType | undefined>((common, type) => common && widerType(common, type), VOID);
}

function widerType(a: DataType, b: DataType): DataType | undefined {
  if (b.kind === 'void' || sameType(a, b)) return a;
  if (a.kind === 'void') return b;
  if (isNumeric(a.kind) && isNumeric(b.kind)) return widerNumber(a, b);
  if (isTime(a) && isTime(b)) return TIMESTAMP;
  if (a.kind === 'string' || b.kind === 'string') return stringMeets(a.kind === 'string' ? b : a);
  if (a.kind === 'interval' && b.kind === 'interval') {
    const places = [...unitsOf(a), ...unitsOf(b)].map((unit) => INTERVAL_UNITS.indexOf(unit));
    if (isYearMonth(a) !== isYearMonth(b)) return undefined;
    return interval(INTERVAL_UNITS[Math.min(...places)], INTERVAL_UNITS[Math.max(...places)]);
  }
  if (a.kind === 'array' && b.kind === 'array') {
    const element = widerType(a.element, b.element);
    return element && arrayOf(element);
  }
  if (a.kind === 'map' && b.kind === 'map') {
    const [key, value] = [widerType(a.key, b.key), widerType(a.value, b.value)];
    return key && value && mapOf(key, value);
  }
  return a.kind === 'struct' && b.kind === 'struct' ? widerStruct(a, b) : undefined;
}

function widerNumber(a: DataType, b: DataType): DataType {
  if (isFloating(a) || isFloating(b)) return DOUBLE;
  if (isIntegral(a) && isIntegral(b)) return INTEGER_BITS[a.kind] > INTEGER_BITS[b.kind] ? a : b;
  const [x, y] = [digitsOf(a), digitsOf(b)];
  const whole = Math.max(x.precision - x.scale, y.precision - y.scale);
  const scale = Math.min(Math.max(x.scale, y.scale), MAX_PRECISION - whole);
  return decimal(whole + scale, scale);
}

function stringMeets(other: DataType): DataType | undefined {
  if (isIntegral(other)) return BIGINT;
  if (isNumeric(other.kind)) return DOUBLE;
  return isContainer(other) || other.kind === 'interval' ? undefined : other;
}

function widerStruct(a: StructType, b: StructType): DataType | undefined {
  if (a.fields.length !== b.fields.length) return undefined;
  const fields = [];
  for (const [index, { name, type }] of a.fields.entries()) {
    const wider = widerType(type, b.fields[index].type);
    if (wider === undefined || name.toLowerCase() !== b.fields[index].name.toLowerCase()) return undefined;
    fields.push({ name, type: wider });
  }
  return { kind: 'struct', fields };
}
