// Checks JSON values and finds their ends. Each function takes a value's first byte, and returns the address after
// its last, or 0 if it is not valid. The text ends with a line end, which no value may cross.

const TAB: u32 = 9;
export const LF: u32 = 10;
export const CR: u32 = 13;
export const SPACE: u32 = 32;
export const QUOTE: u32 = 34;
export const COMMA: u32 = 44;
export const MINUS: u32 = 45;
export const POINT: u32 = 46;
export const ZERO: u32 = 48;
const COLON: u32 = 58;
export const OPEN_ARRAY: u32 = 91;
export const BACKSLASH: u32 = 92;
export const CLOSE_ARRAY: u32 = 93;
export const LOWER_N: u32 = 110;
export const LOWER_U: u32 = 117;
export const OPEN_OBJECT: u32 = 123;
export const CLOSE_OBJECT: u32 = 125;
const PLUS: u32 = 43;
const LOWER_E: u32 = 101;

// Words, as little-endian integers.
const TRUE: u32 = 0x65757274;
const ALSE: u32 = 0x65736c61;
const NULL: u32 = 0x6c6c756e;
const NAN: u32 = 0x4e614e;
const INFI: u32 = 0x69666e49;
const NITY: u32 = 0x7974696e;

/** Vectors of one byte: quote, backslash, CR, and two that find digits. V8 loads one faster than it builds one. */
// biome-ignore format: one vector on each line
const VECTORS = memory.data<u32>([
  0x22222222, 0x22222222, 0x22222222, 0x22222222,
  0x5c5c5c5c, 0x5c5c5c5c, 0x5c5c5c5c, 0x5c5c5c5c,
  0x0d0d0d0d, 0x0d0d0d0d, 0x0d0d0d0d, 0x0d0d0d0d,
  0x50505050, 0x50505050, 0x50505050, 0x50505050,
  0x89898989, 0x89898989, 0x89898989, 0x89898989,
], 16);

/** As in kernel.ts. */
export const DEEPEST: u32 = 1000;
/** Set when a value was refused for its depth. */
const TOO_DEEP = memory.data(1);

export function failForDepth(): usize {
  store<u8>(TOO_DEEP, 1);
  return 0;
}

/** Whether the last failure was for depth. */
export function takeDepthFailure(): bool {
  const isTooDeep = load<u8>(TOO_DEEP) !== 0;
  store<u8>(TOO_DEEP, 0);
  return isTooDeep;
}

export function skipBlanks(start: usize): usize {
  let at = start;
  for (let byte = <u32>load<u8>(at); byte <= SPACE && byte !== LF && byte !== CR; ) byte = load<u8>(++at);
  return at;
}

export function skipValue(start: usize, depth: u32): usize {
  const first = <u32>load<u8>(start);
  if (first === QUOTE) return skipString(start);
  if (first === OPEN_ARRAY || first === OPEN_OBJECT) return skipNested(start, depth + 1);
  const end = skipNumber(start);
  return end !== 0 ? end : skipWord(start);
}

/** The first quote, backslash or control character from `start` on. */
export function nextSpecial(start: usize): usize {
  let at = start - 16;
  let found: i32 = 0;
  do {
    at += 16;
    const bytes = v128.load(at);
    const marks = v128.or(i8x16.eq(bytes, v128.load(VECTORS)), i8x16.eq(bytes, v128.load(VECTORS, 16)));
    found = i8x16.bitmask(v128.or(marks, i8x16.le_u(bytes, v128.load(VECTORS, 32))));
  } while (found === 0);
  return at + <usize>ctz(found);
}

export function skipString(start: usize): usize {
  let at = inline.always(nextSpecial(start + 1));
  for (let byte = <u32>load<u8>(at); byte !== QUOTE; byte = load<u8>(at)) {
    if (byte === LF || byte === CR) return 0;
    if (byte === BACKSLASH && escapedAt(at++) < 0) return 0;
    at = nextSpecial(at + 1);
  }
  return at + 1;
}

/** The UTF-16 code unit that an escape stands for, or -1. */
export function escapedAt(backslash: usize): i32 {
  const letter = <u32>load<u8>(backslash, 1);
  if (letter === QUOTE || letter === BACKSLASH || letter === 0x2f) return letter;
  if (letter === LOWER_N) return LF;
  if (letter === 0x74) return TAB;
  if (letter === 0x72) return CR;
  if (letter === 0x62) return 8;
  if (letter === 0x66) return 12;
  if (letter !== LOWER_U) return -1;
  let unit: u32 = 0;
  for (let at = backslash + 2; at < backslash + 6; at++) {
    const byte = <u32>load<u8>(at);
    if (byte - ZERO < 10) unit = 16 * unit + byte - ZERO;
    else if ((byte | 32) - 0x61 < 6) unit = 16 * unit + (byte | 32) - 0x61 + 10;
    else return -1;
  }
  return unit;
}

export function skipDigits(start: usize): usize {
  let at = start - 16;
  let others: i32 = 0;
  do {
    at += 16;
    // The sum makes the digits the ten least signed bytes.
    others = i8x16.bitmask(i8x16.gt_s(i8x16.add(v128.load(at), v128.load(VECTORS, 48)), v128.load(VECTORS, 64)));
  } while (others === 0);
  return at + <usize>ctz(others);
}

export function skipNumber(start: usize): usize {
  const digits = start + <usize>(<u32>load<u8>(start) === MINUS);
  let at = inline.always(skipDigits(digits));
  if (at === digits) return 0;
  if (<u32>load<u8>(digits) === ZERO && at > digits + 1) return 0;
  if (<u32>load<u8>(at) === POINT) {
    const fraction = at + 1;
    at = inline.always(skipDigits(fraction));
    if (at === fraction) return 0;
  }
  if ((<u32>load<u8>(at) | 32) !== LOWER_E) return at;
  const sign = <u32>load<u8>(at, 1);
  const exponent = at + 1 + <usize>(sign === MINUS || sign === PLUS);
  at = inline.always(skipDigits(exponent));
  return at === exponent ? 0 : at;
}

/** Python writes NaN and Infinity, though JSON has neither. */
function skipWord(start: usize): usize {
  const afterSign = start + <usize>(<u32>load<u8>(start) === MINUS);
  const word = load<u32>(start);
  if (word === TRUE || word === NULL) return start + 4;
  if ((word & 0xff) === 0x66 && load<u32>(start, 1) === ALSE) return start + 5;
  if ((word & 0xffffff) === NAN) return start + 3;
  return load<u32>(afterSign) === INFI && load<u32>(afterSign, 4) === NITY ? afterSign + 8 : 0;
}

/** From the end of a member's name to the start of its value. */
export function skipColon(start: usize): usize {
  const at = skipBlanks(start);
  return <u32>load<u8>(at) === COLON ? skipBlanks(at + 1) : 0;
}

function skipNested(start: usize, depth: u32): usize {
  if (depth > DEEPEST) return failForDepth();
  const closing = <u32>load<u8>(start) + 2;
  let at = skipBlanks(start + 1);
  if (<u32>load<u8>(at) === closing) return at + 1;
  while (true) {
    if (closing === CLOSE_OBJECT) {
      at = <u32>load<u8>(at) === QUOTE ? skipString(at) : 0;
      if (at !== 0) at = skipColon(at);
      if (at === 0) return 0;
    }
    at = skipValue(at, depth);
    if (at === 0) return 0;
    at = skipBlanks(at);
    if (<u32>load<u8>(at) !== COMMA) break;
    at = skipBlanks(at + 1);
  }
  return <u32>load<u8>(at) === closing ? at + 1 : 0;
}
