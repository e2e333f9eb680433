// Splits cells of `name:value name:value` into names and numbers. pairs.ts stages the cells, and holds the twin.
// Each step is a short loop of its own, since V8 keeps the variables of a long one on the stack.
// Text is addressed from `origin`, and 64 more bytes must be readable after it.
import { parseDecimal, parseShortDecimal } from '../../formats/csv/decimal.as';
import { listBits } from '../../formats/csv/regular.as';

export { readShortPairs } from './short-pairs.as';

const SPACE: u8 = 32;
const COLON: u8 = 58;
const POINT: u32 = 46;
const ZERO: u32 = 48;
const LOW_NIBBLES: u64 = (u64(0x0f0f0f0f) << 32) | 0x0f0f0f0f;
const EVEN_BYTES: u64 = (u64(0x00ff00ff) << 32) | 0x00ff00ff;
const EVEN_HALVES: u64 = (u64(0xffff) << 32) | 0xffff;

/** Writes the start and the end of each word of the cells to `edges`, and each cell's first word to `offsets`. */
export function findWords(rows: i32, origin: usize, starts: usize, ends: usize, offsets: usize, edges: usize): i32 {
  let next = edges;
  store<i32>(offsets, 0);
  for (let row = 0; row < rows; row++) {
    const end = load<u32>(ends + (row << 2));
    let inWord: u64 = 0;
    // The place after the cell counts as a space, which ends its last word.
    for (let at = load<u32>(starts + (row << 2)), last = at < end ? end + 1 : at; at < last; at += 64) {
      let letters = inline.always(lettersAt(origin + at));
      if (end - at < 64) letters &= (u64(1) << (end - at)) - 1;
      const changes = letters ^ ((letters << 1) | inWord);
      inWord = letters >> 63;
      next = inline.always(listBits(changes, at, next));
    }
    store<i32>(offsets + (row << 2), i32(next - edges) >> 3, 4);
  }
  return i32(next - edges) >> 3;
}

/** A bit for each of 64 bytes that is above a space. */
function lettersAt(at: usize): u64 {
  const low = inline.always(spacesAt(at)) | (inline.always(spacesAt(at + 16)) << 16);
  const high = inline.always(spacesAt(at + 32)) | (inline.always(spacesAt(at + 48)) << 16);
  return ~(u64(low) | (u64(high) << 32));
}

function spacesAt(at: usize): u32 {
  return i8x16.bitmask(i8x16.le_u(v128.load(at), i8x16.splat(SPACE)));
}

/** A name runs to the last colon of its word, or else to the word's end. */
export function findNames(count: i32, origin: usize, edges: usize, nameStarts: usize, nameEnds: usize): void {
  for (let at: usize = 0; at < usize(count) << 2; at += 4, edges += 8) {
    const start = load<u32>(edges);
    const end = load<u32>(edges, 4);
    let nameEnd = end;
    let from = start;
    do {
      const colons = i8x16.bitmask(i8x16.eq(v128.load(origin + from), i8x16.splat(COLON)));
      const found = colons & ((1 << min(end - from, 16)) - 1);
      nameEnd = found === 0 ? nameEnd : from + 31 - clz(found);
      from += 16;
    } while (from < end);
    store<u32>(nameStarts + at, start);
    store<u32>(nameEnds + at, nameEnd);
  }
}

/** A value that is absent or not a plain decimal is NaN. Returns how many of those there are. */
export function readValues(count: i32, origin: usize, edges: usize, nameEnds: usize, values: usize): i32 {
  let unread = readShortValues(count, origin, edges, nameEnds, values);
  for (let pair = 0; unread > 0 && pair < count; pair++) {
    const start = origin + load<u32>(nameEnds + (pair << 2)) + 1;
    const end = origin + load<u32>(edges + (pair << 3), 4);
    if (load<f64>(values + (pair << 3)) <= Infinity || start >= end) continue;
    const value = parseDecimal(start, end, POINT);
    store<f64>(values + (pair << 3), value);
    unread -= i32(value <= Infinity);
  }
  return unread;
}

function readShortValues(count: i32, origin: usize, edges: usize, nameEnds: usize, values: usize): i32 {
  let unread = 0;
  for (const last = values + (count << 3); values < last; values += 8, edges += 8, nameEnds += 4) {
    const start = origin + load<u32>(nameEnds) + 1;
    const end = origin + load<u32>(edges, 4);
    let value: f64 = NaN;
    if (end === start + 1 && u32(load<u8>(start)) - ZERO < 10) value = f64(i32(load<u8>(start)) - i32(ZERO));
    else if (end > start) value = inline.always(parseShortDecimal(start, end, POINT));
    store<f64>(values, value);
    if (!(value <= Infinity)) unread++;
  }
  return unread;
}

/** Whether every name is a whole number of under 16 digits with no zero in front. One of over eight is written as -1. */
export function readIndices(count: i32, origin: usize, nameStarts: usize, nameEnds: usize, indices: usize): bool {
  for (let at: usize = 0; at < usize(count) << 2; at += 4) {
    const start = origin + load<u32>(nameStarts + at);
    const length = origin + load<u32>(nameEnds + at) - start;
    const others = i8x16.bitmask(i8x16.add_sat_u(i8x16.sub(v128.load(start), i8x16.splat(u8(ZERO))), i8x16.splat(118)));
    if (usize(ctz(others)) !== length || length === 0) return false;
    if (load<u8>(start) === ZERO && length > 1) return false;
    store<i32>(indices + at, length > 8 ? -1 : inline.always(indexAt(start, length)));
  }
  return true;
}

/** Up to eight digits at once: neighbours merge into numbers of two digits, then of four, then of eight. */
function indexAt(start: usize, length: usize): i32 {
  const digits = (load<u64>(start) << u64(64 - 8 * length)) & LOW_NIBBLES;
  const twos = ((digits * ((10 << 8) | 1)) >> 8) & EVEN_BYTES;
  const fours = ((twos * ((100 << 16) | 1)) >> 16) & EVEN_HALVES;
  return i32((fours * ((u64(10_000) << 32) | 1)) >> 32);
}

/** The highest index, or -1 unless they rise along each row. */
export function highestOfRising(rows: i32, offsets: usize, indices: usize): i32 {
  let highest = 0;
  for (let row = 0, at = indices; row < rows; row++) {
    let previous = -1;
    for (const end = indices + (load<u32>(offsets + (row << 2), 4) << 2); at < end; at += 4) {
      if (load<i32>(at) <= previous) return -1;
      previous = load<i32>(at);
    }
    highest = max(highest, previous);
  }
  return highest;
}
