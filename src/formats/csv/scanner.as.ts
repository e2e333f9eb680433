// Splits delimited text into cells in two passes: SIMD lists the marks (delimiters, quotes and line ends), then a
// plain loop walks that list. Cells are as in columns.as.ts. plain-scanner.ts is the readable twin.
import { matches } from './columns.as';
import { isLabelled, isLikeHeader, prefixOf, setMarks } from './labels.as';
import { edgesEnd, findEdges, listBits, maskOf, quotesSeen } from './regular.as';

export { countPlainNumbers, decimals, integers, mostDigits } from '../cells/plain-numbers.as';
export { findText, mayHoldIds, readNumbers, readText } from './columns.as';
export { addLabel, clearLabels, setHeader } from './labels.as';

const TAB: u32 = 9;
const LF: u32 = 10;
const CR: u32 = 13;
const SPACE: u32 = 32;
const QUOTE: u32 = 34;
const HASH: u32 = 35;
const EQUALS: u32 = 61;
const BYTE_ORDER_MARK: u32 = 0xbfbbef;
const NO_BYTE: u32 = 0xff;
const CELL_BYTES: usize = 8;
/** Follows the text. UTF-8 never holds it. */
const PADDING: u8 = 0xfe;

// What can be wrong with a row, as in scanner.ts.
const SHORT: u32 = 1;
const EXTRA_VALUES: u32 = 2;
const BROKEN_QUOTE: u32 = 4;
const LIKE_HEADER: u32 = 8;
const LIKE_COMMENT: u32 = 16;
const LABELLED: u32 = 32;

/** By byte: whether a regular row that starts with it needs a closer look. */
const NOTABLE = memory.data(256);

let delimiter: usize = 0;
let delimiterLength: usize = 0;
let comment: usize = 0;
let commentLength: usize = 0;
let quote: u32 = 0;
let escapeByte: u32 = NO_BYTE;
let trim = false;
let hashes = false;
let formulas = false;

let marks: usize = 0;
let cells: usize = 0;
let rowStarts: usize = 0;
let faults: usize = 0;

let rowCount: u32 = 0;
let faultyRows: u32 = 0;

export function setDialect(at: usize, length: usize, commentBytes: usize, quoteByte: u32, trims: bool): void {
  delimiter = at;
  delimiterLength = length;
  comment = at + length;
  commentLength = commentBytes;
  quote = quoteByte;
  trim = trims;
  setMarks(load<u8>(at), quoteByte);
  memory.fill(NOTABLE, 0, 256);
  memory.fill(NOTABLE, 1, HASH + 1);
  store<u8>(NOTABLE + <usize>load<u8>(delimiter), 1);
  store<u8>(NOTABLE + <usize>load<u8>(commentBytes === 0 ? delimiter : comment), 1);
  store<u8>(NOTABLE + quoteByte, 1);
  store<u8>(NOTABLE + (BYTE_ORDER_MARK & 0xff), 1);
}

export function setRules(escapeMark: u32, flagsHashes: bool, readsFormulas: bool): void {
  escapeByte = escapeMark;
  hashes = flagsHashes;
  formulas = readsFormulas;
}

export function sawQuotes(): bool {
  return quotesSeen !== 0;
}

export function setAreas(marksAt: usize, cellsAt: usize, rowStartsAt: usize, faultsAt: usize): void {
  marks = marksAt;
  cells = cellsAt;
  rowStarts = rowStartsAt;
  faults = faultsAt;
}

export function countRows(): u32 {
  return rowCount;
}

export function countFaultyRows(): u32 {
  return faultyRows;
}

/**
 * Reads the records that start before `stop`, and returns where the next one starts. The text ends with a line end; a
 * record whose quote is still open there is left unread. Comments and rows with no value are dropped.
 */
