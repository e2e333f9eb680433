// A call of one of the table's functions, on typed arguments.

import { nameOfType } from '../../columns/data-types.js';
import type { CallSite, Definition } from '../functions/definition.js';
import { fitted, parametersOf } from '../functions/signature.js';
import { definitionsOf } from '../functions/table.js';
import { analysisError, mismatch } from './errors.js';
import type { SortOrder } from './expression.js';
import { literal } from './literals.js';
import { sortKey } from './ordering.js';
import { directionOf } from './render.js';
import { as } from './sql-text.js';
import { contains, type Operation, type Template, type Typed } from './typed.js';
import { checkFrame, partsOfWindow, type TypedWindow, windowSql, windowText } from './windows.js';

interface Clauses {
  readonly distinct?: boolean;
  readonly ignoreNulls?: boolean;
  readonly within?: readonly SortOrder<Typed>[];
  readonly filter?: Typed;
  readonly over?: TypedWindow;
}

/** `apply('coalesce', a, b)`, `apply('<=>', a, b)`. */
export const apply = (name: string, ...args: Typed[]): Typed => applyDefinitions(name, definitionsOf(name), args, {});

let volatileCalls = 0;

export function applyDefinitions(
  name: string,
  overloads: readonly Definition[],
  given: readonly Typed[],
  clauses: Clauses,
): Typed {
  const { definition, args } = chosen(name, overloads, given);
  checkClauses(name, definition, args, clauses);
  const { distinct = false, ignoreNulls = false, within = [], filter, over } = clauses;
  const types = args.map((arg) => arg.type);
  const type = typeof definition.gives === 'function' ? definition.gives(types, args) : definition.gives;
  const windowParts = over ? partsOfWindow(over) : [];
  const children = [
    ...args,
    ...(filter ? [filter] : []),
    ...within.map(({ expression }) => expression),
    ...windowParts,
  ];
  const sortedBy = (sql: readonly string[]): string =>
    within.map((order, index) => `${sql[args.length + (filter ? 1 : 0) + index]} ${directionOf(order)}`).join(', ');
  const withinGroup = (sql: readonly string[]): string =>
    within.length > 0 ? ` WITHIN GROUP (ORDER BY ${sortedBy(sql)})` : '';
  const prefix = distinct ? 'DISTINCT ' : '';

  /** What follows the function's brackets, from the SQL of all the children. */
  const suffix = (sql: readonly string[], condition?: string): string => {
    const tests = [filter && sql[args.length], condition].filter(Boolean);
    const window = over ? ` ${windowSql(over, sql.slice(children.length - windowParts.length))}` : '';
    return (tests.length > 0 ? ` FILTER (WHERE ${tests.join(' AND ')})` : '') + window;
  };
  const firstKey = children.length - windowParts.length + (over?.partitionBy.length ?? 0);
  const duckdb: Template = (plain, options) => {
    // The plan gives a bare grouping_id() its keys afterwards.
    if (definition.kind === 'grouping') return as(`${definition.duckdb}(${plain.join(', ')})`, type);
    const sql = plain.map((part, index) => (index >= firstKey ? sortKey(part, children[index].type) : part));
    const key = sortedBy(sql) || (definition.ordered && !over && (distinct ? sql[0] : options.rowOrder));
    const invoke: CallSite['invoke'] = (fn, values, condition) =>
      `${fn}(${prefix}${values}${key ? ` ORDER BY ${key}` : ''})${suffix(sql, condition)}`;
    const site: CallSite = { ...options, name, args, types, type, ignoreNulls, isWindow: over !== undefined, invoke };
    const own = sql
      .slice(0, args.length)
      .map((arg, index) => (types[index].kind === 'void' ? as(arg, types[index]) : arg));
    if (typeof definition.duckdb !== 'string') return definition.duckdb(own, site);
    const called = invoke(definition.duckdb, own.join(', '));
    return /int$/.test(type.kind) ? as(called, type) : called;
  };
  const spark: Template = (sql) => {
    const own = sql.slice(0, args.length);
    const called = definition.spark?.(own, args) ?? `${name}(${prefix}${own.join(', ')})`;
    return `${called}${withinGroup(sql)}${ignoreNulls ? ' IGNORE NULLS' : ''}${suffix(sql)}`;
  };

  const texts = args.map((arg) => arg.text);
  // Spark forgets the other name of listagg once the values are ordered.
  const { shown = name === 'string_agg' && within.length > 0 ? 'listagg' : name } = definition;
  const called = typeof shown === 'string' ? `${shown}(${prefix}${texts.join(', ')})` : shown(texts, args, name);
  const window = over ? ` ${windowText(over, definition.frame?.(args))}` : '';
  const text = `${called}${withinGroup(children.map((child) => child.text))}${ignoreNulls && name === 'nth_value' ? ' ignore nulls' : ''}${filter ? ` FILTER (WHERE ${filter.text})` : ''}${window}`;
  const shape = `${name} ${prefix}${ignoreNulls}${within.map(directionOf)}${suffix(children.map(() => '_'))}`;
  const node = {
    operation: definition.volatile ? `${shape}${++volatileCalls}` : shape,
    type,
    args: children,
    text,
    duckdb,
    spark,
  };
  if (definition.kind === 'generator') {
    return { ...node, kind: 'generator', fields: definition.fields(type), outer: definition.outer ?? false };
  }
  const kind: Operation['kind'] = over || definition.kind === 'counter' ? 'window' : (definition.kind ?? 'scalar');
  return {
    ...node,
    kind,
    volatile: definition.volatile,
    ordered: definition.ordered && !over && !distinct && within.length === 0,
  };
}

