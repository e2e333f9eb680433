// A typed expression as SQL. What is rendered can stand as an operand without brackets.

import type { SortOrder } from './expression.js';
import { renderLiteral } from './literals.js';
import { sortKey } from './ordering.js';
import { fieldAt, letting, packed } from './sql-text.js';
import {
  type Attribute,
  contains,
  type Dialect,
  type Generator,
  isCallOf,
  isVolatile,
  type Operation,
  type TemplateOptions,
  type Typed,
} from './typed.js';

export interface RenderOptions extends TemplateOptions {
  /** A SELECT for the plan that `Scope.subquery` gave. */
  subquery(plan: unknown): string;
}

export const columnOf = (attribute: Attribute): string => `c${attribute.id}`;

export function render(typed: Typed, dialect: Dialect, options: RenderOptions): string {
  const args = typed.args.map((arg) => render(arg, dialect, options));
  switch (typed.kind) {
    case 'attribute':
      return columnOf(typed);
    case 'literal':
      return renderLiteral(typed, dialect);
    case 'variable':
      return `v${typed.depth}`;
    case 'lambda': {
      const variables = typed.variables.map((variable) => render(variable, dialect, options)).join(', ');
      if (dialect === 'duckdb') return `lambda ${variables}: ${args[0]}`;
      return `${typed.variables.length > 1 ? `(${variables})` : variables} -> ${args[0]}`;
    }
    case 'subquery': {
      const query = `(${options.subquery(typed.plan)})`;
      if (typed.form === 'scalar') return query;
      if (typed.form === 'exists') return `(EXISTS ${query})`;
      const compared = typed.compared?.map((column) => render(column, dialect, options)).join(', ');
      return `((${args.join(', ')}) IN ${compared ? `(SELECT ${compared} FROM ${query})` : query})`;
    }
    case 'udf':
      throw new Error(`The plan left ${typed.text} in an expression`);
    default:
      return dialect === 'spark'
        ? typed.spark(args, options)
        : renderForDuckDb(typed, guarded(typed, args, options), options);
  }
}

const readsColumn = (typed: Typed): boolean => contains(typed, ({ kind }) => kind === 'attribute');

/** It must stay as it is for DuckDB to join by it, or must not be computed twice. */
const staysBare = (test: Typed): boolean =>
  hasQuery(test) || isVolatile(test) || (isCallOf(test, '=') && test.args.every(readsColumn));

/** In Spark `n <> 0 AND 1 / n > 2` never divides by zero. DuckDB takes the sides of AND and OR in any order. */
function guarded(typed: Typed, args: string[], options: RenderOptions): string[] {
  const name = ['and', 'or'].find((operator) => isCallOf(typed, operator));
  if (name === undefined || !args[1].includes('error(') || staysBare(typed.args[1])) return args;
  const testsIn = (part: Typed): Typed[] => (isCallOf(part, name) ? part.args.flatMap(testsIn) : [part]);
  const decisive = name === 'or';
  const guards = testsIn(typed.args[0])
    .filter((test) => !staysBare(test))
    .map((test) => `WHEN ${render(test, 'duckdb', options)} IS ${decisive} THEN ${decisive}`);
  return guards.length === 0 ? args : [args[0], `CASE ${guards.join(' ')} ELSE ${args[1]} END`];
}

/** Past this length, an argument is not written out twice. */
const LONG_ARGUMENT = 600;

const hasQuery = (typed: Typed): boolean => contains(typed, (part) => part.kind === 'subquery');

/**
 * A template may repeat an argument. That would draw a random number or run a subquery twice, and nested calls would
 * grow exponentially, so such arguments are computed once and named. So is a subquery beside a lambda, within which
 * DuckDB allows none.
 */
function renderForDuckDb(typed: Operation | Generator, args: string[], options: TemplateOptions): string {
  const isCostly = (arg: Typed, index: number): boolean =>
    arg.kind !== 'lambda' &&
    arg.kind !== 'literal' &&
    (args[index].length > LONG_ARGUMENT || isVolatile(arg) || hasQuery(arg));
  const costly = typed.args.map(isCostly);
  if (typed.kind !== 'scalar' || !costly.includes(true)) return typed.duckdb(args, options);
  const marks = args.map((arg, index) => (costly[index] ? `\0${index}\0` : arg));
  const outline = typed.duckdb(marks, options);
  const repeated = marks.map((mark, index) => costly[index] && outline.split(mark).length > 2);
  const hasLambda = repeated.includes(true) || outline.split('lambda t').length > marks.join().split('lambda t').length;
  const named = typed.args.map((arg, index) => repeated[index] || (hasLambda && costly[index] && hasQuery(arg)));
  if (!named.includes(true)) return typed.duckdb(args, options);
  const values = packed(args.flatMap((arg, index) => (named[index] ? [[`a${index}`, arg] as const] : [])));
  return letting(values, (struct) =>
    typed.duckdb(
      args.map((arg, index) => (named[index] ? fieldAt(struct, `a${index}`) : arg)),
      options,
    ),
  );
}

export const directionOf = ({ descending, nullsFirst }: Omit<SortOrder, 'expression'>): string =>
  `${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`;

export function renderSortOrder(order: SortOrder<Attribute>, dialect: Dialect): string {
  const column = columnOf(order.expression);
  return `${dialect === 'spark' ? column : sortKey(column, order.expression.type)} ${directionOf(order)}`;
}
