// What tasks run to turn documents into columns.

import type { Binary, Document } from 'mongodb';
import { TsparkError } from '../../base/errors.js';
import type { Column, ColumnBatch } from '../../columns/column-batch.js';
import { numberColumn } from '../../columns/columns.js';
import type { TaskContext } from '../../task/task-context.js';
import { BYTE_SPELLINGS, typedText } from '../cells/typed-text.js';
import { extendedJsonOf, fieldsOf } from './json.js';
import { isAmbiguous, isMixed, isPlainBinary, type Kinds, textOfScalar } from './kinds.js';
import { documentsFound, type PackedFind, unpack } from './read.js';

/** How one column is made. */
export interface CellPlan {
  readonly name: string;
  readonly path: readonly string[];
  /** Of the values and of their items. */
  readonly kinds: Kinds;
  /** Whether the fields of its subdocuments are columns of their own. */
  readonly isFlattened: boolean;
  /** All but the first two are for a typed sink. */
  readonly form: 'text' | 'number' | 'scalar' | 'numeric' | 'list' | 'variant';
}

const BATCH_ROWS = 8192;

export async function* readColumns(
  plans: readonly CellPlan[],
  find: PackedFind,
  task: TaskContext,
): AsyncIterable<ColumnBatch> {
  for await (const documents of documentsFound(unpack(find), { bsonRegExp: true, batchSize: BATCH_ROWS })) {
    task.metrics.inputRecords += documents.length;
    yield { length: documents.length, columns: plans.map((plan) => columnOf(plan, documents)) };
  }
}

function columnOf(plan: CellPlan, documents: readonly Document[]): Column {
  const values = documents.map((document) => valueAt(plan, document));
  const isNumber = (value: unknown): boolean => value === null || typeof value === 'number';
  if (plan.form === 'number' && values.every(isNumber))
    return numberColumn(values.map((value) => (value ?? Number.NaN) as number));
  const column = typedText(
    values.map((value) => cellOf(plan, value) || (value !== null && plan.form === 'scalar' ? '' : null)),
  );
  return plan.form === 'numeric' ? { ...column, numeric: true } : column;
}

/** Null for a missing field. */
export function valueAt({ path, isFlattened }: CellPlan, document: Document): unknown {
  let value: unknown = document;
  for (const name of path) {
    const fields = fieldsOf(value);
    if (fields === undefined || !Object.hasOwn(fields, name)) return null;
    value = fields[name];
  }
  return isFlattened && fieldsOf(value) !== undefined ? null : (value ?? null);
}

export function cellOf(plan: CellPlan, value: unknown): string {
  const { form, kinds } = plan;
  if (value === null) return '';
  if (form === 'variant') return extendedJsonOf(value);
  if (form === 'list' && Array.isArray(value)) return `[${value.map((item) => itemOf(plan, item))}]`;
  if (Array.isArray(value)) return value.map((item) => textOf(plan, item)).join('|');
  if (typeof value !== 'string')
    return form === 'scalar' && isPlainBinary(value) ? escaped(value) : textOf(plan, value);
  if (form === 'scalar') return value;
  return isMixed(kinds) && isAmbiguous(value, kinds) ? JSON.stringify(value) : value;
}

function textOf({ name }: CellPlan, value: unknown): string {
  if (value === null || value === undefined) return '';
  if (value instanceof Date && Number.isNaN(value.getTime())) {
    throw new TsparkError(`The field ${name} has a date beyond the year 275760`);
  }
  return textOfScalar(value) ?? extendedJsonOf(value);
}

function itemOf(plan: CellPlan, item: unknown): string {
  if (item === null || item === undefined) return 'null';
  const text = textOf(plan, item);
  const isBare =
    typeof item === 'boolean' ||
    (!plan.kinds.has('string') && /^-?\d+(\.\d+)?(e[-+]\d+)?$/i.test(text) && !plan.kinds.has('objectId'));
  return isBare ? text : JSON.stringify(text);
}

const escaped = (binary: Binary): string => Array.from(binary.value(), (byte) => BYTE_SPELLINGS[byte]).join('');