function chosen(
  name: string,
  overloads: readonly Definition[],
  given: readonly Typed[],
): { definition: Definition; args: Typed[] } {
  let countFits = false;
  for (const definition of overloads) {
    const { parameters, least, most } = parametersOf(definition.takes);
    if (given.length < least || given.length > most) continue;
    countFits = true;
    if (definition.when?.(given.map((arg) => arg.type)) === false) continue;
    const defaults = definition.defaults?.slice(given.length - least).map((value) => literal(value)) ?? [];
    const args = fitted(parameters, [...given, ...defaults]);
    if (args !== undefined) return { definition, args: definition.coerce?.(args, name) ?? args };
  }
  const forms = [...new Set(overloads.map(({ takes }) => `(${takes.replaceAll('!', '')})`))].join(' or ');
  const message = `${name} takes ${forms}, but is given (${given.map(({ text, type }) => `${text}: ${nameOfType(type)}`).join(', ')})`;
  throw countFits ? mismatch(message) : analysisError('WRONG_NUM_ARGS', message);
}

function checkClauses(name: string, definition: Definition, args: readonly Typed[], clauses: Clauses): void {
  const { kind } = definition;
  const { distinct, ignoreNulls, filter, over } = clauses;
  const unsupported = (clause: string): Error => analysisError('INVALID_SQL_SYNTAX', `${name} does not take ${clause}`);
  if (kind !== 'aggregate' && (distinct || filter)) throw unsupported(distinct ? 'DISTINCT' : 'FILTER');
  if (ignoreNulls && !definition.skipsNulls) throw unsupported('IGNORE NULLS');
  if (filter && filter.type.kind !== 'boolean') throw mismatch(`The FILTER of ${name} must be true or false`);
  if (over === undefined) {
    if (kind === 'window') throw analysisError('WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE', `${name} needs a window`);
    if (kind === 'aggregate' && args.some((arg) => contains(arg, (part) => part.kind === 'aggregate'))) {
      throw analysisError('NESTED_AGGREGATE_FUNCTION', `An aggregate cannot be an argument of ${name}`);
    }
    return;
  }
  if (kind !== 'aggregate' && kind !== 'window')
    throw analysisError('UNSUPPORTED_EXPR_FOR_WINDOW', `${name} takes no window`);
  if (distinct) throw analysisError('DISTINCT_WINDOW_FUNCTION_UNSUPPORTED', `${name} over a window cannot be DISTINCT`);
  if (kind === 'window' && over.orderBy.length === 0) {
    throw analysisError('WINDOW_FUNCTION_FRAME_NOT_ORDERED', `The window of ${name} needs an ORDER BY`);
  }
  checkFrame(over);
  const own = definition.frame?.(args);
  if (own !== undefined && over.frame !== undefined && !windowText(over, own).endsWith(`${own})`)) {
    throw analysisError(
      'WINDOW_FUNCTION_AND_FRAME_MISMATCH',
      `${name} has a frame of its own, so its window takes none`,
    );
  }
}
