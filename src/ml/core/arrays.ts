// Small sums and copies that the algorithms share.

type Numbers = Float64Array | Float32Array | Int32Array;

export function joined<A extends Numbers>(Type: new (length: number) => A, pieces: readonly A[]): A {
  const whole = new Type(pieces.reduce((length, piece) => length + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

/** A 0, and then the ends. */
export function offsetsOf(ends: ArrayLike<number>): Int32Array {
  const offsets = new Int32Array(ends.length + 1);
  offsets.set(ends, 1);
  return offsets;
}

export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < values.length; at++) sum += values[at];
  return sum;
}

export const meanOf = (values: ArrayLike<number>): number => sumOf(values) / values.length;

/** The sum of the values before each one, and then of all. */
export function runningTotals(values: readonly number[]): number[] {
  const totals = [0];
  for (const value of values) totals.push(totals[totals.length - 1] + value);
  return totals;
}

/** Adds up two records of numbers, field by field. */
export function addFields<Sums extends Record<keyof Sums, number>>(left: Sums, right: Sums): Sums {
  const names = Object.keys(left) as (keyof Sums)[];
  return Object.fromEntries(names.map((name) => [name, left[name] + right[name]])) as Sums;
}
