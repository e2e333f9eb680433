import type { DataType, ScalarKind } from '../../columns/data-types.js';
import { CellForm, type Member } from './scanner.js';

// The kinds of a value, as cells.as.ts adds them up. An array has the kinds of its items in the next higher byte.
const [NULL, STRING, BOOLEAN, INTEGER, LONG, FRACTION, ARRAY] = [1, 2, 4, 8, 16, 32, 64];

/** A long number has more digits than a double holds. */
const SCALARS: readonly (readonly [ScalarKind, number])[] = [
  ['string', STRING],
  ['boolean', BOOLEAN],
  ['bigint', INTEGER | LONG],
  ['double', INTEGER | FRACTION],
];
const VARIANT = { kind: 'variant' } as const;

/** The narrowest type that holds values of all these kinds as they are. `long` is that of long fractions. */
export function typeOfKinds(kinds: number, long: DataType = VARIANT): DataType {
  const own = kinds & 0xff & ~NULL;
  if (own === ARRAY) {
    const element = typeOfKinds(kinds >>> 8, long);
    return element === VARIANT ? VARIANT : { kind: 'array', element };
  }
  if ((own & ~INTEGER) === (LONG | FRACTION)) return long;
  const [kind] = SCALARS.find(([, held]) => (own & ~held) === 0) ?? [];
  return kind === undefined ? VARIANT : { kind };
}

export const hasLongFractions = (kinds: number): boolean =>
  typeOfKinds(kinds) === VARIANT && typeOfKinds(kinds, { kind: 'double' }) !== VARIANT;

export const hasStrings = (kinds: number): boolean => (kinds & STRING) !== 0;
export const hasFractions = (kinds: number): boolean => (kinds & FRACTION) !== 0;

/** A member that is null wherever it is not an object is no column: its own members are. */
export function columnsAmong(kinds: ReadonlyMap<string, number>): string[] {
  const names = [...kinds.keys()];
  const objects = new Set(names.flatMap((name) => [...name.matchAll(/\./g)].map(({ index }) => name.slice(0, index))));
  return names.filter((name) => kinds.get(name) !== NULL || !objects.has(name));
}

/** `type` is given for a `typed` request. */
export function memberOf(name: string, type?: DataType, needsCommas = false): Member {
  if (type?.kind === 'string') return { name, form: CellForm.typedString };
  if (type?.kind === 'array' || type?.kind === 'variant') return { name, form: CellForm.jsonText };
  return { name, form: needsCommas ? CellForm.decimalComma : CellForm.usual };
}
