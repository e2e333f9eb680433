// Every aggregate function. A new one is a definition in functions/, and its name in this list.
import { UsageError } from '../../base/errors.js';
import * as spelling from '../../base/spelling.js';
import type { AggregateDefinition } from './definition.js';
import { distinct, list, set } from './functions/collections.js';
import { count } from './functions/count.js';
import { stdev, variance } from './functions/deviation.js';
import { first, last } from './functions/first-last.js';
import { max, min } from './functions/min-max.js';
import { mode } from './functions/mode.js';
import { median, percentile } from './functions/percentile.js';
import { mean, sum } from './functions/sum.js';

// biome-ignore format: one line
const AGGREGATES = [
  count, sum, mean, min, max, stdev, variance, median, percentile, mode, first, last, distinct, set, list,
] as const;

export type AggregateFunction = (typeof AGGREGATES)[number]['name'];

export interface Aggregate {
  readonly name: AggregateFunction;
  /** A name, or a position from 1. Only `count` may leave it out, and then counts rows. */
  readonly column?: string;
  /** The name of the result. Default: the function's and the column's, as in `sum_amount`. */
  readonly as?: string;
}

const find = (name: string): AggregateDefinition | undefined =>
  AGGREGATES.find((known) => known.pattern?.test(name) ?? known.name === name);

/** Fails for a function that does not exist, or that lacks its column. */
export function definitionOf({ name, column = '' }: Aggregate): AggregateDefinition {
  const definition = find(name);
  if (definition === undefined) throw unknownFunction(name, column);
  if (column === '' && definition !== count) throw namesNoColumn(name, name);
  return definition;
}

/**
 * Reads `count` or `FN:COL`, either of them after an optional `NAME=`. The column's name may hold more colons.
 *
 * @example
 * console.log(parseAggregate('revenue=sum:amount'));
 */
export function parseAggregate(text: string): Aggregate {
  const [, alias, given, rest] = /^(?:([^:=]+)=)?([^:]*)(?::(.*))?$/s.exec(text) as RegExpExecArray;
  const name = given.trim().toLowerCase() as AggregateFunction;
  const column = rest?.trim() ?? '';
  if (find(name) === undefined) throw unknownFunction(given.trim(), column);
  if (column === '' && (name !== 'count' || rest !== undefined)) throw namesNoColumn(text, name);
  return { name, ...(column !== '' && { column }), ...(alias !== undefined && { as: alias.trim() }) };
}

function namesNoColumn(text: string, name: string): UsageError {
  return new UsageError(`The aggregate '${text}' names no column.`, { remedy: `Write it as ${name}:COLUMN.` });
}

function unknownFunction(given: string, column: string): UsageError {
  const [, word = given, argument = column] = /^(\w+)\((.*)\)$/.exec(given) ?? [];
  const names = AGGREGATES.map(({ name }) => name);
  const meant =
    AGGREGATES.find(({ otherNames }) => otherNames?.includes(word.toLowerCase()))?.name ??
    spelling.closestTo(word, names);
  const suggestion = argument === '' || argument === '*' ? meant : `${meant}:${argument}`;
  // pandas names the column first.
  const turned = find(column.toLowerCase() as AggregateFunction) && `Did you mean ${column}:${given}?`;
  const known = `Write count or FN:COLUMN, where FN is one of ${names.join(', ').replace('p90', 'p0 to p100')}.`;
  return new UsageError(`There is no aggregate '${given}'.`, {
    remedy: turned ?? (meant === undefined || /^p\d/.test(word) ? known : `Did you mean ${suggestion}?`),
  });
}
