// Decides what a loop reads from a source of columns, and writes the code that makes records of it.
import { countOf } from '../../base/units.js';
import type { Lineage } from '../../plan/lineage.js';
import type { NumberShape } from './analysis/combining.js';
import { type KeyUsage, rowIn, type Table, type Usage, usageOf } from './analysis/usage.js';
import { type Cell, IS_SPREAD, Use } from './analysis/values.js';
import type { Chain, Link } from './chain.js';
import { objectLiteral } from './generate.js';
import type { LineSource, Property, RowSource } from './sources.js';
import { FIRST_PART, LINES, PART_COUNTS } from './split-lines.js';
import { cellCode, cellVariables } from './text-cells.js';
import { wordSplittingOf } from './word-splitting.js';

export interface Reading {
  readonly input: Lineage;
  /** The links that are left for the loop. */
  readonly links: readonly Link[];
  /** The record of row `$row`: one for each of the first filters, which see less, and then one for the rest. */
  readonly records: readonly string[];
  readonly columns: ColumnCode;
  readonly keys: Readonly<Record<Table, KeyReading>>;
  readonly numbers: NumberShape | undefined;
  readonly note: string;
}

export interface KeyReading {
  /** The columns of the batch that alone decide the key. */
  readonly columns: readonly number[];
  readonly isExact: boolean;
  /** Code for the key, if the records leave it out. */
  readonly code?: string;
}

/** Code for the cells of a batch, by their columns' places in it. It collects the variables that they need. */
class ColumnCode {
  readonly loads = new Map<string, string>();
  /** The columns whose repeated cells are to share their strings. */
  readonly texts = new Set<number>();

  text(column: number): string {
    this.texts.add(column);
    for (const variable of cellVariables(column, `$cells[${column}].load($batch.columns[${column}])`))
      this.loads.set(...variable);
    return cellCode(column);
  }

  /** A cell that is not a plain number stays text, so JavaScript itself says what it is worth. */
  number(column: number): string {
    this.loads.set(`$numbers${column}`, `$tools.plainNumbers($batch.columns[${column}])`);
    return `(${isNumberCode(`$numbers${column}[$row]`)} ? $numbers${column}[$row] : ${this.unshared(column)})`;
  }

  unshared(column: number): string {
    this.loads.set(`$unshared${column}`, `new $tools.CellDecoder($batch.columns[${column}])`);
    return `$unshared${column}.at($row)`;
  }

  typed(column: number, type: Property['type']): string {
    this.loads.set(`$values${column}`, `$batch.columns[${column}].values`);
    const value = `$values${column}[$row]`;
    const converted = type === 'time' ? `new Date(${value})` : type === 'boolean' ? `${value} !== 0` : value;
    return `(${isNumberCode(value)} ? ${converted} : null)`;
  }

  cell({ use }: Cell, column: number): string {
    return use === Use.number ? this.number(column) : this.text(column);
  }
}

const isNumberCode = (value: string): string => `${value} === ${value}`;

export function readRows(source: RowSource, chain: Chain): Reading {
  const { properties } = source;
  const usages = usagesOf(source, chain);
  const everything = properties.map((_, column): Cell => ({ column, use: Use.whole }));
  const cellsIn = (usage: Usage): Cell[] => (usage.escape === undefined ? usedCells(usage) : everything);
  const used = usages.flatMap(cellsIn);
  const takesAll = chain.sink.kind === 'keyedBatches' || chain.sink.kind === 'batches';
  const read = sorted([...source.checked, ...(takesAll ? everything : used).map(({ column }) => column)]);

  const columns = new ColumnCode();
  const fieldOf = (cell: Cell): [string, string] => {
    const { name, type } = properties[cell.column];
    const place = read.indexOf(cell.column);
    return [name, type === 'text' ? columns.cell(cell, place) : columns.typed(place, type)];
  };
  const last = usages[usages.length - 1];
  const keyColumns = keyColumnsOf(last);
  const namesOf = (list: readonly number[]): string => list.map((column) => properties[column].name).join(', ');
  const numeric = sorted(used.flatMap(({ column, use }) => (use === Use.number ? [column] : [])));
  const made = sorted(used.map(({ column }) => column));
  const notes = [
    source.isCached && 'takes its rows from columns in the cache',
    chain.sink.kind === 'keyedBatches' && 'moves each row as one run of bytes',
    chain.sink.kind === 'batches' && 'leaves the rows in columns',
    last.escape === undefined
      ? `uses ${made.length} of ${countOf(properties.length, 'column')}${made.length > 0 ? ` (${namesOf(made)})` : ''}`
      : `uses every column, since the row ${last.escape}`,
    numeric.length > 0 && `parses ${namesOf(numeric)} as numbers`,
    keyColumns.length > 0 && `finds keys through the dictionary of ${namesOf(keyColumns)}`,
    last.numbers !== undefined && 'keeps its totals as plain numbers',
  ];
  return {
    input: source.scan(read),
    links: chain.links,
    records: usages.map((usage) => {
      const fields = cellsIn(usage).filter((cell) => !isPassed(cell, usage));
      const row = objectLiteral(fields.map(fieldOf));
      return rowIn(usage.record).escape === IS_SPREAD ? `$tools.spreadable(${row})` : row;
    }),
    columns,
    keys: keysOf(last, (key) => ({
      columns: decidingColumns(key).map((column) => read.indexOf(column)),
      isExact: key.isExact,
      code: key.passed && columns.text(read.indexOf(key.passed.column)),
    })),
    numbers: last.numbers,
    note: notes.filter(Boolean).join('; '),
  };
}

