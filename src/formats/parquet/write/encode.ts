// Cells, none of them missing, become the values that a leaf stores. One that does not fit is an error.

import { TsparkError } from '../../../base/errors.js';
import { EMPTY_STRING, type NumberColumn, type TextColumn } from '../../../columns/column-batch.js';
import { cellText, contiguousText } from '../../../columns/columns.js';
import { nameOfType } from '../../../columns/data-types.js';
import { shortestSingle } from '../../../columns/singles.js';
import { copyCells } from '../../../columns/text-builder.js';
import * as conversion from '../../cells/convert.js';
import { parseBoolean, parseNumber } from '../../cells/numbers.js';
import * as text from '../../write/as-text.js';
import { bytesOf, type Routine, runKernel } from '../kernel/kernel.js';
import { Physical } from '../metadata.js';
import { detailOf, digitsOf, INTEGER_BITS, MILLISECONDS_PER_DAY } from '../stored-types.js';
import { type Values, WORD } from '../values.js';
import type { LeafPlan } from './schema.js';

type Cells = TextColumn | NumberColumn;

const DECIMAL = /^([-+]?)(?=\.?\d)(\d*)\.?(\d*)(?:e([-+]?\d{1,3}))?$/i;

export function encodeCells(cells: Cells, leaf: LeafPlan): Values {
  switch (leaf.type.kind) {
    case 'string':
      return withoutEmptyMarks(text.asText(cells));
    case 'binary':
      return unescapeBytes(withoutEmptyMarks(text.asText(cells)));
    case 'boolean':
      return cells.type === 'number' ? Uint8Array.from(cells.values, Number) : booleansOf(cells, leaf);
    case 'float':
      return bytesOf(new Float32Array(cells.type === 'number' ? cells.values : doublesOf(cells, leaf)));
    case 'double':
      if (cells.type === 'text') return bytesOf(doublesOf(cells, leaf));
      return bytesOf(
        cells.values instanceof Float32Array ? new Float64Array(cells.values).map(shortestSingle) : cells.values,
      );
    default:
      return leaf.physical === Physical.fixedBytes
        ? wideDecimals(text.asText(cells), leaf)
        : narrowed(longsOf(cells, leaf), cells, leaf);
  }
}

export function doesNotFit(column: string, type: string, cell: string): TsparkError {
  return new TsparkError(`The column ${column} is ${type}, which cannot hold ${conversion.shown(cell)}.`);
}

function refusal(cells: Cells, row: number, { path, type }: LeafPlan): TsparkError {
  const cell = cells.type === 'number' ? String(cells.values[row]) : cellText(cells, row);
  return doesNotFit(path.join('.'), nameOfType(type), cell);
}

function withoutEmptyMarks(column: TextColumn): TextColumn {
  const { bytes, starts } = column;
  let { ends } = column;
  for (let row = 0; row < starts.length; row++) {
    if (ends[row] - starts[row] !== 1 || bytes[starts[row]] !== EMPTY_STRING) continue;
    if (ends === column.ends) ends = ends.slice();
    ends[row] = starts[row];
  }
  return { type: 'text', bytes, starts, ends };
}

function unescapeBytes(column: TextColumn): TextColumn {
  const { bytes, starts, ends } = copyCells(column);
  const offsets = new Int32Array(starts.length + 1);
  const digit = (at: number): number => Number.parseInt(String.fromCharCode(bytes[at]), 16);
  let length = 0;
  for (let row = 0; row < starts.length; row++) {
    for (let at = starts[row]; at < ends[row]; at++) {
      const isEscape =
        bytes[at] === 0x5c && at + 3 < ends[row] && bytes[at + 1] === 0x78 && digit(at + 2) + digit(at + 3) >= 0;
      bytes[length++] = isEscape ? 16 * digit(at + 2) + digit(at + 3) : bytes[at];
      if (isEscape) at += 3;
    }
    offsets[row + 1] = length;
  }
  return contiguousText(bytes, offsets);
}

/** Calls `parse` with each cell. Making one string of them all is several times as fast as making one of each. */
function parseEach<A extends Uint8Array | Float64Array>(
  values: A,
  cells: TextColumn,
  leaf: LeafPlan,
  parse: (cell: string) => number | undefined,
): A {
  const { bytes, starts, ends } = copyCells(cells);
  const all = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('latin1');
  for (let row = 0; row < values.length; row++) {
    const value = parse(all.slice(starts[row], ends[row]));
    if (value === undefined) throw refusal(cells, row, leaf);
    values[row] = value;
  }
  return values;
}

function booleansOf(cells: TextColumn, leaf: LeafPlan): Uint8Array {
  const parse = (cell: string) => (cell === 'true' ? 1 : cell === 'false' ? 0 : parseBoolean(cell));
  return parseEach(new Uint8Array(cells.starts.length), cells, leaf, parse);
}

