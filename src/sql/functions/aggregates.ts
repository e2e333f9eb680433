import { type DataType, isNumeric, isTime } from '../../columns/data-types.js';
import { mismatch } from '../expressions/errors.js';
import { amountOf, intervalOf } from '../expressions/intervals.js';
import { isComposite, sortKey } from '../expressions/ordering.js';
import { as, letting, mapped, when } from '../expressions/sql-text.js';
import { joined } from '../expressions/to-string.js';
import type { Typed } from '../expressions/typed.js';
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  DOUBLE,
  decimal,
  digitsOf,
  interval,
  isIntegral,
  isYearMonth,
  STRING,
  TINYINT,
} from '../expressions/types.js';
import { quotient } from './decimals.js';
import { type CallSite, constantOf, type Definition, type Family, firstIs, firstType } from './definition.js';
import { ordered } from './logic.js';

const aggregate = (takes: string, gives: Definition['gives'], duckdb: Definition['duckdb']): Definition => ({
  kind: 'aggregate',
  takes,
  gives,
  duckdb,
});

const known = (...args: string[]): string => args.map((arg) => `${arg} IS NOT NULL`).join(' AND ');

const moreDigits = (type: DataType, precision: number, scale: number): DataType =>
  decimal(digitsOf(type).precision + precision, digitsOf(type).scale + scale);

const sumType = ([type]: DataType[]): DataType =>
  type.kind === 'decimal' ? moreDigits(type, 10, 0) : isIntegral(type) ? BIGINT : DOUBLE;

const ofIntervals = (fn: string, gives: Definition['gives']): Definition =>
  aggregate('interval', gives, ([x], { invoke, type }) => intervalOf(`round(${invoke(fn, amountOf(x, type))})`, type));

const avg: Definition[] = [
  {
    ...aggregate(
      'number',
      ([type]) => moreDigits(type, 4, 4),
      ([x], { invoke, types, type }) =>
        quotient([invoke('sum', x), invoke('count', x)], [sumType([...types]), BIGINT], type),
    ),
    when: firstIs('decimal'),
  },
  aggregate('number', DOUBLE, 'avg'),
  ofIntervals('avg', ([type]) => (isYearMonth(type) ? interval('year', 'month') : interval('day', 'second'))),
];

/** DuckDB fails on a value that is not finite, where Spark's answer is NaN. */
const spread = (fn: string): Definition =>
  aggregate('double', DOUBLE, ([x], { invoke }) => {
    const finite = invoke(fn, x, `isfinite(${x})`);
    return when(`isfinite(${invoke('sum', `${x} * 0`)}) IS NOT FALSE`, finite, "CAST('nan' AS DOUBLE)");
  });

/** From the central moments. DuckDB's own functions use raw sums, which lose the digits of numbers far from zero. */
const shape = (formula: (moment: (order: number) => string) => string): Definition =>
  aggregate('double', DOUBLE, ([x], { invoke }) =>
    letting(invoke('list', x, known(x)), (values) =>
      letting(`list_avg(${values})`, (mean) => {
        const moment = (order: number): string =>
          `list_avg(${mapped(values, (value) => `pow(${value} - ${mean}, ${order})`)})`;
        return when(`list_min(${values}) <> list_max(${values})`, formula(moment));
      }),
    ),
  );

function percentages(args: Typed[], name: string): Typed[] {
  const given = args[1];
  const constants = (typed: Typed): unknown[] =>
    typed.args.length > 0 ? typed.args.flatMap(constants) : [constantOf(typed)];
  if (!constants(given).every((value) => value !== undefined && value !== null)) {
    throw mismatch(`The percentage of ${name} must be a constant`);
  }
  if (given.kind === 'literal' && !(Number(given.value) >= 0 && Number(given.value) <= 1)) {
    throw mismatch(`The percentage of ${name} must be from 0 to 1, but is ${given.text}`);
  }
  return args;
}

const quantiles = (takes: (percentage: string) => string, fn: string, rest: Partial<Definition>): Definition[] =>
  ['double', 'array<double>'].map((percentage) => ({
    ...aggregate(
      takes(percentage),
      ([type]) => (percentage === 'double' ? type : arrayOf(type)),
      ([x, p], { invoke }) => invoke(fn, `${x}, ${p}`),
    ),
    coerce: percentages,
    defaults: rest.defaults,
    when: rest.when,
    shown: rest.shown,
  }));

/** Exact, so within any accuracy that is asked for. */
const approximatePercentile = quantiles((percentage) => `any, ${percentage}, int?`, 'quantile_disc', {
  defaults: [10_000],
  when: ([type]) => isNumeric(type.kind) || isTime(type),
});

function withinGroup(fn: string): Definition {
  const written = (name: string, [x, p]: string[]): string => `${name}(${p}) WITHIN GROUP (ORDER BY ${x})`;
  const name = fn.replace('quantile', 'percentile');
  return {
    ...aggregate('double, double', DOUBLE, fn),
    coerce: percentages,
    spark: (sql) => written(name, sql),
    shown: (texts) => written(name, texts),
  };
}

function pick(fn: 'first' | 'last'): Definition {
  const duckdb = ([x]: string[], { invoke, args, ignoreNulls, isWindow }: CallSite): string => {
    const skips = ignoreNulls || constantOf(args[1]) === true;
    return isWindow
      ? invoke(`${fn}_value`, skips ? `${x} IGNORE NULLS` : x)
      : invoke(fn, x, skips ? known(x) : undefined);
  };
  return {
    ...aggregate('any, boolean?', firstType, duckdb),
    skipsNulls: true,
    ordered: true,
    shown: ([x], _, name) => `${name}(${x})`,
  };
}

