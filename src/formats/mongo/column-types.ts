// A field's type as a column. The kinds of its values tell most, and only the values tell the rest.

import type { DataType } from '../../columns/data-types.js';
import { type Digits, decimalHolding, digitsIn, NO_DIGITS, widerDigits } from '../cells/decimal-digits.js';
import { type CellPlan, valueAt } from './cells.js';
import { isPlainBinary, type Kinds, NUMBER_KINDS } from './kinds.js';
import { documentsFound, type PackedFind, unpack } from './read.js';
import type { Field } from './survey.js';

/** The most that any of a column's values needs. */
export interface Extent extends Digits {
  /** Whether one is not what the type would be: a decimal that is not finite, or a UUID among bytes. */
  readonly isOdd: boolean;
}

const EXACT_DIGITS = 15;
const VARIANT: DataType = { kind: 'variant' };
const STRING: DataType = { kind: 'string' };
const TYPES_OF_ONE_KIND: Readonly<Record<string, DataType>> = {
  bool: { kind: 'boolean' },
  date: { kind: 'timestamp' },
  object: VARIANT,
  array: VARIANT,
};

export const NO_EXTENT: Extent = { ...NO_DIGITS, isOdd: false };

/** Without the `extent`, a decimal has no digits, and bytes are a string. */
export function typeOfField({ kinds, itemKinds }: Field, extent?: Extent): DataType {
  if (itemKinds === undefined) return typeOfKinds(kinds, extent);
  const element = typeOfKinds(itemKinds, extent && { ...extent, isOdd: extent.isOdd || itemKinds.has('binData') });
  return kinds.size > 0 || element === VARIANT ? VARIANT : { kind: 'array', element };
}

export function needsExtent(kinds: Kinds): boolean {
  if (areNumbers(kinds)) return kinds.has('decimal') || (kinds.has('long') && kinds.has('double'));
  return kinds.size === 1 && kinds.has('binData');
}

const areNumbers = (kinds: Kinds): boolean => kinds.size > 0 && [...kinds].every((kind) => NUMBER_KINDS.includes(kind));

function typeOfKinds(kinds: Kinds, extent: Extent | undefined): DataType {
  if (areNumbers(kinds)) return typeOfNumbers(kinds, extent);
  if (kinds.size > 1) return VARIANT;
  if (kinds.has('binData') && extent?.isOdd === false) return { kind: 'binary' };
  return TYPES_OF_ONE_KIND[[...kinds][0]] ?? STRING;
}

function typeOfNumbers(kinds: Kinds, extent: Extent | undefined): DataType {
  if (!kinds.has('decimal') && !kinds.has('double')) return { kind: kinds.has('long') ? 'bigint' : 'int' };
  if (!needsExtent(kinds)) return { kind: 'double' };
  if (extent === undefined) return { kind: kinds.has('decimal') ? 'decimal' : 'double' };
  if (!kinds.has('decimal') && extent.whole <= EXACT_DIGITS) return { kind: 'double' };
  return (!extent.isOdd && decimalHolding(extent)) || STRING;
}

export async function measureColumns(plans: readonly CellPlan[], find: PackedFind): Promise<[Extent[]]> {
  const extents = plans.map(() => NO_EXTENT);
  for await (const documents of documentsFound(unpack(find), { bsonRegExp: true })) {
    plans.forEach((plan, index) => {
      for (const value of documents.flatMap((document) => valueAt(plan, document) ?? [])) {
        if (value !== null) extents[index] = wider(extents[index], extentOf(value));
      }
    });
  }
  return [extents];
}

export const wider = (a: Extent, b: Extent): Extent => ({ ...widerDigits(a, b), isOdd: a.isOdd || b.isOdd });

function extentOf(value: unknown): Extent {
  if (isPlainBinary(value)) return NO_EXTENT;
  const digits = Reflect.get(Object(value), '_bsontype') === 'Binary' ? undefined : digitsIn(String(value));
  return digits && Number.isFinite(digits.whole) ? { ...digits, isOdd: false } : { ...NO_DIGITS, isOdd: true };
}