/** A string says why the lines are read as they are. */
export function readLines(source: LineSource, chain: Chain): Reading | string {
  const words = wordSplittingOf(chain.links);
  if (words !== undefined) {
    const rest = { ...chain, links: chain.links.slice(words.linkCount) };
    const columns = new ColumnCode();
    const usage = usageOf({ kind: 'cells' }, rest.links, rest);
    const isKey = keyColumnsOf(usage).length > 0;
    return {
      input: source.scan(words.splitting),
      links: rest.links,
      records: [Object.values(usage.keys).some(({ passed }) => passed) ? 'undefined' : columns.text(0)],
      columns,
      keys: keysOf(usage, (key) => ({
        columns: decidingColumns(key),
        isExact: key.isExact,
        code: key.passed && columns.text(0),
      })),
      numbers: usage.numbers,
      note: `cuts the lines into words as bytes${isKey ? '; finds keys through their dictionary' : ''}`,
    };
  }
  const usages = usagesOf(source, chain);
  const last = usages[usages.length - 1];
  const separator = separatorIn(last);
  if (separator === undefined) return `makes a string of each line${last.escape ? `, since it ${last.escape}` : ''}`;
  return readParts(source, chain, usages, separator);
}

/** A line that is only ever split stands in as an object whose `split` gives the parts that are used. */
function readParts(source: LineSource, { links }: Chain, usages: readonly Usage[], separator: string): Reading {
  const isSplit = (usage: Usage): boolean => separatorIn(usage) === separator;
  const parts = sorted(usages.filter(isSplit).flatMap((usage) => usedCells(usage).map(({ column }) => column)));
  const placeOf = (part: number): number => FIRST_PART + parts.indexOf(part);
  const columns = new ColumnCode();
  const records = usages.map((usage) => {
    if (!isSplit(usage)) return columns.unshared(LINES);
    const codes = new Map(usedCells(usage).map((cell) => [cell.column, columns.cell(cell, placeOf(cell.column))]));
    const width = Math.max(-1, ...codes.keys()) + 1;
    const count = columns.typed(PART_COUNTS, 'number');
    const list = rowIn(usage.record).isMeasured
      ? objectLiteral([...[...codes].map(([part, code]) => [String(part), code] as const), ['length', count]])
      : `[${Array.from({ length: width }, (_, part) => codes.get(part) ?? 'undefined')}]`;
    return `(${count} < ${width} ? ${columns.unshared(LINES)} : new $tools.SplitLine(${list}))`;
  });
  const last = usages[usages.length - 1];
  const keyParts = keyColumnsOf(last);
  const keyNote = keyParts.length > 0 ? `; finds keys through the dictionary of part ${keyParts.join(', ')}` : '';
  return {
    input: source.scan({ kind: 'parts', separator, parts }),
    links,
    records,
    columns,
    // A part that is missing has one id after LF and another after CR.
    keys: keysOf(last, (key) => ({ columns: decidingColumns(key).map(placeOf), isExact: false })),
    numbers: last.numbers,
    note: `splits the lines as bytes, and takes ${countOf(parts.length, 'part')} of each${keyNote}`,
  };
}

function separatorIn({ record, escape: why }: Usage): string | undefined {
  if (record.kind !== 'line' || why !== undefined) return undefined;
  return record.parts.isIterated && record.parts.isMeasured ? undefined : record.separator;
}

/** A filter that cannot change its record gets one of its own, so a row that it drops costs only what it looked at. */
function usagesOf(source: RowSource | LineSource, chain: Chain): Usage[] {
  const usages: Usage[] = [];
  for (const link of chain.links) {
    const usage = link.form === 'filter' ? usageOf(source, [link]) : undefined;
    if (usage === undefined || (source.kind === 'rows' && !isReadOnly(usage, source))) break;
    usages.push(usage);
  }
  return [...usages, usageOf(source, chain.links.slice(usages.length), chain)];
}

/** Whether each of the links passes its row on as it was. */
export function leavesRowsAlone(source: RowSource, links: readonly Link[]): boolean {
  return links.every((link) => isReadOnly(usageOf(source, [link]), source));
}

/** A Date can be changed without the row escaping. */
function isReadOnly(usage: Usage, { properties }: RowSource): boolean {
  return usage.isIntact && usedCells(usage).every(({ column }) => properties[column].type !== 'time');
}

function usedCells({ record }: Usage): Cell[] {
  return [...rowIn(record).cells.values()].filter(({ use }) => use !== Use.none).sort((a, b) => a.column - b.column);
}

function decidingColumns({ cells = [] }: KeyUsage): number[] {
  return cells.some(({ use }) => use === Use.number) ? [] : sorted(cells.map(({ column }) => column));
}

const keyColumnsOf = ({ keys }: Usage): number[] => sorted(Object.values(keys).flatMap(decidingColumns));
const isPassed = (cell: Cell, { keys }: Usage): boolean => Object.values(keys).some(({ passed }) => passed === cell);

function keysOf({ keys }: Usage, read: (key: KeyUsage) => KeyReading): Reading['keys'] {
  return { combiner: read(keys.combiner), join: read(keys.join) };
}

const sorted = (numbers: readonly number[]): number[] => [...new Set(numbers)].sort((a, b) => a - b);
