// Runs Spark SQL's statements on a local master.

import { TsparkError } from '../../base/errors.js';
import { schemaOf, type TypedField } from '../../columns/data-types.js';
import { resultOf } from '../catalog.js';
import { recordSource } from '../exchange/record-source.js';
import { analysisError, refuseLocally } from '../expressions/errors.js';
import { embedded } from '../expressions/expression.js';
import { literal } from '../expressions/literals.js';
import { firstRows } from '../frame/actions.js';
import type { SqlArguments } from '../parser/index.js';
import { parseStatement } from '../parser/index.js';
import { sourcesIn } from '../plan/analyse.js';
import { type Dataset, renamed, scanOf, selectedOf } from '../plan/dataset.js';
import { select } from '../plan/select.js';
import type { CreateTable, CreateView, PartitionSpec, Statement, TableName } from '../plan/statement.js';
import type { SparkSession } from '../spark-session.js';
import { tableExists } from '../sql-engine.js';
import { matcherOf } from '../warehouse/partition-spec.js';
import { readView, viewFolder, writeView } from '../warehouse/views.js';
import { plainName } from '../warehouse/warehouse.js';
import { layoutOf, list, listing } from './listings.js';
import {
  checkDistinctNames,
  checkPartitions,
  insertRows,
  partitionsLast,
  partitionValues,
  saveRows,
} from './writes.js';

/** Undefined if the statement gives no rows. */
export function runText(session: SparkSession, text: string, args?: SqlArguments): Promise<Dataset | undefined> {
  session.conf.checkAll();
  return execute(session, parseStatement(withVariables(session, text), args));
}

/** Spark fills in variables before it reads a statement, even within strings. */
function withVariables({ conf }: SparkSession, text: string): string {
  return text.replace(/\$\{(?:(spark|sparkconf|hivevar|hiveconf|env):)?([^}\s]+)\}/g, (variable, kind, name) => {
    const value = kind === 'env' ? process.env[name] : (conf.get(name) ?? conf.get(`${kind}:${name}`));
    if (value !== undefined) return value;
    throw new TsparkError(`The variable ${variable} is not set`, {
      remedy: 'SET gives it a value. For the text itself, use a parameter.',
    });
  });
}

async function execute(session: SparkSession, statement: Statement): Promise<Dataset | undefined> {
  const { names, execution, conf } = session;
  switch (statement.kind) {
    case 'query':
      return names.analyse(statement.query, session.readFiles);
    case 'explain': {
      const relation = await execution.relation(resultOf(await names.analyse(statement.query, session.readFiles)));
      return listing(session, 'plan string', [[await session.engine.explain(relation)]]);
    }
    case 'set': {
      const { key, value } = statement;
      if (key !== undefined && value !== undefined) conf.set(key, value);
      const settings =
        key === undefined ? Object.entries(conf.getAll()).sort() : [[key, conf.get(key) ?? '<undefined>']];
      return listing(session, 'key string, value string', settings);
    }
    case 'showDatabases':
    case 'showFunctions':
    case 'showTables':
    case 'showViews':
    case 'showColumns':
    case 'showPartitions':
    case 'describe':
      return list(session, statement);
    default:
      await change(session, statement);
      return undefined;
  }
}

async function change(session: SparkSession, statement: Statement): Promise<void> {
  const { names, execution, conf } = session;
  const { warehouse } = names;
  switch (statement.kind) {
    case 'use':
      warehouse.current = warehouse.demandDatabase(plainName(statement.database));
      return;
    case 'reset':
      for (const key of statement.key ? [statement.key] : Object.keys(conf.getAll())) conf.unset(key);
      return;
    case 'createView':
      return createView(session, statement);
    case 'cache':
      return cache(session, statement);
    case 'uncache':
      return uncache(session, statement.name, statement.ifExists);
    case 'createTable':
      return createTable(session, statement);
    case 'insert':
      return insertRows(session, 'insert', await names.analyse(statement.query, session.readFiles), statement);
    case 'createDatabase': {
      const database = plainName(statement.database);
      if (!warehouse.databases().includes(database)) warehouse.createDatabase(database);
      else if (!statement.ifNotExists) throw new TsparkError(`The database ${database} already exists`);
      return;
    }
    case 'dropDatabase':
      if (statement.ifExists && !warehouse.databases().includes(plainName(statement.database))) return;
      await warehouse.dropDatabase(plainName(statement.database), statement);
      for (const key of names.cachedTables.keys())
        if (key.startsWith(`${plainName(statement.database)}.`)) forget(session, key);
      break;
    case 'drop':
      await drop(session, statement);
      break;
    case 'truncate':
      await dropPartitions(session, statement.name, [statement.partition ?? []], true);
      break;
    case 'dropPartitions':
      await dropPartitions(session, statement.name, statement.partitions, statement.ifExists);
      break;
    case 'renameTable':
      await renameTable(session, statement.name, statement.to);
      break;
    case 'addColumns':
      await addColumns(session, statement.name, statement.columns);
      break;
    case 'refresh':
      await names.open(statement.name, session.readFiles);
      break;
  }
  execution.writes++;
}

