// Rows pass between tasks and an engine as Parquet files in the staging folder.

import { TsparkError } from '../../base/errors.js';
import type { ColumnBatch } from '../../columns/column-batch.js';
import { withoutRepeats } from '../../columns/column-names.js';
import type { DataType, TypedField } from '../../columns/data-types.js';
import * as reading from '../../formats/parquet/table.js';
import * as writing from '../../formats/parquet/write.js';
import { type OutputTable, type Table, typesOf } from '../../formats/table.js';
import { childOf } from '../../fs/names.js';
import type { RDD } from '../../rdd/rdd.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { sameType } from '../expressions/types.js';
import { type Relation, type SqlEngine, type StoredRows, stagingPath } from '../sql-engine.js';

/** SQL takes `name` and `Name` for one column, and has no empty name. */
export const distinctForSql = (names: readonly string[]): string[] =>
  withoutRepeats(
    names.map((name, index) => name || `_c${index}`),
    (name) => name.toLowerCase(),
  );

/** What files and rows hold in the place of the types that only an expression or a JSON reader has. */
export function storable(type: DataType): DataType {
  if (type.kind === 'array') return { kind: 'array', element: storable(type.element) };
  if (type.kind === 'map') return { kind: 'map', key: storable(type.key), value: storable(type.value) };
  if (type.kind === 'struct')
    return { kind: 'struct', fields: type.fields.map((f) => ({ ...f, type: storable(f.type) })) };
  return type.kind === 'void' || type.kind === 'interval' || type.kind === 'variant' ? { kind: 'string' } : type;
}

/** Has tasks write the table for the engine. A column without a type gets the one that its cells have. */
export async function stageTable(
  sc: SparkContext,
  engine: SqlEngine,
  rows: Table | OutputTable,
  types?: readonly (DataType | undefined)[],
): Promise<Relation> {
  const path = stagingPath(sc);
  const attempts = `${path}-attempts`;
  for (const folder of [path, attempts]) sc.files.makeFolder(folder);
  const { fields, files } = await writing.writeParquetParts(
    sc,
    rows,
    { name: path, path, attempts },
    { types, isTemporary: true },
  );
  const paths = files.map((file) => childOf(path, file));
  return engine.staged(storedAt(sc, paths), fields);
}

/** `batches` are typed ones, with a column for each field. */
export function stageBatches(
  sc: SparkContext,
  engine: SqlEngine,
  fields: readonly TypedField[],
  batches: RDD<ColumnBatch>,
): Promise<Relation> {
  const types = fields.map(({ type }) => type);
  return stageTable(sc, engine, { columns: fields.map(({ name }) => name), batches }, types);
}

export function storedAt({ files }: SparkContext, paths: readonly string[]): StoredRows {
  return paths.map((path) => {
    const size = files.stat(path)?.size;
    if (size === undefined) throw unsharedStaging(path);
    return { name: path, path, size };
  });
}

export const unsharedStaging = (path: string): TsparkError =>
  new TsparkError(`Executors wrote ${path}, but the driver does not find all of it`, {
    remedy: 'Set spark.tspark.stagingDir to a folder that every machine sees, such as one on HDFS.',
  });

export const tableOfStored = (sc: SparkContext, stored: StoredRows, fields: readonly TypedField[]): Table =>
  reading.openParquetFiles(sc, stored, { name: 'the DataFrame', fields });

/** Whether tasks find the same types in the files as the engine did. Another tool's may have types that Spark lacks. */
export async function readsAlike(
  sc: SparkContext,
  stored: StoredRows,
  fields: readonly TypedField[],
): Promise<boolean> {
  if (stored.length === 0) return true;
  const table = reading.openParquetFiles(sc, stored, { name: 'the DataFrame' });
  const own = (await typesOf(table)).map((type, index) => ({ name: table.columns[index], type: type as DataType }));
  const partitions = Object.keys(stored[0].partition ?? {});
  return fields.every(
    ({ name, type }) => partitions.includes(name) || own.some((one) => one.name === name && sameType(one.type, type)),
  );
}

export const typedRequests = (count: number) =>
  Array.from({ length: count }, (_, index) => ({ index, as: 'text', typed: true, unpacks: 'vectors' }) as const);