export function scan(start: usize, stop: usize, end: usize, width: u32, maxRows: u32): usize {
  findMarks(start, end);
  const separator = <u32>load<u8>(delimiter);
  const separatorLength = delimiterLength;
  const quoteByte = quote;
  const hasEscape = escapeByte !== NO_BYTE;
  const stride = <usize>width * CELL_BYTES;
  rowCount = faultyRows = 0;

  let mark = marks;
  let at = start;
  let row = cells;
  while (at < stop && rowCount < maxRows) {
    const rowStart = at;
    if (hasByteOrderMark(at)) at += 3;
    if (commentLength !== 0 && matches(at, comment, commentLength)) {
      while (!isLineEnd(load<u8>(load<u32>(mark)))) mark += 4;
      at = load<u32>(mark) + 1;
      mark += 4;
      continue;
    }
    const rowEnd = row + stride;
    let cell = row;
    let fault: u32 = 0;
    if (isLikeHeader(at)) fault = LIKE_HEADER;
    if (isLabelled(at)) fault |= LABELLED;
    const hasHash = hashes && <u32>load<u8>(at) === HASH;
    if (hasHash && mayBeComment(at, width)) fault |= LIKE_COMMENT;
    let filled: usize = 0;
    let terminator: u32 = 0;
    do {
      if (<u32>load<u8>(at) <= SPACE && trim) at = skipBlanks(at);
      let from = at;
      while (<usize>load<u32>(mark) < at) mark += 4;

      let closingQuote: usize = 0;
      let hasDoubledQuote = false;
      let enclosesMark = false;
      if (<u32>load<u8>(at) === quoteByte) {
        for (mark += 4; closingQuote === 0; mark += 4) {
          const position = <usize>load<u32>(mark);
          if (position >= end) return rowStart;
          if (<u32>load<u8>(position) !== quoteByte) enclosesMark = true;
          else if (hasEscape && isEscaped(position)) continue;
          else if (<u32>load<u8>(position, 1) !== quoteByte) closingQuote = position;
          else {
            hasDoubledQuote = true;
            mark += 4;
          }
        }
      }

      while (true) {
        at = load<u32>(mark);
        terminator = load<u8>(at);
        mark += 4;
        if (terminator !== separator) {
          if (isLineEnd(terminator)) break;
        } else if (separatorLength === 1 || matches(at, delimiter, separatorLength)) break;
      }
      let to = at;
      at += terminator === separator ? separatorLength : 1;

      if (<u32>load<u8>(to - 1) <= SPACE && trim) to = dropBlanks(from, to);
      if (closingQuote !== 0) {
        if (closingQuote + 1 === to || closingQuote + 1 === dropBlanks(from, to)) {
          from++;
          if (hasEscape) to = dropEscapes(from, closingQuote);
          else to = hasDoubledQuote ? undoubleQuotes(from, closingQuote) : closingQuote;
          // In a table of one column, "" is how a missing cell differs from an empty line.
          filled |= <usize>(width === 1);
        } else if (enclosesMark) fault |= BROKEN_QUOTE;
      }

      if (<u32>load<u8>(from) === EQUALS && isFormula(from, to)) {
        from += 2;
        to--;
      }
      filled |= to - from;
      if (cell < rowEnd) {
        store<u32>(cell, from - 1);
        store<u32>(cell, to, 4);
        cell += CELL_BYTES;
      } else if (to > from) fault |= EXTRA_VALUES;
    } while (terminator === separator);

    if (terminator === CR && at < end && <u32>load<u8>(at) === LF) {
      at++;
      mark += 4;
    }
    if (filled === 0) continue;
    for (; cell < rowEnd; cell += CELL_BYTES) {
      store<u32>(cell, 0);
      store<u32>(cell, 1, 4);
      fault |= SHORT;
    }
    if (hasHash && fault !== 0) fault |= LIKE_COMMENT;
    store<u32>(rowStarts + 4 * rowCount, rowStart);
    store<u8>(faults + rowCount++, fault);
    if (fault !== 0) faultyRows++;
    row = rowEnd;
  }
  return at;
}

function findMarks(start: usize, end: usize): void {
  memory.fill(end, PADDING, 64);
  const separators = v128.load8_splat(delimiter);
  const quotes = i8x16.splat(<i8>quote);
  let next = marks;
  for (let block = start; block < end; block += 64) {
    const a = v128.load(block);
    const b = v128.load(block, 16);
    const c = v128.load(block, 32);
    const d = v128.load(block, 48);
    const found =
      inline.always(maskOf(a, b, c, d, separators)) |
      inline.always(maskOf(a, b, c, d, quotes)) |
      inline.always(maskOf(a, b, c, d, i8x16.splat(<i8>LF))) |
      inline.always(maskOf(a, b, c, d, i8x16.splat(<i8>CR)));
    next = inline.always(listBits(found, block, next));
  }
  store<u32>(next, end);
}

/** Like `scan`, but leaves the cells to `findCells`. Returns 0 if any row is not an ordinary one with all its fields. */
export function scanRegular(start: usize, stop: usize, end: usize, width: u32): usize {
  const separator = <u32>load<u8>(delimiter);
  if (delimiterLength !== 1 || escapeByte !== NO_BYTE || (separator === SPACE && trim)) return 0;
  memory.fill(end, PADDING, 64);
  store<u32>(marks, start - 1);
  const lines = findEdges(start, end, <u8>separator, <u8>quote, marks + 4);
  if (lines === 0) return 0;
  const quoteByte = quote;
  const stride = <usize>width * 4;
  const starts = rowStarts;
  const lastEdge = edgesEnd;

  let edge = marks;
  let at = start;
  for (let row: u32 = 0; row < lines; row++) {
    edge += stride;
    if (edge >= lastEdge) return 0;
    const lineEnd = <usize>load<u32>(edge);
    if (<u32>load<u8>(lineEnd) !== LF) return 0;
    let word = load<u32>(at);
    if ((word & 0xff) === quoteByte) word = load<u32>(at, 1);
    const isNotable = (load<u8>(inline.always(prefixOf(word))) | load<u8>(NOTABLE + (word & 0xff))) !== 0;
    if (isNotable && !isOrdinary(at, lineEnd, width)) return 0;
    store<u32>(starts + 4 * row, at);
    at = lineEnd + 1;
  }
  faultyRows = 0;
  for (rowCount = lines; <usize>load<u32>(starts + 4 * (rowCount - 1)) >= stop; )
    at = load<u32>(starts + 4 * --rowCount);
  return at;
}

