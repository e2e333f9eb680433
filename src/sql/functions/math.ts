import { type DataType, isFloating } from '../../columns/data-types.js';
import { coerce } from '../expressions/casts.js';
import { mismatch, refuseLocally } from '../expressions/errors.js';
import { amountOf, intervalOf } from '../expressions/intervals.js';
import { as, lambda, letting, mapped, unlessNull, when } from '../expressions/sql-text.js';
import { joined } from '../expressions/to-string.js';
import type { Typed } from '../expressions/typed.js';
import { BIGINT, DOUBLE, decimal, digitsOf, INT, isIntegral, STRING } from '../expressions/types.js';
import { hosted } from '../hosted/call.js';
import { fromUnscaled, unscaled } from './decimals.js';
import {
  type CallSite,
  constantAt,
  constantOf,
  type Definition,
  type Family,
  firstIs,
  firstType,
} from './definition.js';

const NAN = "CAST('nan' AS DOUBLE)";

const ofDouble = (shown: string, duckdb: Definition['duckdb']): Definition => ({
  takes: 'double',
  gives: DOUBLE,
  shown,
  duckdb,
});

/** Outside its domain Java gives NaN, where DuckDB fails. */
const partial = (name: string, isOutside: (x: string) => string): Definition =>
  ofDouble(name.toUpperCase(), ([x]) => when(isOutside(x), NAN, `${name}(${x})`));

const periodic = (name: string): Definition => partial(name, (x) => `isinf(${x})`);
const logarithm = (shown: string, name: string): Definition =>
  ofDouble(shown, ([x]) => when(`${x} > 0`, `${name}(${x})`));
const power = (shown: string): Definition => ({ takes: 'double, double', gives: DOUBLE, duckdb: 'pow', shown });
const sign = (shown: string): Definition =>
  ofDouble(shown, ([x]) => when(`isnan(${x})`, NAN, as(`sign(${x})`, DOUBLE)));

/**
 * Spark rounds the digits that a double prints as, so 1.005 gives 1.01 though the double is a little less. A double
 * prints as a tie exactly when it is the double nearest to that tie.
 */
export function roundedDouble(x: string, places: number, tiesToEven = false): string {
  const [up, down] = places < 0 ? ['/', '*'] : ['*', '/'];
  const unit = `1e${Math.min(Math.abs(places), 300)}`;
  const below = `floor(abs(${x}) ${up} ${unit})`;
  const tie = `(${below} + 5e-1) ${down} ${unit}`;
  const goesUp = tiesToEven ? `abs(${x}) > ${tie} OR abs(${x}) = ${tie} AND ${below} % 2 = 1` : `abs(${x}) >= ${tie}`;
  const rounded = `sign(${x}) * (${below} + CAST(${goesUp} AS DOUBLE)) ${down} ${unit} + 0e0`;
  return when(`abs(${x}) ${up} ${unit} < 4e15`, rounded, x);
}

type Mode = 'halfUp' | 'halfEven' | 'floor' | 'ceil';

export function roundedExactly(x: string, from: DataType, places: number, mode: Mode, type: DataType): string {
  const dropped = digitsOf(from).scale - places;
  if (dropped <= 0) return as(x, type);
  if (mode === 'halfUp' && places >= 0) return as(`round(${x}, ${places})`, type);
  const digits = unscaled(x, from);
  const unit = `CAST('${10n ** BigInt(dropped)}' AS HUGEINT)`;
  const rest = `abs(${digits} % ${unit}) * 2`;
  const goesAway = {
    halfUp: `${rest} >= ${unit}`,
    halfEven: `${rest} > ${unit} OR ${rest} = ${unit} AND ${digits} // ${unit} % 2 <> 0`,
    floor: `${rest} > 0 AND ${x} < 0`,
    ceil: `${rest} > 0 AND ${x} > 0`,
  }[mode];
  const kept = `(${digits} // ${unit} + ${when(goesAway, `sign(${x})`, '0')}) * ${10n ** BigInt(Math.max(-places, 0))}`;
  return isIntegral(type) ? as(kept, type) : fromUnscaled(kept, type);
}

function placesOf(args: readonly Typed[]): number | null {
  const places = constantOf(args[1]);
  if (places === undefined) throw mismatch('The number of places to round to must be a constant');
  return places as number | null;
}

