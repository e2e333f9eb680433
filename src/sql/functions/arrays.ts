// Arrays. DuckDB's count from 1, and many of its functions drop the nulls or the order that Spark's keep.

import { type DataType, isTime } from '../../columns/data-types.js';
import { coerce } from '../expressions/casts.js';
import { amountOf } from '../expressions/intervals.js';
import { extremeOf, sorted } from '../expressions/ordering.js';
import { as, filtered, letting, mapped, packed, raise, typeIn, unlessNull, when } from '../expressions/sql-text.js';
import { joined } from '../expressions/to-string.js';
import type { Typed } from '../expressions/typed.js';
import { arrayOf, BIGINT, BOOLEAN, INT, isIntegral, type MapType, STRING, VOID } from '../expressions/types.js';
import {
  type CallSite,
  type Definition,
  elementOf,
  type Family,
  firstElement,
  firstIs,
  firstType,
} from './definition.js';
import { sortByComparator } from './lambdas.js';

/** A null is found as any other value is. */
const has = (list: string, item: string): string => `list_position(${list}, ${item}) IS NOT NULL`;
const hasNull = (list: string): string => `list_count(${list}) < len(${list})`;
const distinct = (list: string): string =>
  letting(list, (items) => filtered(items, (item, index) => `list_position(${items}, ${item}) = ${index}`));

const same = (takes: string, duckdb: Definition['duckdb']): Definition => ({ takes, gives: firstType, duckdb });
const ofTwo = (sql: (a: string, b: string) => string): Definition =>
  same('array<T>, array<T>', ([a, b]) => unlessNull([a, b], distinct(sql(a, b))));

const outOfBounds = (errorClass: string, list: string, index: string): string =>
  raise(
    errorClass,
    'The index ',
    `${index} || ' is outside an array of ' || len(${list}) || ' elements. get and try_element_at give null instead.'`,
  );

const indexOfZero = (name: string): string =>
  raise('INVALID_INDEX_OF_ZERO', `${name} counts from 1, or from -1 at the end`);

const valueInMap: Definition = {
  takes: 'map, any!',
  coerce: ([map, key]) => {
    const { key: keyType, value } = map.type as MapType;
    // A narrower type of key could not hold what is looked for.
    const isWider = isIntegral(keyType) && key.type.kind === 'bigint';
    return isWider ? [coerce(map, { kind: 'map', key: BIGINT, value }), key] : [map, coerce(key, keyType)];
  },
  gives: ([map]) => (map as MapType).value,
  duckdb: ([map, key]) => `map_extract_value(${map}, ${key})`,
};

const elementAt = (isTry: boolean): Definition[] => [
  {
    takes: 'array, int',
    gives: firstElement,
    duckdb: ([list, index], { name }) => {
      const outside = isTry ? 'NULL' : outOfBounds('INVALID_ARRAY_INDEX_IN_ELEMENT_AT', list, index);
      return `CASE WHEN abs(${index}) > len(${list}) THEN ${outside} WHEN ${index} = 0 AND ${list} IS NOT NULL THEN ${indexOfZero(name)}
        ELSE list_extract(${list}, ${index}) END`;
    },
  },
  valueInMap,
];

const subscript = { spark: ([a, b]: string[]) => `(${a})[${b}]`, shown: ([a, b]: string[]) => `${a}[${b}]` };

const size: Definition[] = [
  { takes: 'array', gives: INT, duckdb: 'len' },
  { takes: 'map', gives: INT, duckdb: 'cardinality' },
];

function sequence([start, stop, given]: string[], { types, type }: CallSite): string {
  const isTimes = isTime(types[0]);
  const step = given ?? `${when(`${start} <= ${stop}`, '1', '-1')}${isTimes ? ' * INTERVAL 1 DAY' : ''}`;
  const amount = given === undefined ? undefined : isTimes ? amountOf(given, types[2]) : given;
  // Each month is counted from the start, so that the 31st comes back after February.
  const values = isTimes
    ? filtered(
        mapped(
          `range(len(generate_series(${start}, ${stop}, ${step})) + 1)`,
          (count) => `${start} + (${step}) * ${count}`,
        ),
        (time) => `${time} BETWEEN least(${start}, ${stop}) AND greatest(${start}, ${stop})`,
      )
    : `generate_series(${start}, ${stop}, ${step})`;
  if (amount === undefined) return unlessNull([start, stop], as(values, type));
  const failure = raise('ILLEGAL_SEQUENCE_BOUNDARIES', 'The step of a sequence must lead from its start to its end');
  const isWrong = `${when(`${start} < ${stop}`, `${amount} <= 0`, `${amount} >= 0`)}`;
  return unlessNull(
    [start, stop, given],
    as(`CASE WHEN ${start} = ${stop} THEN [${start}] WHEN ${isWrong} THEN ${failure} ELSE ${values} END`, type),
  );
}

