// Finds the wanted members of each line of JSON, and checks the rest. Most lines have the members of the line before,
// so the text up to the next value is guessed, and one comparison then stands for reading and looking up a name.
import { firstFreeAddress } from '../../base/heap.as';
import { kindOf } from './cells.as';
import {
  DESCRIPTION,
  GUESS_AFTER,
  GUESS_INSIDE,
  GUESSED_LENGTH,
  GUESSED_NODE,
  GUESSED_TEXT,
  hasTwoSpellings,
  nodeOf,
  remember,
  resetTree,
  root,
  startsWith,
  TREE_BYTES,
} from './members.as';
import {
  CLOSE_OBJECT,
  COMMA,
  CR,
  DEEPEST,
  failForDepth,
  LF,
  LOWER_N,
  nextSpecial,
  OPEN_OBJECT,
  QUOTE,
  SPACE,
  skipBlanks,
  skipColon,
  skipNumber,
  skipString,
  skipValue,
  takeDepthFailure,
} from './values.as';

export { findText, readNumbers, readText } from '../csv/columns.as';
export { findCells } from './cells.as';

// What can be wrong with a line, as in kernel.ts.
const NOT_AN_OBJECT: u32 = 0;
const TOO_DEEP: u32 = 1;
const TOO_MANY_MEMBERS: u32 = 2;
/** Plus the member's slot. */
const TWO_VALUES: u32 = 3;

let isSurvey = false;
let isTreeFull = false;
let fault = NOT_AN_OBJECT;
/** In a scan, the values of the row. In a survey, the end of the line's list of slots and kinds. */
let row: usize = 0;
let nextGuess: usize = 0;
let rowCount: u32 = 0;
let badLines: usize = 0;
let badLineCount: u32 = 0;

export function freeMemory(): usize {
  return firstFreeAddress() + TREE_BYTES;
}

export function forgetMembers(): void {
  resetTree(firstFreeAddress());
}

export function countRows(): u32 {
  return rowCount;
}

export function countBadLines(): u32 {
  return badLineCount;
}

/**
 * Reads up to `maxRows` lines, and returns where the next starts. Each row gets `width` values, as cells.as.ts takes
 * them. A bad line is listed as its address and its fault.
 */
export function scan(
  start: usize,
  end: usize,
  width: u32,
  maxRows: u32,
  values: usize,
  starts: usize,
  bad: usize,
): usize {
  isSurvey = false;
  badLines = bad;
  badLineCount = 0;
  let rows: u32 = 0;
  let at = start;
  while (at < end && rows < maxRows) {
    const first = values + 8 * <usize>(width * rows);
    for (let value = first; value < first + 8 * <usize>width; value += 8) store<u64>(value, 0);
    store<u32>(starts + 4 * rows, at);
    const next = readLine(at, first);
    rows += <u32>(next !== 0);
    at = next !== 0 ? next : nextLine(at);
  }
  rowCount = rows;
  return at;
}

/**
 * Adds the kinds of each good line's values to `kinds`, by slot. Lists the slots that had none before in `news`, and
 * returns how many those are.
 */
export function survey(start: usize, end: usize, kinds: usize, news: usize, visits: usize, bad: usize): u32 {
  isSurvey = true;
  badLines = bad;
  badLineCount = rowCount = 0;
  let count: u32 = 0;
  for (let at = start; at < end; ) {
    const next = readLine(at, visits);
    at = next !== 0 ? next : nextLine(at);
    if (next === 0) continue;
    rowCount++;
    for (let visit = visits; visit < row; visit += 8) {
      const slot = load<u32>(visit);
      const known = load<u32>(kinds + 4 * slot);
      if (known === 0) store<u32>(news + 4 * count++, slot);
      store<u32>(kinds + 4 * slot, known | load<u32>(visit, 4));
    }
  }
  return count;
}

/** The start of the next line, or 0 if this one is blank or bad. */
function readLine(start: usize, target: usize): usize {
  const first = <u32>load<u8>(start) > SPACE ? start : skipBlanks(start);
  const byte = <u32>load<u8>(first);
  if (byte === LF || byte === CR) return 0;
  row = target;
  let end = byte === OPEN_OBJECT ? readObject(first, root, 1) : 0;
  if (isTreeFull) {
    // Objects that are keyed by ids bring new names without end.
    forgetMembers();
    isTreeFull = false;
    row = target;
    end = readObject(first, root, 1);
  }
  if (end !== 0) {
    if (<u32>load<u8>(end) === LF) return end + 1;
    end = skipBlanks(end);
    if (<u32>load<u8>(end) <= CR) return end + 1 + <usize>(<u32>load<u16>(end) === ((LF << 8) | CR));
  }
  store<u32>(badLines + 8 * badLineCount, start);
  store<u32>(badLines + 8 * badLineCount++, takeDepthFailure() ? TOO_DEEP : isTreeFull ? TOO_MANY_MEMBERS : fault, 4);
  isTreeFull = false;
  fault = NOT_AN_OBJECT;
  return 0;
}

