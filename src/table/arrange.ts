import { UsageError } from '../base/errors.js';
import { columnsNamed } from '../columns/column-names.js';
import type { Table } from '../formats/table.js';
import type { SparkContext } from '../rdd/spark-context.js';
import { orderOf } from './sort/column-order.js';
import { Head, MOST_ROWS_HELD } from './sort/head.js';
import type { OrderedColumn } from './sort/sorted-table.js';
import * as sorting from './sort/sorted-table.js';
import { type TableLike, tableOf } from './table-of.js';

export interface Arrangement {
  /** Each is a column, with `:desc` or `:asc` after it if need be. Numbers go by value, and missing cells are least. */
  readonly orderBy?: readonly string[];
  /** Keeps only the first so many rows. */
  readonly limit?: number;
  /** With `limit`: the first rows of each group of these columns. */
  readonly per?: readonly string[];
}

/**
 * Sorts the rows, keeps the first, or both. Rows that tie keep their order, and a sort that outgrows memory spills.
 *
 * @example
 * const purchases = await readTable(sc, 'fixtures/purchases.csv');
 * await writeTable(sc, await arrange(sc, purchases, { orderBy: ['amount:desc'], limit: 3 }));
 */
export async function arrange(
  sc: SparkContext,
  input: TableLike,
  { orderBy = [], limit, per = [] }: Arrangement,
): Promise<Table> {
  if (limit !== undefined && !(Number.isSafeInteger(limit) && limit >= 0)) {
    throw new UsageError(`The limit must be a whole number of rows, not ${limit}.`);
  }
  if (limit === undefined && per.length > 0) throw new UsageError('--per goes with --limit.');
  const source = await tableOf(sc, input);
  const order: OrderedColumn[] = [];
  for (const text of orderBy) order.push(await orderedColumn(source, text));
  const groups = per.map((column) => source.indexOf(column));
  const isChosen =
    limit !== undefined && limit > 0 && (groups.length > 0 || (order.length > 0 && limit <= MOST_ROWS_HELD));
  if (isChosen) return new sorting.SortedTable(sc, source, order, { count: limit, per: groups });
  const sorted = order.length === 0 ? source : new sorting.SortedTable(sc, source, order);
  return limit === undefined ? sorted : new Head(sc, sorted, limit);
}

async function orderedColumn(table: Table, text: string): Promise<OrderedColumn> {
  const [, name = text, direction = 'asc'] =
    (!table.columns.includes(text) && /^(.*):\s*(asc|desc)$/is.exec(text)) || [];
  refuseOtherNotation(table, name);
  return { ...(await orderOf(table, table.indexOf(name))), descending: direction.toLowerCase() === 'desc' };
}

/** SQL writes `amount desc`, and other tools `-amount`. */
function refuseOtherNotation({ columns }: Table, text: string): void {
  const [, name, direction = 'desc'] = /^(.*?)\s+(asc|desc)$/is.exec(text) ?? /^-(.*)$/s.exec(text) ?? [];
  if (name === undefined || columnsNamed(columns, text).length > 0 || columnsNamed(columns, name).length === 0) return;
  throw new UsageError(`There is no column ${JSON.stringify(text)} to sort by.`, {
    remedy: `Did you mean ${name}:${direction.toLowerCase()}?`,
  });
}
