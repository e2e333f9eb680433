// The grouping sets that ROLLUP and CUBE stand for. A group of keys is in a set as a whole, or not at all.

import { analysisError } from '../expressions/errors.js';

type Sets<Key> = (readonly Key[])[];

/** Spark's limit. */
const MOST_CUBE_KEYS = 12;

export const rollup = <Key>(groups: Sets<Key>): Sets<Key> =>
  [...groups.keys(), groups.length].reverse().map((count) => groups.slice(0, count).flat());

export const product = <Key>(factors: Sets<Key>[]): Sets<Key> =>
  factors.reduce((all, sets) => all.flatMap((a) => sets.map((b) => [...a, ...b])), [[]]);

export function cube<Key>(groups: Sets<Key>): Sets<Key> {
  if (groups.length > MOST_CUBE_KEYS) {
    throw analysisError('GROUPING_SIZE_LIMIT_EXCEEDED', `A cube takes at most ${MOST_CUBE_KEYS} columns`);
  }
  return product(groups.map((group) => [group, []]));
}
