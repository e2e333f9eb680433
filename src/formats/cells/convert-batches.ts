// What tasks run to give a typed source's columns the forms that a scan asked for.
import { TsparkError } from '../../base/errors.js';
import type { Column, ColumnBatch } from '../../columns/column-batch.js';
import { Doubt } from '../../plan/guess.js';
import type { TaskContext } from '../../task/task-context.js';
import { ColumnCells } from './column-cells.js';
import { converterFor, type FieldPlan, type Problem, type Reject, remedyFor, withoutRows } from './convert.js';

export interface ColumnPlan extends FieldPlan {
  /** If the source gives numbers, they are the times or the booleans that were asked for. */
  readonly isConverted: boolean;
}

/** By partition, so that reading one again counts nothing twice. */
export type SkippedRows = Record<number, { rows: number; readonly first: Problem }>;

export interface Conversion {
  readonly table: string;
  readonly columns: readonly ColumnPlan[];
  /** Set when bad rows are left out, and do not stop the job. */
  readonly skipped?: { add(skipped: SkippedRows): void };
}

export function* convertBatches(
  { table, columns, skipped }: Conversion,
  batches: Iterable<ColumnBatch>,
  task: TaskContext,
): Generator<ColumnBatch> {
  const converters = columns.map(columnConverter);
  const dropped = new Set<number>();
  let first: Problem | undefined;
  let rows = 0;
  const reject: Reject = (row, problem) => {
    const { message, column, isAmbiguity, question } = problem;
    if (question !== undefined) throw new Doubt(question);
    if (skipped === undefined || isAmbiguity) {
      throw new TsparkError(message, {
        place: [`${table}, column ${column}`],
        remedy: remedyFor(problem),
      });
    }
    first ??= problem;
    dropped.add(row);
  };
  for (const { length, columns: given } of batches) {
    const batch = { length, columns: converters.map((convert, index) => convert(given[index], reject)) };
    const kept = withoutRows(batch, dropped);
    rows += dropped.size;
    dropped.clear();
    if (kept.length > 0) yield kept;
  }
  if (first !== undefined) skipped?.add({ [task.partitionId]: { rows, first } });
}

function columnConverter(plan: ColumnPlan): (column: Column, reject: Reject) => Column {
  const convert = converterFor(plan);
  const check = converterFor({ ...plan, as: 'number', nullValues: [] });
  const isUnchecked = !plan.required && plan.nullValues.length === 0;
  return (column, reject) => {
    if (plan.typed && column.type !== 'text') return column;
    const isDoubles = column.type === 'number' && column.values instanceof Float64Array;
    if (isDoubles && isUnchecked && (plan.as === 'number' || plan.isConverted)) return column;
    return (isDoubles && plan.isConverted ? check : convert)(new ColumnCells(column), reject);
  };
}
