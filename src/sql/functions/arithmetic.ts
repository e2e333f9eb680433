// Arithmetic and bitwise operators. Plain numbers get DuckDB's plain operators, which fail on overflow as Spark's do.

import { type DataType, isFloating, isTime } from '../../columns/data-types.js';
import { castSql, coerce } from '../expressions/casts.js';
import { mismatch } from '../expressions/errors.js';
import { amountOf, intervalOf } from '../expressions/intervals.js';
import { decimalLiteral } from '../expressions/literals.js';
import { as, fieldAt, letting, raise, when } from '../expressions/sql-text.js';
import type { Typed } from '../expressions/typed.js';
import {
  adjustedDecimal,
  BIGINT,
  commonType,
  DATE,
  DOUBLE,
  decimal,
  digitsOf,
  INT,
  INTEGER_BITS,
  interval,
  isExact,
  isIntegral,
  isYearMonth,
  STRING,
  TIMESTAMP,
  unitsOf,
} from '../expressions/types.js';
import { exactly, quotient, unscaled } from './decimals.js';
import { type CallSite, constantOf, type Definition, type Family, firstIs, firstType } from './definition.js';

/** Written between its operands in both a default name and Spark's SQL. */
export function infix(operator: string): Pick<Definition, 'spark' | 'shown'> {
  const written = ([a, b]: string[]): string => `(${a} ${operator} ${b})`;
  return { spark: written, shown: written };
}

const isLoose = ({ kind }: DataType): boolean => kind === 'string' || kind === 'void';
const areDecimals = (given: DataType[]): boolean => given.every(isExact) && !given.every(isIntegral);
const areNumbers = (given: DataType[]): boolean =>
  given.every((type) => isLoose(type) || isExact(type) || isFloating(type)) &&
  !given.every(({ kind }) => kind === 'string');

/** Beside a decimal, a whole constant has only the digits that it needs. */
function asDecimals(args: Typed[]): Typed[] {
  return args.map((arg) => {
    if (!isIntegral(arg.type)) return arg;
    const value = constantOf(arg) ?? null;
    if (value !== null && arg.type.kind !== 'tinyint' && !arg.text.startsWith('CAST'))
      return decimalLiteral(String(value));
    return coerce(arg, decimal(digitsOf(arg.type).precision, 0));
  });
}

function inCommon(args: Typed[]): Typed[] {
  const common = commonType(args.map((arg) => arg.type)) as DataType;
  return args.map((arg) => coerce(arg, isLoose(common) ? DOUBLE : common));
}

/** The precision and scale of a result, from the whole and fractional digits of the operands. */
type DigitRule = (wholeA: number, scaleA: number, wholeB: number, scaleB: number) => [number, number];

const SUM: DigitRule = (w1, s1, w2, s2) => [Math.max(w1, w2) + Math.max(s1, s2) + 1, Math.max(s1, s2)];
const PRODUCT: DigitRule = (w1, s1, w2, s2) => [w1 + s1 + w2 + s2 + 1, s1 + s2];
const REMAINDER: DigitRule = (w1, s1, w2, s2) => [Math.min(w1, w2) + Math.max(s1, s2), Math.max(s1, s2)];
const QUOTIENT: DigitRule = (w1, s1, w2, s2) => {
  const scale = Math.max(6, s1 + w2 + s2 + 1);
  return [w1 + s2 + scale, scale];
};

function onDecimals(rule: DigitRule, duckdb: Definition['duckdb']): Definition {
  const gives = (given: DataType[]): DataType => {
    const [a, b] = given.map(digitsOf);
    return adjustedDecimal(...rule(a.precision - a.scale, a.scale, b.precision - b.scale, b.scale));
  };
  return { takes: 'number, number', when: areDecimals, coerce: asDecimals, gives, duckdb };
}

function onNumbers(duckdb: Definition['duckdb']): Definition {
  return { takes: 'T, T', when: areNumbers, coerce: inCommon, gives: firstType, duckdb };
}

const plain = (operator: string, rule: DigitRule): Definition[] => [
  onDecimals(rule, (sql, site) => exactly(operator, sql, site.types, site.type, site.narrowDecimals)),
  // DuckDB would take two constants of any size.
  onNumbers(([a, b], { args, type }) => `(${args[0].kind === 'literal' ? as(a, type) : a} ${operator} ${b})`),
];

type Sql = (args: string[], site: CallSite) => string;
type Guard = (sql: Sql) => Sql;

const isNonZero = (arg: Typed): boolean => Number(constantOf(arg) ?? 0) !== 0;

