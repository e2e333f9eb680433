// Hashes text cells, and finds them in a table with open addressing. text-kernel.ts stages the cells, and dictionary.ts
// lays out the table.
//
// A slot is 16 bytes: a key's fingerprint, with its id + 1 in the low bits of the last word. The fingerprint of a key of
// up to 12 bytes is the key itself, with its length + 1 in the high bits of that word, so it is compared without leaving
// the slot. That of a longer key is its hash, where its bytes start, its length, and the sign bit.

import { firstFreeAddress } from '../base/heap.as';

const INLINE_BYTES = 12;
const ID_BITS = 27;
const ID_MASK = (1 << ID_BITS) - 1;
const LONG = i32.MIN_VALUE;
/** Rows hashed before any is probed: few enough that their slots stay in the first-level cache. */
const WAVE_ROWS = 256;
/** A table this small stays in the caches near the core. */
const CACHED_SLOT_BITS: u32 = 13;
const GOLDEN_RATIO: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;
const TABLE_SEED: u64 = (u64(0x6a09e667) << 32) | 0xf3bcc908;
const ROUTING_SEED: u64 = (u64(0xbb67ae85) << 32) | 0x84caa73b;

/** A vector read from 12 - n keeps the first n bytes. */
const BYTE_MASKS = memory.data<i32>([-1, -1, -1, 0, 0, 0, 0]);

export const MAX_ROWS = 2048;
export const STARTS = memory.data(MAX_ROWS * 4, 16);
export const ENDS = memory.data(MAX_ROWS * 4, 16);
export const RESULTS = memory.data(MAX_ROWS * 4, 16);
/** Shaped like slots, with no id. */
const FINGERPRINTS = memory.data(WAVE_ROWS * 16, 16);
const HASHES = memory.data(WAVE_ROWS * 4, 16);
/** The rows of a wave that need more than one look. */
const PENDING = memory.data(WAVE_ROWS * 4, 16);
/** For each row of a wave, where the long key that it probably equals lies, or 0. */
const CANDIDATES = memory.data(WAVE_ROWS * 4, 16);

/** The part of the column's bytes that holds the staged cells. */
export let spanStart = 0;
export let spanEnd = 0;
/** Where byte 0 of the column would lie, had all of it been staged. */
let origin: usize = 0;

let slots: usize = 0;
let slotBits: u32 = 0;
let keyOffsets: usize = 0;
let keyBytes: usize = 0;
let keyBytesEnd: usize = 0;
let size = 0;
/** Keeps reads that only warm the cache from being optimised away. */
export let prefetched = 0;

export function measureSpan(rows: i32): void {
  let starts = i32x4.splat(startOf(0));
  let ends = i32x4.splat(0);
  let row = 0;
  for (; row + 4 <= rows; row += 4) {
    starts = i32x4.min_s(starts, v128.load(row << 2, STARTS));
    ends = i32x4.max_s(ends, v128.load(row << 2, ENDS));
  }
  for (; row < rows; row++) {
    starts = i32x4.min_s(starts, i32x4.splat(startOf(row)));
    ends = i32x4.max_s(ends, i32x4.splat(endOf(row)));
  }
  starts = i32x4.min_s(starts, i32x4.shuffle(starts, starts, 2, 3, 0, 1));
  ends = i32x4.max_s(ends, i32x4.shuffle(ends, ends, 2, 3, 0, 1));
  spanStart = min(i32x4.extract_lane(starts, 0), i32x4.extract_lane(starts, 1));
  spanEnd = max(i32x4.extract_lane(ends, 0), i32x4.extract_lane(ends, 1));
  origin = firstFreeAddress() - spanStart;
}

export function setTable(slotsAt: usize, bits: u32, offsetsAt: usize, bytesAt: usize, endAt: usize, keys: i32): void {
  slots = slotsAt;
  slotBits = bits;
  keyOffsets = offsetsAt;
  keyBytes = bytesAt;
  keyBytesEnd = endAt;
  size = keys;
}

export function forgetKeys(): void {
  size = 0;
}

export function keyCount(): i32 {
  return size;
}

/** Writes each staged cell's partition to RESULTS. */
export function route(rows: i32, partitions: u32, salt: u32): void {
  const seed = mix(ROUTING_SEED, salt);
  for (let from = 0; from < rows; from += WAVE_ROWS) {
    const count = min(WAVE_ROWS, rows - from);
    fingerprint(from, count, seed);
    for (let i = 0; i < count; i++) {
      const hash = load<u32>(i << 2, HASHES);
      store<u32>(RESULTS + ((from + i) << 2), u32((u64(hash) * partitions) >> 32));
    }
  }
}

