import { rowNumbers } from './text-order.js';

type Words = Int32Array | Uint32Array;

interface Items {
  readonly words: Uint32Array;
  readonly order: Int32Array;
}

/**
 * The rows in the order of their keys, the first key counting most; downwards for a `direction` of -1. Keys are not
 * negative. Ties keep their order. It is a radix sort whose words move with their rows, so that each pass reads in order.
 */
export function orderByIntegers(keys: readonly Words[], direction = 1): Int32Array {
  const count = keys[0].length;
  const digitBits = count > 4096 ? 11 : 6;
  const starts = new Int32Array(1 << digitBits);
  let items: Items = { words: new Uint32Array(count), order: rowNumbers(count) };
  let moved: Items = { words: new Uint32Array(count), order: new Int32Array(count) };
  for (const key of keys.toReversed()) {
    const unequalBits = loadWords(key, items, direction < 0 ? -1 : 0);
    for (let shift = 0; shift < 32; shift += digitBits) {
      if (((unequalBits >>> shift) & (starts.length - 1)) === 0) continue;
      findStarts(items.words, shift, starts);
      moveByDigit(items, moved, shift, starts);
      [items, moved] = [moved, items];
    }
  }
  return items.order;
}

/** Returns the bits in which any two of the words differ. */
function loadWords(key: Words, { words, order }: Items, flip: number): number {
  let unequalBits = 0;
  for (let i = 0; i < order.length; i++) {
    words[i] = key[order[i]] ^ flip;
    unequalBits |= words[i] ^ words[0];
  }
  return unequalBits;
}

function findStarts(words: Uint32Array, shift: number, starts: Int32Array): void {
  const mask = starts.length - 1;
  starts.fill(0);
  for (let i = 0; i < words.length; i++) starts[(words[i] >>> shift) & mask]++;
  for (let digit = 0, start = 0; digit <= mask; digit++) {
    const count = starts[digit];
    starts[digit] = start;
    start += count;
  }
}

function moveByDigit({ words, order }: Items, moved: Items, shift: number, next: Int32Array): void {
  const { words: movedWords, order: movedOrder } = moved;
  const mask = next.length - 1;
  for (let i = 0; i < words.length; i++) {
    const to = next[(words[i] >>> shift) & mask]++;
    movedWords[to] = words[i];
    movedOrder[to] = order[i];
  }
}

/** How many of the sorted values are below `value`. */
export function countBelow(sorted: ArrayLike<number>, value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function sortedDistinct(values: Float64Array): Float64Array {
  return values.toSorted().filter((value, index, sorted) => index === 0 || value !== sorted[index - 1]);
}
