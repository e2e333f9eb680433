// The narrowest decimal type for a column, from the digits of its numbers.
import type { DataType } from '../../columns/data-types.js';

/** The most that any number has, before its point and after it. Infinity if one is no decimal, as NaN is not. */
export interface Digits {
  readonly whole: number;
  readonly places: number;
}

/** In Spark and in DuckDB. */
const MOST_DIGITS = 38;

export const NO_DIGITS: Digits = { whole: 0, places: 0 };

export function digitsIn(number: string): Digits {
  const [, whole, fraction = '', exponent = 0] = /^-?0?(\d*)(?:\.(\d+))?(?:e([-+]?\d+))?$/i.exec(number) ?? [];
  if (whole === undefined) return { whole: Number.POSITIVE_INFINITY, places: 0 };
  return { whole: whole.length + Number(exponent), places: fraction.length - Number(exponent) };
}

export const widerDigits = (a: Digits, b: Digits): Digits => ({
  whole: Math.max(a.whole, b.whole),
  places: Math.max(a.places, b.places),
});

export function decimalHolding({ whole, places }: Digits): DataType | undefined {
  const precision = Math.max(1, whole + places);
  return precision > MOST_DIGITS ? undefined : { kind: 'decimal', digits: `(${precision},${places})` };
}
