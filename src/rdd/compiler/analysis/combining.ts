// What a combiner's functions do with a value, and whether all that they keep is a few numbers.
import { bindingOf } from '../../../closure/bound.js';
import { unshared } from '../../../records/copy.js';
import { type Combiner, startFromZero } from '../../operators/combine.js';
import { type Container, isNumber, knownValue, resultOf, UNKNOWN, type Value } from './values.js';

/** A number, or a plain object or an array all of whose members are numbers. */
export type NumberShape =
  { readonly kind: 'number' } | { readonly kind: Container['kind']; readonly names: readonly string[] };

type Call = (fn: unknown, ...args: Value[]) => Value;

const MOST_NUMBERS = 32;

/** `leaving` is what the table keeps. */
export function intoCombiner(
  { create, add }: Combiner,
  value: Value,
  call: Call,
): { leaving: Value[]; numbers: NumberShape | undefined } {
  const { target, args = [] } = bindingOf(create) ?? {};
  // A combiner that starts from a zero hands the first value to `add` as well.
  const first = target === startFromZero ? UNKNOWN : create === unshared ? value : call(create, value);
  const leaving = [first, call(add, UNKNOWN, value)];
  const shape = target === startFromZero ? shapeOfZero((args[0] as { zero: unknown }).zero) : shapeOf(first);
  if (shape === undefined) return { leaving, numbers: undefined };
  const kept = anyOf(shape);
  const next = call(add, kept, value);
  const isKept = [kept, next].every((each) => JSON.stringify(shapeOf(each)) === JSON.stringify(shape));
  return { leaving: [...leaving, next], numbers: isKept ? shape : undefined };
}

function anyOf(shape: NumberShape): Value {
  const number = resultOf([UNKNOWN], true);
  if (shape.kind === 'number') return number;
  return { kind: shape.kind, members: new Map(shape.names.map((name) => [name, number])), origin: shape };
}

function shapeOf(value: Value): NumberShape | undefined {
  if (isNumber(value)) return { kind: 'number' };
  if (!('members' in value) || value.hasEscaped || ![...value.members.values()].every(isNumber)) return undefined;
  const { size } = value.members;
  return size > 0 && size <= MOST_NUMBERS ? { kind: value.kind, names: [...value.members.keys()] } : undefined;
}

function shapeOfZero(zero: unknown): NumberShape | undefined {
  if (typeof zero !== 'object' || zero === null) return shapeOf(knownValue(zero));
  const isArray = Array.isArray(zero) && zero.length === Object.keys(zero).length;
  if (Object.getPrototypeOf(zero) !== (isArray ? Array.prototype : Object.prototype)) return undefined;
  if (!Object.values(zero).every((member) => typeof member === 'number')) return undefined;
  return { kind: isArray ? 'array' : 'object', names: Object.keys(zero) };
}
