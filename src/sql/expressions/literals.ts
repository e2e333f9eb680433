import { TsparkError } from '../../base/errors.js';
import type { DataType } from '../../columns/data-types.js';
import { shortestSingle } from '../../columns/singles.js';
import { analysisError } from './errors.js';
import { intervalText } from './intervals.js';
import { as, quoted, quotedForSpark, typeIn } from './sql-text.js';
import type { Dialect, Literal, Value } from './typed.js';
import { BIGINT, BINARY, BOOLEAN, DOUBLE, decimal, INT, MAX_PRECISION, STRING, TIMESTAMP, VOID } from './types.js';

/** Without a type, a whole number is an int or a bigint, any other a double, and a Date a timestamp. */
export function literal(value: Value | Date | undefined, type?: DataType): Literal {
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) throw new TsparkError('An invalid Date cannot be a value in a query');
    const [day, time] = value.toISOString().split(/[TZ]/);
    return literal(type?.kind === 'date' ? day : `${day} ${time.replace(/\.?0*$/, '')}`, type ?? TIMESTAMP);
  }
  const known = type ?? typeOfValue(value ?? null);
  const held = known.kind === 'bigint' && typeof value === 'number' ? BigInt(value) : (value ?? null);
  return { kind: 'literal', value: held, type: known, args: [], text: textOfValue(held, known) };
}

function typeOfValue(value: Value): DataType {
  if (value === null) return VOID;
  if (typeof value === 'string') return STRING;
  if (typeof value === 'boolean') return BOOLEAN;
  if (value instanceof Uint8Array) return BINARY;
  if (typeof value === 'number') return (value | 0) === value ? INT : Number.isSafeInteger(value) ? BIGINT : DOUBLE;
  if (BigInt.asIntN(64, value) === value) return BIGINT;
  throw new TsparkError(`${value} is too large for a bigint`);
}

/** From digits such as `-12.50` or `1.5E3`. */
export function decimalLiteral(text: string): Literal {
  const [, sign, whole, fraction = '', exponent = '0'] = /^(-?)(\d*)(?:\.(\d*))?(?:e([-+]?\d+))?$/i.exec(text) ?? [];
  const shift = fraction.length - Number(exponent);
  const unscaled = BigInt(whole + fraction).toString();
  const scale = Math.max(shift, 0);
  const precision = Math.max(unscaled.length + scale - shift, scale);
  if (precision > MAX_PRECISION) {
    throw analysisError('DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION', `${text} has more than ${MAX_PRECISION} digits`);
  }
  const digits = (unscaled + '0'.repeat(scale - shift)).padStart(scale + 1, '0');
  const plain = scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  return literal((unscaled === '0' ? '' : sign) + plain, decimal(precision, scale));
}

/** As Java's Double.toString. */
export function javaNumber(value: number): string {
  if (!Number.isFinite(value)) return String(value);
  const size = Math.abs(value);
  const withPoint = (digits: string): string => (digits.includes('.') ? digits : `${digits}.0`);
  if (size === 0) return Object.is(value, -0) ? '-0.0' : '0.0';
  if (size >= 1e-3 && size < 1e7) return withPoint(String(value));
  const [digits, exponent] = value.toExponential().split('e');
  return `${withPoint(digits)}E${Number(exponent)}`;
}

const hexOf = (bytes: Value): string =>
  Buffer.from(bytes as Uint8Array)
    .toString('hex')
    .toUpperCase();

function textOfValue(value: Value, type: DataType): string {
  if (value === null) return 'NULL';
  if (type.kind === 'double') return javaNumber(value as number);
  if (type.kind === 'float') return javaNumber(Number(shortestSingle(value as number)));
  if (type.kind === 'date' || type.kind === 'timestamp') return `${type.kind.toUpperCase()} '${value}'`;
  if (type.kind === 'interval') return intervalText(value as number | bigint, type);
  return type.kind === 'binary' ? `X'${hexOf(value)}'` : String(value);
}

export function renderLiteral({ value, type }: Literal, dialect: Dialect): string {
  const cast = (sql: string): string => `CAST(${sql} AS ${typeIn(dialect, type)})`;
  const string = dialect === 'spark' ? quotedForSpark : quoted;
  const text = textOfValue(value, type);
  if (value === null) return type.kind === 'void' ? 'NULL' : cast('NULL');
  if (typeof value === 'string') return type.kind === 'string' ? string(value) : cast(string(value));
  switch (type.kind) {
    case 'boolean':
      return text;
    case 'int':
      return (value as number) < 0 ? cast(text) : text;
    case 'binary':
      return dialect === 'spark' ? text : `from_hex('${hexOf(value)}')`;
    case 'interval':
      if (dialect === 'spark') return text;
      return typeof value === 'number' ? `to_months(${value})` : `to_microseconds(${as(`'${value}'`, BIGINT)})`;
    default:
      return cast(string(text));
  }
}