function roundedType([type]: DataType[], args: Typed[]): DataType {
  const places = placesOf(args) ?? 0;
  if (type.kind !== 'decimal') return type;
  const { precision, scale } = digitsOf(type);
  const whole = precision - scale + 1;
  return places < 0
    ? decimal(Math.max(whole, 1 - places), 0)
    : decimal(whole + Math.min(scale, places), Math.min(scale, places));
}

const rounding = (mode: Mode): Definition => ({
  takes: 'number, int?',
  defaults: [0],
  gives: roundedType,
  duckdb: ([x], { args, types: [from], type }) => {
    const places = placesOf(args);
    if (places === null) return as('NULL', type);
    if (isFloating(from)) return as(roundedDouble(as(x, DOUBLE), places, mode === 'halfEven'), type);
    return roundedExactly(x, from, places, mode, type);
  },
});

function toWhole(mode: 'floor' | 'ceil', shown: string): Definition[] {
  const gives = ([type]: DataType[]): DataType => {
    const { precision, scale } = digitsOf(type);
    return scale === 0 ? type : decimal(precision - scale + 1, 0);
  };
  const ofFloating = ([x]: string[]): string => as(`${mode}(${x})`, BIGINT);
  const asDecimal = ([x, places]: Typed[]): Typed[] => {
    const digits = isFloating(x.type) ? (x.type.kind === 'float' ? decimal(14, 7) : decimal(30, 15)) : undefined;
    return [coerce(x, digits ?? decimal(digitsOf(x.type).precision, digitsOf(x.type).scale)), places];
  };
  return [
    { takes: 'number', when: firstIs('decimal'), gives, shown, duckdb: ([x], { type }) => as(`${mode}(${x})`, type) },
    { takes: 'bigint', when: ([type]) => isIntegral(type), gives: BIGINT, shown, duckdb: ([x]) => x },
    { takes: 'double', gives: BIGINT, shown, duckdb: ofFloating },
    { ...rounding(mode), takes: 'number, int', defaults: undefined, coerce: asDecimal },
  ];
}

let seededCalls = 0;

/** With a seed, a row's number picks its draw. */
const random = (distribution: 'uniform' | 'normal', sql: string, shown?: string): Definition[] => [
  { takes: '', gives: DOUBLE, volatile: true, duckdb: () => sql, shown },
  {
    kind: 'counter',
    takes: 'bigint',
    gives: DOUBLE,
    volatile: true,
    duckdb: ([seed]) =>
      as(
        hosted('drawn', `'${distribution}'`, `coalesce(${seed}, 0)`, String(++seededCalls), 'row_number() OVER ()'),
        DOUBLE,
      ),
    shown,
  },
];

const DIGITS = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ';

