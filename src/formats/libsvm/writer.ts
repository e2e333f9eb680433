import { ByteBuffer, type Chunk } from '../../base/byte-buffer.js';
import { TsparkError } from '../../base/errors.js';
import { bound } from '../../closure/bound.js';
import type { ColumnBatch, NumberColumn, TextColumn } from '../../columns/column-batch.js';
import { cellText } from '../../columns/columns.js';
import { writeDouble } from '../../columns/number-text.js';
import { outputOf, type SaveOptions, saveChunks } from '../../rdd/save.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { shown } from '../cells/convert.js';
import type { ColumnRequest } from '../read-options.js';
import type { Table } from '../table.js';

const PAIR = /^(\d+|qid):[-+.\w]+$/;

/** The first column is the label. The others are features 1, 2 and so on, or one column `features` of pairs. */
export async function writePoints(
  sc: SparkContext,
  table: Table,
  output: string,
  { overwrite }: SaveOptions,
): Promise<void> {
  const destination = outputOf(sc, output, { overwrite });
  const hasPairs = table.columns.length === 2 && table.columns[1] === 'features' && !table.looksNumeric(1);
  const requests = table.columns.map(
    (_, index): ColumnRequest =>
      index > 0 && hasPairs ? { index, as: 'text' } : { index, as: 'number', required: index === 0, finite: true },
  );
  await saveChunks(table.scan(requests).mapPartitions<Chunk>(bound(formatPoints)).named('writeTable'), destination);
}

export function* formatPoints(batches: Iterable<ColumnBatch>): Generator<Chunk> {
  const out = new ByteBuffer();
  for (const { length, columns } of batches) {
    for (let row = 0; row < length; row++) {
      writeDouble(out, (columns[0] as NumberColumn).values[row]);
      for (let index = 1; index < columns.length; index++) {
        const column = columns[index];
        if (column.type !== 'number') writePairs(out, column as TextColumn, row);
        // The format leaves out zeros, and has no other way to say that a value is missing.
        else if (column.values[row]) {
          out.pushAscii(` ${index}:`);
          writeDouble(out, column.values[row]);
        }
      }
      out.pushAscii('\n');
    }
    yield { bytes: out.take(), records: length };
  }
}

function writePairs(out: ByteBuffer, cells: TextColumn, row: number): void {
  for (const pair of cellText(cells, row).match(/\S+/g) ?? []) {
    if (!PAIR.test(pair)) throw new TsparkError(`${shown(pair)} in the column features is not index:value.`);
    out.pushAscii(` ${pair}`);
  }
}
