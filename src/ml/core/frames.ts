// How stages take DataFrames, find their columns, and give DataFrames.

import { UsageError } from '../../base/errors.js';
import type { ColumnBatch } from '../../columns/column-batch.js';
import {
  backticked,
  type DataType,
  isNumeric,
  isVector,
  nameOfType,
  type TypedField,
} from '../../columns/data-types.js';
import type { Table } from '../../formats/table.js';
import { show } from '../../rdd/checks.js';
import type { RDD } from '../../rdd/rdd.js';
import type { Column } from '../../sql/column.js';
import { DataFrame } from '../../sql/data-frame.js';
import { Remembered } from '../../sql/exchange/remembered.js';
import { stageBatches } from '../../sql/exchange/staging.js';
import { functions as F } from '../../sql/functions/index.js';
import { type Later, later } from '../../sql/later.js';
import { sameName, scanOf } from '../../sql/plan/dataset.js';
import type { Compute } from '../../sql/plan/steps.js';
import { type SparkSession, StrictSparkSession } from '../../sql/spark-session.js';
import type { Relation } from '../../sql/sql-engine.js';
import { AS_TABLE, isTableLike } from '../../table/table-of.js';

export const DOUBLE: DataType = { kind: 'double' };

/** For rows that come with none. */
export const defaultSession = (): SparkSession => StrictSparkSession.builder().getOrCreate();

export async function frameOf(owner: string, given: unknown): Promise<DataFrame> {
  const data = await given;
  if (data instanceof DataFrame) return data;
  if (isTableLike(data)) return defaultSession().createDataFrame(data);
  throw new UsageError(`${owner} takes a DataFrame or a table, not ${show(data)}`, {
    remedy: 'spark.createDataFrame makes one of an array or an RDD.',
  });
}

/** At once for a DataFrame. A table's types may take a pass over it. */
export function withFrame(
  owner: string,
  data: unknown,
  use: (frame: DataFrame) => DataFrame,
): DataFrame | Later<DataFrame> {
  return data instanceof DataFrame ? use(data) : later(frameOf(owner, data).then(use));
}

export interface FoundColumn {
  readonly name: string;
  readonly column: Column;
  readonly type: DataType;
}

/** A dot in a name reaches into a struct, unless a column has that very name. */
export function findColumn(frame: DataFrame, name: string): FoundColumn {
  const column = F.col(frame.columns.some((own) => sameName(own, name)) ? backticked(name) : name);
  return { name, column, type: frame.select(column).fields[0].type };
}

/** Whether the frame has the column, or the struct that a dot in the name reaches into. */
export function hasColumn(frame: DataFrame, name: string): boolean {
  const bare = name.replaceAll('`', '');
  return [name, bare, bare.split('.')[0]].some((way) => frame.columns.some((own) => sameName(own, way)));
}

export function wrongType(owner: string, { name, type }: FoundColumn, expected: string, remedy?: string): UsageError {
  const actual = isVector(type) ? 'vector' : nameOfType(type);
  return new UsageError(`${owner} needs ${expected} in the column ${name}, which is ${actual}`, { remedy });
}

/** As doubles. Booleans are 0 and 1. */
export function numbersIn(owner: string, frame: DataFrame, name: string): Column {
  const found = findColumn(frame, name);
  if (isNumeric(found.type.kind) || found.type.kind === 'boolean') return found.column.cast('double');
  const remedy = 'Cast it, read the file with inferSchema, or number its values with StringIndexer.';
  throw wrongType(owner, found, 'numbers', found.type.kind === 'string' ? remedy : undefined);
}

function checkNew(owner: string, frame: DataFrame, names: readonly string[]): void {
  const taken = names.find((name, at) => [...frame.columns, ...names.slice(0, at)].some((own) => sameName(own, name)));
  if (taken === undefined) return;
  throw new UsageError(`${owner} would add the column ${taken}, which is there already`, {
    remedy: 'Drop or rename that one, or give the new one another name.',
  });
}

/** Adds columns that tasks compute from `args`. */
export function addColumns(
  owner: string,
  frame: DataFrame,
  args: readonly Column[],
  fields: readonly TypedField[],
  compute: Compute,
  options?: { readonly needsAllRows: boolean },
): DataFrame {
  checkNew(
    owner,
    frame,
    fields.map(({ name }) => name),
  );
  return frame.withComputed(args, fields, compute, options?.needsAllRows);
}

/** Computes the columns, for tasks to scan. */
export const tableOfColumns = (frame: DataFrame, columns: readonly Column[]): Promise<Table> =>
  frame.select(columns)[AS_TABLE]();

/** The rows are computed once, when a query first needs them. */
export function frameOfBatches(
  session: SparkSession,
  fields: readonly TypedField[],
  batches: () => RDD<ColumnBatch> | Promise<RDD<ColumnBatch>>,
): DataFrame {
  const staged = new Remembered<TypedField, Relation>();
  const stage = async () => stageBatches(session.sparkContext, session.engine, fields, await batches());
  return session.frameOf(scanOf({ fields, relation: () => staged.get(fields, undefined, stage) }));
}
