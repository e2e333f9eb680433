// GROUP BY and HAVING.

import { analyse } from '../expressions/analyse.js';
import { analysisError } from '../expressions/errors.js';
import type { ColumnName, Expression } from '../expressions/expression.js';
import { type Attribute, contains, keyOf, type Typed, transform } from '../expressions/typed.js';
import { hasKind } from '../expressions/types.js';
import type { Dataset } from './dataset.js';
import { cube, rollup } from './grouping-sets.js';
import { aliasesIn, type Item, inlined, positionIn } from './items.js';
import { asColumns, asCondition, isAggregate, lift, MANY_ROWS, native, refuseIn } from './lift.js';
import { type Context, find, resolve, scopeOf } from './names.js';
import type { Grouping } from './query.js';
import { type Binding, bind, provides, type Step, usedBy, withoutRepeats } from './steps.js';

export interface Groups {
  readonly keys: readonly Typed[];
  /** Indices of keys. */
  readonly sets?: readonly (readonly number[])[];
}

export function analyseGrouping(input: Dataset, grouping: Grouping, items: readonly Item[], context: Context): Groups {
  const keys: Typed[] = [];
  const add = (key: Typed): number => {
    const known = keys.findIndex((other) => keyOf(other) === keyOf(key));
    return known >= 0 ? known : keys.push(refuseIn('GROUP BY', key, MANY_ROWS)) - 1;
  };
  const indexOf = (expression: Expression): number => {
    const position = positionIn('GROUP BY', expression, items.length);
    const key =
      position === undefined ? resolve(expression, [input, aliasesIn(items)], context) : items[position].value;
    return add(inlined(key, items));
  };
  if (grouping.kind === 'all') {
    const values = items.map(({ value }) => inlined(value, items));
    for (const value of values) if (!contains(value, isAggregate)) add(value);
    return { keys };
  }
  if (grouping.kind === 'sets') return { sets: grouping.sets.map((set) => set.map(indexOf)), keys };
  const indices = grouping.keys.map(indexOf);
  if (grouping.kind === 'keys') return { keys };
  return { keys, sets: (grouping.kind === 'rollup' ? rollup : cube)(indices.map((index) => [index])) };
}

/** A name in HAVING is the input's where that is allowed, in an aggregate or as a key, and else an item's. */
export function analyseHaving(
  input: Dataset,
  having: Expression,
  { keys }: Groups,
  items: readonly Item[],
  context: Context,
): Typed {
  const output = { columns: items.flatMap(({ columns }) => columns) };
  const [usual, ofItems] = [scopeOf([input, output], context), scopeOf([output], context)];
  const names = new Map<Typed, ColumnName>();
  const meansItem = new Set<ColumnName>();
  const attempt = (): Typed =>
    analyse(having, {
      ...usual,
      column(name) {
        const found = (meansItem.has(name) ? ofItems : usual).column(name);
        names.set(found.column, name);
        return found;
      },
    });
  const grouped = new Set(keys.map(keyOf));
  const first = attempt();
  transform(first, (part) => {
    if (isAggregate(part) || grouped.has(keyOf(part))) return part;
    const name = names.get(part);
    if (name !== undefined && find(name, [output]) !== undefined) meansItem.add(name);
    return undefined;
  });
  const condition = inlined(meansItem.size > 0 ? attempt() : first, items);
  return asCondition('HAVING', refuseIn('HAVING', condition, ['window', 'generator']));
}

/** Groups the rows. `values` come back in terms of the keys and aggregates, which are the columns of the step. */
export function grouped(input: Step, groups: Groups, values: readonly Typed[]): { step: Step; values: Typed[] } {
  const { step, output: keys } = asColumns(input, groups.keys);
  const keyed = new Map(groups.keys.map((key, index) => [keyOf(key), keys[index]]));
  const aggregates = new Map<string, Binding>();
  const regroup = (value: Typed): Typed =>
    transform(value, (part) => {
      // A function may need its argument to be a literal, even if that is a key too.
      const key = part.kind === 'literal' && part !== value ? undefined : keyed.get(keyOf(part));
      if (key !== undefined) return key;
      if (part.kind === 'attribute' && provides(input, part)) throw notGrouped(part);
      if (part.kind === 'subquery') {
        const loose = usedBy({ ...part, args: [] }).find((one) => provides(input, one) && !keyed.has(keyOf(one)));
        if (loose !== undefined) throw notGrouped(loose);
      }
      if (!isAggregate(part)) return undefined;
      const aggregate = part.kind === 'grouping' ? overKeys(part, groups, keyed) : part;
      for (const arg of aggregate.args) refuseIn(`the aggregate ${part.text}`, arg, MANY_ROWS);
      if (!aggregates.has(keyOf(aggregate))) aggregates.set(keyOf(aggregate), bind(aggregate));
      return aggregates.get(keyOf(aggregate))?.attribute;
    });
  const regrouped = values.map(regroup);
  const bindings = [...aggregates.values()];
  const lifted = lift(
    step,
    bindings.map(({ value }) => value),
  );
  return {
    step: {
      kind: 'aggregate',
      input: lifted.step,
      keys,
      sets: groups.sets?.map((set) => withoutRepeats(set.map((index) => keys[index]))),
      bindings: bindings.map(({ attribute }, index) => ({ attribute, value: lifted.values[index] })),
    },
    values: regrouped,
  };
}

function overKeys(grouping: Typed, groups: Groups, keyed: ReadonlyMap<string, Attribute>): Typed {
  if (groups.sets === undefined) {
    throw analysisError('UNSUPPORTED_GROUPING_EXPRESSION', `${grouping.text} needs a rollup, a cube or grouping sets`);
  }
  const args = (grouping.args.length > 0 ? grouping.args : groups.keys).map((arg) => {
    const key = keyed.get(keyOf(arg));
    if (key === undefined) throw analysisError('GROUPING_COLUMN_MISMATCH', `${arg.text} is not grouped by`);
    return key;
  });
  if (grouping.args.length > 0) return { ...grouping, args };
  const duckdb = (keys: string[]): string => `CAST(grouping(${keys.join(', ')}) AS BIGINT)`;
  return native('grouping', 'grouping_id', grouping.type, args, duckdb, () => 'grouping_id()');
}

const notGrouped = ({ name }: Attribute): Error =>
  analysisError(
    'MISSING_AGGREGATION',
    `${name} is neither grouped by nor within an aggregate`,
    `Group by it, or take first(${name}).`,
  );

export function refuseMaps(operation: string, attributes: readonly Attribute[]): void {
  const map = attributes.find(({ type }) => hasKind(type, 'map'));
  if (map === undefined) return;
  throw analysisError('UNSUPPORTED_FEATURE', `${operation} cannot compare the maps in ${map.name}`);
}

export function distinctRows(input: Step, columns: readonly Attribute[]): Step {
  refuseMaps('DISTINCT', columns);
  return { kind: 'aggregate', input, keys: withoutRepeats(columns), bindings: [] };
}
