// From values that are known to be valid to cells, as csv/columns.as.ts takes them, and to kinds, as types.ts does.
import {
  BACKSLASH,
  CLOSE_ARRAY,
  COMMA,
  escapedAt,
  LOWER_N,
  LOWER_U,
  MINUS,
  nextSpecial,
  OPEN_ARRAY,
  OPEN_OBJECT,
  POINT,
  QUOTE,
  skipBlanks,
  skipDigits,
  skipValue,
  ZERO,
} from './values.as';

const PIPE: u32 = 124;
const EMPTY_STRING: u8 = 0xff;
const REPLACEMENT: u32 = 0xfffd;
/** No program needs more to print a double. */
const DIGITS_OF_A_DOUBLE: usize = 17;

// The forms of a cell, as in scanner.ts.
const TYPED_STRING: u32 = 1;
const JSON_TEXT: u32 = 2;
const DECIMAL_COMMA: u32 = 3;

// The kinds of a value, as in types.ts.
const NULL: u32 = 1;
const STRING: u32 = 2;
const BOOLEAN: u32 = 4;
const INTEGER: u32 = 8;
const LONG: u32 = 16;
const FRACTION: u32 = 32;
const ARRAY: u32 = 64;
const OTHER: u32 = 128;

/** A value is the addresses of its first byte and of the byte after it, or two zeros. Rewritten text goes to `spare`. */
export function findCells(first: usize, stride: usize, rows: u32, form: u32, cells: usize, spare: usize): void {
  let free = spare;
  let value = first;
  for (let cell = cells; cell < cells + 8 * <usize>rows; cell += 8, value += stride) {
    let from = <usize>load<u32>(value);
    let to = <usize>load<u32>(value, 4);
    const byte = <u32>load<u8>(from);
    if (from === 0 || byte === LOWER_N) from = to = spare;
    else if (form !== JSON_TEXT && (byte === QUOTE || byte === OPEN_ARRAY)) {
      if (byte === QUOTE && to - from > 2 && inline.always(nextSpecial(from + 1)) === to - 1) {
        from++;
        to--;
      } else {
        let end = byte === QUOTE ? unescaped(from + 1, to - 1, free, false) : joined(from, free);
        if (end === free && form === TYPED_STRING) store<u8>(end++, EMPTY_STRING);
        if (end !== 0) {
          from = free;
          to = free = end;
        }
      }
    } else if (form === DECIMAL_COMMA) {
      memory.copy(free, from, to - from);
      to = free + to - from;
      for (from = free; free < to; free++) if (<u32>load<u8>(free) === POINT) store<u8>(free, COMMA);
    }
    store<u32>(cell, from - 1);
    store<u32>(cell, to, 4);
  }
}

/** Writes an array's items with `|` between them, and returns their end; or 0 if it holds arrays or objects. */
function joined(array: usize, target: usize): usize {
  let end = target;
  for (let at = skipBlanks(array + 1); <u32>load<u8>(at) !== CLOSE_ARRAY; ) {
    const byte = <u32>load<u8>(at);
    if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) return 0;
    const after = skipValue(at, 0);
    if (byte === QUOTE) end = unescaped(at + 1, after - 1, end, true);
    else if (byte !== LOWER_N) end = unescaped(at, after, end, true);
    at = skipBlanks(after);
    if (<u32>load<u8>(at) === COMMA) {
      store<u8>(end++, PIPE);
      at = skipBlanks(at + 1);
    }
  }
  return end;
}

/** Writes a string's text as UTF-8, and returns its end. In an item of a list, `|` and `\` get a `\` before them. */
function unescaped(start: usize, end: usize, target: usize, isItem: bool): usize {
  let next = target;
  for (let at = start; at < end; ) {
    let code = <u32>load<u8>(at);
    const isEscape = code === BACKSLASH;
    if (isEscape) {
      code = escapedAt(at);
      at += <u32>load<u8>(at, 1) === LOWER_U ? 6 : 2;
      if (code >> 10 === 0xd800 >> 10 && <u32>load<u8>(at) === BACKSLASH && escapedAt(at) >> 10 === 0xdc00 >> 10) {
        code = 0x10000 + ((code & 0x3ff) << 10) + (escapedAt(at) & 0x3ff);
        at += 6;
      } else if (code >> 11 === 0xd800 >> 11) code = REPLACEMENT;
    } else at++;
    if (isItem && (code === PIPE || code === BACKSLASH)) store<u8>(next++, BACKSLASH);
    if (isEscape && code >= 0x80) next = encoded(code, next);
    else store<u8>(next++, code);
  }
  return next;
}

function encoded(code: u32, target: usize): usize {
  const length: u32 = code < 0x800 ? 2 : code < 0x10000 ? 3 : 4;
  store<u8>(target, (0xf00 >> length) | (code >> (6 * (length - 1))));
  for (let i: u32 = 1; i < length; i++) store<u8>(target + i, 0x80 | ((code >> (6 * (length - 1 - i))) & 0x3f));
  return target + length;
}

/** An array has the kinds of its items in the next higher byte. */
export function kindOf(start: usize, end: usize, level: u32): u32 {
  const first = <u32>load<u8>(start);
  if (first === QUOTE) return STRING;
  if (first === OPEN_ARRAY) return level === 3 ? OTHER : ARRAY | (kindsOfItems(start, level + 1) << 8);
  if (first === OPEN_OBJECT) return OTHER;
  if (first === LOWER_N) return NULL;
  if (first > OPEN_ARRAY) return BOOLEAN;
  const digits = start + <usize>(first === MINUS);
  const point = inline.always(skipDigits(digits));
  if (point !== end)
    return end - digits > DIGITS_OF_A_DOUBLE + 1 && isLong(digits, point, end) ? FRACTION | LONG : FRACTION;
  if (end - digits < 16) return INTEGER;
  if (end - digits > 19) return OTHER;
  let size: u64 = 0;
  for (let at = digits; at < end; at++) size = 10 * size + <u64>(load<u8>(at) & 15);
  if (size <= (<u64>1) << 53) return INTEGER;
  return size <= <u64>i64.MAX_VALUE + <u64>(first === MINUS) ? LONG : OTHER;
}

/** Whether a fraction with no exponent has more digits than a double's, without the zeros at its ends. */
function isLong(digits: usize, point: usize, end: usize): bool {
  if (<u32>load<u8>(point) !== POINT || skipDigits(point + 1) !== end) return false;
  let first = digits;
  let last = end - 1;
  while (first < last && <u32>load<u8>(first) <= ZERO) first++;
  while (first < last && <u32>load<u8>(last) <= ZERO) last--;
  return last - first + <usize>(first > point || last < point) > DIGITS_OF_A_DOUBLE;
}

function kindsOfItems(array: usize, level: u32): u32 {
  let kinds: u32 = 0;
  for (let at = skipBlanks(array + 1); <u32>load<u8>(at) !== CLOSE_ARRAY; ) {
    const after = skipValue(at, 0);
    kinds |= kindOf(at, after, level);
    at = skipBlanks(after);
    if (<u32>load<u8>(at) === COMMA) at = skipBlanks(at + 1);
  }
  return kinds;
}
