// Parquet's hybrid of repeated values and bit-packed groups.
import { cursor, readVarint, seek, writeVarint } from './bytes.as';

/** In the place of a run's repeated value. */
const PACKED: i32 = -1;
const NAN_BITS: u64 = 0x7ff8000000000000;
/** Shorter repeats are packed with their neighbours. It is a multiple of the eight values in a packed group. */
const SHORTEST_RUN: usize = 16;

/**
 * Writes up to `count` words, and fewer if the input ends. It starts `firstBit` bits into a run that has `firstLeft` more
 * values. Five words follow them: the bytes that were read, the three arguments to go on with, and the highest value.
 */
export function decodeRuns(
  input: usize,
  end: usize,
  output: usize,
  bits: u32,
  count: u32,
  firstBit: u32,
  firstLeft: u32,
  firstRepeated: i32,
): usize {
  const mask = u32((u64(1) << bits) - 1);
  const width = (bits + 7) >> 3;
  const limit = output + 4 * count;
  let at = input;
  let bit = firstBit;
  let left = firstLeft;
  let repeated = firstRepeated;
  let highest: u32 = 0;
  let out = output;
  while (out < limit) {
    if (left === 0) {
      seek(at);
      const header = u32(readVarint());
      const isPacked = (header & 1) === 1;
      const next = cursor + (isPacked ? 0 : width);
      if (next > end) break;
      left = isPacked ? (header >> 1) << 3 : header >> 1;
      repeated = isPacked ? PACKED : load<i32>(cursor) & i32((u64(1) << (8 * width)) - 1);
      if (!isPacked && left > 0) highest = max(highest, u32(repeated));
      at = next;
      continue;
    }
    let values = min(left, u32(limit - out) >> 2);
    if (repeated !== PACKED) {
      const copies = i32x4.splat(repeated);
      for (let done: usize = 0; done < 4 * values; done += 16) v128.store(out + done, copies);
    } else {
      if (bit + values * bits > 8 * u32(end - at)) values = (8 * u32(end - at) - bit) / bits;
      if (values === 0) break;
      for (let i: usize = 0; i < values; i++, bit += bits) {
        const value = u32(load<u64>(at + (bit >> 3)) >> (bit & 7)) & mask;
        store<u32>(out + 4 * i, value);
        highest = max(highest, value);
      }
      at += bit >> 3;
      bit &= 7;
    }
    out += 4 * values;
    left -= values;
  }
  store<u32>(out, at - input);
  store<u32>(out, bit, 4);
  store<u32>(out, left, 8);
  store<i32>(out, repeated, 12);
  store<u32>(out, highest, 16);
  return out + 20;
}

/** The input is `count` doubles, and then ids among them. The id -1 gives NaN. */
export function lookUpNumbers(input: usize, end: usize, output: usize, count: usize): usize {
  let out = output;
  for (let at = input + 8 * count; at < end; at += 4, out += 8) {
    const id = load<i32>(at);
    store<u64>(out, select<u64>(NAN_BITS, load<u64>(input + 8 * usize(max(id, 0))), id < 0));
  }
  return out;
}

/** Writes words as runs and packed groups. */
export function encodeRuns(input: usize, end: usize, output: usize, bits: u32): usize {
  let out = output;
  let pending = input;
  for (let at = input; at < end; ) {
    const value = load<u32>(at);
    let stop = at + 4;
    while (stop < end && load<u32>(stop) === value) stop += 4;
    if (stop - at < 4 * SHORTEST_RUN) {
      at += 32;
      continue;
    }
    out = writeVarint(pack(pending, at, out, bits), u32(stop - at) >> 1);
    store<u32>(out, value);
    out += (bits + 7) >> 3;
    at = stop;
    pending = stop;
  }
  return pack(pending, end, out, bits);
}

function pack(input: usize, end: usize, output: usize, bits: u32): usize {
  if (input >= end) return output;
  const groups = u32(end - input + 31) >> 5;
  const start = writeVarint(output, (groups << 1) | 1);
  let out = start;
  let word: u64 = 0;
  let filled: u32 = 0;
  for (let at = input; at < input + 32 * groups; at += 4) {
    word |= u64(select<u32>(load<u32>(at), 0, at < end)) << filled;
    filled += bits;
    store<u64>(out, word);
    out += filled >> 3;
    word >>= filled & ~7;
    filled &= 7;
  }
  return start + groups * bits;
}
