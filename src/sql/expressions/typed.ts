// A resolved expression. Every part has its type, every coercion is a node, and `args` holds all of a node's children.

import { type DataType, nameOfType, type TypedField } from '../../columns/data-types.js';

export type Dialect = 'duckdb' | 'spark';

export type Typed = Attribute | Literal | Operation | Generator | Subquery | Udf | Lambda | Variable;

interface Node {
  readonly type: DataType;
  readonly args: readonly Typed[];
  /** How Spark writes it within a column's default name. */
  readonly text: string;
  /** A column's default name, where that is not `text`. */
  readonly name?: string;
}

/** A column of a plan. In SQL it is `c` and its id, so no name of the user's can clash. */
export interface Attribute extends Node {
  readonly kind: 'attribute';
  readonly id: number;
  readonly name: string;
}

/**
 * A bigint is a `bigint`; a decimal, date or timestamp is its text. An interval is a `number` of months or a `bigint`
 * of microseconds.
 */
export type Value = null | boolean | number | bigint | string | Uint8Array;

export interface Literal extends Node {
  readonly kind: 'literal';
  readonly value: Value;
}

/** Gives the node's SQL from that of its `args`. */
export type Template = (args: string[], options: TemplateOptions) => string;

export interface TemplateOptions {
  /**
   * Lets DuckDB multiply and add decimals in 64 bits, which is much faster. A result that does not fit then fails with
   * a message that matches `NARROW_OVERFLOW`, and the query must be run again without this.
   */
  readonly narrowDecimals?: boolean;
  /** A column that numbers the rows, for the aggregates that are `ordered`. */
  readonly rowOrder?: string;
}

export const NARROW_OVERFLOW = /Overflow in \w+ of DECIMAL\(18\)/;

export interface Operation extends Node, Readonly<Record<Dialect, Template>> {
  /** The function of a window is part of that node, and is no `aggregate`. `grouping` is grouping() or grouping_id(). */
  readonly kind: 'scalar' | 'aggregate' | 'window' | 'grouping';
  /** With `args` and `type`, it settles what the node computes. */
  readonly operation: string;
  /** It can differ from one evaluation to the next, as rand() does. */
  readonly volatile?: boolean;
  /** An aggregate whose result depends on the order of the rows. */
  readonly ordered?: boolean;
}

/** It renders as an array, with an element for each row that it gives. */
export interface Generator extends Node, Readonly<Record<Dialect, Template>> {
  readonly kind: 'generator';
  readonly operation: string;
  /** With one field, the elements are its values. With more, they are structs of these fields. */
  readonly fields: readonly TypedField[];
  /** An empty or null array gives one row of nulls. */
  readonly outer: boolean;
}

/** The `args` are the values before IN. */
export interface Subquery extends Node {
  readonly kind: 'subquery';
  readonly form: 'scalar' | 'exists' | 'in';
  readonly plan: unknown;
  /** The plan's columns, cast to the types of `args`, if any of them needs it. */
  readonly compared?: readonly Typed[];
}

/** The plan computes it and puts an attribute in its place, so it is never rendered. */
export interface Udf extends Node {
  readonly kind: 'udf';
  readonly fn: (...args: never[]) => unknown;
}

/** Its one argument is its body. */
export interface Lambda extends Node {
  readonly kind: 'lambda';
  readonly variables: readonly Variable[];
}

export interface Variable extends Node {
  readonly kind: 'variable';
  /** How many variables are in scope before it. */
  readonly depth: number;
}

let lastId = 0;

export function newAttribute(name: string, type: DataType): Attribute {
  return { kind: 'attribute', id: ++lastId, name, text: name, type, args: [] };
}

export const defaultName = (typed: Typed): string => typed.name ?? typed.text;

/** `replace` is asked from the top down, and what it gives is not looked into. */
export function transform(typed: Typed, replace: (part: Typed) => Typed | undefined): Typed {
  const replaced = replace(typed);
  if (replaced !== undefined) return replaced;
  const args = typed.args.map((arg) => transform(arg, replace));
  return args.every((arg, index) => arg === typed.args[index]) ? typed : { ...typed, args };
}

export const contains = (typed: Typed, test: (part: Typed) => boolean): boolean =>
  test(typed) || typed.args.some((arg) => contains(arg, test));

export const isCallOf = (typed: Typed, name: string): boolean =>
  typed.kind === 'scalar' && typed.operation.startsWith(`${name} `);

export const isVolatile = (typed: Typed): boolean => contains(typed, (part) => 'volatile' in part && !!part.volatile);

/** Two expressions with the same key give the same value. */
export function keyOf(typed: Typed): string {
  const args = `(${typed.args.map(keyOf)})`;
  switch (typed.kind) {
    case 'attribute':
      return `#${typed.id}`;
    case 'literal':
      return `${typed.value === null ? null : JSON.stringify(String(typed.value))}:${nameOfType(typed.type)}`;
    case 'variable':
      return `$${typed.depth}`;
    case 'lambda':
      return `lambda${args}`;
    case 'subquery':
      return `${typed.form}${identityOf(typed.plan as object)}${args}`;
    case 'udf':
      return `udf${identityOf(typed.fn)}${args}:${nameOfType(typed.type)}`;
    default:
      return `${typed.operation}${args}:${nameOfType(typed.type)}`;
  }
}

const identities = new WeakMap<object, number>();

function identityOf(thing: object): number {
  if (!identities.has(thing)) identities.set(thing, ++lastId);
  return identities.get(thing) as number;
}
