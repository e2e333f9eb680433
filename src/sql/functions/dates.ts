// Dates and times. The session's zone is UTC.

import { type DataType, isTime } from '../../columns/data-types.js';
import { cast, castSql } from '../expressions/casts.js';
import { analysisError } from '../expressions/errors.js';
import { fromUtc, toUtc } from '../expressions/from-string.js';
import { amountOf, partsOf, UNIT_SIZES } from '../expressions/intervals.js';
import { renderLiteral } from '../expressions/literals.js';
import { as, raise, unlessNull, when } from '../expressions/sql-text.js';
import type { Typed } from '../expressions/typed.js';
import {
  BIGINT,
  DATE,
  DOUBLE,
  decimal,
  INT,
  interval,
  isIntegral,
  STRING,
  TIMESTAMP,
  TINYINT,
} from '../expressions/types.js';
import { formatted, parsed } from './date-patterns.js';
import { fromUnscaled, unscaled } from './decimals.js';
import { type CallSite, constantAt, constantOf, type Definition, type Family, firstIs } from './definition.js';
import { roundedDouble } from './math.js';

const USUAL_PATTERN = 'yyyy-MM-dd HH:mm:ss';
const NOW = "timezone('UTC', now())";
const SECONDS = decimal(8, 6);

type Sql = (args: string[], site: CallSite) => string;

const define = (takes: string, gives: DataType, duckdb: Definition['duckdb']): Definition => ({ takes, gives, duckdb });

/** By the names that `extract` knows them by. */
const PARTS: readonly (readonly [RegExp, (time: string) => string])[] = [
  [/^(year|y|years|yr|yrs)$/, (time) => `year(${time})`],
  [/^yearofweek$/, (time) => `isoyear(${time})`],
  [/^(quarter|qtr)$/, (time) => `quarter(${time})`],
  [/^(month|mon|mons|months)$/, (time) => `month(${time})`],
  [/^(week|w|weeks)$/, (time) => `weekofyear(${time})`],
  [/^(day|d|days)$/, (time) => `day(${time})`],
  [/^(dayofweek|dow)$/, (time) => `dayofweek(${time}) + 1`],
  [/^(dayofweek_iso|dow_iso)$/, (time) => `isodow(${time})`],
  [/^doy$/, (time) => `dayofyear(${time})`],
  [/^(hour|h|hours|hr|hrs)$/, (time) => `hour(${time})`],
  [/^(minute|m|min|mins|minutes)$/, (time) => `minute(${time})`],
];

const partNamed = (name: string): ((time: string) => string) | undefined =>
  PARTS.find(([names]) => names.test(name))?.[1];
const dayPart = (name: string): Definition => define('date', INT, ([day]) => as(partNamed(name)?.(day) as string, INT));
const fieldOf = (args: readonly Typed[]): string => String(constantOf(args[0])).toLowerCase();
const isSeconds = (args: readonly Typed[]): boolean => /^(second|s|sec|seconds|secs)$/.test(fieldOf(args));

const noSuchField = (args: readonly Typed[]): Error =>
  analysisError('INVALID_EXTRACT_FIELD', `${args[1].text} has no field ${args[0].text}`);

function extraction(shown?: Definition['shown']): Definition[] {
  const spark = ([field, source]: string[]): string => `date_part(${field}, ${source})`;
  const ofInterval: Sql = ([, source], { args, types, type }) => {
    const part = partsOf(types[1]).find(({ unit }) => fieldOf(args).replace(/s$/, '') === unit);
    if (part === undefined) throw noSuchField(args);
    const within = { month: 12n, hour: UNIT_SIZES.day, minute: UNIT_SIZES.hour, second: UNIT_SIZES.minute }[
      part.unit as string
    ];
    const amount = `${amountOf(source, types[1])}${within ? ` % ${within}` : ''}`;
    return isSeconds(args) ? fromUnscaled(amount, type) : as(`${amount} // ${UNIT_SIZES[part.unit]}`, type);
  };
  const ofTime: Sql = ([, time], { args, type }) => {
    if (isSeconds(args)) return fromUnscaled(`microsecond(${time})`, type);
    const part = partNamed(fieldOf(args));
    if (part === undefined) throw noSuchField(args);
    return as(part(time), INT);
  };
  const intervalPart = (_: DataType[], args: Typed[]): DataType =>
    isSeconds(args) ? SECONDS : /^(year|day)/.test(fieldOf(args)) ? INT : TINYINT;
  return [
    { takes: 'string, interval', gives: intervalPart, duckdb: ofInterval, spark, shown },
    {
      takes: 'string, date',
      when: ([, { kind }]) => kind === 'date',
      gives: (_, args) => (isSeconds(args) ? SECONDS : INT),
      duckdb: ofTime,
      spark,
      shown,
    },
    { takes: 'string, timestamp', gives: (_, args) => (isSeconds(args) ? SECONDS : INT), duckdb: ofTime, spark, shown },
  ];
}

