// Cells to columns: text, numbers, times and booleans.

import type { Column, ColumnBatch, TextColumn } from '../../columns/column-batch.js';
import * as columns from '../../columns/columns.js';
import * as textOrder from '../../columns/text-order.js';
import type { Question } from '../../plan/guess.js';
import type { ScannedRows } from '../csv/scanner.js';
import type { ColumnRequest } from '../read-options.js';
import * as assumptions from './assumption.js';
import * as columnCells from './column-cells.js';
import {
  type DecimalMark,
  isMissing,
  isNumber,
  MISSING_MARKERS,
  PLAIN_NUMBER,
  parseBoolean,
  parseNumber,
} from './numbers.js';
import { type DateOrder, orderShownBy, TimeParser } from './times.js';

/** How one requested column is written in one file. */
export interface FieldPlan extends Omit<ColumnRequest, 'index'> {
  readonly name: string;
  readonly field: number;
  readonly nullValues: readonly string[];
  readonly mark?: DecimalMark;
  /** With no known mark: a point may be taken for one, and only `1,234` is in doubt. */
  readonly trustsPoint?: boolean;
  /** The file stores numbers as such, as JSON and workbooks do. Those have a point, however its text cells spell theirs. */
  readonly storesNumbers?: boolean;
  readonly dateOrder?: DateOrder;
  /** Other cells showed the mark or the order. One that says otherwise is then no worse than they are. */
  readonly isGuessed?: boolean;
  /** What to ask at a cell that needs the mark or the order, while only some of the rows have been searched for it. */
  readonly question?: Question;
  /** The cell of every row, when no field holds it. */
  readonly constant?: string;
  /** A cell that cannot be converted is a missing one. */
  readonly forgives?: boolean;
}

export interface Problem {
  readonly message: string;
  readonly column?: string;
  readonly remedy?: string;
  /** The cell is a good one under some option, so skipping its row would lose data. */
  readonly isAmbiguity?: boolean;
  /** The cell may be a good one: this is to be raised as a doubt, unless its row is left out anyway. */
  readonly question?: Question;
}

export type Reject = (row: number, problem: Problem) => void;
/** Rows whose cells are still to be converted: those that the scanner found, or those of a batch. */
export type RawRows = Pick<ScannedRows, 'length' | 'cell' | 'text' | 'numbers'> &
  Partial<Pick<ScannedRows, 'mayHoldIds'>>;
export type Converter = (rows: RawRows, reject: Reject) => Column;

const LONGEST_SHOWN = 60;
const INTEGER = /^[-+]?\d+$/;

export function converterFor(plan: FieldPlan): Converter {
  const { constant, forgives, assumes, ...rest } = plan;
  if (constant !== undefined) {
    const convert = converterFor({ ...plan, constant: undefined });
    const {
      bytes,
      ends: [end],
    } = columns.textColumn([constant]);
    return ({ length }, reject) => {
      const cells = {
        type: 'text',
        bytes,
        starts: new Int32Array(length),
        ends: new Int32Array(length).fill(end),
      } as const;
      return convert(new columnCells.ColumnCells(cells), reject);
    };
  }
  const convert = checkedConverter(rest);
  if (assumes !== undefined) return assumptions.checkingAssumption(assumes, rest, convert);
  return forgives
    ? (rows, reject) => convert(rows, (row, problem) => problem.question && reject(row, problem))
    : convert;
}

function checkedConverter(plan: FieldPlan): Converter {
  const convert = { text: textConverter, number: numberConverter, time: timeConverter, boolean: booleanConverter }[
    plan.as
  ](plan);
  if (!plan.required) return convert;
  const problem = { message: `The row has no value for ${plan.name}.`, column: plan.name };
  return (rows, reject) => {
    const column = convert(rows, reject);
    if (column.type === 'text') {
      const { starts, ends } = column;
      for (let row = 0; row < starts.length; row++) if (starts[row] === ends[row]) reject(row, problem);
    } else if (column.type === 'number') {
      const { values } = column;
      for (let row = 0; row < values.length; row++) {
        if (Number.isFinite(values[row])) continue;
        if (Number.isNaN(values[row])) reject(row, problem);
        else if (plan.finite) reject(row, { message: `${plan.name} is not a finite number.`, column: plan.name });
      }
    }
    return column;
  };
}

export function withoutRows(batch: ColumnBatch, dropped: ReadonlySet<number>): ColumnBatch {
  if (dropped.size === 0) return batch;
  return columns.gatherBatch(
    batch,
    textOrder.rowNumbers(batch.length).filter((row) => !dropped.has(row)),
  );
}

export function remedyFor({ remedy = '', isAmbiguity }: Problem): string {
  return isAmbiguity ? remedy : `${remedy} --on-bad-row skip leaves such rows out.`.trimStart();
}

/** A cell as an error shows it. */
export function shown(cell: string): string {
  return JSON.stringify(cell.length > LONGEST_SHOWN ? `${cell.slice(0, LONGEST_SHOWN)}…` : cell);
}

function textConverter({ field, nullValues, dropsMarkers }: FieldPlan): Converter {
  const missing = dropsMarkers ? [...nullValues, ...MISSING_MARKERS] : nullValues;
  return (rows) => rows.text(field, missing);
}

