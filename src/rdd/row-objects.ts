import type { Chunk } from '../base/byte-buffer.js';
import { bound } from '../closure/bound.js';
import type { Column, ColumnBatch } from '../columns/column-batch.js';
import { textColumn } from '../columns/columns.js';
import type { ColumnRequest, ReadOptions } from '../formats/read-options.js';
import * as records from '../formats/write/records.js';
import { type Property, type RowSource, scanOnce, withSource } from './compiler/sources.js';
import { CellDecoder } from './compiler/text-cells.js';
import * as wholeRows from './compiler/whole-rows.js';
import type { RDD } from './rdd.js';
import type { SparkContext } from './spark-context.js';

export interface CsvOptions extends ReadOptions {
  /** The columns to read. Default: all. */
  readonly columns?: readonly string[];
  /** Columns to convert; a `time` becomes a Date, and a missing cell null. The others are strings. */
  readonly types?: Readonly<Record<string, ColumnRequest['as']>>;
  /** The IANA zone of times that carry no offset. Default: UTC. */
  readonly timezone?: string;
  readonly minPartitions?: number;
}

/** An object for each row of the batches that `scan` gives. The compiler may ask it for fewer columns. */
export function rowObjects<Row>(
  sc: SparkContext,
  name: string,
  shape: Pick<RowSource, 'properties' | 'checked'>,
  scan: (columns: readonly number[]) => RDD<ColumnBatch>,
): RDD<Row> {
  const source: RowSource = { kind: 'rows', ...shape, scan: scanOnce(scan) };
  const batches = sc.rddOf<ColumnBatch>(source.scan(shape.properties.map((_, column) => column)));
  return withSource(batches.mapPartitions(bound(toRowObjects, shape.properties)).named(name) as RDD<Row>, source);
}

export function* toRowObjects(properties: readonly Property[], batches: Iterable<ColumnBatch>): Generator<object> {
  // Copies of one template share a shape, and own even a property called __proto__.
  const template: Record<string, unknown> = Object.fromEntries(properties.map(({ name }) => [name, null]));
  for (const { length, columns } of batches) {
    const rows = Array.from({ length }, () => ({ ...template }));
    columns.forEach((column, index) => {
      const { name, type } = properties[index];
      const valueAt = cellReader(column, type);
      for (let row = 0; row < length; row++) rows[row][name] = valueAt(row);
    });
    yield* rows;
  }
}

/** What `formatCsv` makes of the rows, without making them. Undefined unless they are still their source's. */
export async function csvFromColumns(rows: RDD<unknown>, layout: records.CsvLayout): Promise<RDD<Chunk> | undefined> {
  const whole = await wholeRows.rowsAsBatches(rows);
  const names = whole?.properties.map(({ name }) => name) ?? [];
  if (whole === undefined || !names.every((name) => layout.columns.includes(name))) return undefined;
  return whole.rdd.mapPartitions(bound(formatColumns, layout, whole.properties));
}

export function formatColumns(
  layout: records.CsvLayout,
  properties: readonly Property[],
  batches: Iterable<ColumnBatch>,
): Iterable<Chunk> {
  const places = layout.columns.map((column) => properties.findLastIndex(({ name }) => name === column));
  function* texts(): Generator<ColumnBatch> {
    for (const { length, columns } of batches) {
      const textAt = (place: number): Column => {
        if (columns[place]?.type === 'text') return columns[place];
        const valueAt = place < 0 ? () => null : cellReader(columns[place], properties[place].type);
        return textColumn(Array.from({ length }, (_, row) => records.cellTextOf(valueAt(row))));
      };
      yield { length, columns: places.map(textAt) };
    }
  }
  return records.formatTexts(layout, texts());
}

function cellReader(column: Column, type: Property['type']): (row: number) => unknown {
  if (column.type === 'list') throw new TypeError('A file has no list columns.');
  if (column.type === 'number') {
    const { values } = column;
    const convert = type === 'time' ? (value: number) => new Date(value) : type === 'boolean' ? Boolean : Number;
    return (row) => (Number.isNaN(values[row]) ? null : convert(values[row]));
  }
  const decoder = new CellDecoder(column);
  return (row) => decoder.at(row);
}
