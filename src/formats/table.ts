import type { ColumnBatch } from '../columns/column-batch.js';
import type { DataType } from '../columns/data-types.js';
import type { RDD } from '../rdd/rdd.js';
import type { FieldPlan } from './cells/convert.js';
import type { ColumnKind, Profile } from './cells/kinds.js';
import type { DecimalMark } from './cells/numbers.js';
import type { ColumnRequest } from './read-options.js';

/** Undefined where the source does not say, as CSV does not. A typed sink then goes by the cells. */
export type ColumnType = DataType | undefined;

export interface MarkGuess extends Pick<FieldPlan, 'mark' | 'trustsPoint' | 'isGuessed' | 'storesNumbers'> {
  /** Set until all the rows have been searched for the mark. It does that. */
  readonly settle?: () => Promise<void>;
}

export interface ScanOptions {
  /** Default: by the size. */
  readonly partitions?: number;
  /** Only the first so many rows are needed, so reading may stop early. More may come. */
  readonly limit?: number;
}

/** Named columns with their batches: the least that `writeTable` and the other verbs take. */
export interface OutputTable {
  readonly columns: readonly string[];
  /** How many leading columns identify a row. In MongoDB they are the `_id`. */
  readonly keyCount?: number;
  /** An array is for a small result that the driver already holds. */
  readonly batches: RDD<ColumnBatch> | readonly ColumnBatch[];
  /** @internal `batches` again, if they have `shared` cells. Batches made from those may no longer be what they say. */
  readonly sharing?: RDD<ColumnBatch>;
}

/** Named columns whose rows have not been read yet. Every format gives one, and so does every verb. */
export interface Table {
  readonly columns: string[];
  /** @internal What messages call it, if not by its files. */
  readonly name?: string;
  /** The format of the first input. */
  readonly format: 'csv' | 'tsv' | 'jsonl';
  /** The size of the rows as UTF-8 text. */
  readonly sizeInBytes: number;
  /** From the size, and the length of the first rows. */
  readonly estimatedRows: number;
  /** The absolute paths of the files. Streams have none. */
  readonly paths: readonly string[];
  /** The index, from 0, of the column with this name or this position from 1. Throws if there is none. */
  indexOf(nameOrPosition: string | number): number;
  /** The column's cells in the first few hundred rows, without the missing ones. */
  firstValues(index: number): string[];
  /** Whether the column's first cells are all numbers or missing, and not all missing. */
  looksNumeric(index: number): boolean;
  /** @internal What the column holds, if the source or the user says so. column-kinds.ts finds it out otherwise. */
  knownKind?(index: number): ColumnKind | undefined;
  /** @internal The column's decimal mark, if the source may have either. */
  decimalMark?(index: number): DecimalMark;
  /** @internal For a table that converts this one's cells itself: how to read them as numbers, if that is a guess. */
  markGuess?(index: number): MarkGuess | undefined;
  /** @internal Only typed sinks ask, since a source such as JSON Lines must be read through to tell. */
  types?(): Promise<readonly ColumnType[]>;
  /** The rows in order, with one column for each request. A number is the number of partitions. */
  scan(requests: readonly ColumnRequest[], options?: number | ScanOptions): RDD<ColumnBatch>;
  /** @internal What each partition holds in these columns, if that is cheaper to learn than by a scan. */
  profile?(indices: readonly number[]): RDD<Profile[]>;
  /** @internal Every column as text, or as the numbers and lists that it is held as, if that is cheaper than a scan. */
  whole?(typed: boolean): Promise<OutputTable>;
}

export const scanOptionsOf = (options: number | ScanOptions = {}): ScanOptions =>
  typeof options === 'number' ? { partitions: options } : options;

export async function typesOf(table: Table): Promise<readonly ColumnType[]> {
  return (await table.types?.()) ?? table.columns.map(() => undefined);
}

/** Every column, for a sink. With `typed`, in the form that `ColumnRequest.typed` describes. */
export async function wholeOf(table: Table, typed: boolean): Promise<OutputTable> {
  if (table.whole !== undefined) return table.whole(typed);
  const { columns } = table;
  return { columns, batches: table.scan(columns.map((_, index) => ({ index, as: 'text', typed }))) };
}
