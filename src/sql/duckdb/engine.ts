import { TsparkError } from '../../base/errors.js';
import { type DataType, fieldNamed, schemaOf, type TypedField } from '../../columns/data-types.js';
import { commitPart } from '../../fs/commit.js';
import type { FileSystem } from '../../fs/file-system.js';
import { childOf, MANIFEST_FILE, partName } from '../../fs/names.js';
import { areSameColumns, encodeTableManifest, listTable, type TableListing } from '../../fs/table-folder.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { storedAt } from '../exchange/staging.js';
import {
  type Insertion,
  type Kept,
  type Relation,
  type SaveMode,
  type SqlEngine,
  type StoredRows,
  stagingPath,
} from '../sql-engine.js';
import { doubleQuoted, withDoubleQuotes } from '../statements.js';
import type { Row } from '../values.js';
import type { TableLayout } from '../warehouse/partition-spec.js';
import { plainName, type TableName, type Warehouse, warehouseOf } from '../warehouse/warehouse.js';
import { type TableWrite, writeTable } from '../warehouse/write.js';
import { runCommand } from './commands.js';
import { Database, literal, nameInDuckDb } from './database.js';
import { copyToParquet, fileLiteral, listParquet, noRows, relationOfFiles } from './parquet-files.js';
import * as wholeFiles from './whole-files.js';