function numberConverter(plan: FieldPlan): Converter {
  const { name, field, nullValues, mark, trustsPoint, exact, question, isGuessed, storesNumbers } = plan;
  const plainMark = mark ?? (trustsPoint ? '.' : undefined);
  const mayMixMarks = storesNumbers && isGuessed && mark === ',';
  // -200 as a marker also covers -200.0.
  const nullNumbers = nullValues.flatMap((marker) => parseNumber(marker, mark ?? '.') ?? []);
  return (rows, reject) => {
    const longIntegers = new Map<number, string>();
    const values = rows.numbers(field, plainMark, (cell, row) => {
      if (isMissing(cell.trim()) || nullValues.includes(cell.trim())) return Number.NaN;
      if (question !== undefined && /[.,]/.test(cell) && isNumber(cell)) reject(row, { message: '', question });
      const value = parseNumber(cell, mark);
      if (mayMixMarks && value !== undefined && cell.includes('.') && PLAIN_NUMBER.test(cell))
        reject(row, { ...storedOrText(cell), column: name });
      else if (value === undefined) reject(row, { ...notANumber(cell, mark, isGuessed), column: name });
      else if (exact && !Number.isSafeInteger(value) && INTEGER.test(cell)) longIntegers.set(row, String(BigInt(cell)));
      return value ?? Number.NaN;
    });
    for (const marker of nullNumbers) {
      for (let row = 0; row < values.length; row++) if (values[row] === marker) values[row] = Number.NaN;
    }
    return longIntegers.size === 0 ? { type: 'number', values } : numericText(values, longIntegers);
  };
}

function numericText(values: Float64Array, longIntegers: ReadonlyMap<number, string>): TextColumn {
  const cells = Array.from(values, (value, row) => (Number.isNaN(value) ? '' : (longIntegers.get(row) ?? `${value}`)));
  return { ...columns.textColumn(cells), numeric: true };
}

function storedOrText(cell: string): Problem {
  return {
    message: `${shown(cell)} may be ${Number(cell)} or ${parseNumber(cell, ',')}, since other cells are text with a decimal comma.`,
    remedy: 'Store all the cells of the column as numbers. If they are all text, add --decimal ,',
    isAmbiguity: true,
  };
}

function notANumber(cell: string, mark: DecimalMark, isGuessed?: boolean): Problem {
  if (!isNumber(cell)) {
    return { message: `${shown(cell)} is not a number.`, remedy: 'If it means "missing", name it with --null.' };
  }
  if (mark !== undefined) {
    return {
      message: `${shown(cell)} is not a number with a decimal ${mark === '.' ? 'point' : 'comma'}.`,
      remedy: 'Name the decimal mark with --decimal.',
      isAmbiguity: isGuessed,
    };
  }
  return {
    message: `${shown(cell)} may be ${parseNumber(cell, '.')} or ${parseNumber(cell, ',')}.`,
    remedy: 'Name the decimal mark: --decimal . or --decimal ,',
    isAmbiguity: true,
  };
}

function timeConverter(plan: FieldPlan): Converter {
  const { dateOrder, zone, ignoresOffset, question, isGuessed } = plan;
  const parser = new TimeParser(dateOrder, zone, ignoresOffset);
  return wordConverter(
    plan,
    ({ bytes, starts, ends }, row) => parser.parseUsual(bytes, starts[row], ends[row]),
    (cell) => parser.parse(cell),
    (cell) => {
      const order = orderShownBy(cell);
      if (order === undefined || order === dateOrder || (order === 'either' && dateOrder !== undefined)) {
        const remedy = /^\d{5}([.,]\d+)?$/.test(cell)
          ? "If it is a spreadsheet's day number, format the column as dates and save the sheet again."
          : 'Write times as in 2024-03-01 09:30:00.';
        return { message: `${shown(cell)} is not a date or time.`, remedy };
      }
      if (question !== undefined) return { message: '', question };
      const first = dateOrder === 'mdy' ? 'month' : 'day';
      return {
        message: dateOrder
          ? `${shown(cell)} is not a date with the ${first} first.`
          : `The dates do not show whether the day or the month comes first, as in ${shown(cell)}.`,
        remedy: 'Name the order: --date-order dmy or --date-order mdy.',
        isAmbiguity: dateOrder === undefined || isGuessed,
      };
    },
  );
}

function booleanConverter(plan: FieldPlan): Converter {
  return wordConverter(
    plan,
    ({ bytes, starts, ends }, row) =>
      ends[row] - starts[row] === 1 && bytes[starts[row]] >> 1 === 0x30 >> 1 ? bytes[starts[row]] & 1 : Number.NaN,
    parseBoolean,
    (cell) => ({ message: `${shown(cell)} is neither true nor false.`, remedy: 'Use true and false, or 1 and 0.' }),
  );
}

/** `parseUsual` takes the commonest spelling from its bytes, and gives NaN for the cells that need `parse`. */
function wordConverter(
  { name, field, nullValues }: FieldPlan,
  parseUsual: (cells: TextColumn, row: number) => number,
  parse: (cell: string) => number | undefined,
  explain: (cell: string) => Problem,
): Converter {
  return (rows, reject) => {
    const cells = rows.text(field, nullValues);
    const values = new Float64Array(rows.length);
    for (let row = 0; row < values.length; row++) {
      values[row] = parseUsual(cells, row);
      if (!Number.isNaN(values[row]) || cells.starts[row] === cells.ends[row]) continue;
      const cell = rows.cell(row, field);
      const value = parse(cell);
      if (value !== undefined) values[row] = value;
      else if (!isMissing(cell.trim())) reject(row, { ...explain(cell), column: name });
    }
    return { type: 'number', values };
  };
}