const keyOf = ({ names }: SparkSession, name: TableName): string => Object.values(names.tableName(name)).join('.');

async function createTable(session: SparkSession, statement: CreateTable): Promise<void> {
  const { names, sparkContext: sc } = session;
  const { format = 'parquet', options = {}, location, like, query, replace, ifNotExists } = statement;
  const { fields = [], partitionBy } = like
    ? await layoutOf(session, like)
    : { fields: statement.columns, partitionBy: statement.partitionBy };
  if (!/^(parquet|hive)$/i.test(format))
    refuseLocally(`A table USING ${format}`, 'Use parquet, or a temporary view USING it.');
  if (location !== undefined || Object.keys(options).length > 0) {
    refuseLocally('A table with LOCATION or OPTIONS', 'Use a temporary view USING parquet OPTIONS (path …).');
  }
  const table = names.tableName(statement.name);
  const isView = readView(names.warehouse, sc.files, table) !== undefined;
  if (isView || (names.warehouse.hasTable(table) && !replace)) {
    if (ifNotExists) return;
    throw tableExists(statement.name.join('.'));
  }
  const rows = query
    ? await names.analyse(query, session.readFiles)
    : scanOf(recordSource(session.execution, [], fields));
  checkDistinctNames(rows);
  const key = keyOf(session, statement.name);
  await saveRows(
    session,
    'create',
    partitionsLast(rows, partitionBy),
    key,
    replace ? 'overwrite' : ifNotExists ? 'ignore' : 'error',
    partitionBy,
  );
  forget(session, key);
}

async function renameTable(session: SparkSession, name: TableName, to: TableName): Promise<void> {
  const { names, sparkContext: sc } = session;
  const from = names.tableName(name);
  const target = names.tableName(to, from.database);
  if (names.viewNamed(name)) refuseLocally('Renaming a temporary view', 'Make another from it.');
  if (readView(names.warehouse, sc.files, target) !== undefined) throw tableExists(to.join('.'));
  await names.warehouse.renameTable(from, target);
  forget(session, keyOf(session, name));
}

/** All the files of a table have its columns, so they are written again. */
async function addColumns(session: SparkSession, name: TableName, added: readonly TypedField[]): Promise<void> {
  const { names } = session;
  const key = keyOf(session, name);
  const { partitionBy } = await layoutOf(session, name);
  forget(session, key);
  const nulls = added.map((field) => embedded({ ...literal(null, field.type), name: field.name }));
  const old = await names.open(key.split('.'), session.readFiles);
  const rows = select(old, { items: [{ kind: 'star' }, ...nulls] }, names.context);
  checkDistinctNames(rows);
  await saveRows(session, 'alter', partitionsLast(rows, partitionBy), key, 'overwrite', partitionBy);
}