const failingAtZero =
  (errorClass: string): Guard =>
  (sql) =>
  ([a, b], site) => {
    if (isNonZero(site.args[1])) return sql([a, b], site);
    return when(
      `${b} = 0 AND ${a} IS NOT NULL`,
      raise(errorClass, 'Division by zero. try_divide gives null instead.'),
      sql([a, b], site),
    );
  };

const nullAtZero: Guard = (sql) => (args, site) => when(`${args[1]} <> 0`, sql(args, site));

const scaledInterval =
  (operator: string): Sql =>
  ([a, b], { types: [type, factor] }) =>
    intervalOf(`round(${amountOf(a, type)} ${operator} ${castSql(b, factor, DOUBLE)})`, type);

const wholeInterval = (type: DataType): DataType =>
  isYearMonth(type) ? interval('year', 'month') : interval('day', 'second');

const division = (guard: Guard): Definition[] => [
  onDecimals(
    QUOTIENT,
    guard((sql, site) => quotient(sql, site.types, site.type)),
  ),
  { ...onNumbers(guard(([a, b]) => `(${a} / ${b})`)), coerce: (args) => args.map((arg) => coerce(arg, DOUBLE)) },
  { takes: 'interval, number', gives: ([type]) => wholeInterval(type), duckdb: guard(scaledInterval('/')) },
];

const remainder = (guard: Guard, of: (a: string, b: string) => string = (a, b) => `(${a} % ${b})`): Definition[] => [
  onDecimals(
    REMAINDER,
    guard(([a, b], { type }) => as(of(a, b), type)),
  ),
  onNumbers(guard(([a, b], { type }) => as(of(a, b), type))),
];

const positiveRemainder = (a: string, b: string): string =>
  when(`${a} % ${b} < 0`, `(${a} % ${b} + ${b}) % ${b}`, `${a} % ${b}`);

/** A date stays a date when whole days or months are added. */
function shifted(operator: string): Definition[] {
  const keepsDate = ([time, step]: DataType[]): boolean =>
    time.kind === 'date' && (isYearMonth(step) || unitsOf(step)[1] === 'day');
  const duckdb: Sql = ([a, b], { type }) => as(`${a} ${operator} ${b}`, type);
  const shown = ([a, b]: string[]): string => `${a} ${operator} ${b}`;
  const signed = (days: string): string => (operator === '+' ? days : `(- ${days})`);
  const dayCount = operator === '+' ? 'date_add' : 'date_sub';
  return [
    {
      takes: 'date, int',
      when: ([a, b]) => a.kind === 'date' && isIntegral(b) && b.kind !== 'bigint',
      gives: DATE,
      duckdb,
      shown: dayCount,
    },
    {
      takes: 'date, interval',
      when: keepsDate,
      gives: DATE,
      duckdb,
      shown: (texts, [, step]) =>
        isYearMonth(step.type)
          ? shown(texts)
          : `date_add(${texts[0]}, ${signed(`extractansiintervaldays(${texts[1]})`)})`,
    },
    {
      takes: 'timestamp, interval',
      when: firstIs('string'),
      gives: STRING,
      duckdb,
      spark: ([a, b]) => `CAST(${a} ${operator} ${b} AS STRING)`,
      shown,
    },
    { takes: 'timestamp, interval', gives: TIMESTAMP, duckdb, shown },
    { takes: 'T, T', when: (given) => given.every(({ kind }) => kind === 'interval'), gives: firstType, duckdb },
  ];
}

/** The same, with the operands the other way round. */
function swapped(definition: Definition): Definition {
  const { takes, when: test } = definition;
  return {
    ...definition,
    takes: takes.split(', ').reverse().join(', '),
    when: test && ((given) => test(given.toReversed())),
    coerce: (args) => args.toReversed(),
  };
}

const intervalTimes: Definition = {
  takes: 'interval, number',
  gives: ([type]) => wholeInterval(type),
  duckdb: scaledInterval('*'),
};

const differences: Definition[] = [
  {
    takes: 'date, date',
    when: (given) => given.some(isTime) && !given.some(({ kind }) => kind === 'timestamp'),
    gives: interval('day'),
    duckdb: ([a, b]) => `to_days(${as(`${a} - ${b}`, INT)})`,
  },
  {
    takes: 'timestamp, timestamp',
    when: (given) => given.some(isTime),
    gives: interval('day', 'second'),
    duckdb: ([a, b]) => `to_microseconds(epoch_us(${a}) - epoch_us(${b}))`,
  },
];

const operator = (symbol: string, overloads: Definition[]): Definition[] =>
  overloads.map((definition) => ({ ...infix(symbol), ...definition }));

