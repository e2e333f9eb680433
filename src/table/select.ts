import { UsageError } from '../base/errors.js';
import type { ColumnBatch } from '../columns/column-batch.js';
import { columnsNamed } from '../columns/column-names.js';
import type { ColumnRequest } from '../formats/read-options.js';
import type { ScanOptions, Table } from '../formats/table.js';
import type { RDD } from '../rdd/rdd.js';
import type { SparkContext } from '../rdd/spark-context.js';
import { type TableLike, tableOf } from './table-of.js';
import { type Origin, RowView } from './view.js';

/**
 * The columns with these names or positions from 1, in this order.
 *
 * @example
 * await writeTable(sc, await select(sc, await readTable(sc, 'fixtures/users.csv'), ['city', 'userId']));
 */
export async function select(sc: SparkContext, input: TableLike, columns: readonly string[]): Promise<Table> {
  if (columns.length === 0) throw new UsageError('A selection needs at least one column.');
  const source = await tableOf(sc, input);
  for (const column of columns) refuseAlias(source, column);
  return new Selection(
    sc,
    source,
    columns.map((column) => source.indexOf(column)),
  );
}

function refuseAlias({ columns }: Table, text: string): void {
  const [, name, alias] = /^(.*?)\s+as\s+(\w+)$/is.exec(text) ?? [];
  if (name === undefined || columnsNamed(columns, text).length > 0 || columnsNamed(columns, name).length === 0) return;
  throw new UsageError(`There is no column ${JSON.stringify(text)}, and a selection gives no new names.`, {
    remedy: `Copy the input's column with --with ${alias}=EXPR, and select ${alias}.`,
  });
}

class Selection extends RowView {
  override readonly columns: string[];
  protected override readonly origins: Origin[];

  constructor(
    sc: SparkContext,
    source: Table,
    private readonly indices: readonly number[],
  ) {
    super(sc, source);
    this.columns = indices.map((index) => source.columns[index]);
    this.origins = indices.map((index) => ({ table: source, index }));
  }

  /** The source converts the cells, since it can name the line of a bad one. */
  override scan(requests: readonly ColumnRequest[], options?: number | ScanOptions): RDD<ColumnBatch> {
    return this.read(requests, options);
  }

  protected read(requests: readonly ColumnRequest[], options?: number | ScanOptions): RDD<ColumnBatch> {
    return this.source.scan(
      requests.map((request) => ({ ...request, index: this.indices[request.index] })),
      options,
    );
  }
}
