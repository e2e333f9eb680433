// Comparisons, AND, OR, NOT, and the choices among values.

import { type DataType, isFloating, nameOfType } from '../../columns/data-types.js';
import { castSql, coerce } from '../expressions/casts.js';
import { mismatch, noCommonType } from '../expressions/errors.js';
import { literal } from '../expressions/literals.js';
import { extremeOf, isComposite, sortKey } from '../expressions/ordering.js';
import { as, quoted, raise, when } from '../expressions/sql-text.js';
import type { Typed } from '../expressions/typed.js';
import { BOOLEAN, commonType, DOUBLE, hasKind, isExact, STRING, VOID } from '../expressions/types.js';
import { infix } from './arithmetic.js';
import { type Definition, type Family, firstType } from './definition.js';

/** The arguments that `isChosen` picks are cast to the type that they have in common. */
export function unified(args: Typed[], name: string, isChosen = (_index: number): boolean => true): Typed[] {
  const types = args.filter((_, index) => isChosen(index)).map((arg) => arg.type);
  const common = commonType(types);
  if (common === undefined) throw noCommonType(name, types);
  return args.map((arg, index) => (isChosen(index) ? coerce(arg, common) : arg));
}

export function ordered(args: Typed[], name: string): Typed[] {
  const map = args.find((arg) => hasKind(arg.type, 'map'));
  if (map !== undefined) throw mismatch(`${name} cannot compare values of ${nameOfType(map.type)}`);
  return args;
}

/** Both engines compare exact numbers of any types exactly, and a cast would keep a filter out of the scan. */
function comparable(args: Typed[], name: string): Typed[] {
  if (args.every((arg) => isExact(arg.type))) return args;
  // Structs are compared by position, whatever their fields are called.
  const [{ type }] = args;
  const renamed = (other: DataType): DataType =>
    type.kind === 'struct' && other.kind === 'struct' && other.fields.length === type.fields.length
      ? { kind: 'struct', fields: other.fields.map((field, index) => ({ ...field, name: type.fields[index].name })) }
      : other;
  return ordered(
    unified(
      args.map((arg) => coerce(arg, renamed(arg.type))),
      name,
    ),
    name,
  );
}

const comparison = (symbol: string, inDuckDb = symbol): Definition => ({
  takes: 'any, any',
  coerce: comparable,
  gives: BOOLEAN,
  duckdb: (args, { types }) =>
    `(${args.map((arg, index) => (/^[<>]=?$/.test(symbol) ? sortKey(arg, types[index]) : arg)).join(` ${inDuckDb} `)})`,
  ...infix(symbol),
});

/** The same text in both engines and in a default name. */
const everywhere = (written: (args: string[]) => string): Pick<Definition, 'duckdb' | 'spark' | 'shown'> => ({
  duckdb: written,
  spark: written,
  shown: written,
});

const test = (takes: string, written: (args: string[]) => string): Definition => ({
  takes,
  gives: BOOLEAN,
  ...everywhere(written),
});

function caseOf(args: string[]): string {
  const branches = args.map(
    (arg, index) => `${index % 2 === 1 ? 'THEN' : index === args.length - 1 ? 'ELSE' : 'WHEN'} ${arg}`,
  );
  return `CASE ${branches.join(' ')} END`;
}

function branches(args: Typed[], name: string): Typed[] {
  const isValue = (index: number): boolean => index % 2 === 1 || index === args.length - 1;
  const wrong = args.find(({ type }, index) => !isValue(index) && type.kind !== 'boolean' && type.kind !== 'void');
  if (wrong !== undefined)
    throw mismatch(`The condition ${wrong.text} is ${nameOfType(wrong.type)}, not true or false`);
  return unified(args, name, isValue).map((arg, index) => (isValue(index) ? arg : coerce(arg, BOOLEAN)));
}

const secondType = (types: DataType[]): DataType => types[1];
const firstOfTwo: Definition = { takes: 'T, T', gives: firstType, duckdb: 'coalesce' };
const extreme = (name: string, which: 'max' | 'min'): Definition => ({
  takes: 'T, T, T...',
  when: (types) => new Set(types.filter(({ kind }) => kind !== 'void').map(({ kind }) => kind === 'string')).size < 2,
  coerce: ordered,
  gives: firstType,
  duckdb: (args, { type }) =>
    isComposite(type) ? extremeOf(`[${args.join(', ')}]`, type, which) : `${name}(${args.join(', ')})`,
});

