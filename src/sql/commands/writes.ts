// Writing a plan's rows to tables, for statements and for a DataFrame's writer.

import { TsparkError } from '../../base/errors.js';
import {
  type DataType,
  fieldNamed,
  isContainer,
  isNumeric,
  isTime,
  nameOfType,
  type TypedField,
} from '../../columns/data-types.js';
import { resultOf } from '../catalog.js';
import { cast } from '../expressions/casts.js';
import { analysisError } from '../expressions/errors.js';
import { embedded } from '../expressions/expression.js';
import { literal } from '../expressions/literals.js';
import type { Typed } from '../expressions/typed.js';
import { STRING } from '../expressions/types.js';
import { firstRows } from '../frame/actions.js';
import { constantOf } from '../plan/analyse.js';
import { type Dataset, fieldsOf, listOf, named, sameName } from '../plan/dataset.js';
import { asColumns } from '../plan/lift.js';
import { demand } from '../plan/names.js';
import { select } from '../plan/select.js';
import type { Insert, PartitionSpec } from '../plan/statement.js';
import { ONE_ROW } from '../plan/steps.js';
import type { SparkSession } from '../spark-session.js';
import type { Relation, SaveMode } from '../sql-engine.js';

export async function writing(
  session: SparkSession,
  action: string,
  rows: Dataset,
  write: (rows: Relation) => Promise<number>,
): Promise<void> {
  const { execution } = session;
  await execution.run(action, resultOf(rows), async (relation, metrics) => {
    metrics.outputRecords = await write(relation);
  });
  execution.writes++;
}

export function checkDistinctNames({ columns }: Dataset): void {
  const repeated = columns.find(({ name }, at) => columns.findIndex((other) => sameName(other.name, name)) < at);
  if (repeated === undefined) return;
  throw analysisError(
    'COLUMN_ALREADY_EXISTS',
    `Two columns are called ${repeated.name}`,
    'Rename or drop one of them.',
  );
}

/** As Spark lays out a table. */
export function partitionsLast(dataset: Dataset, partitionBy: readonly string[] = []): Dataset {
  const keys = partitionBy.map((name) => demand({ kind: 'column', parts: [name] }, [dataset]).column);
  const others = dataset.columns.filter((column) => !keys.includes(column));
  if (others.length === 0)
    throw analysisError('ALL_PARTITION_COLUMNS_NOT_ALLOWED', 'Some column must not be a partition column');
  return { step: dataset.step, columns: [...others, ...keys] };
}

export function saveRows(
  session: SparkSession,
  action: string,
  rows: Dataset,
  name: string,
  mode: SaveMode,
  partitionBy?: readonly string[],
): Promise<void> {
  return writing(session, action, rows, (relation) => session.engine.saveTable(relation, name, mode, partitionBy));
}

type Insertion = Omit<Insert, 'kind' | 'query'> & { readonly overwriteMode?: string };

export async function insertRows(
  session: SparkSession,
  action: string,
  rows: Dataset,
  insert: Insertion,
): Promise<void> {
  const { engine, names, conf } = session;
  const { name, overwrite, partition = [] } = insert;
  const text = name.map(engine.quote).join('.');
  if (names.viewNamed(name) !== undefined) {
    throw new TsparkError(`${name[0]} is a temporary view, so it takes no rows`, {
      remedy: "To insert into a table of that name, put its database's name in front.",
    });
  }
  const { fields } = await engine.table(text);
  if (partition.length > 0) checkPartitions(partition, names.warehouse.describe(names.tableName(name)).partitionBy);
  const fixed = new Map(
    partition.flatMap(({ column, value }) =>
      value ? [[fieldNamed(fields, column, 'to partition by'), constantOf(value, names.context)] as const] : [],
    ),
  );
  const open = fields.filter((field) => !fixed.has(field));
  const listed = insert.byName ? fieldsOf(rows).map((field) => field.name) : insert.columns;
  const targets = listed?.map((column) => fieldNamed(open, column, `in ${name.join('.')} that takes a value`)) ?? open;
  if (new Set(targets).size !== rows.columns.length || targets.length !== rows.columns.length) {
    const message = `${name.join('.')} takes ${targets.map((field) => field.name).join(', ')}, but the rows to insert have ${listOf(rows.columns)}`;
    throw analysisError('INSERT_COLUMN_ARITY_MISMATCH', message);
  }
  const values = fields.map((field) => {
    const value = fixed.get(field);
    return value
      ? cast(value, field.type)
      : assigned(rows.columns[targets.indexOf(field)]?.attribute ?? literal(null), field);
  });
  const { step, output } = asColumns(rows.step, values);
  const columns = output.map((attribute, index) => named(attribute, fields[index].name));
  const isDynamic =
    /dynamic/i.test(insert.overwriteMode ?? conf.overwriteMode) &&
    (fixed.size === 0 || fixed.size < partitionCount(session, name));
  const partitions = !overwrite ? undefined : isDynamic ? 'dynamic' : await partitionValues(session, partition, fields);
  await writing(session, action, { step, columns }, (relation) =>
    engine.insert(relation, text, { mode: overwrite ? 'overwrite' : 'append', partitions }),
  );
}

const partitionCount = ({ names }: SparkSession, name: readonly string[]): number =>
  names.warehouse.describe(names.tableName(name)).partitionBy.length;

export function checkPartitions(spec: PartitionSpec, partitionBy: readonly string[]): void {
  const other = spec.find(({ column }) => !partitionBy.some((name) => sameName(name, column)));
  if (other === undefined) return;
  throw analysisError(
    'NON_PARTITION_COLUMN',
    `${other.column} is not a partition column`,
    `The table is partitioned by ${partitionBy.join(', ') || 'nothing'}.`,
  );
}

/** The values of a PARTITION clause, as the names of folders have them. */
export async function partitionValues(
  session: SparkSession,
  spec: PartitionSpec,
  fields: readonly TypedField[],
): Promise<Record<string, string | null>> {
  const { context, execution } = session.names;
  const items = spec.flatMap(({ column, value }) => {
    const { name, type } = fieldNamed(fields, column, 'to partition by');
    return value ? [embedded({ ...cast(cast(constantOf(value, context), type), STRING), name })] : [];
  });
  if (items.length === 0) return {};
  const row = select({ step: ONE_ROW, columns: [] }, { items }, context);
  const [values] = await session.sparkContext.minorJobs(() => firstRows(execution, 'partition', row, 1));
  return values as Record<string, string | null>;
}

function assigned(value: Typed, { name, type }: TypedField): Typed {
  if (canHold(type, value.type)) return cast(value, type);
  const message = `The column ${name} is ${nameOfType(type)}, but the rows to insert have ${nameOfType(value.type)} there`;
  throw analysisError('INCOMPATIBLE_DATA_FOR_TABLE', message, 'Cast it first.');
}

/** The casts that Spark makes by itself in an INSERT. */
function canHold(target: DataType, given: DataType): boolean {
  if (given.kind === 'void' || (target.kind === 'string' && !isContainer(given))) return true;
  if (target.kind === 'array' && given.kind === 'array') return canHold(target.element, given.element);
  if (target.kind === 'map' && given.kind === 'map')
    return canHold(target.key, given.key) && canHold(target.value, given.value);
  if (target.kind === 'struct' && given.kind === 'struct') {
    return (
      target.fields.length === given.fields.length &&
      target.fields.every(({ type }, i) => canHold(type, given.fields[i].type))
    );
  }
  return (
    target.kind === given.kind || [target, given].every(({ kind }) => isNumeric(kind)) || [target, given].every(isTime)
  );
}