// biome-ignore format: a table
const TRUNCATIONS: Readonly<Record<string, string>> = { yyyy: 'year', yy: 'year', mm: 'month', mon: 'month', dd: 'day' };

/** A unit that Spark does not know gives null. */
function truncated(time: string, site: CallSite, index: number, units: RegExp): string {
  const given = String(constantAt(site, index, 'unit')).toLowerCase();
  const unit = TRUNCATIONS[given] ?? given;
  return as(units.test(unit) ? `date_trunc('${unit}', ${time})` : 'NULL', site.type);
}

const withPattern =
  (sql: (value: string, pattern: string, site: CallSite) => string): Sql =>
  ([value], site) => {
    const pattern = constantAt<string>(site, 1, 'pattern');
    return pattern === null ? as('NULL', site.type) : sql(value, pattern, site);
  };

function parsedOrFailing(text: string, pattern: string): string {
  const failure = raise('CANNOT_PARSE_TIMESTAMP', `The pattern ${pattern} does not fit `, `'"' || ${text} || '"'`);
  return unlessNull([text], `coalesce(${parsed(text, pattern)}, ${failure})`);
}

function conversion(type: DataType, isTry = false): Definition[] {
  const byCast: Sql = ([value], { args: [given] }) => {
    // DuckDB can push a constant into a scan.
    const folded = cast(given, type);
    return folded.kind === 'literal' ? renderLiteral(folded, 'duckdb') : castSql(value, given.type, type, isTry);
  };
  return [
    { ...define('any, string!?', type, byCast), when: ([first]) => isTime(first) },
    ...(type === TIMESTAMP
      ? [{ ...define('number', type, byCast), when: ([{ kind }]: DataType[]) => kind !== 'string' }]
      : []),
    define('string', type, byCast),
    define(
      'string, string!',
      type,
      withPattern((text, pattern) => as((isTry ? parsed : parsedOrFailing)(text, pattern), type)),
    ),
  ];
}

const epochSeconds = (time: string): string => castSql(time, TIMESTAMP, BIGINT);

const unixTimestamp: Definition[] = [
  {
    ...define('timestamp, string!?', BIGINT, ([time]) => `(epoch_us(${time}) // 1000000)`),
    when: firstIs('date', 'timestamp'),
    defaults: [USUAL_PATTERN],
  },
  {
    ...define(
      'string, string!?',
      BIGINT,
      withPattern((text, pattern) => epochSeconds(parsedOrFailing(text, pattern))),
    ),
    defaults: [USUAL_PATTERN],
  },
];

/** Whole when both days have the same number or end their months. Otherwise a month has 31 days. */
function monthsBetween([end, start, rounds]: string[]): string {
  const months = `((year(${end}) - year(${start})) * 12 + month(${end}) - month(${start}))`;
  const isLast = (time: string): string => `day(${time}) = day(last_day(${time}))`;
  const seconds = (time: string): string =>
    `(day(${time}) * 86400 + hour(${time}) * 3600 + minute(${time}) * 60 + second(${time}))`;
  const exact = `(${months} + (${seconds(end)} - ${seconds(start)}) / ${31 * 86400}e0)`;
  const isWhole = `day(${end}) = day(${start}) OR ${isLast(end)} AND ${isLast(start)}`;
  return unlessNull([rounds], when(isWhole, as(months, DOUBLE), when(rounds, roundedDouble(exact, 8), exact)));
}