/** It reads digits up to the first that is none, as an unsigned number of 64 bits. */
function conv([text]: string[], site: CallSite): string {
  const [from, to] = [1, 2].map((index) => constantAt<number>(site, index, 'base') ?? 0);
  if (to < 0) refuseLocally('conv to a negative base');
  if (Math.min(from, to) < 2 || Math.max(from, to) > DIGITS.length) return as('NULL', STRING);
  const digits = `regexp_extract(upper(trim(${text}, ' ')), '^-?([${DIGITS.slice(0, from)}]*)', 1)`;
  const values = mapped(
    `string_split('0' || ${digits}, '')`,
    (digit) => `CAST(instr('${DIGITS}', ${digit}) - 1 AS UBIGINT)`,
  );
  const size = `CAST(list_reduce(${values}, ${lambda((sum, digit) => `${sum} * ${from} + ${digit}`)}) AS HUGEINT)`;
  const unsigned = `((${size} * ${when(`starts_with(trim(${text}, ' '), '-')`, '-1', '1')}) & ${2n ** 64n - 1n})`;
  const powers = Array.from(
    { length: Math.ceil(64 / Math.log2(to)) },
    (_, place) => BigInt(to) ** BigInt(place),
  ).reverse();
  const written = letting(unsigned, (number) =>
    joined(
      mapped(`[${powers}]`, (power) => `'${DIGITS}'[${as(`${number} // ${power} % ${to}`, INT)} + 1]`),
      "''",
    ),
  );
  return when(`trim(${text}, ' ') <> ''`, `coalesce(nullif(ltrim(${written}, '0'), ''), '0')`);
}

export const math = {
  abs: [
    { takes: 'number', gives: firstType, duckdb: 'abs' },
    { takes: 'interval', gives: firstType, duckdb: ([x], { type }) => intervalOf(`abs(${amountOf(x, type)})`, type) },
  ],
  round: rounding('halfUp'),
  bround: rounding('halfEven'),
  floor: toWhole('floor', 'FLOOR'),
  ceil: toWhole('ceil', 'CEIL'),
  ceiling: toWhole('ceil', 'ceiling'),
  rint: ofDouble('rint', ([x]) => when(`abs(${x} - trunc(${x})) = 5e-1`, `2 * round(${x} / 2)`, `round(${x})`)),
  sign: sign('sign'),
  signum: sign('SIGNUM'),
  sqrt: partial('sqrt', (x) => `${x} < 0`),
  cbrt: ofDouble('CBRT', 'cbrt'),
  exp: ofDouble('EXP', 'exp'),
  pow: power('pow'),
  power: power('POWER'),
  hypot: {
    takes: 'double, double',
    gives: DOUBLE,
    shown: 'HYPOT',
    duckdb: ([a, b]) => `sqrt(${a} * ${a} + ${b} * ${b})`,
  },
  ln: logarithm('ln', 'ln'),
  log10: logarithm('LOG10', 'log10'),
  log2: ofDouble('LOG2', ([x]) => when(`${x} > 0`, `ln(${x}) / ln(2e0)`)),
  // The quotient puts back the digits of a small x that 1 + x loses.
  log1p: ofDouble(
    'LOG1P',
    ([x]) =>
      `CASE WHEN 1 + ${x} = 1 OR ${x} > 0 AND isinf(${x}) THEN ${x} WHEN ${x} > -1 THEN ln(1 + ${x}) * (${x} / ((1 + ${x}) - 1)) END`,
  ),
  expm1: ofDouble('EXPM1', ([x]) => when(`abs(${x}) < 1`, `tanh(${x} / 2) * (exp(${x}) + 1)`, `exp(${x}) - 1`)),
  log: [
    { ...logarithm('ln', 'ln'), shown: ([x]) => `LOG(E(), ${x})` },
    {
      takes: 'double, double',
      gives: DOUBLE,
      shown: 'LOG',
      duckdb: ([base, x]) => when(`${base} > 0 AND ${x} > 0`, `ln(${x}) / ln(${base})`),
    },
  ],
  sin: periodic('sin'),
  cos: periodic('cos'),
  tan: periodic('tan'),
  cot: ofDouble('COT', ([x]) => when(`isinf(${x})`, NAN, `1 / tan(${x})`)),
  asin: partial('asin', (x) => `abs(${x}) > 1`),
  acos: partial('acos', (x) => `abs(${x}) > 1`),
  atan: ofDouble('ATAN', 'atan'),
  atan2: {
    takes: 'double, double',
    gives: DOUBLE,
    shown: 'ATAN2',
    duckdb: ([y, x]) => `atan2(${y} + 0e0, ${x} + 0e0)`,
  },
  sinh: ofDouble('SINH', 'sinh'),
  cosh: ofDouble('COSH', 'cosh'),
  tanh: ofDouble('TANH', 'tanh'),
  radians: ofDouble('RADIANS', 'radians'),
  degrees: ofDouble('DEGREES', 'degrees'),
  pi: { takes: '', gives: DOUBLE, shown: 'PI', duckdb: 'pi' },
  e: { takes: '', gives: DOUBLE, shown: 'E', duckdb: () => 'exp(1e0)' },
  factorial: {
    takes: 'int',
    gives: BIGINT,
    duckdb: ([n]) => when(`${n} BETWEEN 0 AND 20`, as(`factorial(${n})`, BIGINT)),
  },
  conv: { takes: 'string, int, int', gives: STRING, duckdb: conv },
  bin: { takes: 'bigint', gives: STRING, duckdb: 'bin' },
  bit_count: { takes: 'integral', gives: INT, duckdb: ([n]) => as(`bit_count(${as(n, BIGINT)})`, INT) },
  width_bucket: {
    takes: 'double, double, double, bigint',
    gives: BIGINT,
    duckdb: ([x, from, to, count]) => {
      const bucket = `least(greatest(floor(${count} * (${x} - ${from}) / (${to} - ${from})) + 1, 0), ${count} + 1)`;
      const isValid = `${count} > 0 AND NOT isnan(${x}) AND ${from} <> ${to} AND isfinite(${from}) AND isfinite(${to})`;
      return unlessNull([x], when(isValid, as(bucket, BIGINT)));
    },
  },
  rand: random('uniform', 'random()'),
  random: random('uniform', 'random()', 'rand'),
  randn: random('normal', '(sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random()))'),
} satisfies Family;
