// What a column of text really holds. The profiles of any parts of a column add up to the column's.
import type { ColumnBatch, TextColumn } from '../../columns/column-batch.js';
import { cellText, filledRows } from '../../columns/columns.js';
import * as kernel from './kinds-kernel.js';
import { isMissing, isNumber, JSON_NUMBER } from './numbers.js';
import { DATE_BYTES, TimeParser } from './times.js';

/**
 * An `integer` is written as plain digits, and any other number is a `decimal`. An `id` looks like an integer, but
 * starts with a zero or has more digits than a double holds. A `date` has no clock.
 */
export type ColumnKind = 'empty' | CellKind;
type CellKind = 'integer' | 'decimal' | 'id' | 'boolean' | 'date' | 'time' | 'text';

export interface Profile {
  /** Once a column has text, its booleans and times may be counted as text too. `NA` and its like are markers. */
  readonly counts: Record<CellKind | 'marker', number>;
  /** The most that an integer or an id has. */
  digits: number;
  /** Whether some number is spelt as JSON would not take it, such as 007 or 1,5. */
  hasOddNumbers: boolean;
}

const [MINUS, POINT, ZERO] = [0x2d, 0x2e, 0x30];
export const SAFE_DIGITS = 15;
/** The first rows of a file are not worth starting a kernel. */
const MOST_SAMPLED_CELLS = 300;
const PHONE_NUMBER = /^\+\d{8,}$/;
const VERSION = /^\d+\.\d\.\d\d$/;
const DAY = 24 * 60 * 60 * 1000;
const PARSERS = [new TimeParser('dmy'), new TimeParser('mdy')];

export function emptyProfile(): Profile {
  const counts = { integer: 0, decimal: 0, id: 0, boolean: 0, date: 0, time: 0, text: 0, marker: 0 };
  return { counts, digits: 0, hasOddNumbers: false };
}

export function mergeProfiles(above: Profile, below: Profile): Profile {
  const counts = { ...above.counts };
  for (const kind of Object.keys(counts) as CellKind[]) counts[kind] += below.counts[kind];
  return {
    counts,
    digits: Math.max(above.digits, below.digits),
    hasOddNumbers: above.hasOddNumbers || below.hasOddNumbers,
  };
}

export const numbersIn = ({ counts }: Profile): number => counts.integer + counts.decimal + counts.id;
export const timesIn = ({ counts }: Profile): number => counts.date + counts.time;
export const valuesIn = (profile: Profile): number =>
  numbersIn(profile) + timesIn(profile) + profile.counts.boolean + profile.counts.text;
export const isNumberKind = (kind: ColumnKind): boolean => kind === 'integer' || kind === 'decimal';

export function kindOf(profile: Profile): ColumnKind {
  const { counts } = profile;
  const values = valuesIn(profile);
  if (values === 0) return counts.marker > 0 ? 'text' : 'empty';
  if (numbersIn(profile) === values) return counts.id > 0 ? 'id' : counts.decimal > 0 ? 'decimal' : 'integer';
  if (timesIn(profile) === values) return counts.time > 0 ? 'time' : 'date';
  return counts.boolean === values ? 'boolean' : 'text';
}

export function addCells(profile: Profile, cells: TextColumn): Profile {
  const plain = cells.starts.length > MOST_SAMPLED_CELLS ? kernel.countPlainNumbers(cells) : undefined;
  if (plain !== undefined) addPlainNumbers(profile, plain);
  addOthers(profile, cells, plain?.others ?? filledRows(cells));
  return profile;
}

function addOthers(profile: Profile, cells: TextColumn, rows: Int32Array): void {
  const { counts } = profile;
  for (let i = 0; i < rows.length; i++) {
    const kind = plainKind(cells, rows[i], profile);
    // A count by a varying name costs more than telling a date does.
    if (kind === 'date') counts.date++;
    else if (kind === 'time') counts.time++;
    else if (kind === 'text') counts.text++;
    else if (kind === 'boolean') counts.boolean++;
    else counts[kind ?? kindOfCell(cellText(cells, rows[i]), profile)]++;
  }
}

export function addPlainNumbers(profile: Profile, { integers, decimals, mostDigits }: kernel.PlainNumbers): void {
  profile.counts.integer += integers;
  profile.counts.decimal += decimals;
  profile.digits = Math.max(profile.digits, mostDigits);
}

/** What a task runs on its part of some columns. */
export function profileBatches(width: number, batches: Iterable<ColumnBatch>): Profile[][] {
  const profiles = Array.from({ length: width }, emptyProfile);
  for (const { columns } of batches) {
    for (const [index, column] of columns.entries()) addCells(profiles[index], column as TextColumn);
  }
  return [profiles];
}

/** The usual words, booleans, times and long decimals, from their bytes. */
function plainKind({ bytes, starts, ends }: TextColumn, row: number, profile: Profile): CellKind | undefined {
  const start = starts[row];
  const end = ends[row];
  const letter = String.fromCharCode(bytes[start] | 0x20);
  if (spells(bytes, start, end, letter === 't' ? 'true' : 'false')) return 'boolean';
  // A number or a marker may start with these two.
  if (letter >= 'a' && letter <= 'z')
    return letter !== 'n' && letter !== 'i' && profile.counts.text > 100 * timesIn(profile) ? 'text' : undefined;
  const first = start + Number(bytes[start] === MINUS);
  const at = endOfDigits(bytes, first, end);
  if (at === first || at + 1 >= end || (bytes[first] === ZERO && at > first + 1)) return undefined;
  if (bytes[at] === POINT) return endOfDigits(bytes, at + 1, end) === end ? 'decimal' : undefined;
  if (first > start || bytes[start] === ZERO || bytes[at] !== MINUS) return undefined;
  if (Number.isNaN(PARSERS[0].parseUsual(bytes, start, end))) return undefined;
  return end - start === DATE_BYTES ? 'date' : 'time';
}

/** In either case. */
function spells(bytes: Uint8Array, start: number, end: number, word: string): boolean {
  if (end - start !== word.length) return false;
  for (let at = start; at < end; at++) if ((bytes[at] | 0x20) !== word.charCodeAt(at - start)) return false;
  return true;
}

function endOfDigits(bytes: Uint8Array, start: number, end: number): number {
  let at = start;
  while (at < end && (bytes[at] - ZERO) >>> 0 < 10) at++;
  return at;
}

export function kindOfCell(written: string, profile: Profile): CellKind | 'marker' {
  const cell = written.trim();
  if (isMissing(cell)) return 'marker';
  if (isNumber(cell)) {
    profile.hasOddNumbers ||= !JSON_NUMBER.test(written);
    if (PHONE_NUMBER.test(cell)) return 'id';
    if (!/^-?\d+$/.test(cell) || cell === '-0') return 'decimal';
    profile.digits = Math.max(profile.digits, cell.replace('-', '').length);
    return /^-?0./.test(cell) || !Number.isSafeInteger(Number(cell)) ? 'id' : 'integer';
  }
  if (/^(true|false)$/i.test(cell)) return 'boolean';
  const time = /\d/.test(cell) && !VERSION.test(cell) ? (PARSERS[0].parse(cell) ?? PARSERS[1].parse(cell)) : undefined;
  if (time !== undefined) return time % DAY === 0 && !cell.includes(':') ? 'date' : 'time';
  return 'text';
}
