// Finds the operators of a lineage that can be one loop: a source, links that work on one record at a time, and a sink.
import { type Binding, bindingOf } from '../../closure/bound.js';
import { type FrozenRecipe, isPersisted, type Lineage, type NarrowRecipe, type Recipe } from '../../plan/lineage.js';
import type { RecordOperator } from '../../plan/task.js';
import type { JoinKind, Side } from '../join/hash-join.js';
import { joinWithBroadcast } from '../join/operators.js';
import { flattenPairs, pairUp } from '../operators/blocks.js';
import { type Combiner, combinePartly } from '../operators/combine.js';
import { flatMapValue, keyedBy, keyOf, mapValue, pairWith, valueIn } from '../operators/functions.js';
import { aggregateRecords, countRecords } from '../operators/summaries.js';
import { cachedSource } from './cached-rows.js';
import { type ColumnSource, type RowSource, sourceOf } from './sources.js';

export type LinkForm =
  RecordOperator['kind'] | 'keyBy' | 'mapValues' | 'flatMapValues' | 'pairWith' | 'keys' | 'values' | 'join';

export interface Link {
  readonly form: LinkForm;
  /** The function that the user gave, what `pairWith` pairs with, or the `JoinArguments` of a broadcast join. */
  readonly given: unknown;
  readonly lineage: Lineage;
}

export type JoinArguments = readonly [kind: JoinKind, built: Side];

export type Sink =
  | { readonly kind: 'records' | 'entries' | 'count' }
  | { readonly kind: 'combine'; readonly combiner: Combiner }
  | { readonly kind: 'aggregate'; readonly add: unknown }
  /** The source's own rows that are left, as column batches; or as `KeyedRows`. */
  | { readonly kind: 'batches' | 'keyedBatches' };

export interface Chain {
  /** It gives `source`'s records if there is one, or else entries if `takesEntries`. */
  readonly input: Lineage;
  readonly source: ColumnSource | undefined;
  readonly takesEntries: boolean;
  readonly links: readonly Link[];
  readonly sink: Sink;
  /** From the last to the first. */
  readonly covers: readonly Lineage[];
}

/** V8 does not optimise a function that is much longer. */
const MOST_LINKS = 32;

const FORMS = new Map<unknown, LinkForm>([
  [keyedBy, 'keyBy'],
  [mapValue, 'mapValues'],
  [flatMapValue, 'flatMapValues'],
  [pairWith, 'pairWith'],
  [keyOf, 'keys'],
  [valueIn, 'values'],
]);

/** Finding out takes a look at every partition, and the planner asks for each. */
const passing = new WeakMap<Recipe, boolean>();

/** A chain has at most one. */
export const isJoin = ({ form }: Link): boolean => form === 'join';

export const frozenIn = ({ recipe }: Lineage): FrozenRecipe => (recipe as NarrowRecipe).frozen as FrozenRecipe;

/** The longest chain that ends at a prepared RDD, or with `isRead` just after it. It may have no links. */
export function chainEndingAt(last: Lineage, { isRead = false } = {}): Chain {
  const covers: Lineage[] = [];
  const links: Link[] = [];
  let input = last;
  const take = (): void => {
    covers.push(input);
    [input] = input.recipe.parents;
  };
  // A cached RDD's records must come to be, so it can only end a chain.
  const canTake = (): boolean =>
    !isPersisted(input) || (input === last && !isRead && cachedRowsAt(input) === undefined);

  const sink: Sink = isRead ? { kind: 'records' } : sinkAt(last);
  if (sink.kind !== 'records') take();
  if (sink.kind === 'combine') take();
  let takesEntries = false;
  while (!takesEntries && canTake() && links.length < MOST_LINKS) {
    const link = linkAt(input);
    if (link === undefined ? !passesOn(input) : link.form === 'join' && links.some(isJoin)) break;
    if (link !== undefined) links.unshift(link);
    take();
    if (link?.form !== 'join') continue;
    takesEntries = operatorAt(input)?.target !== flattenPairs;
    if (!takesEntries) take();
  }
  if (!takesEntries && canTake() && operatorAt(input)?.target === pairUp) {
    takesEntries = true;
    take();
  }
  return { input, source: sourceOf(input) ?? cachedRowsAt(input), takesEntries, links, sink, covers };
}

/** Set for a persisted RDD that is a source's rows as they are. */
export function cachedRowsAt(lineage: Lineage): RowSource | undefined {
  const source = isPersisted(lineage) && passesOn(lineage) ? sourceOf(lineage.recipe.parents[0]) : undefined;
  return source?.kind === 'rows' ? cachedSource(lineage, source) : undefined;
}

function sinkAt(lineage: Lineage): Sink {
  const { target, args = [] } = operatorAt(lineage) ?? {};
  if (target === flattenPairs) return { kind: 'entries' };
  if (target === countRecords) return { kind: 'count' };
  if (target === aggregateRecords) return { kind: 'aggregate', add: args[1] };
  const isCombining = target === combinePartly && operatorAt(lineage.recipe.parents[0])?.target === flattenPairs;
  return isCombining ? { kind: 'combine', combiner: args[0] as Combiner } : { kind: 'records' };
}

function linkAt(lineage: Lineage): Link | undefined {
  const { recipe } = lineage;
  const { target, args = [] } = operatorAt(lineage) ?? {};
  if (target === joinWithBroadcast) return { form: 'join', given: args.slice(0, 2), lineage };
  if (recipe.kind !== 'narrow' || recipe.operator.kind === 'partition' || recipe.operator.kind === 'concat') return;
  const { kind, apply } = recipe.operator;
  const binding = bindingOf(apply);
  const form = FORMS.get(binding?.target ?? apply);
  return form === undefined ? { form: kind, given: apply, lineage } : { form, given: binding?.args[0], lineage };
}

function operatorAt({ recipe }: Lineage): Binding | undefined {
  return recipe.kind === 'narrow' && recipe.operator.kind === 'partition'
    ? bindingOf(recipe.operator.apply)
    : undefined;
}

/** Whether each partition is just the same partition of its parent, as a settled RDD's usually is. */
function passesOn({ recipe, numPartitions }: Lineage): boolean {
  if (!passing.has(recipe)) passing.set(recipe, isOneToOne(recipe, numPartitions));
  return passing.get(recipe) as boolean;
}

function isOneToOne(recipe: Recipe, numPartitions: number): boolean {
  if (recipe.kind !== 'narrow' || recipe.operator.kind !== 'concat' || recipe.parents.length !== 1) return false;
  if (recipe.parents[0].numPartitions !== numPartitions) return false;
  for (let partition = 0; recipe.inputsOf !== undefined && partition < numPartitions; partition++) {
    const inputs = recipe.inputsOf(partition);
    if (inputs.length !== 1 || inputs[0][1] !== partition) return false;
  }
  return true;
}
