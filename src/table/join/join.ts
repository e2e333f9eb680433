import { UsageError } from '../../base/errors.js';
import type { Table } from '../../formats/table.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import * as aggregation from '../aggregate/aggregate.js';
import { type TableLike, tableOf } from '../table-of.js';
import * as fullJoins from './full-join.js';
import type { JoinCounts } from './report.js';
import { type JoinedTable, keyColumnsOf, TableJoin } from './table-join.js';

const JOIN_KINDS = ['inner', 'left', 'semi', 'anti', 'full'] as const;

export type JoinKind = (typeof JOIN_KINDS)[number];

/** Call `finish` after one action on the rows. It logs what did not match, and frees what the join held. */
export type Joined = Table & { finish(): JoinCounts };

/**
 * The left table's columns, then each other table's without its key. Keys are compared as text, and an empty one matches
 * nothing. `semi` and `anti` keep the left rows that every table has a match for, or that none has, and add no column.
 *
 * @example
 * const [clicks, users] = [await readTable(sc, 'fixtures/clicks.csv'), await readTable(sc, 'fixtures/users.csv')];
 * await writeTable(sc, await join(sc, clicks, [{ table: users, on: 'userId' }], 'left'));
 */
export async function join(
  sc: SparkContext,
  left: TableLike,
  others: readonly { readonly table: TableLike; readonly on: JoinedTable['on'] }[],
  how: JoinKind = 'inner',
): Promise<Joined> {
  if (!JOIN_KINDS.includes(how)) throw new UsageError(`A join is one of ${JOIN_KINDS.join(', ')}, and not ${how}.`);
  const tables: JoinedTable[] = [];
  for (const { table, on } of others) tables.push({ table: await tableOf(sc, table), on });
  const first = await tableOf(sc, left);
  if (how !== 'full' || tables.length === 0)
    return new TableJoin(sc, first, tables, how === 'full' ? 'left' : how).table();
  let joined = await fullJoin(sc, first, tables[0]);
  for (const table of tables.slice(1)) joined = await fullJoin(sc, joined, table, joined.finish);
  return joined;
}

async function fullJoin(
  sc: SparkContext,
  left: Table,
  other: JoinedTable,
  earlier?: () => JoinCounts,
): Promise<Joined> {
  const { table } = other;
  const keys = keyColumnsOf(left, other);
  const matched = new TableJoin(sc, left, [other], 'left');
  const leftKeys = await aggregation.aggregate(sc, left, {
    keys: keys.left.map((index) => left.columns[index]),
    aggregates: [],
  });
  const on = keys.table.map((index, place) => [table.columns[index], leftKeys.columns[place]] as const);
  const rest = new TableJoin(sc, table, [{ table: leftKeys, on }], 'anti').table();
  const inRest = matched.origins.map(({ source, index }) =>
    source === 0 ? keys.table[keys.left.indexOf(index)] : index,
  );
  const rows = matched.table();
  function finish(): JoinCounts {
    const before = earlier?.().unmatchedByTable ?? [];
    const counts = rows.finish();
    return {
      ...counts,
      rows: counts.rows + rest.finishQuietly().rows,
      unmatchedByTable: [...before, ...counts.unmatchedByTable],
    };
  }
  return new fullJoins.FullJoin(sc, rows, rest, inRest, finish);
}
