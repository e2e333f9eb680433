// Tells the lines that may be no data: those that start as the header does, or with a label such as "Total".

const LF: u32 = 10;
const CR: u32 = 13;
const SPACE: u32 = 32;
const COLON: u32 = 58;

const PREFIX_BITS: u32 = 14;
/** By the hash of three bytes: whether a label may start with them. */
const PREFIXES = memory.data(1 << PREFIX_BITS);
const LABEL_BYTES: usize = 2048;
/** Each is its length in a byte, and then its text. */
const LABELS = memory.data(<i32>LABEL_BYTES);

let delimiter: u32 = 0;
let quote: u32 = 0;
let header: usize = 0;
let headerLength: usize = 0;
let labelsEnd: usize = LABELS;

/** The delimiter's first byte, and the quote. */
export function setMarks(delimiterByte: u32, quoteByte: u32): void {
  delimiter = delimiterByte;
  quote = quoteByte;
}

/** The header's line with no quotes or spaces, or no bytes. */
export function setHeader(at: usize, length: usize): void {
  header = at;
  headerLength = length;
}

export function clearLabels(): void {
  memory.fill(PREFIXES, 0, 1 << PREFIX_BITS);
  labelsEnd = LABELS;
}

/** Rows whose first cell is this word will be flagged. It is a column's name, or what totals are called. */
export function addLabel(at: usize, length: usize): void {
  if (labelsEnd + 1 + length > LABELS + LABEL_BYTES) return;
  store<u8>(labelsEnd, <u8>length);
  memory.copy(labelsEnd + 1, at, length);
  labelsEnd += 1 + length;
  if (length >= 3) {
    store<u8>(prefixOf(load<u32>(at)), 1);
    return;
  }
  const start = length === 1 ? <u32>load<u8>(at) : <u32>load<u16>(at);
  for (let next: u32 = 0; next < 256; next++) {
    if (!endsLabel(next)) continue;
    if (length === 2) store<u8>(prefixOf(start | (next << 16)), 1);
    else for (let third: u32 = 0; third < 256; third++) store<u8>(prefixOf(start | (next << 8) | (third << 16)), 1);
  }
}

/** Whether the line starts as the header does, but for quotes, spaces and case. */
export function isLikeHeader(start: usize): bool {
  let matched: usize = 0;
  for (let at = start; matched < headerLength; at++) {
    const byte = <u32>load<u8>(at);
    if (byte === quote || byte === SPACE) continue;
    if (byte === LF || byte === CR || (byte | 32) !== (<u32>load<u8>(header + matched++) | 32)) return false;
  }
  return headerLength !== 0;
}

/** The place in `PREFIXES` of a word's first three bytes, in either case. */
export function prefixOf(word: u32): usize {
  return PREFIXES + <usize>(((word & 0xdfdfdf) * 0x9e3779b1) >>> (32 - PREFIX_BITS));
}

function endsLabel(byte: u32): bool {
  return byte === delimiter || byte === quote || byte === SPACE || byte === COLON || byte === LF || byte === CR;
}

/** Whether the line starts with a label, in any case. */
export function isLabelled(start: usize): bool {
  let at = start;
  while (<u32>load<u8>(at) === SPACE || <u32>load<u8>(at) === quote) at++;
  if (load<u8>(prefixOf(load<u32>(at))) === 0) return false;
  for (let label = LABELS; label < labelsEnd; label += 1 + <usize>load<u8>(label)) {
    const length = <usize>load<u8>(label);
    let same: usize = 0;
    while (same < length && (load<u8>(at + same) | 32) === (load<u8>(label + same, 1) | 32)) same++;
    if (same === length && endsLabel(load<u8>(at + length))) return true;
  }
  return false;
}