function doublesOf(cells: TextColumn, leaf: LeafPlan): Float64Array {
  const parse = (cell: string) => parseNumber(cell, '.') ?? (cell.toLowerCase() === 'nan' ? Number.NaN : undefined);
  return parseEach(new Float64Array(cells.starts.length), cells, leaf, parse);
}

function longsOf(cells: Cells, leaf: LeafPlan): BigInt64Array {
  const { type } = leaf;
  const places = type.kind !== 'timestamp' ? digitsOf(type).scale : detailOf(type).hasNanos ? 9 : 6;
  if (type.kind === 'date' || type.kind === 'timestamp') {
    if (cells.type === 'text')
      return parseLongs(type.kind === 'date' ? 'parseDates' : 'parseTimestamps', cells, leaf, places);
    return BigInt64Array.from(cells.values, (time, row) => {
      if (!(Math.abs(time) * 10 ** (places - 3) < 2 ** 63)) throw refusal(cells, row, leaf);
      if (type.kind === 'date') return BigInt(Math.floor(time / MILLISECONDS_PER_DAY));
      return (
        (BigInt(Math.floor(time)) * 1000n + BigInt(Math.round((time - Math.floor(time)) * 1000))) *
        10n ** BigInt(places - 6)
      );
    });
  }
  const longs = cells.type === 'number' && places === 0 && wholeNumbers(cells.values);
  return longs || parseLongs('parseDecimals', text.asText(cells), leaf, places);
}

function wholeNumbers(values: Float64Array | Float32Array): BigInt64Array | undefined {
  const words = new Int32Array(2 * values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (!Number.isSafeInteger(value)) return undefined;
    words[2 * row] = value;
    words[2 * row + 1] = Math.floor(value / WORD);
  }
  return new BigInt64Array(words.buffer);
}

/** The kernel takes the usual spellings. From a number that it stops at, the rest go one by one. */
function parseLongs(routine: Routine, cells: TextColumn, leaf: LeafPlan, places: number): BigInt64Array {
  const count = cells.starts.length;
  const { bytes, ends } = copyCells(cells);
  const parsed = runKernel(routine, [Int32Array.of(0), ends, bytes], 8 * count, count, places) as Uint8Array;
  const longs = new BigInt64Array(count);
  bytesOf(longs).set(parsed);
  for (let row = parsed.length / 8; row < count; row++) {
    const value = routine === 'parseDecimals' ? unscaled(cellText(cells, row), leaf) : undefined;
    if (value === undefined || BigInt.asIntN(64, value) !== value) throw refusal(cells, row, leaf);
    longs[row] = value;
  }
  return longs;
}

/** A decimal with too many places is rounded half up, as by Spark's cast. An integer takes no fraction. */
function unscaled(cell: string, { type }: LeafPlan): bigint | undefined {
  const [, sign, whole, fraction, exponent = 0] = DECIMAL.exec(cell) ?? [];
  if (whole === undefined) return undefined;
  const shift = digitsOf(type).scale + Number(exponent) - fraction.length;
  const [digits, unit] = [BigInt(whole + fraction), 10n ** BigInt(Math.abs(shift))];
  if (shift < 0 && type.kind !== 'decimal' && digits % unit !== 0n) return undefined;
  const size = shift < 0 ? (digits + unit / 2n) / unit : digits * unit;
  return sign === '-' ? -size : size;
}

/** Checks the type's range, and drops the high words of a type of 32 bits. */
function narrowed(longs: BigInt64Array, cells: Cells, leaf: LeafPlan): Uint8Array {
  const { type, physical } = leaf;
  if (physical === Physical.int64 && type.kind !== 'decimal') return bytesOf(longs);
  const words = new Int32Array(longs.buffer);
  const limit = type.kind === 'decimal' ? 10 ** digitsOf(type).precision : 2 ** ((INTEGER_BITS[type.kind] ?? 32) - 1);
  const [least, most] = [BigInt(-limit) + BigInt(type.kind === 'decimal'), BigInt(limit) - 1n];
  const lowWords = new Int32Array(longs.length);
  for (let row = 0; row < longs.length; row++) {
    const isNear = Math.abs(words[2 * row + 1] * WORD + (words[2 * row] >>> 0)) >= limit;
    if (isNear && (longs[row] < least || longs[row] > most)) throw refusal(cells, row, leaf);
    lowWords[row] = words[2 * row];
  }
  return bytesOf(physical === Physical.int64 ? longs : lowWords);
}

/** Big-endian two's complement. */
function wideDecimals(cells: TextColumn, leaf: LeafPlan): Uint8Array {
  const { width } = leaf;
  const limit = 10n ** BigInt(digitsOf(leaf.type).precision);
  const values = Buffer.alloc(width * cells.starts.length);
  for (let row = 0; row < cells.starts.length; row++) {
    const value = unscaled(cellText(cells, row), leaf);
    if (value === undefined || value <= -limit || value >= limit) throw refusal(cells, row, leaf);
    values.write(
      BigInt.asUintN(8 * width, value)
        .toString(16)
        .padStart(2 * width, '0'),
      row * width,
      'hex',
    );
  }
  return values;
}