async function createView(
  session: SparkSession,
  { name, temporary, replace, ifNotExists, columns, source }: CreateView,
): Promise<void> {
  const { names, sparkContext: sc } = session;
  const table = names.tableName(name);
  const exists = temporary ? names.viewNamed(name) : readView(names.warehouse, sc.files, table);
  if (temporary && name.length > 1)
    throw analysisError('TEMP_VIEW_NAME_TOO_MANY_NAME_PARTS', 'A temporary view is in no database');
  if ((exists && !replace) || (!temporary && names.warehouse.hasTable(table))) {
    if (ifNotExists) return;
    throw analysisError(
      'TABLE_OR_VIEW_ALREADY_EXISTS',
      `${name.join('.')} already exists`,
      'CREATE OR REPLACE VIEW replaces a view.',
    );
  }
  const schema = 'query' in source ? undefined : source.columns && schemaOf(source.columns);
  const made =
    'query' in source
      ? await names.analyse(source.query, session.readFiles)
      : await session.readFiles(source.format, undefined, { ...source.options, schema });
  const rows = columns?.length ? renamed(made, columns) : made;
  checkDistinctNames(rows);
  if (temporary || !('query' in source)) return names.addView(name[0], rows);

  const read = sourcesIn(source.query).flatMap((one) => (one.kind === 'table' ? [one.name] : []));
  const passing = read.find((one) => names.viewNamed(one) || (exists && keyOf(session, one) === keyOf(session, name)));
  if (passing)
    throw analysisError(
      'INVALID_TEMP_OBJ_REFERENCE',
      `A stored view cannot read ${passing.join('.')}, which is temporary or is itself`,
    );
  names.warehouse.demandDatabase(table.database);
  await writeView(sc, names.warehouse, table, {
    text: source.text,
    database: names.warehouse.current,
    columns: rows.columns.map((column) => column.name),
  });
}

async function drop(session: SparkSession, { name, what, ifExists }: Statement & { kind: 'drop' }): Promise<void> {
  const { names, sparkContext: sc } = session;
  if (name.length === 1 && names.dropView(name[0])) return;
  const table = names.tableName(name);
  forget(session, keyOf(session, name));
  const isView = readView(names.warehouse, sc.files, table) !== undefined;
  if (what === 'view' ? names.warehouse.hasTable(table) : isView) {
    throw analysisError('WRONG_COMMAND_FOR_OBJECT_TYPE', `${name.join('.')} is not a ${what}`);
  }
  if (isView) return sc.files.remove(viewFolder(names.warehouse, table));
  if (ifExists && !names.warehouse.hasTable(table)) return;
  if (what === 'view') throw analysisError('TABLE_OR_VIEW_NOT_FOUND', `There is no view ${name.join('.')}`);
  await names.warehouse.dropTable(table);
}

async function dropPartitions(
  session: SparkSession,
  name: TableName,
  specs: readonly PartitionSpec[],
  mayBeNone: boolean,
): Promise<void> {
  const { warehouse } = session.names;
  const table = session.names.tableName(name);
  const layout = await layoutOf(session, name);
  const all = [];
  for (const spec of specs) {
    checkPartitions(spec, layout.partitionBy);
    const open = spec.find(({ value }) => value === undefined);
    if (open) throw analysisError('INVALID_SQL_SYNTAX', `The partition column ${open.column} needs a value`);
    const values = await partitionValues(session, spec, layout.fields);
    const matches = matcherOf(layout, values);
    if (!mayBeNone && !warehouse.describe(table).files.some((file) => matches(file.values))) {
      throw analysisError(
        'PARTITIONS_NOT_FOUND',
        `${name.join('.')} has no partition ${JSON.stringify(values)}`,
        'Add IF EXISTS to pass over it.',
      );
    }
    all.push(values);
  }
  for (const values of all) await warehouse.dropPartitions(table, layout, values);
}

async function cache(session: SparkSession, { name, lazy, query }: Statement & { kind: 'cache' }): Promise<void> {
  const { names, execution } = session;
  if (query !== undefined) names.addView(name[0], await names.analyse(query, session.readFiles));
  const view = names.viewNamed(name);
  const rows =
    view?.dataset ?? names.cachedTables.get(keyOf(session, name)) ?? (await names.open(name, session.readFiles));
  if (view === undefined) names.cachedTables.set(keyOf(session, name), rows);
  execution.cache(selectedOf(rows));
  if (!lazy) await firstRows(execution, 'cache', select(rows, { items: [embedded(literal(1))] }, names.context), 1);
}

async function uncache(session: SparkSession, name: TableName | undefined, ifExists: boolean): Promise<void> {
  const { names, execution } = session;
  if (name === undefined) {
    names.cachedTables.clear();
    return execution.uncache();
  }
  const view = names.viewNamed(name);
  if (view !== undefined) return execution.uncache(selectedOf(view.dataset));
  if (!ifExists) await names.open(name, session.readFiles);
  forget(session, keyOf(session, name));
}

function forget({ names, execution }: SparkSession, key: string): void {
  const rows = names.cachedTables.get(key);
  if (rows !== undefined) execution.uncache(selectedOf(rows));
  names.cachedTables.delete(key);
}
