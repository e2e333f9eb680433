// Tables as Hive lays them out: WAREHOUSE/db.db/table/[column=value/]part-*.parquet. The folders are the whole catalogue.
import { cpSync, lstatSync, renameSync } from 'node:fs';
import { dirname } from 'node:path';
import { TsparkError, UsageError } from '../../base/errors.js';
import { closestTo } from '../../base/spelling.js';
import { Values } from '../../conf/values.js';
import { foldersAbove } from '../../fs/checks.js';
import { syncPath } from '../../fs/durability.js';
import { codeOf, explainingFailures } from '../../fs/failures.js';
import type { FileSystem } from '../../fs/file-system.js';
import type { SourceFile } from '../../fs/inputs.js';
import { isBookkeeping } from '../../fs/names.js';
import { isRehearsal, pathToWrite } from '../../fs/rehearsal.js';
import { listTable, type TableListing, tryListing } from '../../fs/table-folder.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { HeldFiles } from './held-files.js';
import type { PartitionSpec, TableLayout } from './partition-spec.js';
import { tableExists } from './save-mode.js';
import { TableEditor } from './table-editor.js';
import { ifTableIsFree, removeIfEmpty, withTableLock } from './table-lock.js';
import {
  checkDroppable,
  editing,
  type Fill,
  isTableData,
  removeRows,
  type TablePlace,
  type TableWrite,
  writeTable,
} from './write.js';

export interface TableName {
  readonly database: string;
  readonly table: string;
}

const DEFAULT_DATABASE = 'default';
export const VIEWS_FOLDER = '_views';
const DATABASE_SUFFIX = '.db';
const NAME = /^[\p{L}\p{N}][\p{L}\p{N}_]*$/u;
const READ_ONLY = ['EACCES', 'EPERM', 'EROFS'];

const warehouses = new WeakMap<SparkContext, Warehouse>();

/** An application has one warehouse. Its first user may name the folder. */
export function warehouseOf(sc: SparkContext, folder?: string): Warehouse {
  const root = folder ?? new Values(sc.settings.properties).text('spark.sql.warehouse.dir') ?? 'spark-warehouse';
  const warehouse = warehouses.get(sc) ?? new Warehouse(sc, sc.files.resolve(root));
  warehouses.set(sc, warehouse);
  return warehouse;
}

/** The catalogue of a local master. Each change is atomic and durable, among any number of promises and processes. */
export class Warehouse {
  current = DEFAULT_DATABASE;
  private readonly files: FileSystem;
  private readonly held: HeldFiles;

  constructor(
    private readonly sc: SparkContext,
    private readonly root: string,
  ) {
    this.files = sc.files;
    this.held = new HeldFiles(sc);
  }

  /** Reads `table` or `db.table`, quoted or not. */
  nameOf(text: string): TableName {
    const parts = text.split('.').map(plainName);
    if (parts.length > 2) throw new TsparkError(`${text} is not a table's name: write TABLE or DATABASE.TABLE`);
    return { database: parts.length === 2 ? parts[0] : this.current, table: parts[parts.length - 1] };
  }

  databaseFolder(database: string): string {
    return database === DEFAULT_DATABASE ? this.root : `${this.root}/${database}${DATABASE_SUFFIX}`;
  }

  tableFolder({ database, table }: TableName): string {
    return this.files.resolve(`${this.databaseFolder(database)}/${table}`);
  }

  databases(): string[] {
    const named = this.foldersIn(this.root).filter((name) => name.endsWith(DATABASE_SUFFIX));
    return [DEFAULT_DATABASE, ...named.map((name) => name.slice(0, -DATABASE_SUFFIX.length))].sort();
  }

  tables(database: string): string[] {
    return this.foldersIn(this.databaseFolder(database)).filter((name) => NAME.test(name));
  }

  hasTable(name: TableName): boolean {
    return this.files.stat(this.tableFolder(name))?.kind === 'folder';
  }

  demandDatabase(database: string): string {
    if (this.databases().includes(database)) return database;
    throw new TsparkError(`There is no database ${database} in ${this.root}`, {
      remedy: `It has ${this.databases().join(', ')}. CREATE DATABASE makes one, and spark.sql.warehouse.dir names the warehouse.`,
    });
  }

  demandTable(name: TableName): string {
    if (this.hasTable(name)) return this.tableFolder(name);
    const tables = this.tables(this.demandDatabase(name.database));
    const closest = closestTo(name.table, tables);
    throw new TsparkError(`There is no table ${name.database}.${name.table} in ${this.root}`, {
      remedy: closest ? `Did you mean ${closest}?` : `The database has ${tables.join(', ') || 'no tables'}.`,
    });
  }

  /** The table's columns and files at this moment. Use `snapshot` if the files are to be read. */
  describe(name: TableName): TableListing {
    return listTable(this.files, this.files.realPath(this.demandTable(name)));
  }

  /** The table's columns and files at this moment. They stay readable, whatever is written or dropped later. */
  async snapshot(name: TableName): Promise<TableListing> {
    const { sc, files } = this;
    const folder = files.realPath(this.demandTable(name));
    const hold = (file: SourceFile): string => {
      const path = this.held.hold(folder, file);
      if (file.name.endsWith('.parquet') || isTableData(files, path)) return path;
      throw new TsparkError(`The table ${textOf(name)} cannot be read, because ${file.name} is not a Parquet file`, {
        remedy: 'Move that away, or start its name with _.',
      });
    };
    const listing = tryListing(files, folder, hold) ?? tryListing(files, folder, hold);
    try {
      // A busy table might never keep still for long enough.
      if (listing === undefined) return await withTableLock(sc, folder, () => listTable(files, folder, hold));
      // Other tools know nothing of the manifest, and would read what a killed commit has left.
      if (listing.excluded?.length) ifTableIsFree(sc, folder, (own) => new TableEditor(folder, own).tidy());
    } catch (error) {
      if (!READ_ONLY.includes(codeOf(error))) throw error;
    }
    return listing ?? listTable(files, folder, hold);
  }

