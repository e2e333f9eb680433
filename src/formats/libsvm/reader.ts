import { bound } from '../../closure/bound.js';
import type { ColumnBatch, TextColumn } from '../../columns/column-batch.js';
import { cellText } from '../../columns/columns.js';
import { listInputs } from '../../fs/inputs.js';
import { protectInputs } from '../../fs/protected-inputs.js';
import type { RDD } from '../../rdd/rdd.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import type { ColumnRequest, TableOptions } from '../read-options.js';
import type { ColumnType, Table } from '../table.js';
import { peekLines, readLineChunks } from '../text/line-chunks.js';
import type { LineChunk } from '../text/lines.js';
import { TypedTable } from '../typed-table.js';
import { splitPoints } from './split-points.js';

export async function openPoints(sc: SparkContext, inputs: readonly string[], options: TableOptions): Promise<Table> {
  protectInputs(sc, inputs);
  const head = Buffer.from(await peekLines(sc, inputs, options));
  return new PointTable(sc, inputs, options, head, await readLineChunks(sc, inputs, options));
}

class PointTable extends TypedTable {
  readonly columns = ['label', 'features'];
  readonly name: string;
  readonly sizeInBytes: number;
  readonly estimatedRows: number;
  override readonly paths: readonly string[];
  private readonly first: readonly TextColumn[];

  constructor(
    sc: SparkContext,
    inputs: readonly string[],
    options: TableOptions,
    head: Buffer,
    private readonly chunks: RDD<LineChunk>,
  ) {
    super(sc, options);
    const files = listInputs(sc.files, inputs);
    this.name = inputs[0];
    this.paths = files.map(({ path }) => path);
    this.first = splitPoints(head);
    this.sizeInBytes = files.reduce((bytes, { size }) => bytes + size, 0);
    this.estimatedRows = Math.round((this.sizeInBytes * this.first[0].starts.length) / Math.max(1, head.length));
  }

  protected typeOf(index: number): ColumnType {
    return index === 0 && this.firstValues(0).every((label) => !/true|false/i.test(label))
      ? { kind: 'double' }
      : { kind: 'string' };
  }

  protected sample(index: number): string[] {
    return Array.from(this.first[index].starts, (_, row) => cellText(this.first[index], row));
  }

  protected read(requests: readonly ColumnRequest[]): RDD<ColumnBatch> {
    return this.chunks
      .mapPartitions<ColumnBatch>(
        bound(
          pointBatches,
          requests.map(({ index }) => index),
        ),
      )
      .named('scan');
  }
}

export function* pointBatches(indices: readonly number[], chunks: Iterable<LineChunk>): Generator<ColumnBatch> {
  for (const { bytes } of chunks) {
    const columns = splitPoints(bytes);
    yield { length: columns[0].starts.length, columns: indices.map((index) => columns[index]) };
  }
}
