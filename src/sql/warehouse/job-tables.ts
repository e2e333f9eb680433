// A table as a job's input or output. On a local master executors read and write its files, and DuckDB is loaded only to partition them.

import * as opening from '../../formats/parquet/open.js';
import * as reading from '../../formats/parquet/table.js';
import * as writing from '../../formats/parquet/write.js';
import type { TableOptions } from '../../formats/read-options.js';
import type { Table } from '../../formats/table.js';
import type { SaveOptions } from '../../rdd/save.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import * as engines from '../choose-engine.js';
import * as staging from '../exchange/staging.js';
import type { SparkSqlEngine } from '../spark/engine.js';
import { tableExists } from './save-mode.js';
import { warehouseOf } from './warehouse.js';

/** On a Spark master, tables are those of Hive's metastore. */
const sparkOf = (sc: SparkContext): SparkSqlEngine | undefined =>
  sc.engine.backend.askSql === undefined ? undefined : (engines.engineOf(sc, { hive: true }) as SparkSqlEngine);

export async function openTable(sc: SparkContext, name: string, given: TableOptions): Promise<Table> {
  const options = { ...given, origin: `table:${name}` };
  const spark = sparkOf(sc);
  if (spark !== undefined) {
    const relation = await spark.table(name);
    return reading.openParquetFiles(sc, (await spark.stage(relation)).stored, {
      name,
      fields: relation.fields,
      options,
    });
  }
  const warehouse = warehouseOf(sc);
  const snapshot = await warehouse.snapshot(warehouse.nameOf(name));
  return opening.openListedTable(sc, snapshot, name, options);
}

export async function checkTable(sc: SparkContext, name: string, { overwrite }: SaveOptions): Promise<void> {
  const isThere = (): boolean => {
    const warehouse = warehouseOf(sc);
    const table = warehouse.nameOf(name);
    warehouse.demandDatabase(table.database);
    return warehouse.hasTable(table);
  };
  if (((await sparkOf(sc)?.hasTable(name)) ?? isThere()) && !overwrite) throw tableExists(name);
}

/** The command line cannot name partitions, so an output that replaces a table keeps the table's, if it has their columns. */
export async function partitionsToKeep(
  sc: SparkContext,
  name: string,
  columns: readonly string[],
): Promise<readonly string[]> {
  const ofLocalTable = (): readonly string[] => {
    const warehouse = warehouseOf(sc);
    const table = warehouse.nameOf(name);
    return warehouse.hasTable(table) ? warehouse.describe(table).partitionBy : [];
  };
  const before = (await sparkOf(sc)?.partitionColumns(name)) ?? ofLocalTable();
  const kept = before.flatMap((key) => columns.find((column) => column.toLowerCase() === key.toLowerCase()) ?? []);
  if (before.length === 0 || (kept.length === before.length && columns.length > kept.length)) return kept;
  const lack = kept.length < before.length ? 'those columns' : 'any other column';
  sc.logger('Output').warn(`${name} will no longer be partitioned by ${before.join(', ')}: the result lacks ${lack}.`);
  return [];
}

export async function writeTable(
  sc: SparkContext,
  table: Table,
  name: string,
  { overwrite }: SaveOptions,
): Promise<void> {
  const mode = overwrite ? 'overwrite' : 'error';
  const partitionBy = overwrite ? await partitionsToKeep(sc, name, table.columns) : [];
  if (sparkOf(sc) !== undefined || partitionBy.length > 0) {
    const engine = engines.engineOf(sc, { hive: true });
    await engine.saveTable(await staging.stageTable(sc, engine, table), name, mode, partitionBy);
    return;
  }
  const warehouse = warehouseOf(sc);
  // The types of the columns are known only once they are written.
  const fields: writing.Parts['fields'] = [];
  await warehouse.write(warehouse.nameOf(name), { mode, fields, partitionBy }, async (folder) => {
    fields.push(...(await writing.writeParquetParts(sc, table, folder)).fields);
  });
}
