// Users' records as text. They are ordinary values, so this path is slower than that of column batches.

import { CHUNK_BYTES, type Chunk } from '../../base/byte-buffer.js';
import { TsparkError } from '../../base/errors.js';
import { closestTo } from '../../base/spelling.js';
import type { Column, ColumnBatch } from '../../columns/column-batch.js';
import { textColumn } from '../../columns/columns.js';
import { DelimitedWriter } from '../csv/writer.js';
import * as writerKernel from '../csv/writer-kernel.js';
import { formatRows } from './row-writer.js';

/** So few that the rows' strings die young. */
const BATCH_CHARACTERS = 2 ** 16;
const NUMBER_CHARACTERS = 8;

export interface CsvLayout {
  /** Empty when the rows are arrays with no names. */
  readonly columns: readonly string[];
  readonly delimiter: string;
  readonly forSpreadsheet: boolean;
}

/** A string as it is, an array or a plain object as JSON, and anything else by its `toString`. */
export function textOf(value: unknown): string {
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Date) return value.toJSON() ?? '';
  const hasOwnText = typeof value.toString === 'function' && value.toString !== Object.prototype.toString;
  return hasOwnText && !Array.isArray(value) && !ArrayBuffer.isView(value) ? String(value) : jsonOf(value);
}

function jsonOf(value: object): string {
  return JSON.stringify(value, (_key, item) => {
    if (typeof item === 'bigint') return String(item);
    const isCollection = item instanceof Map || item instanceof Set || ArrayBuffer.isView(item);
    return isCollection ? Array.from(item as Iterable<unknown>) : item;
  });
}

export function* formatLines(records: Iterable<unknown>): Generator<Chunk> {
  let text = '';
  let count = 0;
  for (const record of records) {
    text += `${textOf(record)}\n`;
    count++;
    if (text.length < CHUNK_BYTES) continue;
    yield { bytes: Buffer.from(text), records: count };
    text = '';
    count = 0;
  }
  if (count > 0) yield { bytes: Buffer.from(text), records: count };
}

export function formatCsv(layout: CsvLayout, records: Iterable<unknown>): Iterable<Chunk> {
  return formatTexts(layout, batchesOf(records, layout.columns));
}

/** The batches have a column for each of the layout's. */
export function formatTexts({ delimiter, forSpreadsheet }: CsvLayout, batches: Iterable<ColumnBatch>): Iterable<Chunk> {
  return forSpreadsheet
    ? formatRows(batches, new DelimitedWriter(delimiter, true))
    : writerKernel.formatDelimited(delimiter, batches);
}

export const cellTextOf = (cell: unknown): string =>
  typeof cell === 'string' ? cell : cell == null ? '' : textOf(cell);

/** A finite number is left for the writer, which spells it as `String` does, and faster. */
type Cell = string | number;

const cellOf = (value: unknown): Cell =>
  typeof value === 'string' ? value : Number.isFinite(value) ? (value as number) + 0 : cellTextOf(value);

function* batchesOf(records: Iterable<unknown>, columns: readonly string[]): Generator<ColumnBatch> {
  const known = new Set(columns);
  let rows: Cell[][] = [];
  let characters = 0;
  for (const record of records) {
    const row = cellsInOrder(record, columns) ?? cellsOf(record, columns, known).map(cellOf);
    if (rows.length > 0 && (characters >= BATCH_CHARACTERS || row.length !== rows[0].length)) {
      yield batchOfCells(rows);
      rows = [];
      characters = 0;
    }
    rows.push(row);
    characters += charactersIn(row);
  }
  if (rows.length > 0) yield batchOfCells(rows);
}

function charactersIn(row: readonly Cell[]): number {
  let characters = 1;
  for (const cell of row) characters += 1 + (typeof cell === 'string' ? cell.length : NUMBER_CHARACTERS);
  return characters;
}

function batchOfCells(rows: readonly (readonly Cell[])[]): ColumnBatch {
  return { length: rows.length, columns: rows[0].map((_, index) => columnOfCells(rows, index)) };
}

function columnOfCells(rows: readonly (readonly Cell[])[], index: number): Column {
  const values = new Float64Array(rows.length);
  for (let row = 0; row < rows.length; row++) {
    const cell = rows[row][index];
    if (typeof cell !== 'number' && cell !== '') return textColumn(textsOfCells(rows, index));
    values[row] = cell === '' ? Number.NaN : cell;
  }
  return { type: 'number', values };
}

function textsOfCells(rows: readonly (readonly Cell[])[], index: number): string[] {
  const texts = new Array<string>(rows.length);
  for (let row = 0; row < rows.length; row++) {
    const cell = rows[row][index];
    texts[row] = typeof cell === 'string' ? cell : textOf(cell);
  }
  return texts;
}

/** The usual row, a plain object with just the columns in their order, needs no look-ups by name. */
function cellsInOrder(record: unknown, columns: readonly string[]): Cell[] | undefined {
  if (typeof record !== 'object' || record === null || Object.getPrototypeOf(record) !== Object.prototype) return;
  const row = new Array<Cell>(columns.length);
  let count = 0;
  for (const name in record) {
    if (name !== columns[count]) return undefined;
    row[count++] = cellOf((record as Record<string, unknown>)[name]);
  }
  return count === columns.length ? row : undefined;
}

export function isRowObject(record: unknown): record is Record<string, unknown> {
  return typeof record === 'object' && record !== null && !Array.isArray(record) && !(record instanceof Date);
}

function cellsOf(record: unknown, columns: readonly string[], known: ReadonlySet<string>): unknown[] {
  if (!isRowObject(record)) {
    const cells = Array.isArray(record) ? Array.from(record) : [record];
    if (columns.length === 0 || cells.length === columns.length) return cells;
    throw new TsparkError(`A row has ${cells.length} values, and there are ${columns.length} columns`);
  }
  const extra = Object.keys(record).find((key) => !known.has(key));
  if (extra === undefined) return columns.map((name) => (Object.hasOwn(record, name) ? record[name] : undefined));
  const closest = closestTo(extra, columns);
  throw new TsparkError(`A row has the field ${extra}, which is not among the columns: ${columns.join(', ')}`, {
    remedy: closest
      ? `Did you mean ${closest}?`
      : 'List every field in the columns option, or leave it out of the rows.',
  });
}