const QUERY = /^[\s(]*(select|with|from|values|table|pivot|unpivot|describe|summarize)\b/i;
const WHOLE_TABLE = /^select\s+\*\s+from\s+([\w."]+)$/i;
/** DuckDB takes such a name for a path, unless a table has it. */
const LIKE_A_PATH = /^"[^"]*\.[^"]*"$|\.(parquet|[ct]sv|jsonl?|ndjson|gz|zst)$/i;

/** SQL on this machine: DuckDB runs queries in the driver's process, over views of the warehouse's Parquet files. */
export class DuckDbEngine implements SqlEngine {
  readonly dialect = 'duckdb';
  readonly quote = doubleQuoted;
  readonly files: FileSystem;
  readonly warehouse: Warehouse;
  readonly views = new Map<string, Relation>();
  private readonly database: Promise<Database>;
  /** What each table's view reads, by the table's folder. */
  private readonly snapshots = new Map<string, TableListing>();
  private opened: Database | undefined;
  private queryCount = 0;

  constructor(
    private readonly sc: SparkContext,
    warehouseFolder?: string,
  ) {
    const { executor, executorCount } = sc.settings;
    this.files = sc.files;
    this.warehouse = warehouseOf(sc, warehouseFolder);
    // The executors are idle while a statement runs, so it has their cores and their share for data.
    const memory = executorCount * (executor.executionMemory + executor.storageMemory);
    this.database = Database.open({ memory, threads: executorCount * executor.cores, spillFolder: stagingPath(sc) });
    this.database.then((database) => {
      this.opened = database;
    }, Boolean);
    // The process cannot end while one of its threads is in a query.
    sc.onStop(() => this.interrupt());
  }

  cast(expression: string, type: DataType): string {
    return `CAST(${expression} AS ${nameInDuckDb(type)})`;
  }

  async run(given: string): Promise<Relation | undefined> {
    const statement = withDoubleQuotes(given);
    const command = await runCommand(this, statement);
    if (command !== undefined) return command.result;
    if (QUERY.test(statement)) return this.query(statement);
    throw new TsparkError(`This statement cannot run on a local master: ${statement.split('\n', 1)[0].slice(0, 80)}`, {
      remedy:
        'These can: queries, USE, SHOW, DESCRIBE, INSERT, and CREATE or DROP of a database, table or temporary view.',
    });
  }

  use(database: string): void {
    this.warehouse.current = this.warehouse.demandDatabase(database);
  }

  /** A whole table stays its files, which executors can read in place. */
  async query(text: string): Promise<Relation> {
    const wholeTable = WHOLE_TABLE.exec(text.trim())?.[1];
    if (wholeTable !== undefined && !LIKE_A_PATH.test(wholeTable)) return this.table(wholeTable);
    return this.view(text);
  }

  /** The query becomes a view in the current database, so a later USE or a replaced view cannot change its meaning. */
  async view(text: string): Promise<Relation> {
    const database = await this.database;
    const words = new Set(text.toLowerCase().match(/[\p{L}\p{N}_]+/gu));
    const tables = await this.defineTables(words);
    const views = [...this.views].filter(([name]) => words.has(name));
    const prefix = views.map(
      ([name, { query }], i) => `${i === 0 ? 'WITH' : ','} ${doubleQuoted(name)} AS (${query}\n)`,
    );
    const view = `${doubleQuoted(this.warehouse.current)}.tspark_query_${this.queryCount++}`;
    const query = await wholeFiles.typedByEveryRow(database, text);
    const use = `USE memory.${doubleQuoted(this.warehouse.current)}`;
    await database.run(`${use}; CREATE VIEW ${view} AS ${prefix.join('')} SELECT * FROM (${query}\n)`);
    tables.push(...views.flatMap(([, relation]) => relation.tables ?? []));
    return { query: `SELECT * FROM ${view}`, fields: await database.fieldsOf(`FROM ${view}`), tables };
  }

  async table(name: string): Promise<Relation> {
    const view = name.includes('.') ? undefined : this.views.get(plainName(name));
    return view ?? this.defineTable(this.warehouse.nameOf(name));
  }

  async hasTable(name: string): Promise<boolean> {
    const table = this.warehouse.nameOf(name);
    this.warehouse.demandDatabase(table.database);
    return this.warehouse.hasTable(table);
  }

  async parquet(paths: readonly string[]): Promise<Relation> {
    return relationOfFiles(await this.database, listParquet(this.files, paths));
  }

  async createView(name: string, relation: Relation): Promise<void> {
    this.views.set(plainName(name), relation);
  }

  /** Spark's settings mean nothing to DuckDB. The session refuses those that would change an answer. */
  configure(): void {}

  async staged(stored: StoredRows, fields: readonly TypedField[]): Promise<Relation> {
    if (stored.length === 0) return noRows(fields);
    const files = stored.map(({ path }) => fileLiteral(path));
    return { query: `FROM read_parquet([${files}], hive_partitioning = false)`, fields, stored };
  }

  async sideBySide(left: Relation, right: Relation): Promise<Relation> {
    return {
      query: `FROM (${left.query}) POSITIONAL JOIN (${right.query})`,
      fields: [...left.fields, ...right.fields],
    };
  }

  async *rows({ query, fields }: Relation, amount: string): AsyncIterable<Row[]> {
    const database = await this.database;
    if (amount === 'few') yield database.fewRows(query, fields);
    else yield* database.rows(query, fields);
  }

  async stage(relation: Relation): Promise<{ stored: StoredRows; rows: number }> {
    const folder = stagingPath(this.sc);
    const rows = await this.copy(withFiniteTimes(relation), folder, []);
    return { stored: storedAt(this.sc, [childOf(folder, `${partName(0)}.parquet`)]), rows };
  }

  async keep({ query, fields, tables }: Relation): Promise<Kept> {
    const database = await this.database;
    const { table } = await database.keep(query);
    return {
      query: `FROM ${table}`,
      fields,
      tables,
      drop: async () => void (await database.run(`DROP TABLE ${table}`)),
    };
  }

  async explain({ query }: Relation): Promise<string> {
    return (await (await this.database).cells(`EXPLAIN ${query}`)).map(([, plan]) => plan).join('\n');
  }

  interrupt(): void {
    this.opened?.interrupt();
  }

  async writeParquet(relation: Relation, folder: string, layout: { partitionBy?: readonly string[] }): Promise<number> {
    const partitionBy = partitionColumnsIn(relation, layout.partitionBy);
    const rows = await this.copy(relation, folder, partitionBy);
    const manifest = encodeTableManifest({ schema: schemaOf(relation.fields), partitionBy });
    commitPart(this.files, { name: folder, path: folder, attempts: folder }, MANIFEST_FILE, [manifest]);
    return rows;
  }

  async addParquet(
    relation: Relation,
    path: string,
    mode: SaveMode,
    askedPartitions?: readonly string[],
  ): Promise<number> {
    const old = await this.parquet([path]);
    const { partitionBy } = listTable(this.files, path);
    checkAppendable(path, { fields: old.fields, partitionBy }, relation, askedPartitions);
    const write = { mode, fields: old.fields, partitionBy, partitions: 'dynamic', isInsert: true } as const;
    let rows = 0;
    await writeTable(this.sc, { name: path, path: this.files.realPath(path) }, write, async (staged) => {
      rows = await this.copy({ ...relation, fields: old.fields }, staged.path, partitionBy);
    });
    return rows;
  }

  async saveTable(relation: Relation, name: string, mode: SaveMode, partitionBy?: readonly string[]): Promise<number> {
    if (mode === 'append' && (await this.hasTable(name))) return this.insert(relation, name, { mode }, partitionBy);
    const write = { mode, fields: relation.fields, partitionBy: partitionColumnsIn(relation, partitionBy) };
    return this.commit(this.warehouse.nameOf(name), relation, write);
  }

  /** Writes to a table that exists and keeps its layout. The rows have its columns, in any order. */
  async insert(rows: Relation, name: string, how: Insertion, askedPartitions?: readonly string[]): Promise<number> {
    const database = await this.database;
    const table = this.warehouse.nameOf(name);
    const snapshot = await this.warehouse.snapshot(table);
    const { query, fields } = await relationOfFiles(database, snapshot);
    const { partitionBy } = snapshot;
    checkAppendable(name, { fields, partitionBy }, rows, askedPartitions);
    // Another tool's files may have types that Spark lacks, such as nanoseconds, which a mix of types would round.
    const types = snapshot.schema
      ? undefined
      : (await database.cells(`DESCRIBE ${query}`)).map(([, type]) => `${type}`);
    return this.commit(table, { ...rows, fields }, { ...how, fields, partitionBy, isInsert: true }, types);
  }

  private async commit(name: TableName, rows: Relation, write: TableWrite, types?: readonly string[]): Promise<number> {
    const folder = this.warehouse.tableFolder(name);
    const derivedFrom = rows.tables?.includes(folder) ? this.snapshots.get(folder) : undefined;
    let count = 0;
    await this.warehouse.write(name, { ...write, derivedFrom }, async ({ path }) => {
      count = await this.copy(rows, path, write.partitionBy, types);
    });
    // Queries that were planned earlier must see the new files.
    if (this.snapshots.has(folder)) await this.defineTables(new Set([name.database, name.table]));
    return count;
  }

  private async copy(
    { query, fields }: Relation,
    folder: string,
    partitionBy: readonly string[],
    types: readonly string[] = fields.map(({ type }) => nameInDuckDb(type)),
  ): Promise<number> {
    const columns = fields.map(({ name, type }, i) => {
      const cell = `CAST(${doubleQuoted(name)} AS ${types[i]})`;
      // Spark puts no zone in a folder's name.
      const isZoned = type.kind === 'timestamp' && partitionBy.includes(name);
      return `${isZoned ? `${cell}::timestamp` : cell} AS ${doubleQuoted(name)}`;
    });
    const select = `SELECT ${columns.join(', ')} FROM (${query}\n)`;
    return copyToParquet(await this.database, this.files, select, { folder, partitionBy });
  }

  /** Gives DuckDB a fresh view of each table that a query may name, and takes away those of tables that are gone. */
  private async defineTables(words: ReadonlySet<string>): Promise<string[]> {
    const { warehouse } = this;
    const database = await this.database;
    const folders: string[] = [];
    for (const name of warehouse.databases().filter((name) => words.has(name) || name === warehouse.current)) {
      await database.run(`CREATE SCHEMA IF NOT EXISTS ${doubleQuoted(name)}`);
      const known = await database.cells(`SELECT view_name FROM duckdb_views() WHERE schema_name = ${literal(name)}`);
      const tables = warehouse.tables(name);
      for (const table of new Set([...known.flat().map(String), ...tables].filter((table) => words.has(table)))) {
        if (tables.includes(table)) folders.push(...((await this.defineTable({ database: name, table })).tables ?? []));
        else await database.run(`DROP VIEW IF EXISTS ${doubleQuoted(name)}.${doubleQuoted(table)}`);
      }
    }
    return folders;
  }

  private async defineTable(name: TableName): Promise<Relation> {
    const database = await this.database;
    const folder = this.warehouse.tableFolder(name);
    const snapshot = await this.warehouse.snapshot(name);
    const relation = await relationOfFiles(database, snapshot);
    const [schema, table] = [name.database, name.table].map(doubleQuoted);
    await database.run(`CREATE SCHEMA IF NOT EXISTS ${schema}`);
    await database.run(`CREATE OR REPLACE VIEW ${schema}.${table} AS ${relation.query}`);
    this.snapshots.set(folder, snapshot);
    return { ...relation, tables: [folder] };
  }
}

const partitionColumnsIn = ({ fields }: Relation, names: readonly string[] = []): string[] =>
  names.map((name) => fieldNamed(fields, name, 'to partition by').name);

/** DuckDB's dialect has an infinite time, which a task would take for a far day. */
function withFiniteTimes(relation: Relation): Relation {
  const cells = relation.fields.map(({ name, type: { kind } }) => {
    const column = doubleQuoted(name);
    if (kind !== 'date' && kind !== 'timestamp') return column;
    const refusal = `error('The ${kind} infinity is outside what a Date holds. Cast it to a string.')`;
    return `CASE WHEN isinf(${column}) THEN ${refusal} ELSE ${column} END AS ${column}`;
  });
  return { ...relation, query: `SELECT ${cells.join(', ')} FROM (${relation.query}\n)` };
}

function checkAppendable(name: string, table: TableLayout, rows: Relation, partitionBy = table.partitionBy): void {
  const [old, given] = [table, rows].map(({ fields }) => fields.map((field) => field.name.toLowerCase()).sort());
  if (!areSameColumns(old, given)) {
    throw new TsparkError(`${name} has the columns ${old.join(', ')}, but the rows to append have ${given.join(', ')}`);
  }
  if (!areSameColumns(partitionBy, table.partitionBy)) {
    throw new TsparkError(
      `${name} is partitioned by ${table.partitionBy.join(', ') || 'nothing'}, not by ${partitionBy}`,
    );
  }
}