  /** Creates the table, appends to it, or overwrites all or some of it, with the files that `fill` writes. */
  async write(name: TableName, write: TableWrite, fill: Fill): Promise<void> {
    this.demandDatabase(name.database);
    if (this.hasTable(name) && write.mode === 'ignore') return;
    if (this.hasTable(name) && write.mode === 'error') throw tableExists(textOf(name));
    await writeTable(this.sc, this.placeToChange(name), write, fill);
  }

  /** Drops the partitions that match, and returns whether any did. An empty `spec` truncates the table. */
  dropPartitions(name: TableName, layout: TableLayout, spec: PartitionSpec): Promise<boolean> {
    this.demandTable(name);
    return removeRows(this.sc, this.placeToChange(name), layout, spec);
  }

  /** Of a table that is a symbolic link, only the link goes. */
  async dropTable(name: TableName): Promise<void> {
    const folder = this.demandTable(name);
    this.refuseInRehearsal(folder);
    if (lstatSync(folder).isSymbolicLink()) return this.files.remove(folder);
    const place = { name: textOf(name), path: this.files.realPath(folder) };
    await editing(this.sc, place, (editor) => {
      if (!this.hasTable(name)) return;
      checkDroppable(this.files, place);
      editor.drop();
    });
  }

  async renameTable(name: TableName, to: TableName): Promise<void> {
    const [folder, target] = [this.demandTable(name), this.tableFolder(to)];
    this.demandDatabase(to.database);
    this.refuseInRehearsal(folder);
    await editing(this.sc, { name: textOf(name), path: this.files.realPath(folder) }, () => {
      if (this.files.stat(target) !== undefined) throw tableExists(textOf(to));
      renameSync(folder, target);
      for (const path of [target, folder]) syncPath(dirname(path));
    });
  }

  createDatabase(database: string): void {
    const folder = this.databaseFolder(database);
    explainingFailures(folder, () => {
      const changed = foldersAbove(this.files, folder);
      this.files.makeFolder(folder);
      changed.forEach(syncPath);
    });
  }

  async dropDatabase(database: string, { cascade }: { cascade: boolean }): Promise<void> {
    if (database === DEFAULT_DATABASE) throw new TsparkError('The default database cannot be dropped');
    const { files } = this;
    const folder = this.databaseFolder(this.demandDatabase(database));
    const tables = this.tables(database);
    if (tables.length > 0 && !cascade) {
      throw new TsparkError(`The database ${database} has tables`, { remedy: 'Drop them first, or add CASCADE.' });
    }
    this.refuseInRehearsal(folder);
    const isOurs = (entry: string): boolean =>
      isBookkeeping(entry) || entry === VIEWS_FOLDER || entry.startsWith('.tspark-');
    const foreign = files.list(folder).find((entry) => !tables.includes(entry) && !isOurs(entry));
    if (foreign !== undefined) {
      throw new TsparkError(`The database ${database} is left as it is, because ${folder}/${foreign} is not a table`, {
        remedy: 'Move that away first.',
      });
    }
    for (const table of tables) checkDroppable(files, { name: table, path: `${folder}/${table}` });
    for (const table of tables) await this.dropTable({ database, table });
    for (const entry of files.list(folder).filter(isOurs)) files.remove(`${folder}/${entry}`);
    if (!removeIfEmpty(folder)) throw new TsparkError(`The database ${database} could not be dropped: it is not empty`);
    syncPath(this.root);
  }

  /** A trial of tune changes a copy of the table. */
  private placeToChange(name: TableName): TablePlace {
    const folder = this.tableFolder(name);
    const path = pathToWrite(folder, this.sc);
    if (path !== folder && this.files.stat(folder)) cpSync(folder, path, { recursive: true, dereference: true });
    return { name: textOf(name), path: this.files.realPath(path) };
  }

  private refuseInRehearsal(folder: string): void {
    if (!isRehearsal() || folder.startsWith(this.sc.stagingFolder())) return;
    throw new UsageError(`A trial of tune may not drop ${folder}`, {
      remedy: 'Leave the DROP out while tuning, and overwrite the table instead.',
    });
  }

  private foldersIn(folder: string): string[] {
    if (this.files.stat(folder)?.kind !== 'folder') return [];
    return this.files
      .list(folder)
      .filter((name) => this.files.stat(`${folder}/${name}`)?.kind === 'folder')
      .sort();
  }
}

const textOf = ({ database, table }: TableName): string =>
  database === DEFAULT_DATABASE ? table : `${database}.${table}`;

/** Names become folders, so only letters, digits and _ will do, and case does not count. */
export function plainName(text: string): string {
  const name = text
    .trim()
    .replace(/^(["`])(.*)\1$/, '$2')
    .toLowerCase();
  if (NAME.test(name)) return name;
  throw new TsparkError(`${text} cannot name a table or a database`, {
    remedy: 'Use letters and digits, with _ after the first.',
  });
}