const zippedType = (types: DataType[], args: Typed[]): DataType =>
  arrayOf({
    kind: 'struct',
    fields: types.map((type, index) => ({ name: args[index].name ?? String(index), type: elementOf(type) })),
  });

export const arrays = {
  array: {
    takes: 'T...',
    gives: ([type = VOID]) => arrayOf(type),
    duckdb: (items, { type }) => (items.length > 0 ? `list_value(${items.join(', ')})` : as('[]', type)),
  },
  '[]': [
    {
      takes: 'array, integral',
      gives: firstElement,
      duckdb: ([list, index]) =>
        when(
          `${index} < 0 AND ${list} IS NOT NULL OR ${index} >= len(${list})`,
          outOfBounds('INVALID_ARRAY_INDEX', list, index),
          `list_extract(${list}, ${index} + 1)`,
        ),
      ...subscript,
    },
    { ...valueInMap, ...subscript },
  ],
  get: {
    takes: 'array, int',
    gives: firstElement,
    duckdb: ([list, index]) => when(`${index} >= 0`, `list_extract(${list}, ${as(index, BIGINT)} + 1)`),
  },
  element_at: elementAt(false),
  try_element_at: elementAt(true),
  size,
  cardinality: size,
  array_size: size[0],
  array_contains: {
    takes: 'array<T>, T!',
    gives: BOOLEAN,
    duckdb: ([list, item]) => `(list_contains(${list}, ${item}) OR ${when(hasNull(list), 'NULL', 'false')})`,
  },
  arrays_overlap: {
    takes: 'array<T>, array<T>',
    gives: BOOLEAN,
    duckdb: ([a, b]) =>
      `(list_has_any(${a}, ${b}) OR ${when(`len(${a}) > 0 AND len(${b}) > 0 AND (${hasNull(a)} OR ${hasNull(b)})`, 'NULL', 'false')})`,
  },
  array_position: {
    takes: 'array<T>, T!',
    gives: BIGINT,
    duckdb: ([list, item]) => unlessNull([list, item], as(`coalesce(list_position(${list}, ${item}), 0)`, BIGINT)),
  },
  array_distinct: same('array', ([list]) => distinct(list)),
  array_union: ofTwo((a, b) => `list_concat(${a}, ${b})`),
  array_intersect: ofTwo((a, b) => filtered(a, (item) => has(b, item))),
  array_except: ofTwo((a, b) => filtered(a, (item) => `NOT (${has(b, item)})`)),
  array_remove: same('array<T>, T!', ([list, item]) =>
    unlessNull(
      [item],
      filtered(list, (other) => `${other} IS DISTINCT FROM ${item}`),
    ),
  ),
  array_compact: same('array', ([list]) => filtered(list, (item) => `${item} IS NOT NULL`)),
  array_append: same('array<T>, T!', ([list, item]) => unlessNull([list], `list_append(${list}, ${item})`)),
  array_prepend: same('array<T>, T!', ([list, item]) => unlessNull([list], `list_prepend(${item}, ${list})`)),
  array_insert: same('array<T>, int, T!', ([list, place, item], { name, type }) => {
    // A place outside the array first fills it up with nulls.
    const nulls = (count: string): string =>
      as(
        mapped(`range(${count})`, (_) => 'NULL'),
        type,
      );
    const before = `greatest(len(${list}) + ${place} + 1, 0)`;
    const fromStart = `flatten([${list}[1:${place} - 1], ${nulls(`${place} - 1 - len(${list})`)}, [${item}], ${list}[${place}:]])`;
    const fromEnd = `flatten([${list}[1:${before}], [${item}], ${nulls(`-${place} - 1 - len(${list})`)}, ${list}[${before} + 1:]])`;
    return unlessNull([list, place], when(`${place} = 0`, indexOfZero(name), when(`${place} > 0`, fromStart, fromEnd)));
  }),
  array_repeat: {
    takes: 'any, int',
    gives: ([type]) => arrayOf(type),
    duckdb: ([item, count]) => mapped(`range(${count})`, (_) => item),
  },
  array_join: {
    takes: 'array<string>, string!, string!?',
    gives: STRING,
    duckdb: ([list, separator, forNull]) =>
      forNull === undefined
        ? unlessNull([separator], joined(list, separator))
        : unlessNull(
            [separator, forNull],
            joined(
              mapped(list, (item) => `coalesce(${item}, ${forNull})`),
              separator,
            ),
          ),
  },
  array_max: { takes: 'array', gives: firstElement, duckdb: ([list], { type }) => extremeOf(list, type, 'max') },
  array_min: { takes: 'array', gives: firstElement, duckdb: ([list], { type }) => extremeOf(list, type, 'min') },
  sort_array: {
    ...same('array, boolean?', ([list, ascending], { type }) =>
      when(ascending, sorted(list, elementOf(type), 'ASC', 'FIRST'), sorted(list, elementOf(type), 'DESC', 'LAST')),
    ),
    defaults: [true],
  },
  array_sort: [
    {
      ...same('array', ([list], { type }) => sorted(list, elementOf(type), 'ASC', 'LAST')),
      shown: ([list]) => {
        const x = 'namedlambdavariable()';
        const order = `(IF((${x} < ${x}), -1, (IF((${x} > ${x}), 1, 0))))`;
        const nullsLast = `(IF(((${x} IS NULL) AND (${x} IS NULL)), 0, (IF((${x} IS NULL), 1, (IF((${x} IS NULL), -1, ${order}))))))`;
        return `array_sort(${list}, lambdafunction(${nullsLast}, ${x}, ${x}))`;
      },
    },
    sortByComparator,
  ],
  shuffle: {
    ...same('array', ([list]) => `list_select(${list}, list_grade_up(${mapped(list, (_) => 'random()')}))`),
    volatile: true,
  },
  slice: same('array, int, int', ([list, start, count], { name }) => {
    const from = when(`${start} < 0`, `len(${list}) + ${start} + 1`, as(start, BIGINT));
    const negative = raise('INVALID_PARAMETER_VALUE.LENGTH', 'The length of a slice cannot be negative');
    const taken = `CASE WHEN ${start} = 0 THEN ${indexOfZero(name)} WHEN ${count} < 0 THEN ${negative} WHEN ${from} < 1 THEN []
      ELSE list_slice(${list}, ${from}, ${from} + ${count} - 1) END`;
    return unlessNull([list, start, count], taken);
  }),
  flatten: {
    takes: 'array',
    when: ([type]) => type.kind === 'array' && type.element.kind === 'array',
    gives: firstElement,
    duckdb: ([lists]) => when(`NOT (${hasNull(lists)})`, `flatten(${lists})`),
  },
  sequence: [
    { takes: 'T, T, T?', when: (types) => types.every(isIntegral), gives: ([type]) => arrayOf(type), duckdb: sequence },
    {
      takes: 'T, T, interval?',
      when: firstIs('date', 'timestamp'),
      gives: ([type]) => arrayOf(type),
      duckdb: sequence,
    },
  ],
  arrays_zip: {
    takes: 'array, array...',
    gives: zippedType,
    spark: (lists, args) =>
      `CAST(arrays_zip(${lists.join(', ')}) AS ${typeIn(
        'spark',
        zippedType(
          args.map((arg) => arg.type),
          [...args],
        ),
      )})`,
    duckdb: (lists, { args }) => {
      const row = (at: string): string =>
        packed(lists.map((list, index) => [args[index].name ?? String(index), `list_extract(${list}, ${at} + 1)`]));
      return unlessNull(lists, mapped(`range(greatest(${lists.map((list) => `len(${list})`).join(', ')}))`, row));
    },
  },
} satisfies Family;
