// The order of `compareKeys`, found without comparing where the keys are numbers, strings or tuples of those.
import { orderByIntegers } from '../../columns/integer-order.js';
import { rowNumbers } from '../../columns/text-order.js';
import { KeyIndex } from '../../records/key-index.js';
import { compareKeys } from '../../records/keys.js';

/** Below this, counting digits costs more than comparing does. */
const FEWEST_KEYS = 256;
const LONGEST_TUPLE = 8;
const SIGN = 0x80000000;

/** The positions of the keys, upwards for a `direction` of 1 and downwards for -1. Equal keys keep their order. */
export function orderOfKeys(keys: readonly unknown[], direction: number): Int32Array {
  const columns = keys.length < FEWEST_KEYS ? [undefined] : columnsOf(keys).map(ranksOf);
  if (!columns.includes(undefined)) return orderByIntegers((columns as Uint32Array[][]).flat(), direction);
  return Int32Array.from([...rowNumbers(keys.length)].sort((a, b) => direction * compareKeys(keys[a], keys[b])));
}

function columnsOf(keys: readonly unknown[]): (readonly unknown[])[] {
  const [first] = keys;
  const width = Array.isArray(first) ? first.length : Infinity;
  if (width === 0 || width > LONGEST_TUPLE || !keys.every((key) => Array.isArray(key) && key.length === width))
    return [keys];
  return Array.from({ length: width }, (_, index) => keys.map((key) => (key as unknown[])[index]));
}

/** Words that are in the order of the keys, the most significant first. */
function ranksOf(keys: readonly unknown[]): Uint32Array[] | undefined {
  if (keys.every((key) => typeof key === 'number' || key === null)) return wordsOfNumbers(keys as (number | null)[]);
  return keys.every((key) => typeof key === 'string') ? [ranksOfStrings(keys as string[])] : undefined;
}

function wordsOfNumbers(keys: readonly (number | null)[]): Uint32Array[] {
  const double = new Float64Array(1);
  const halves = new Uint32Array(double.buffer);
  const high = new Uint32Array(keys.length);
  const low = new Uint32Array(keys.length);
  for (let i = 0; i < keys.length; i++) {
    const key = keys[i];
    if (key === null) continue;
    // Adding 0 makes -0 equal to it.
    double[0] = key + 0;
    high[i] = Number.isNaN(key) ? -1 : key < 0 ? ~halves[1] : halves[1] | SIGN;
    low[i] = Number.isNaN(key) ? 0 : key < 0 ? ~halves[0] : halves[0];
  }
  return [high, low];
}

function ranksOfStrings(keys: readonly string[]): Uint32Array {
  const index = new KeyIndex<string>();
  const ranks = new Uint32Array(keys.length);
  for (let i = 0; i < keys.length; i++) ranks[i] = index.add(keys[i]);
  const rankOf = new Uint32Array(index.keys.length);
  index.keys.toSorted().forEach((key, rank) => {
    rankOf[index.indexOf(key)] = rank;
  });
  return ranks.map((position) => rankOf[position]);
}