const prefixed = (symbol: string, duckdb: Sql): Definition[] => {
  const written = ([a]: string[]): string => `(${symbol} ${a})`;
  return ['number', 'interval'].map((takes) => ({ takes, gives: firstType, duckdb, spark: written, shown: written }));
};

const bitwise = (symbol: string, duckdb: Sql): Definition => ({
  takes: 'T, T',
  when: (given) => given.some(isIntegral) && given.every((type) => isIntegral(type) || isLoose(type)),
  gives: firstType,
  duckdb,
  ...infix(symbol),
});

/** As in Java, the distance is taken modulo the width, and bits that leave are lost. */
function shift(move: (value: string, distance: string, range: string) => string): Definition[] {
  const duckdb: Sql = ([a, b], { type }) => {
    const bits = INTEGER_BITS[type.kind];
    const range = `CAST('${2n ** BigInt(bits)}' AS HUGEINT)`;
    const half = `(${range} // 2)`;
    return as(
      `((${move(`CAST(${a} AS HUGEINT)`, `(${b} & ${bits - 1})`, range)} + ${half}) & (${range} - 1)) - ${half}`,
      type,
    );
  };
  return [
    { takes: 'bigint, int', when: firstIs('bigint'), gives: BIGINT, duckdb },
    { takes: 'int, int', gives: INT, duckdb },
  ];
}

const shiftleft = shift((value, distance) => `${value} * (CAST(1 AS HUGEINT) << ${distance})`);
const shiftright = shift((value, distance) => `(CAST(${value} AS BIGINT) >> ${distance})`);
const shiftrightunsigned = shift((value, distance, range) => `((${value} & (${range} - 1)) >> ${distance})`);

const attempted = (overloads: Definition[]): Definition[] =>
  overloads.map(({ duckdb, ...definition }) => ({
    ...definition,
    // The operands are computed first, since their own errors still count.
    duckdb: ([a, b], site) =>
      letting(`{a: ${a}, b: ${b}}`, (pair) => {
        const result = (duckdb as Sql)([fieldAt(pair, 'a'), fieldAt(pair, 'b')], { ...site, narrowDecimals: false });
        return `TRY(${as(result, site.type)})`;
      }),
  }));

const atZero = failingAtZero('DIVIDE_BY_ZERO');
const remainderAtZero = failingAtZero('REMAINDER_BY_ZERO');

export const arithmetic = {
  '+': operator('+', [...plain('+', SUM), ...shifted('+'), ...shifted('+').slice(0, -1).map(swapped)]),
  '-': [...operator('-', [...plain('-', SUM), ...shifted('-'), ...differences]), ...prefixed('-', ([a]) => `(- ${a})`)],
  '*': operator('*', [...plain('*', PRODUCT), intervalTimes, swapped(intervalTimes)]),
  '/': operator('/', division(atZero)),
  '%': operator('%', remainder(remainderAtZero)),
  div: {
    takes: 'T, T',
    when: areNumbers,
    coerce: (args) => {
      if (!isExact(args[0].type)) throw mismatch('div takes whole numbers and decimals');
      return args.map((arg) => (isIntegral(arg.type) ? coerce(arg, BIGINT) : arg));
    },
    gives: BIGINT,
    duckdb: atZero((sql, { types: [type] }) =>
      as(sql.map((arg) => (isIntegral(type) ? arg : unscaled(arg, type))).join(' // '), BIGINT),
    ),
    ...infix('div'),
  },
  mod: remainder(remainderAtZero),
  pmod: remainder(remainderAtZero, positiveRemainder),
  positive: prefixed('+', ([a]) => a),
  negative: prefixed('-', ([a]) => `(- ${a})`).map((definition) => ({ ...definition, shown: 'negative' })),
  try_add: attempted(plain('+', SUM)),
  try_subtract: attempted(plain('-', SUM)),
  try_multiply: attempted(plain('*', PRODUCT)),
  try_divide: division(nullAtZero),
  try_mod: remainder(nullAtZero),
  '&': bitwise('&', ([a, b]) => `(${a} & ${b})`),
  '|': bitwise('|', ([a, b]) => `(${a} | ${b})`),
  '^': bitwise('^', ([a, b]) => `xor(${a}, ${b})`),
  '~': {
    takes: 'integral',
    gives: firstType,
    duckdb: ([a]) => `(~ ${a})`,
    spark: ([a]) => `(~ ${a})`,
    shown: ([a]) => `~${a}`,
  },
  '<<': operator('<<', shiftleft),
  '>>': operator('>>', shiftright),
  '>>>': operator('>>>', shiftrightunsigned),
  shiftleft,
  shiftright,
  shiftrightunsigned,
} satisfies Family;