const collected = (order: (list: string) => string): Definition =>
  aggregate(
    'any',
    ([type]) => arrayOf(type),
    ([x], { invoke, type }) => `coalesce(${order(invoke('list', x, known(x)))}, ${as('[]', type)})`,
  );

const collectList = { ...collected((list) => list), ordered: true, shown: 'collect_list' };

const listagg: Definition = {
  ...aggregate('string, string!?', STRING, ([x, separator], { invoke }) =>
    joined(invoke('list', x, known(x)), `coalesce(${separator}, '')`),
  ),
  defaults: [null],
  ordered: true,
};

const extreme = (which: string): Definition => ({
  ...aggregate('any', firstType, ([x], { invoke, type }) =>
    isComposite(type) ? invoke(`arg_${which}`, `${x}, ${sortKey(x, type)}`) : invoke(which, x),
  ),
  coerce: ordered,
});

const extremeBy = (which: string): Definition =>
  aggregate('any, any', firstType, ([x, key], { invoke, types }) =>
    invoke(`arg_${which}_null`, `${x}, ${sortKey(key, types[1])}`),
  );

const ofPairs = (fn: string): Definition => aggregate('double, double', DOUBLE, fn);

/** Null unless x varies. */
const ofLine = (fn: string): Definition =>
  aggregate('double, double', DOUBLE, (pair, { invoke }) =>
    when(`${invoke('regr_sxx', pair.join(', '))} <> 0`, invoke(fn, pair.join(', '))),
  );

export const aggregates = {
  count: aggregate('any, any...', BIGINT, (sql, { invoke }) => {
    if (sql.length > 1) return invoke('count', `row(${sql.join(', ')})`, known(...sql));
    return invoke('count', sql[0]);
  }),
  count_if: aggregate('boolean', BIGINT, ([test], { invoke }) => invoke('count', test, test)),
  /** Exact, so within any error that is asked for. */
  approx_count_distinct: {
    ...aggregate('any, double?', BIGINT, ([x], { invoke }) => invoke('count', `DISTINCT ${x}`)),
    shown: ([x]) => `approx_count_distinct(${x})`,
  },
  sum: [aggregate('number', sumType, 'sum'), ofIntervals('sum', firstType)],
  avg,
  mean: avg,
  min: extreme('min'),
  max: extreme('max'),
  min_by: extremeBy('min'),
  max_by: extremeBy('max'),
  first: pick('first'),
  first_value: pick('first'),
  any_value: pick('first'),
  last: pick('last'),
  last_value: pick('last'),
  /** Of values that tie, DuckDB takes the first that it meets. */
  mode: { ...aggregate('any', firstType, 'mode'), ordered: true },
  median: aggregate('double', DOUBLE, ([x], { invoke }) => invoke('quantile_cont', `${x}, 0.5`)),
  percentile: quantiles((percentage) => `double, ${percentage}`, 'quantile_cont', {
    shown: ([x, p]) => `percentile(${x}, ${p}, 1)`,
  }),
  percentile_cont: withinGroup('quantile_cont'),
  percentile_disc: withinGroup('quantile_disc'),
  percentile_approx: approximatePercentile,
  approx_percentile: approximatePercentile,
  std: spread('stddev_samp'),
  stddev: spread('stddev_samp'),
  stddev_samp: spread('stddev_samp'),
  stddev_pop: spread('stddev_pop'),
  variance: spread('var_samp'),
  var_samp: spread('var_samp'),
  var_pop: spread('var_pop'),
  skewness: shape((moment) => `${moment(3)} / pow(${moment(2)}, 1.5)`),
  kurtosis: shape((moment) => `${moment(4)} / pow(${moment(2)}, 2) - 3`),
  corr: aggregate('double, double', DOUBLE, ([x, y], { invoke }) => {
    const pair = `${x}, ${y}`;
    return when(`${invoke('regr_sxx', pair)} * ${invoke('regr_syy', pair)} <> 0`, invoke('corr', pair));
  }),
  covar_samp: ofPairs('covar_samp'),
  covar_pop: ofPairs('covar_pop'),
  regr_count: aggregate('double, double', BIGINT, ([y, x], { invoke }) => invoke('count', y, known(x))),
  regr_avgx: ofPairs('regr_avgx'),
  regr_avgy: ofPairs('regr_avgy'),
  regr_slope: ofLine('regr_slope'),
  regr_intercept: ofLine('regr_intercept'),
  regr_r2: ofLine('regr_r2'),
  bool_and: aggregate('boolean', BOOLEAN, 'bool_and'),
  every: aggregate('boolean', BOOLEAN, 'bool_and'),
  bool_or: aggregate('boolean', BOOLEAN, 'bool_or'),
  any: aggregate('boolean', BOOLEAN, 'bool_or'),
  some: aggregate('boolean', BOOLEAN, 'bool_or'),
  bit_and: aggregate('integral', firstType, 'bit_and'),
  bit_or: aggregate('integral', firstType, 'bit_or'),
  bit_xor: aggregate('integral', firstType, 'bit_xor'),
  collect_list: collectList,
  array_agg: collectList,
  /** Spark promises no order. Sorted, the result does not depend on the threads. */
  collect_set: { ...collected((list) => `list_sort(list_distinct(${list}))`), coerce: ordered },
  listagg,
  string_agg: listagg,
  grouping: { kind: 'grouping', takes: 'any', gives: TINYINT, duckdb: 'grouping' },
  grouping_id: {
    kind: 'grouping',
    takes: 'any...',
    gives: BIGINT,
    duckdb: 'grouping',
  },
} satisfies Family;
