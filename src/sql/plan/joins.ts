import { apply } from '../expressions/analyse.js';
import { analysisError } from '../expressions/errors.js';
import { type Expression, embedded } from '../expressions/expression.js';
import { type Attribute, contains, isCallOf, type Typed } from '../expressions/typed.js';
import { type Dataset, fresh, type NamedColumn, named, sameName } from './dataset.js';
import { asCondition, filtered, MANY_ROWS, refuseIn } from './lift.js';
import { type Context, demand, find, referenceTo, resolve } from './names.js';
import type { Join } from './query.js';
import { bind, extend, outputOf, type Step } from './steps.js';

export interface JoinClauses extends Pick<Join, 'type' | 'on' | 'using'> {
  /** The columns of the left that a lateral right side uses. */
  readonly lateral?: readonly Attribute[];
}

export function join(left: Dataset, given: Dataset, clauses: JoinClauses, context: Context): Dataset {
  const taken = outputOf(left.step);
  const right = [...outputOf(given.step)].some((id) => taken.has(id)) ? fresh(given) : given;
  if (clauses.using !== undefined) return joinByNames(left, right, clauses);
  const both = {
    columns: [...left.columns, ...right.columns],
    merged: [...(left.merged ?? []), ...(right.merged ?? [])],
  };
  const on = clauses.on && resolve(oneOnEachSide(clauses.on, left, right), [both], context);
  const step = joined(left, right, clauses, on && asCondition('A join', refuseIn('a join', on, MANY_ROWS)));
  return keepsOnlyLeft(clauses) ? { step, columns: left.columns, merged: left.merged } : { step, ...both };
}

const keepsOnlyLeft = ({ type }: JoinClauses): boolean => type === 'semi' || type === 'anti';

function joined(left: Dataset, right: Dataset, { type, lateral }: JoinClauses, on: Typed | undefined): Step {
  const step = { kind: 'join', type, left: left.step, right: right.step, lateral } as const;
  if (on === undefined || !contains(on, ({ kind }) => kind === 'udf')) return { ...step, on };
  if (type !== 'inner' && type !== 'cross') {
    const remedy = 'Compute it as a column first, and join on that.';
    throw analysisError('UNSUPPORTED_FEATURE', `A closure cannot stand in the condition of a ${type} join`, remedy);
  }
  const parts = conjunctsOf(on);
  const plain = parts.filter((part) => !contains(part, ({ kind }) => kind === 'udf'));
  const rest = parts.filter((part) => !plain.includes(part));
  return filtered({ ...step, on: allOf(plain) }, allOf(rest) as Typed);
}

const conjunctsOf = (typed: Typed): Typed[] => (isCallOf(typed, 'and') ? typed.args.flatMap(conjunctsOf) : [typed]);

export const allOf = (conditions: readonly Typed[]): Typed | undefined =>
  conditions.length === 0 ? undefined : conditions.reduce((all, condition) => apply('and', all, condition));

/** As in Spark, `df.col('a').equalTo(df.col('a'))` in a self-join compares the two sides. */
function oneOnEachSide(on: Expression, left: Dataset, right: Dataset): Expression {
  if (on.kind !== 'call') return on;
  if (on.name !== '=' && on.name !== '<=>')
    return { ...on, args: on.args.map((arg) => oneOnEachSide(arg, left, right)) };
  const [[leftOfA, rightOfA], [leftOfB, rightOfB]] = on.args.map((arg) =>
    [left, right].map((side) =>
      arg.kind === 'column' && arg.frame && arg.parts.length === 1 ? find(arg, [side])?.column : undefined,
    ),
  );
  if (!leftOfA || !rightOfB || leftOfA !== leftOfB || rightOfA !== rightOfB) return on;
  return { ...on, args: [leftOfA, rightOfB].map((column) => embedded(referenceTo(column))) };
}

/** Each key comes once, and first. */
function joinByNames(left: Dataset, right: Dataset, clauses: JoinClauses): Dataset {
  const { type, using = [] } = clauses;
  const names =
    using === 'natural'
      ? left.columns.map(({ name }) => name).filter((name) => right.columns.some((one) => sameName(one.name, name)))
      : using;
  const keysOf = (side: Dataset): NamedColumn[] =>
    names.map((name) => demand({ kind: 'column', parts: [name] }, [side]).column);
  const [leftKeys, rightKeys] = [keysOf(left), keysOf(right)];
  const ofPairs = (operator: string): Typed[] =>
    leftKeys.map((key, index) => apply(operator, referenceTo(key), referenceTo(rightKeys[index])));
  const step = joined(left, right, clauses, allOf(ofPairs('=')));
  const leftRest = left.columns.filter((column) => !leftKeys.includes(column));
  if (keepsOnlyLeft(clauses)) return { step, columns: [...leftKeys, ...leftRest], merged: left.merged };

  const either = type === 'full' ? ofPairs('coalesce').map((value, index) => bind(value, leftKeys[index].name)) : [];
  const keys =
    type === 'full' ? either.map(({ attribute }) => named(attribute)) : type === 'right' ? rightKeys : leftKeys;
  const hidden = [...leftKeys, ...rightKeys].filter((key) => !keys.includes(key));
  return {
    step: extend(step, either),
    columns: [...keys, ...leftRest, ...right.columns.filter((column) => !rightKeys.includes(column))],
    merged: [...hidden, ...(left.merged ?? []), ...(right.merged ?? [])],
  };
}