// biome-ignore format: a table
const STEPS: Readonly<Record<string, number | bigint>> = {
  year: 12, quarter: 3, month: 1, week: 7n * UNIT_SIZES.day, day: UNIT_SIZES.day, dayofyear: UNIT_SIZES.day,
  hour: UNIT_SIZES.hour, minute: UNIT_SIZES.minute, second: UNIT_SIZES.second, millisecond: 1000n, microsecond: 1n,
};

/** Its first argument is a unit, which SQL text writes as a bare word. A step is months, or microseconds as a bigint. */
function byUnit(
  name: string,
  takes: string,
  gives: DataType,
  sql: (step: number | bigint, a: string, b: string) => string,
): Definition {
  const checked = (args: Typed[]): Typed[] => {
    if (Object.hasOwn(STEPS, fieldOf(args))) return args;
    throw analysisError('INVALID_PARAMETER_VALUE.DATETIME_UNIT', `${name} has no unit ${args[0].text}`);
  };
  return {
    ...define(`string!, ${takes}`, gives, ([, a, b], { args }) => sql(STEPS[fieldOf(args)], a, b)),
    coerce: checked,
    spark: ([, a, b], args) => `${name}(${fieldOf(args)}, ${a}, ${b})`,
    shown: name,
  };
}

const timestampadd = byUnit(
  'timestampadd',
  'bigint, timestamp',
  TIMESTAMP,
  (step, count, time) =>
    `(${time} + ${typeof step === 'number' ? `to_months(${as(`${count} * ${step}`, INT)})` : `to_microseconds(${count} * ${step})`})`,
);

const timestampdiff = byUnit('timestampdiff', 'timestamp, timestamp', BIGINT, (step, start, end) => {
  if (typeof step === 'bigint') return `((epoch_us(${end}) - epoch_us(${start})) // ${step})`;
  // As Java counts: a month is whole once the day and the time of day have come round.
  const place = (time: string): string =>
    `((year(${time}) * 12 + month(${time})) * ${32n * UNIT_SIZES.day} + epoch_us(${time}) - epoch_us(date_trunc('month', ${time})))`;
  return `((${place(end)} - ${place(start)}) // ${32n * UNIT_SIZES.day * BigInt(step)})`;
});

const daysLater = (sign: string): Definition => ({
  ...define('date, int', DATE, ([day, count]) => `(${day} ${sign} ${count})`),
  when: ([, count]) => /^(int|smallint|tinyint|string|void)$/.test(count.kind),
});

const datediff = define('date, date', INT, ([end, start]) => as(`${end} - ${start}`, INT));
const dateFormat = define('timestamp, string!', STRING, withPattern(formatted));
const today = define('', DATE, () => as(NOW, DATE));
const now = define('', TIMESTAMP, () => NOW);
const fromEpoch = (micros: number): Definition => ({
  ...define('bigint', TIMESTAMP, ([count]) => `make_timestamp(${count} * ${micros})`),
  when: ([type]) => isIntegral(type),
});

function nextDay([day]: string[], site: CallSite): string {
  const name = constantAt<string>(site, 1, 'day');
  if (name === null) return as('NULL', DATE);
  const days = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
  const wanted = days.findIndex((full) => [full, full.slice(0, 2), full.slice(0, 3)].includes(name.toLowerCase()));
  if (wanted < 0) throw analysisError('ILLEGAL_DAY_OF_WEEK', `There is no day of the week ${name}`);
  return `(${day} + ${as(`(${wanted} + 7 - isodow(${day})) % 7 + 1`, INT)})`;
}

