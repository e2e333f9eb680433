// Spark SQL text to plans and expressions. The grammar is a chain of classes, each in its file and built on the one
// before: expressions, calls, relations, queries, statements.

import { type ColumnOrValue, valueExpression } from '../column.js';
import type { Expression } from '../expressions/expression.js';
import type { Statement } from '../plan/statement.js';
import { StatementParser } from './statements.js';
import { ParseError, Tokens } from './tokens.js';

export { ParseError };

/** The values of the markers `?`, or of `:name`. */
/** The values of a statement's parameters: an array for `?`, or an object for `:name`. */
export type SqlArguments = readonly ColumnOrValue[] | Readonly<Record<string, ColumnOrValue>>;

export function parseStatement(text: string, args: SqlArguments = []): Statement {
  return setting(text) ?? whole(text, args, (parser) => parser.statement());
}

/** It may have an alias. */
export const parseExpression = (text: string): Expression =>
  whole(text, [], (parser) => parser.withWindows(() => parser.named()));

function whole<T>(text: string, args: SqlArguments, read: (parser: StatementParser) => T): T {
  const parameters = Array.isArray(args)
    ? args.map(valueExpression)
    : Object.fromEntries(Object.entries(args).map(([name, value]) => [name, valueExpression(value)]));
  const tokens = new Tokens(text);
  const result = read(new StatementParser(tokens, parameters));
  tokens.expectEnd();
  return result;
}

/** A setting's value is the rest of the text, and is not made of tokens. */
function setting(text: string): Statement | undefined {
  const [, word, rest] = /^(?:\s|--[^\n]*\n|\/\*.*?\*\/)*(set|reset)\b\s*(.*?)[\s;]*$/is.exec(text) ?? [];
  if (word === undefined) return undefined;
  const [, zone] = /^time\s+zone\s+['"](.*)['"]$/i.exec(rest) ?? [];
  if (zone !== undefined) return { kind: 'set', key: 'spark.sql.session.timeZone', value: zone };
  const [matched, , key, , value] = /^(?:(`?)([^\s=`-][^\s=`]*)\1(?:\s*=\s*(`?)(.*?)\3)?)?$/s.exec(rest) ?? [];
  const isReset = word.toLowerCase() === 'reset';
  if (matched === undefined || (isReset && value !== undefined)) {
    throw new ParseError(`tspark's Spark SQL does not support ${word.toUpperCase()} ${rest}`, {
      remedy: 'Write SET key = value.',
    });
  }
  return isReset ? { kind: 'reset', key } : { kind: 'set', key, value };
}