/** Trims and unquotes one field of regular rows, so that the fields which no one asks for cost nothing. */
export function findCells(field: u32, width: u32): void {
  const quoteByte = quote;
  const stride = <usize>width * 4;
  let edge = marks + 4 * <usize>field;
  let cell = cells + <usize>field * CELL_BYTES;
  for (const last = edge + stride * <usize>rowCount; edge < last; edge += stride, cell += 2 * stride) {
    let from = <usize>load<u32>(edge) + 1;
    let to = <usize>load<u32>(edge, 4);
    const first = <u32>load<u8>(from);
    if (first <= SPACE || first === quoteByte || <u32>load<u8>(to - 1) <= SPACE) {
      if (to > from && <u32>load<u8>(to - 1) === CR) to--;
      if (first === quoteByte) {
        to = undoubleQuotes(++from, to - 1);
        if (<u32>load<u8>(from) === EQUALS && isFormula(from, to)) {
          from += 2;
          to--;
        }
      } else if (trim) {
        to = dropBlanks(from, to);
        while (from < to && isBlank(load<u8>(from))) from++;
      }
    }
    store<u32>(cell, from - 1);
    store<u32>(cell, to, 4);
  }
}

/** Whether a regular row has a value, and is nothing that `scan` would drop or flag. */
function isOrdinary(at: usize, lineEnd: usize, width: u32): bool {
  let byte = <u32>load<u8>(at);
  if (commentLength !== 0 && byte === <u32>load<u8>(comment)) return false;
  if (hasByteOrderMark(at) || isLikeHeader(at) || isLabelled(at)) return false;
  if (hashes && byte === HASH && mayBeComment(at, width)) return false;
  const separator = <u32>load<u8>(delimiter);
  for (let next = at; byte <= SPACE || byte === separator || byte === quote; byte = load<u8>(++next)) {
    if (next === lineEnd) return false;
  }
  return true;
}

function hasByteOrderMark(at: usize): bool {
  return (load<u32>(at) & 0xffffff) === BYTE_ORDER_MARK;
}

/** For a line that starts with #. With all its fields, `#1001,5` is data beyond doubt. */
function mayBeComment(at: usize, width: u32): bool {
  const next = <u32>load<u8>(at, 1);
  return width === 1 || next <= SPACE || next === HASH;
}

function isFormula(start: usize, end: usize): bool {
  if (!formulas || end < start + 3 || <u32>load<u8>(start, 1) !== QUOTE) return false;
  let at = start + 2;
  while (at < end && <u32>load<u8>(at) !== QUOTE) at++;
  return at === end - 1;
}

function isEscaped(position: usize): bool {
  let at = position;
  while (<u32>load<u8>(at - 1) === escapeByte) at--;
  return ((position - at) & 1) === 1;
}

/** Rewrites the cell in place, and returns its new end. */
function dropEscapes(start: usize, end: usize): usize {
  let target = start;
  for (let at = start; at < end; at++) {
    const byte = <u32>load<u8>(at);
    const next = <u32>load<u8>(at, 1);
    if (byte === quote || (byte === escapeByte && (next === quote || next === escapeByte))) at++;
    store<u8>(target++, load<u8>(at));
  }
  return target;
}

function skipBlanks(start: usize): usize {
  const isSpaceRun = delimiterLength === 1 && <u32>load<u8>(delimiter) === SPACE;
  let at = start;
  while (isBlank(load<u8>(at)) && (isSpaceRun || !matches(at, delimiter, delimiterLength))) at++;
  return at;
}

function dropBlanks(start: usize, end: usize): usize {
  let at = end;
  while (at > start && isBlank(load<u8>(at - 1))) at--;
  return at;
}

/** Rewrites the cell in place, and returns its new end. */
function undoubleQuotes(start: usize, end: usize): usize {
  let target = start;
  const quotes = i8x16.splat(<i8>quote);
  // The closing quote ends this search, if no other does.
  while (!v128.any_true(i8x16.eq(v128.load(target), quotes))) target += 16;
  target += <usize>ctz(i8x16.bitmask(i8x16.eq(v128.load(target), quotes)));
  for (let at = target; at < end; at++) {
    const byte = <u32>load<u8>(at);
    store<u8>(target++, byte);
    if (byte === quote) at++;
  }
  return target;
}

function isBlank(byte: u32): bool {
  return byte === SPACE || byte === TAB;
}

function isLineEnd(byte: u32): bool {
  return byte === LF || byte === CR;
}