/** Writes each staged cell's id, or -1, to RESULTS. Returns the rows done: fewer than all if a key found no room. */
export function resolve(rows: i32, addMissing: bool): i32 {
  for (let from = 0; from < rows; from += WAVE_ROWS) {
    const count = min(WAVE_ROWS, rows - from);
    fingerprint(from, count, TABLE_SEED);
    if (slotBits > CACHED_SLOT_BITS) prefetchSlots(count);
    // The keys of a column are much alike, so the first one shows whether they are long.
    const pending = load<i32>(FINGERPRINTS, 12) < 0 ? tryLongKeys(from, count) : tryShortKeys(from, count);
    const done = probe(from, count, pending, addMissing);
    if (done < count) return from + done;
  }
  return rows;
}

/** Inserts staged slots of a smaller table. A hash's high bits choose the slot, so both tables are walked in order. */
export function reinsert(bytes: usize): void {
  for (let old = firstFreeAddress(); old < firstFreeAddress() + bytes; old += 16) {
    const tag = load<i32>(old, 12) & ~ID_MASK;
    if (tag === 0) continue;
    let slot = slotOf(tag < 0 ? load<u32>(old) : hashShort(load<u64>(old), load<u32>(old, 8), tag, TABLE_SEED));
    while (load<i32>(slot, 12) !== 0) slot = nextSlot(slot);
    v128.store(slot, v128.load(old));
  }
}

function fingerprint(from: i32, count: i32, seed: u64): void {
  const text = origin;
  for (let i = 0; i < count; i++) {
    const start = startOf(from + i);
    const length = endOf(from + i) - start;
    const cell = text + start;
    const print = usize(i) << 4;
    if (length <= INLINE_BYTES) {
      const head = load<u64>(cell) & load<u64>(INLINE_BYTES - length, BYTE_MASKS);
      const tail = load<u32>(cell, 8) & load<u32>(INLINE_BYTES - length, BYTE_MASKS + 8);
      const tag = (length + 1) << ID_BITS;
      store<u64>(print, head, FINGERPRINTS);
      store<u32>(print, tail, FINGERPRINTS + 8);
      store<i32>(print, tag, FINGERPRINTS + 12);
      store<u32>(i << 2, inline.always(hashShort(head, tail, tag, seed)), HASHES);
    } else {
      const hash = inline.always(hashLong(cell, length, seed));
      store<u32>(print, hash, FINGERPRINTS);
      // No key starts there, so that this never equals a slot by itself.
      store<i32>(print, -1, FINGERPRINTS + 4);
      store<i32>(print, length, FINGERPRINTS + 8);
      store<i32>(print, LONG, FINGERPRINTS + 12);
      store<u32>(i << 2, hash, HASHES);
    }
  }
}

/** Reads each key's slot in a loop with no store and no branch, so that the cache misses overlap. */
function prefetchSlots(count: i32): void {
  const table = slots;
  const shift = 32 - slotBits;
  let sum = 0;
  for (let i = 0; i < count; i++) sum += load<i32>(table + ((load<u32>(i << 2, HASHES) >> shift) << 4));
  prefetched = sum;
}

/** Like `tryShortKeys`, for the long keys that are in the first slot tried or the next. */
function tryLongKeys(from: i32, count: i32): i32 {
  findCandidates(from, count);
  const text = origin;
  let pending = 0;
  for (let i = 0; i < count; i++) {
    const row = usize(from + i) << 2;
    const start = load<i32>(row, STARTS);
    const key = load<usize>(i << 2, CANDIDATES);
    store<i32>(pending << 2, i, PENDING);
    pending += i32(key === 0 || inline.always(differ(key, text + start, load<i32>(row, ENDS) - start)));
  }
  return pending;
}

/** Notes the id and the address of the key with each cell's hash and length, and reads it so that the misses overlap. */
function findCandidates(from: i32, count: i32): void {
  const table = slots;
  const bytes = keyBytes;
  const shift = 32 - slotBits;
  const results = usize(from) << 2;
  let sum = 0;
  for (let i = 0; i < count; i++) {
    const hash = load<u32>(i << 2, HASHES);
    const length = load<i32>(i << 4, FINGERPRINTS + 8);
    const first = table + ((hash >> shift) << 4);
    // After the last slot come the offsets, which are never negative and so match no long key.
    const slot = first + (usize(load<u32>(first) !== hash) << 4);
    const last = load<i32>(slot, 12);
    const areLong = (last & load<i32>(i << 4, FINGERPRINTS + 12)) >> 31;
    const isMatch = areLong & -i32(((load<u32>(slot) ^ hash) | (load<i32>(slot, 8) ^ length)) === 0);
    const key = (bytes + load<u32>(slot, 4)) & isMatch;
    store<usize>(i << 2, key, CANDIDATES);
    store<i32>(results + (i << 2), (last & ID_MASK) - 1, RESULTS);
    sum += load<u8>(key);
  }
  prefetched = sum;
}

/**
 * Settles the short keys that are in the first slot tried, lists the others in PENDING, and says how many those are.
 * It has no branch to mispredict.
 */