function nextLine(start: usize): usize {
  let at = start;
  while (<u32>load<u8>(at) !== LF && <u32>load<u8>(at) !== CR) at++;
  return at + 1;
}

/**
 * Reads on while the guesses hold and the values are plain strings or numbers, and returns where it stopped. It calls
 * nothing, so its variables stay in registers.
 */
function readAsGuessed(start: usize, firstGuess: usize): usize {
  const values = row;
  let guess = firstGuess;
  let at = start;
  while (true) {
    const node = <usize>load<u32>(guess, GUESSED_NODE);
    const length = <usize>load<u32>(guess, GUESSED_LENGTH);
    if (node === 0 || !inline.always(startsWith(at, guess + GUESSED_TEXT, length))) break;
    const value = at + length;
    let end: usize = 0;
    if (<u32>load<u8>(value) === QUOTE) {
      end = inline.always(nextSpecial(value + 1));
      if (<u32>load<u8>(end++) !== QUOTE) break;
    } else {
      end = inline.always(skipNumber(value));
      if (end === 0) break;
    }
    const description = load<i32>(node, DESCRIPTION);
    if (description >= 0) {
      const target = values + 8 * <usize>(description >> 1);
      if (load<u32>(target) !== 0) break;
      store<u64>(target, <u64>value | ((<u64>end) << 32));
    }
    guess = node + GUESS_AFTER;
    at = end;
  }
  nextGuess = guess;
  return at;
}

function readObject(start: usize, parent: usize, depth: u32): usize {
  if (depth > DEEPEST) return failForDepth();
  let guess = parent + GUESS_INSIDE;
  let at = start + 1;
  while (true) {
    if (!isSurvey) {
      at = readAsGuessed(at, guess);
      guess = nextGuess;
    }
    if (<u32>load<u8>(at) === CLOSE_OBJECT) break;
    let node = <usize>load<u32>(guess, GUESSED_NODE);
    const length = <usize>load<u32>(guess, GUESSED_LENGTH);
    let value = at + length;
    if (node === 0 || !inline.always(startsWith(at, guess + GUESSED_TEXT, length)) || <u32>load<u8>(value) <= SPACE) {
      let name = skipBlanks(at);
      if (<u32>load<u8>(name) === CLOSE_OBJECT) return name + 1;
      if (guess !== parent + GUESS_INSIDE) {
        if (<u32>load<u8>(name) !== COMMA) return 0;
        name = skipBlanks(name + 1);
      }
      const nameEnd = <u32>load<u8>(name) === QUOTE ? skipString(name) : 0;
      value = nameEnd === 0 ? 0 : skipColon(nameEnd);
      if (value === 0) return 0;
      node = nodeOf(parent, name, nameEnd - name);
      isTreeFull = node === 0;
      if (isTreeFull) return 0;
      remember(guess, node, at, value - at);
    }
    guess = node + GUESS_AFTER;

    const description = load<i32>(node, DESCRIPTION);
    const first = <u32>load<u8>(value);
    if (first === OPEN_OBJECT && (description & 1) !== 0) at = readObject(value, node, depth + 1);
    else at = skipValue(value, depth);
    if (at === 0) return 0;
    if (description < 0 || first === OPEN_OBJECT) continue;
    if (isSurvey) {
      store<u32>(row, description >> 1);
      store<u32>(row, kindOf(value, at, 0), 4);
      row += 8;
    } else if (!keep(description >> 1, value, at)) return 0;
  }
  return at + 1;
}

/** Of a repeated name the last value counts, as in JSON.parse. But `"a.b"` and a `b` inside `a` have to agree. */
function keep(slot: u32, value: usize, end: usize): bool {
  const target = row + 8 * <usize>slot;
  const earlier = <usize>load<u32>(target);
  if (earlier !== 0 && <u32>load<u8>(earlier) !== LOWER_N && hasTwoSpellings(slot)) {
    const isSame = <usize>load<u32>(target, 4) - earlier === end - value && startsWith(value, earlier, end - value);
    if (isSame || <u32>load<u8>(value) === LOWER_N) return true;
    fault = TWO_VALUES + slot;
    return false;
  }
  store<u64>(target, <u64>value | ((<u64>end) << 32));
  return true;
}
