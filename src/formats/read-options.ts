import { UsageError } from '../base/errors.js';
import type { Question } from '../plan/guess.js';

/** How to read a table. Whatever is left out is detected. */
export interface ReadOptions {
  /** One or more characters. `\t` and `tab` mean a tab. */
  readonly delimiter?: string;
  /** One character, or `none`. */
  readonly quote?: string;
  /** What escapes a quote inside quotes, if it is not doubled: Spark writes `\`. */
  readonly escape?: string;
  readonly encoding?: string;
  /** The sheet of a workbook, by name or by position from 1. Default: the only one with data. */
  readonly sheet?: string | number;
  /** Whether the first row names the columns. */
  readonly header?: boolean;
  /** Lines to ignore at the top of each file. */
  readonly skip?: number;
  /** Lines that start with this are ignored. With `none`, every line is data. */
  readonly comment?: string;
  /** The decimal mark: `.` or `,`. */
  readonly decimal?: string;
  /** The order of day and month in dates such as 03/04/2024. */
  readonly dateOrder?: 'dmy' | 'mdy';
  /** Cells that mean "missing", besides the empty one. */
  readonly nullValues?: readonly string[];
  /** Whether spaces around unquoted fields are dropped. Default: true. */
  readonly trim?: boolean;
  /** Default: `fail`. */
  readonly onBadRow?: 'fail' | 'skip';
  /** What some columns are, by name or position, whatever their cells suggest. */
  readonly types?: Readonly<Record<string, ColumnRequest['as']>>;
  /** Whether a file may lack columns that others have. Its cells there are then empty. */
  readonly union?: boolean;
  /** The name of one more column, which holds the name of each row's file. */
  readonly fileColumn?: string;
}

export interface TableOptions extends ReadOptions {
  /** The columns that the call names. They tell the header from the titles above it. */
  readonly wanted?: readonly (string | number | undefined)[];
  /** @internal No other column than those `wanted` will be used, so a source need not search for more. */
  readonly onlyWanted?: boolean;
  /** @internal The table's size will only set the number of partitions, so a long pipe need not end before it is read. */
  readonly whileArriving?: boolean;
  /** @internal JSON's fractions are doubles however many digits they have, as in Spark. */
  readonly roundsFractions?: boolean;
  /** @internal `sheet` may be meant for another of the job's inputs. */
  readonly isSheetShared?: boolean;
  /**
   * What the files are a copy of, which messages name in their place.
   * @internal
   */
  readonly origin?: string;
}

/** A column to read, and the form to read it in. */
export interface ColumnRequest {
  readonly index: number;
  /** All but `text` give a number column: a time is milliseconds since 1970, and a boolean is 0 or 1. */
  readonly as: 'text' | 'number' | 'time' | 'boolean';
  /**
   * @internal For text that goes to a typed sink, so that nothing is lost. Arrays, maps, structs and variants are JSON,
   * and a string that is empty, as against missing, is the one byte EMPTY_STRING. Other cells are spelt as usual. A table
   * that holds the column as numbers or as lists may give those instead.
   */
  readonly typed?: boolean;
  /** @internal With `typed`: Parquet gives a column of vectors as a `VectorColumn`, or a list of strings as a list. */
  readonly unpacks?: 'vectors' | 'strings';
  /** A missing cell makes its row a bad one. */
  readonly required?: boolean;
  /** With `required`: an infinite number makes its row a bad one too. */
  readonly finite?: boolean;
  /** The IANA zone of times that carry no offset. Default: UTC. */
  readonly zone?: string;
  /** @internal For times: the clock as it is written, whatever offset follows it. */
  readonly ignoresOffset?: boolean;
  /** For numbers: a batch with an integer that a double cannot hold gives its cells as numeric text instead. */
  readonly exact?: boolean;
  /** For text: `NA`, `null` and the other markers of a missing number are missing cells too. */
  readonly dropsMarkers?: boolean;
  /** @internal The column is taken for numbers, so a cell that is none raises a doubt. See column-kinds.ts. */
  readonly assumes?: Assumption;
}

/** @internal */
export interface Assumption {
  readonly question: Question;
  /** They are taken for whole numbers too, written as plain digits. */
  readonly isWhole: boolean;
}

const DELIMITER_NAMES = new Map([
  ['\\t', '\t'],
  ['tab', '\t'],
  ['space', ' '],
]);
const LONGEST_MARKER = 32;

/** Refuses options that cannot be right, and spells the delimiter out. */
export function checkReadOptions<Options extends ReadOptions>(options: Options): Options {
  const { quote, skip, comment, decimal, dateOrder, onBadRow } = options;
  const delimiter = DELIMITER_NAMES.get(options.delimiter ?? '') ?? options.delimiter;
  const marker = `1 to ${LONGEST_MARKER} bytes with no line break`;
  check('--delimiter', delimiter, marker, isMarker);
  check('--comment', comment, marker, isMarker);
  check('--quote', quote, 'one character, or none', (text) => text === 'none' || /^\S$/u.test(text));
  check('--quote', quote, 'a character that is not in the delimiter', (text) => !delimiter?.includes(text));
  check('--escape', options.escape, 'one character', (text) => /^\S$/u.test(text));
  check('--skip', skip, 'a whole number of lines', (lines) => Number.isInteger(lines) && lines >= 0);
  check('--decimal', decimal, '. or ,', (mark) => mark === '.' || mark === ',');
  check('--date-order', dateOrder, 'dmy or mdy', (order) => order === 'dmy' || order === 'mdy');
  check('--on-bad-row', onBadRow, 'fail or skip', (policy) => policy === 'fail' || policy === 'skip');
  check('--file-column', options.fileColumn, 'a name', (name) => name !== '');
  for (const type of Object.values(options.types ?? {})) {
    check('--types', type, 'text, number, time or boolean', (name) => /^(text|number|time|boolean)$/.test(name));
  }
  return { ...options, delimiter };
}

function isMarker(text: string): boolean {
  return /^[^\r\n]+$/.test(text) && Buffer.byteLength(text) <= LONGEST_MARKER;
}

function check<T>(flag: string, value: T | undefined, expected: string, isValid: (value: T) => boolean): void {
  if (value === undefined || isValid(value)) return;
  throw new UsageError(`${flag} takes ${expected}, not ${JSON.stringify(value)}.`);
}
