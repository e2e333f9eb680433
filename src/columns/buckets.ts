/** Bucket i holds the `items` from `offsets[i]` up to `offsets[i + 1]`. */
export interface Buckets {
  readonly offsets: Int32Array;
  readonly items: Int32Array;
}

/** Where each bucket starts when there is one item for each key of the `parts`, and then where the last one ends. */
export function bucketOffsets(parts: readonly ArrayLike<number>[], bucketCount: number): Int32Array {
  const offsets = new Int32Array(bucketCount + 1);
  for (const keys of parts) countKeys(keys, offsets);
  accumulate(offsets);
  return offsets;
}

/** A stable counting sort, which puts each i in the bucket `keys[i]`. */
export function bucketsOf(keys: Int32Array, bucketCount: number): Buckets {
  const offsets = bucketOffsets([keys], bucketCount);
  return { offsets, items: placeItems(keys, offsets.slice()) };
}

// V8 compiles a long loop while it runs, and starts again on meeting code that has not run yet. So each has its own function.

function countKeys(keys: ArrayLike<number>, counts: Int32Array): void {
  for (let i = 0; i < keys.length; i++) counts[keys[i] + 1]++;
}

function accumulate(counts: Int32Array): void {
  for (let bucket = 1; bucket < counts.length; bucket++) counts[bucket] += counts[bucket - 1];
}

function placeItems(keys: Int32Array, next: Int32Array): Int32Array {
  const items = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) items[next[keys[i]]++] = i;
  return items;
}
