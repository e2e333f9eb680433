import { countOf } from '../base/units.js';
import { bound } from '../closure/bound.js';
import type { ColumnBatch } from '../columns/column-batch.js';
import { isNumeric } from '../columns/data-types.js';
import type { RDD } from '../rdd/rdd.js';
import { revisable } from '../rdd/revisable.js';
import type { SparkContext } from '../rdd/spark-context.js';
import { BaseTable } from './base-table.js';
import type { ColumnPlan, SkippedRows } from './cells/convert-batches.js';
import * as conversion from './cells/convert-batches.js';
import * as dateOrders from './cells/date-order.js';
import type { ColumnKind } from './cells/kinds.js';
import type { DecimalMark } from './cells/numbers.js';
import type { DateOrder } from './cells/times.js';
import type { ColumnRequest, ReadOptions } from './read-options.js';
import { type ColumnType, type MarkGuess, type ScanOptions, scanOptionsOf, type Table } from './table.js';

/** As many as are looked at of a CSV file. */
export const SAMPLE_ROWS = 300;

let scans = 0;

/** A table whose source gives batches. Its cells then become what a scan asks for, by the rules of a CSV file's. */
export abstract class TypedTable extends BaseTable {
  abstract readonly name: string;

  constructor(
    protected readonly sc: SparkContext,
    options: ReadOptions = {},
  ) {
    super(options);
  }

  /** The column's type, as far as it is known without reading the rows. */
  protected abstract typeOf(index: number): ColumnType;

  /**
   * One column for each request, in whichever form is cheapest: text is always right, and so are numbers for a column
   * of numbers and lists for a column of lists. For a `time` or a `boolean` of a column of that type, numbers are taken
   * to be what was asked for. Only `typed` must be honoured here.
   */
  protected abstract read(requests: readonly ColumnRequest[], options: ScanOptions): RDD<ColumnBatch>;

  protected get title(): string {
    return this.name;
  }

  async types(): Promise<readonly ColumnType[]> {
    return this.columns.map((_, index) => this.typeOf(index));
  }

  override looksNumeric(index: number): boolean {
    const type = this.typeOf(index);
    return (type !== undefined && isNumeric(type.kind)) || super.looksNumeric(index);
  }

  /** The column's type in the source that its cells come from, if that is known without reading the rows. */
  static storedTypeOf(table: Table, index: number): ColumnType {
    return table instanceof TypedTable ? table.storedTypeOf(index) : undefined;
  }

  protected storedTypeOf(index: number): ColumnType {
    return this.typeOf(index);
  }

  /** Strings are judged by their cells, as those of a CSV file are. So are integers that may be too long for a double. */
  knownKind(index: number): ColumnKind | undefined {
    const kind = this.typeOf(index)?.kind;
    if (kind === undefined || kind === 'string' || kind === 'variant' || kind === 'bigint') return undefined;
    if (isNumeric(kind)) return kind.endsWith('int') ? 'integer' : 'decimal';
    return kind === 'timestamp' ? 'time' : kind === 'date' || kind === 'boolean' ? kind : 'text';
  }

  decimalMark(index: number): DecimalMark {
    return this.typeOf(index)?.kind === 'string' ? ((this.options.decimal as DecimalMark) ?? '.') : '.';
  }

  markGuess(_index: number): MarkGuess | undefined {
    return undefined;
  }

  scan(requests: readonly ColumnRequest[], options?: number | ScanOptions): RDD<ColumnBatch> {
    const batches = this.read(requests, scanOptionsOf(options));
    if (requests.every(({ as }) => as !== 'time')) return this.converted(batches, requests, []);
    return this.sc.defer(batches.getNumPartitions(), async () => {
      const orders: (DateOrder | undefined)[] = [];
      for (const { index, as } of requests) orders.push(as === 'time' ? await this.dateOrderOf(index) : undefined);
      return this.converted(batches, requests, orders);
    });
  }

  protected nullValuesOf(_index: number): readonly string[] {
    return this.options.nullValues ?? [];
  }

  /** When the first rows leave the order of day and month open, the rest of the column is searched. */
  private async dateOrderOf(index: number): Promise<DateOrder | undefined> {
    const order = this.options.dateOrder ?? dateOrders.orderAmong(this.sample(index));
    if (order !== 'either') return order;
    const cells = this.scan([{ index, as: 'text' }]);
    return (await this.sc.minorJobs(() => cells.mapPartitions(dateOrders.findOrder).take(1)))[0];
  }

  private converted(
    batches: RDD<ColumnBatch>,
    requests: readonly ColumnRequest[],
    orders: readonly (DateOrder | undefined)[],
  ): RDD<ColumnBatch> {
    const subject = `marks ${scans++}`;
    const topicOf = (index: number): string => `the decimal mark of ${this.columns[index]}`;
    const planColumns = (): ColumnPlan[] =>
      requests.map(({ index, ...request }, place): ColumnPlan => {
        const kind = this.typeOf(index)?.kind;
        const isConverted =
          request.as === 'time'
            ? kind === 'date' || kind === 'timestamp'
            : request.as === 'boolean' && kind === 'boolean';
        const { settle, ...spelling } = (request.as === 'number' && this.markGuess(index)) || {
          mark: this.decimalMark(index),
        };
        return {
          ...request,
          name: this.columns[index],
          field: 0,
          nullValues: this.nullValuesOf(index),
          ...spelling,
          question: settle && { subject, topic: topicOf(index) },
          dateOrder: orders[place],
          isConverted,
        };
      });
    const skipped = this.options.onBadRow === 'skip' ? this.warnedOf() : undefined;
    const settleMark = async (topic?: string): Promise<void> => {
      for (const { index } of requests) if (topicOf(index) === topic) await this.markGuess(index)?.settle?.();
    };
    return revisable({ subject, retracts: false }, settleMark, () =>
      batches
        .mapPartitions<ColumnBatch>(
          bound(conversion.convertBatches, { table: this.name, columns: planColumns(), skipped }),
        )
        .named(batches.lineage.operatorName),
    );
  }

  private warnedOf(): { add(skipped: SkippedRows): void } {
    const { sc, name } = this;
    const skipped = sc.accumulator<SkippedRows>({}, Object.assign);
    sc.onStop(() => {
      const counts = Object.values(skipped.value);
      if (counts.length === 0) return;
      const rows = countOf(
        counts.reduce((sum, { rows }) => sum + rows, 0),
        'bad row',
      );
      const { column, message } = counts[0].first;
      sc.logger('Input').warn(`Skipped ${rows} of ${name}. The first, in column ${column}: ${message}`);
    });
    return skipped;
  }
}