function tryShortKeys(from: i32, count: i32): i32 {
  const table = slots;
  const shift = 32 - slotBits;
  const results = usize(from) << 2;
  let pending = 0;
  for (let i = 0; i < count; i++) {
    const slot = table + ((load<u32>(i << 2, HASHES) >> shift) << 4);
    store<i32>(results + (i << 2), (load<i32>(slot, 12) & ID_MASK) - 1, RESULTS);
    store<i32>(pending << 2, i, PENDING);
    pending += i32(inline.always(printsDiffer(slot, FINGERPRINTS + (i << 4))));
  }
  return pending;
}

/** Returns the rows done. */
function probe(from: i32, count: i32, pending: i32, addMissing: bool): i32 {
  const table = slots;
  const shift = 32 - slotBits;
  const wrap = (usize(16) << slotBits) - 1;
  for (let next = 0; next < pending; next++) {
    const i = load<i32>(next << 2, PENDING);
    const print = FINGERPRINTS + (i << 4);
    let at = usize(load<u32>(i << 2, HASHES) >> shift) << 4;
    while (load<i32>(table + at, 12) !== 0 && !inline.always(holds(table + at, print, from + i))) at = (at + 16) & wrap;
    const slot = table + at;
    if (load<i32>(slot, 12) === 0 && addMissing && !inline.always(add(slot, print, from + i))) return i;
    store<i32>((from + i) << 2, (load<i32>(slot, 12) & ID_MASK) - 1, RESULTS);
  }
  return count;
}

function holds(slot: usize, print: usize, row: i32): bool {
  if (load<i32>(print, 12) > 0) return !inline.always(printsDiffer(slot, print));
  const length = load<i32>(print, 8);
  if (load<u32>(slot) !== load<u32>(print) || load<i32>(slot, 8) !== length || load<i32>(slot, 12) > 0) return false;
  return !inline.always(differ(keyBytes + load<u32>(slot, 4), origin + startOf(row), length));
}

function printsDiffer(slot: usize, print: usize): bool {
  const withoutId = v128.and(v128.load(slot), i32x4(-1, -1, -1, ~ID_MASK));
  return v128.any_true(v128.xor(withoutId, v128.load(print)));
}

function differ(a: usize, b: usize, length: i32): bool {
  let unequal = 0;
  let at = 0;
  for (; at + 16 < length; at += 16) unequal |= i8x16.bitmask(i8x16.eq(v128.load(a + at), v128.load(b + at))) ^ 0xffff;
  const lastBytes = ~i8x16.bitmask(i8x16.eq(v128.load(a + at), v128.load(b + at))) << (32 + at - length);
  return (unequal | lastBytes) !== 0;
}

/** Refuses a key that would leave the slots more than half full, or whose bytes do not fit. */
function add(slot: usize, print: usize, row: i32): bool {
  const start = load<i32>(keyOffsets + (size << 2));
  const length = endOf(row) - startOf(row);
  if (size === 1 << (slotBits - 1) || usize(length) > keyBytesEnd - keyBytes - start) return false;
  for (let at = 0; at < length; at += 16) v128.store(keyBytes + start + at, v128.load(origin + startOf(row) + at));
  size++;
  store<i32>(keyOffsets + (size << 2), start + length);
  v128.store(slot, v128.load(print));
  if (length > INLINE_BYTES) store<i32>(slot, start, 4);
  store<i32>(slot, load<i32>(print, 12) | size, 12);
  return true;
}

/** The hash sets a key's partition and so the order of results, which is why a full slot keeps to `hashLong`'s. */
function hashShort(head: u64, tail: u32, tag: i32, seed: u64): u32 {
  const length = (tag >> ID_BITS) - 1;
  if (length < INLINE_BYTES) return u32(mix(mix(seed, head), tail | (length << 24)) >> 32);
  return inline.always(finishHash(mix(seed, head), mix(seed + length, (head >> 32) | (u64(tail) << 32))));
}

function hashLong(cell: usize, length: i32, seed: u64): u32 {
  const last = cell + length - 8;
  let even = mix(seed, load<u64>(cell));
  let odd = mix(seed + length, load<u64>(last));
  for (let at = cell + 8; at < last; at += 16) {
    even = mix(even, load<u64>(at));
    odd = mix(odd, load<u64>(min(at + 8, last)));
  }
  return inline.always(finishHash(even, odd));
}

function finishHash(even: u64, odd: u64): u32 {
  return u32(((even ^ rotl(odd, 29)) * GOLDEN_RATIO) >> 32);
}

function mix(hash: u64, word: u64): u64 {
  const product = (hash ^ word) * GOLDEN_RATIO;
  return product ^ (product >> 32);
}

function slotOf(hash: u32): usize {
  return slots + ((hash >> (32 - slotBits)) << 4);
}

function nextSlot(slot: usize): usize {
  return slots + ((slot + 16 - slots) & ((16 << slotBits) - 1));
}

function startOf(row: i32): i32 {
  return load<i32>(row << 2, STARTS);
}

function endOf(row: i32): i32 {
  return load<i32>(row << 2, ENDS);
}
