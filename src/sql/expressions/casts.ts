// Casts, by Spark's ANSI rules: a value that does not fit is an error, and null in try_cast.

import {
  type DataType,
  isContainer,
  isFloating,
  isNumeric,
  isTime,
  isVector,
  nameOfType,
} from '../../columns/data-types.js';
import { mismatch } from './errors.js';
import { parsedAs } from './from-string.js';
import { amountOf, intervalOf, UNIT_SIZES } from './intervals.js';
import { literal } from './literals.js';
import { as, fieldAt, mapped, packed, raise, typeIn, unlessNull, when } from './sql-text.js';
import { shownInSpark, stringOf } from './to-string.js';
import type { Literal, Operation, Typed, Value } from './typed.js';
import {
  BIGINT,
  DOUBLE,
  decimal,
  digitsOf,
  INTEGER_BITS,
  isExact,
  isIntegral,
  isYearMonth,
  STRING,
  sameType,
  unitsOf,
} from './types.js';

/** One that the user wrote. */
export function cast(operand: Typed, type: DataType, isTry = false): Typed {
  const text = isContainer(type)
    ? operand.text
    : `${isTry ? 'TRY_CAST' : 'CAST'}(${operand.text} AS ${typeIn('spark', type)})`;
  return { ...converted(operand, type, isTry), text, name: operand.name };
}

/** One that Spark's rules add, which leaves no mark on a column's name. */
export function coerce(operand: Typed, type: DataType): Typed {
  if (sameType(operand.type, type)) return operand;
  return { ...converted(operand, type, false), text: operand.text, name: operand.name };
}

/** The string that `show` prints for a value that is not null. */
export function shown(operand: Typed): Typed {
  const { type } = operand;
  return {
    ...conversion(operand, STRING, false),
    operation: 'shown',
    duckdb: ([sql]) => stringOf(sql, type, 'show'),
    spark: ([sql]) => shownInSpark(sql, type),
  };
}

function converted(operand: Typed, type: DataType, isTry: boolean): Literal | Operation {
  if (!canCast(operand.type, type)) {
    throw mismatch(`Cannot cast ${operand.text} from ${nameOfType(operand.type)} to ${nameOfType(type)}`);
  }
  const value = operand.kind === 'literal' ? folded(operand.value, operand.type, type) : undefined;
  return value === undefined ? conversion(operand, type, isTry) : literal(value, type);
}

function conversion(operand: Typed, type: DataType, isTry: boolean): Operation {
  return {
    kind: 'scalar',
    operation: isTry ? 'try_cast' : 'cast',
    type,
    args: [operand],
    text: operand.text,
    duckdb: ([sql]) => castSql(sql, operand.type, type, isTry),
    spark: ([sql]) =>
      type.kind === 'string' && isVector(operand.type)
        ? shownInSpark(sql, operand.type)
        : `${isTry ? 'TRY_CAST' : 'CAST'}(${sql} AS ${typeIn('spark', type)})`,
  };
}

/** The everyday casts of a constant stay constants, which functions can inspect and DuckDB can push into a scan. */
function folded(value: Value, from: DataType, to: DataType): Value | undefined {
  if (value === null || sameType(from, to)) return value;
  const isWhole = isIntegral(from) || (from.kind === 'string' && /^-?\d+$/.test(value as string));
  if (isWhole && isIntegral(to)) {
    const whole = BigInt(value as number);
    if (BigInt.asIntN(INTEGER_BITS[to.kind], whole) !== whole) return undefined;
    return to.kind === 'bigint' ? whole : Number(whole);
  }
  if (isExact(from) && to.kind === 'double') return Number(value);
  if (isIntegral(from) && to.kind === 'string') return String(value);
  const isPlainTime = from.kind === 'string' && isTime(to) && isRealTime(value as string, to);
  return isPlainTime ? value : undefined;
}

function isRealTime(text: string, { kind }: DataType): boolean {
  if (!(kind === 'date' ? /^\d{4}-\d\d-\d\d$/ : /^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d{1,3})?)?$/).test(text))
    return false;
  const iso = text.replace(' ', 'T');
  return new Date(iso.includes('T') ? `${iso}Z` : iso).toJSON()?.startsWith(iso) ?? false;
}