/** `decode(x, this, that, …, otherwise)`, in which null matches null. */
export const lookUp: Definition = {
  takes: 'any, any, any, any...',
  coerce(args, name) {
    // Without a last result, Spark's is a null string, which counts for the type.
    const all = args.length % 2 === 0 ? args : [...args, literal(null, STRING)];
    const isResult = (index: number): boolean => index > 0 && (index % 2 === 0 || index === all.length - 1);
    return unified(unified(all, name, isResult), name, (index) => !isResult(index)).slice(0, args.length);
  },
  gives: (types) => types[2],
  duckdb: ([x, ...rest]) =>
    caseOf(rest.map((arg, at) => (at % 2 === 0 && at < rest.length - 1 ? `${x} IS NOT DISTINCT FROM ${arg}` : arg))),
};

export const logic = {
  '=': comparison('='),
  '<': comparison('<'),
  '<=': comparison('<='),
  '>': comparison('>'),
  '>=': comparison('>='),
  '<=>': comparison('<=>', 'IS NOT DISTINCT FROM'),
  equal_null: { ...comparison('<=>', 'IS NOT DISTINCT FROM'), shown: 'equal_null' },
  and: test('boolean, boolean', ([a, b]) => `(${a} AND ${b})`),
  or: test('boolean, boolean', ([a, b]) => `(${a} OR ${b})`),
  not: test('boolean', ([a]) => `(NOT ${a})`),
  isnull: test('any', ([a]) => `(${a} IS NULL)`),
  isnotnull: test('any', ([a]) => `(${a} IS NOT NULL)`),
  in: {
    ...test('any, any!...', ([value, ...list]) => (list.length === 0 ? 'false' : `(${value} IN (${list.join(', ')}))`)),
    coerce: comparable,
  },
  between: {
    ...test('any, any!, any!', ([value, low, high]) => `(${value} BETWEEN ${low} AND ${high})`),
    coerce: comparable,
    shown: 'between',
  },
  when: { takes: 'any, any!, any!...', coerce: branches, gives: secondType, ...everywhere(caseOf) },
  if: {
    takes: 'any, any, any',
    coerce: branches,
    gives: secondType,
    duckdb: caseOf,
    shown: (args) => `(IF(${args.join(', ')}))`,
  },
  coalesce: { takes: 'T, T...', gives: firstType, duckdb: 'coalesce' },
  nvl: firstOfTwo,
  ifnull: firstOfTwo,
  nvl2: { takes: 'any, T, T', gives: secondType, duckdb: ([a, b, c]) => when(`${a} IS NOT NULL`, b, c) },
  nullif: {
    takes: 'any, any',
    // The result has the first argument's own type, so that is cast only for the comparison.
    coerce: (args, name) => [args[0], comparable(args, name)[1]],
    gives: firstType,
    duckdb: ([a, b], { types }) =>
      when(`${types.every(isExact) ? a : castSql(a, types[0], types[1])} = ${b}`, 'NULL', a),
  },
  nullifzero: { takes: 'number', gives: firstType, duckdb: ([a]) => `nullif(${a}, 0)` },
  zeroifnull: {
    takes: 'number',
    coerce: ([a], name) => unified([a, literal(0)], name),
    gives: firstType,
    duckdb: 'coalesce',
    spark: ([a]) => `zeroifnull(${a})`,
    shown: ([a]) => `zeroifnull(${a})`,
  },
  isnan: { takes: 'double', gives: BOOLEAN, duckdb: ([a]) => `coalesce(isnan(${a}), false)` },
  nanvl: {
    takes: 'number, number',
    coerce: (args) =>
      args.every(({ type }) => isFloating(type) && type.kind === args[0].type.kind)
        ? args
        : args.map((arg) => coerce(arg, DOUBLE)),
    gives: firstType,
    duckdb: ([a, b]) => when(`isnan(${a})`, b, a),
  },
  greatest: extreme('greatest', 'max'),
  least: extreme('least', 'min'),
  typeof: { takes: 'any', gives: { kind: 'string' }, duckdb: (_, { types }) => quoted(nameOfType(types[0])) },
  assert_true: {
    takes: 'boolean, string!?',
    coerce: ([test, message = literal(`'${test.text}' is not true!`)]) => [test, message],
    gives: VOID,
    duckdb: ([test, message]) => as(when(test, 'NULL', raise('USER_RAISED_EXCEPTION', '', message)), VOID),
    volatile: true,
  },
  raise_error: {
    takes: 'string!',
    gives: VOID,
    duckdb: ([message]) => as(raise('USER_RAISED_EXCEPTION', '', message), VOID),
    volatile: true,
  },
} satisfies Family;
