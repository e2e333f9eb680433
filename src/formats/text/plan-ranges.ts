// From the columns that a job asks for to the fields of each file.
import { TsparkError } from '../../base/errors.js';
import { MIB } from '../../base/units.js';
import { columnsNamed } from '../../columns/column-names.js';
import type { FieldPlan } from '../cells/convert.js';
import type { OpenQuestions } from '../csv/records.js';
import * as jsonTypes from '../json/types.js';
import type { ColumnRequest, ReadOptions } from '../read-options.js';
import type { ColumnType } from '../table.js';
import type { TableRange } from './batches.js';
import { isSheet } from './content.js';
import type { Layout } from './layout.js';
import { CHUNK_BYTES } from './line-reader.js';

/** Wide rows are read in larger chunks, so that a batch still has enough rows to pay for its columns. */
const ROWS_IN_A_CHUNK = 8192;

/** How the cells of a column are written in one file, or the question to raise if that turns out to matter. */
export type Spelling = Pick<FieldPlan, 'mark' | 'trustsPoint' | 'dateOrder' | 'isGuessed' | 'question'>;

export interface NamedRequest extends ColumnRequest, Pick<FieldPlan, 'forgives'> {
  readonly name: string;
  /** For a `typed` request. */
  readonly type?: ColumnType;
  /** Stored numbers of JSON are to be spelt with a decimal comma, like the strings among them. */
  readonly needsCommas?: boolean;
  /** By file. */
  readonly spellings?: readonly Spelling[];
}

/** A file, with what is known of it so far. */
export interface TableFile extends Layout {
  /** Its place among the table's files. */
  readonly place: number;
  /** Tells this reading of the file from any other. */
  readonly id: string;
  /** For each of the table's columns, the field that holds it here. */
  readonly fields: readonly (number | undefined)[];
  /** By column, the cell of every row: the file's name, or a value from the names of its folders. */
  readonly constants: ReadonlyMap<number, string>;
  readonly open: OpenQuestions;
  readonly width: number;
  readonly endsWithTotal?: boolean;
}

/** Matches a file's names to the table's columns, and adds those that are new. */
export function matchColumns(columns: string[], { names, dialect }: Layout): (number | undefined)[] {
  const fields: (number | undefined)[] = [];
  const exact = new Map(columns.map((column, index) => [column, index]));
  const known = columns.length;
  const own = new Set(names);
  names.forEach((name, field) => {
    const isFree = (index: number): boolean => index < known && fields[index] === undefined && !own.has(columns[index]);
    const index = exact.get(name) ?? (dialect && known > 0 ? columnsNamed(columns, name).find(isFree) : undefined);
    fields[index ?? columns.push(name) - 1] = field;
  });
  return fields;
}

export function sampleOf({ sample, fields, constants }: TableFile, index: number): string[] {
  const field = fields[index];
  if (field !== undefined) return sample.map((cells) => cells[field] ?? '');
  const constant = constants.get(index);
  return constant === undefined ? [] : [constant];
}

export const hasStoredNumbers = ({ dialect, file }: Layout): boolean => dialect === undefined || isSheet(file);

export function planRange(table: TableFile, requests: readonly NamedRequest[], options: ReadOptions): TableRange {
  const { id, place, file, start, end, dialect, rules, names, open, width, endsWithTotal } = table;
  const nullValues = options.nullValues ?? [];
  const storesNumbers = hasStoredNumbers(table);
  const fields = requests.map(({ index, spellings, ...request }, position): FieldPlan => {
    const plan = { ...request, ...spellings?.[place], nullValues, storesNumbers };
    const constant = table.constants.get(index);
    if (constant !== undefined) return { ...plan, field: 0, constant };
    const field = dialect === undefined ? position : table.fields[index];
    if (field !== undefined) return { ...plan, field };
    if (options.union) return { ...plan, field: 0, constant: '' };
    throw new TsparkError(`${file.name} has no column ${JSON.stringify(request.name)}, which other inputs have.`, {
      remedy: `Its columns are: ${names.join(', ')}. With --union, a column that a file lacks is empty.`,
    });
  });
  const common = { place, file, start, end, fields };
  if (dialect === undefined || rules === undefined) {
    return {
      ...common,
      members: requests.map(({ name, type, needsCommas }) => jsonTypes.memberOf(name, type, needsCommas)),
    };
  }
  const chunkBytes = Math.min(Math.max(Math.round(ROWS_IN_A_CHUNK * table.bytesPerRow), CHUNK_BYTES), MIB);
  const { shape, firstCells, spareNames } = rules;
  const lineWidth = names.length + spareNames.length;
  const isDelimiterGiven = options.delimiter !== undefined;
  return {
    ...common,
    id,
    dialect,
    width,
    lineWidth,
    chunkBytes,
    shape,
    firstCells,
    open,
    endsWithTotal,
    isDelimiterGiven,
  };
}
