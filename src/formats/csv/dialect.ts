import { MIB } from '../../base/units.js';

export const LF = 10;
export const CR = 13;

/** The most that one record, and so one field, may hold. */
export const RECORD_LIMIT = 16 * MIB;

/** What a row that adds up others is called. */
export const TOTAL_LABELS = [
  'total',
  'totals',
  'grand total',
  'grand totals',
  '合计',
  '总计',
  '合計',
  'gesamt',
  'summe',
];

/**
 * How delimited text is written. LF, CRLF and CR all end a record. A quote opens a field only at the field's start, and
 * is doubled inside it; anywhere else it is an ordinary character. A byte-order mark before a record is dropped.
 */
export interface Dialect {
  /** With `trim`, a space stands for any run of spaces. */
  readonly delimiter: string;
  /** Empty when nothing is quoted. */
  readonly quote: string;
  /** What a comment line starts with. Empty when there are none. */
  readonly comment: string;
  readonly trim: boolean;
  /** Inside quotes, it makes a quote or itself an ordinary character. A quote may be doubled all the same. */
  readonly escape?: string;
  /** The header's cells, when rows that look like it are to be flagged. */
  readonly header?: readonly string[];
  /** Whether lines that start with # and may be comments are flagged. */
  readonly hashes?: boolean;
  /** Whether `="007"`, which makes a spreadsheet keep the zeros, is read as `007`. */
  readonly formulas?: boolean;
}

/** The delimiter of a table of one column. Text does not hold it, so each line is one cell. */
export const NO_DELIMITER = '\x1f';
