// Tasks write the files. The driver settles the types that were guessed, and then names the files or joins them.
import { TsparkError } from '../../base/errors.js';
import { bound } from '../../closure/bound.js';
import type { ColumnBatch } from '../../columns/column-batch.js';
import { withoutRepeats } from '../../columns/column-names.js';
import { fieldNamed, isContainer, type TypedField } from '../../columns/data-types.js';
import { commitFolder, commitPart, type StagedFolder } from '../../fs/commit.js';
import { explainingFailures } from '../../fs/failures.js';
import { childOf, partName, temporaryName } from '../../fs/names.js';
import { collect } from '../../rdd/run-action.js';
import { outputOf, type SaveOptions, savePieces } from '../../rdd/save.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { type ColumnType, type OutputTable, type Table, typesOf, wholeOf } from '../table.js';
import { FILE_START, footerOf, joinFiles } from './write/footer.js';
import { type FileSchema, fileSchemaOf, storedType } from './write/schema.js';
import {
  fieldsOf,
  type WritePlan,
  type WrittenFile,
  widenFile,
  withoutPartitions,
  writeBatches,
} from './write/tasks.js';

export interface PartsOptions {
  /** These columns name `column=value` folders, and are left out of the files. */
  readonly partitionBy?: readonly string[];
  /** They win over the table's own. A cell that does not fit its type is an error. */
  readonly types?: readonly ColumnType[];
  /** For files that are about to be read back, and are written the quickest way. */
  readonly isTemporary?: boolean;
}

export interface Parts {
  /** Every column, with the type that it was given. */
  readonly fields: TypedField[];
  /** Relative to the folder, in the order of their rows. With no rows and no `partitionBy` there is still one. */
  readonly files: string[];
}

/** A table, or batches in the form that `ColumnRequest.typed` describes. */
type Rows = Table | OutputTable;

/** To a file, a folder of parts or a stream. */
export async function writeParquet(
  sc: SparkContext,
  table: Table,
  output: string,
  { overwrite }: SaveOptions,
): Promise<void> {
  const destination = outputOf(sc, output, { overwrite });
  if (destination.kind === 'folder') {
    await commitFolder(sc, destination, (folder) => writeParquetParts(sc, table, folder));
    return;
  }
  await withFiles(sc, table, { name: destination.name, attempts: sc.stagingFolder() }, {}, ({ schema, written }) => {
    async function* pieces(): AsyncGenerator<Uint8Array> {
      yield* joinFiles(sc.files, schema, written);
    }
    return savePieces(sc, destination, pieces());
  });
}

/** Fills a folder that exists. It writes no manifest. */
export function writeParquetParts(
  sc: SparkContext,
  rows: Rows,
  folder: StagedFolder,
  options: PartsOptions = {},
): Promise<Parts> {
  return withFiles(sc, rows, folder, options, async ({ fields, schema, written }) => {
    const nameOf = (index: number): string => `${partName(index)}.parquet`;
    const files = written.map((file, index) =>
      file.folder === '' ? nameOf(index) : childOf(file.folder, nameOf(index)),
    );
    explainingFailures(folder.name, () => {
      for (const path of new Set(written.map((file) => file.folder))) sc.files.makeFolder(childOf(folder.path, path));
      for (const [index, { path }] of written.entries()) sc.files.rename(path, childOf(folder.path, files[index]));
    });
    if (files.length > 0 || schema.fields.length < fields.length) return { fields, files };
    commitPart(sc.files, folder, nameOf(0), [FILE_START, footerOf(schema, [])]);
    return { fields, files: [nameOf(0)] };
  });
}

interface Written {
  readonly fields: TypedField[];
  readonly schema: FileSchema;
  readonly written: readonly WrittenFile[];
}

/** Lends the files, which lie in a folder of their own under `attempts`. */
async function withFiles<T>(
  sc: SparkContext,
  rows: Rows,
  { name, attempts }: Omit<StagedFolder, 'path'>,
  { partitionBy = [], types: given = [], isTemporary = false }: PartsOptions,
  use: (written: Written) => Promise<T>,
): Promise<T> {
  const own = 'scan' in rows ? await typesOf(rows) : [];
  const { columns: names, batches } = 'scan' in rows ? await wholeOf(rows, true) : rows;
  const columns = namesForSql(sc, names);
  const types = columns.map((_, index) => given[index] ?? own[index]);
  const scratch = childOf(attempts, temporaryName());
  const plan: WritePlan = {
    name,
    scratch,
    columns,
    types,
    partitionBy: partitionColumns(columns, types, partitionBy),
    isTemporary,
  };

  explainingFailures(name, () => sc.files.makeFolder(scratch));
  const rdd = 'context' in batches ? batches : sc.parallelize<ColumnBatch>([...batches], 1);
  const first = await collect(
    'writeTable',
    rdd.mapPartitions<WrittenFile>(bound(writeBatches, plan)).named('writeTable'),
  );
  const guesses = first.reduce<number[]>(
    (widest, file) => file.guesses.map((guess, index) => Math.max(guess, widest[index] ?? 0)),
    [],
  );
  const written = await withGuesses(sc, plan, guesses, first);
  const fields = fieldsOf(plan, guesses).map((field) => ({ ...field, type: storedType(field.type) }));
  const result = await use({ fields, schema: fileSchemaOf(withoutPartitions(plan, fields)), written });
  sc.files.remove(scratch);
  return result;
}

/** Has tasks copy the files whose guesses were narrower. */
async function withGuesses(
  sc: SparkContext,
  plan: WritePlan,
  guesses: number[],
  files: WrittenFile[],
): Promise<WrittenFile[]> {
  const stored = (list: readonly number[]): string => withoutPartitions(plan, list).join();
  const narrower = files.filter((file) => stored(file.guesses) !== stored(guesses));
  if (narrower.length === 0) return files;
  const copies = await collect(
    'writeTable',
    sc.source({ name: 'widen', splits: narrower, read: bound(widenFile, plan, guesses) }),
  );
  const copyOf = new Map(narrower.map((file, index) => [file, copies[index]]));
  return files.flatMap((file) => copyOf.get(file) ?? file);
}

function partitionColumns(
  columns: readonly string[],
  types: readonly ColumnType[],
  names: readonly string[],
): number[] {
  const fields = columns.map((name, index): TypedField => ({ name, type: types[index] ?? { kind: 'string' } }));
  const chosen = names.map((name) => fieldNamed(fields, name, 'to partition by'));
  const nested = chosen.find(({ type }) => isContainer(type));
  if (nested !== undefined)
    throw new TsparkError(`Cannot partition by ${nested.name}, which is of type ${nested.type.kind}`);
  if (new Set(chosen).size === columns.length)
    throw new TsparkError('Parquet needs at least one column that is not a partition column');
  return chosen.map((field) => fields.indexOf(field));
}

/** SQL takes `name` and `Name` for one column. */
function namesForSql(sc: SparkContext, columns: readonly string[]): string[] {
  const names = withoutRepeats(columns, (name) => name.toLowerCase());
  for (const [index, name] of names.entries()) {
    if (name !== columns[index])
      sc.logger('SQL').warn(`Names differ only in case, so ${columns[index]} becomes ${name}.`);
  }
  return names;
}