function canCast(from: DataType, to: DataType): boolean {
  if (from.kind === 'void' || to.kind === 'string' || sameType(from, to)) return true;
  if (from.kind === 'array') return to.kind === 'array' && canCast(from.element, to.element);
  if (from.kind === 'map') return to.kind === 'map' && canCast(from.key, to.key) && canCast(from.value, to.value);
  if (from.kind === 'struct') {
    if (to.kind !== 'struct' || to.fields.length !== from.fields.length) return false;
    return from.fields.every((field, index) => canCast(field.type, to.fields[index].type));
  }
  if (from.kind === 'string') return !isContainer(to) && to.kind !== 'void';
  if (from.kind === 'interval' && to.kind === 'interval') return isYearMonth(from) === isYearMonth(to);
  if (from.kind === 'interval' || to.kind === 'interval') return isIntegral(from) || isIntegral(to);
  const other = isNumeric(from.kind) ? to : isNumeric(to.kind) ? from : undefined;
  if (other === undefined) return isTime(from) && isTime(to);
  return isNumeric(other.kind) || other.kind === 'boolean' || other.kind === 'timestamp';
}

/** In DuckDB's SQL. */
export function castSql(sql: string, from: DataType, to: DataType, isTry = false): string {
  const inner = (part: string, partFrom: DataType, partTo: DataType): string => castSql(part, partFrom, partTo, isTry);
  if (sameType(from, to)) return sql;
  if (from.kind === 'void') return as(sql, to);
  if (to.kind === 'string') return stringOf(sql, from);
  if (from.kind === 'array' && to.kind === 'array') return mapped(sql, (item) => inner(item, from.element, to.element));
  if (from.kind === 'map' && to.kind === 'map') {
    const keys = mapped(`map_keys(${sql})`, (key) => inner(key, from.key, to.key));
    return `map(${keys}, ${mapped(`map_values(${sql})`, (value) => inner(value, from.value, to.value))})`;
  }
  if (from.kind === 'struct' && to.kind === 'struct') {
    const sources = from.fields.map(({ name, type }, index) => inner(fieldAt(sql, name), type, to.fields[index].type));
    return unlessNull([sql], packed(to.fields.map(({ name }, index) => [name, sources[index]])));
  }
  if (from.kind === 'interval' || (to.kind === 'interval' && from.kind !== 'string'))
    return intervalCast(sql, from, to);
  if (from.kind === 'string' && to.kind === 'binary') return parsedAs(sql, to);
  if (from.kind === 'string') {
    const failure = raise('CAST_INVALID_INPUT', `Cannot cast to ${nameOfType(to)} the string `, `'"' || ${sql} || '"'`);
    return isTry ? parsedAs(sql, to) : unlessNull([sql], `coalesce(${parsedAs(sql, to)}, ${failure})`);
  }
  return isTime(from) && isTime(to) ? as(sql, to) : numberCast(sql, from, to, isTry);
}

function intervalCast(sql: string, from: DataType, to: DataType): string {
  const unit = UNIT_SIZES[unitsOf(to.kind === 'interval' ? to : from)[1]];
  if (from.kind !== 'interval') return intervalOf(`${as(sql, BIGINT)} * ${unit}`, to);
  const units = `(${amountOf(sql, from)} // ${unit})`;
  if (to.kind !== 'interval') return as(units, to);
  return unitsOf(to)[1] === 'second' ? sql : intervalOf(`${units} * ${unit}`, to);
}

function numberCast(sql: string, from: DataType, to: DataType, isTry: boolean): string {
  const checked = (value: string, type = to): string =>
    `${isTry ? 'TRY_CAST' : 'CAST'}(${value} AS ${typeIn('duckdb', type)})`;
  if (to.kind === 'boolean') return `(${sql} <> 0)`;
  if (to.kind === 'timestamp') {
    const seconds = as(
      sql,
      isFloating(from) ? DOUBLE : from.kind === 'decimal' ? decimal(38, digitsOf(from).scale) : BIGINT,
    );
    return `make_timestamp(${checked(`trunc(${seconds} * 1000000)`, BIGINT)})`;
  }
  if (from.kind === 'timestamp') {
    const seconds = `(epoch_us(${sql}) / 1e6)`;
    return isIntegral(to)
      ? checked(`epoch_us(date_trunc('second', ${sql})) // 1000000`)
      : numberCast(seconds, DOUBLE, to, isTry);
  }
  if (isIntegral(to)) return checked(isIntegral(from) || from.kind === 'boolean' ? sql : `trunc(${sql})`);
  // Spark rounds the digits that a double prints as, so 1.005 gives 1.01.
  if (to.kind === 'decimal' && isFloating(from)) return when(`isfinite(${sql})`, checked(as(as(sql, DOUBLE), STRING)));
  if (to.kind === 'float' && from.kind === 'double')
    return `coalesce(TRY_CAST(${sql} AS FLOAT), ${as(`${sql} * 'inf'::DOUBLE`, to)})`;
  // With many digits, DuckDB's own way misses the nearest double.
  if (from.kind === 'decimal' && isFloating(to) && digitsOf(from).scale > 9) return as(as(sql, STRING), to);
  return checked(sql);
}