export const dates = {
  current_date: today,
  curdate: { ...today, shown: 'current_date' },
  current_timestamp: now,
  now,
  current_timezone: define('', STRING, () => "'UTC'"),
  year: dayPart('year'),
  quarter: dayPart('quarter'),
  month: dayPart('month'),
  day: dayPart('day'),
  dayofmonth: dayPart('day'),
  dayofweek: dayPart('dow'),
  dayofyear: dayPart('doy'),
  weekofyear: dayPart('week'),
  weekday: define('date', INT, ([day]) => as(`isodow(${day}) - 1`, INT)),
  dayname: define('date', STRING, ([day]) => formatted(day, 'E')),
  monthname: define('date', STRING, ([day]) => formatted(day, 'MMM')),
  hour: define('timestamp', INT, 'hour'),
  minute: define('timestamp', INT, 'minute'),
  second: define('timestamp', INT, 'second'),
  extract: extraction(([field, source]) => `extract(${field} FROM ${source})`),
  date_part: extraction(),
  datepart: extraction(([field, source]) => `datepart(${field} FROM ${source})`),
  date_add: [daysLater('+'), timestampadd],
  dateadd: [{ ...daysLater('+'), shown: 'date_add' }, timestampadd],
  date_sub: daysLater('-'),
  datediff: [datediff, timestampdiff],
  date_diff: [datediff, timestampdiff],
  timestampadd,
  timestampdiff,
  add_months: define('date, int', DATE, ([day, count]) => as(`${day} + to_months(${count})`, DATE)),
  months_between: { ...define('timestamp, timestamp, boolean?', DOUBLE, monthsBetween), defaults: [true] },
  last_day: define('date', DATE, 'last_day'),
  next_day: define('date, string!', DATE, nextDay),
  trunc: define('date, string!', DATE, ([day], site) => truncated(day, site, 1, /^(year|quarter|month|week)$/)),
  date_trunc: define('string!, timestamp', TIMESTAMP, ([, time], site) =>
    truncated(time, site, 0, /^(year|quarter|month|week|day|hour|minute|(milli|micro)?second)$/),
  ),
  make_date: define('int, int, int', DATE, 'make_date'),
  make_timestamp: define(
    'int, int, int, int, int, decimal(16,6)',
    TIMESTAMP,
    (args) => `make_timestamp(${args.slice(0, 5)}, ${as(args[5], DOUBLE)})`,
  ),
  to_date: conversion(DATE),
  try_to_date: conversion(DATE, true),
  to_timestamp: conversion(TIMESTAMP),
  try_to_timestamp: conversion(TIMESTAMP, true),
  date_format: dateFormat,
  to_char: { ...dateFormat, when: firstIs('date', 'timestamp'), shown: 'date_format' },
  make_ym_interval: define(
    'int, int',
    interval('year', 'month'),
    ([years, months]) => `to_months(${years} * 12 + ${months})`,
  ),
  make_dt_interval: {
    ...define(
      'int, int?, int?, decimal(18,6)?',
      interval('day', 'second'),
      ([days, hours, minutes, seconds], { types }) => {
        const whole = `((${as(days, BIGINT)} * 24 + ${hours}) * 60 + ${minutes}) * ${UNIT_SIZES.minute}`;
        return `to_microseconds(${as(`${whole} + ${unscaled(seconds, types[3])}`, BIGINT)})`;
      },
    ),
    defaults: [0, 0, '0.000000'],
  },
  from_unixtime: {
    ...define(
      'bigint, string!?',
      STRING,
      withPattern((seconds, pattern) => formatted(castSql(seconds, BIGINT, TIMESTAMP), pattern)),
    ),
    defaults: [USUAL_PATTERN],
  },
  unix_timestamp: [
    ...unixTimestamp,
    {
      ...define('', BIGINT, () => epochSeconds(NOW)),
      shown: () => `unix_timestamp(current_timestamp(), ${USUAL_PATTERN})`,
    },
  ],
  to_unix_timestamp: unixTimestamp,
  unix_date: define('date', INT, ([day]) => as(`${day} - DATE '1970-01-01'`, INT)),
  date_from_unix_date: define('int', DATE, ([days]) => `(DATE '1970-01-01' + ${days})`),
  unix_seconds: define('timestamp', BIGINT, ([time]) => epochSeconds(time)),
  unix_millis: define('timestamp', BIGINT, ([time]) => `epoch_ms(date_trunc('millisecond', ${time}))`),
  unix_micros: define('timestamp', BIGINT, 'epoch_us'),
  timestamp_seconds: define('number', TIMESTAMP, ([seconds], { types }) => castSql(seconds, types[0], TIMESTAMP)),
  timestamp_millis: fromEpoch(1000),
  timestamp_micros: fromEpoch(1),
  from_utc_timestamp: define('timestamp, string!', TIMESTAMP, ([time, zone]) =>
    unlessNull([zone], fromUtc(time, zone)),
  ),
  to_utc_timestamp: define('timestamp, string!', TIMESTAMP, ([time, zone]) => unlessNull([zone], toUtc(time, zone))),
} satisfies Family;
