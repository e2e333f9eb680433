import type { Chunk } from '../../base/byte-buffer.js';
import { bound } from '../../closure/bound.js';
import * as iterators from '../../rdd/local-iterator.js';
import {
  codecNamedBy,
  outputOf,
  type SaveOptions,
  saveChunks,
  saveFromDriver,
  savePieces,
  withHeader,
} from '../../rdd/save.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import * as abridged from '../csv/abridged.js';
import { type Table, typesOf, wholeOf } from '../table.js';
import { formatBatches, headerOf, type LineFormat } from './line-formats.js';

/** Writes a table with its header. Executors format the rows, which keep the order of their partitions. */
export async function writeLines(
  format: LineFormat,
  sc: SparkContext,
  table: Table,
  output: string,
  { overwrite }: SaveOptions,
): Promise<void> {
  const destination = outputOf(sc, output, { overwrite });
  const types = format === 'jsonl' ? await typesOf(table) : [];
  const { columns, batches, sharing } = await wholeOf(table, format === 'jsonl');
  const header = headerOf(format, columns);
  const layout = { format, names: [...columns], types };
  if (!('context' in batches) && destination.kind !== 'folder') {
    const start = { bytes: header ?? new Uint8Array(0), records: 0 };
    return saveFromDriver(sc, destination, [start, ...formatBatches(layout, batches)]);
  }
  const rdd = 'context' in batches ? batches : sc.parallelize([...batches], 1);
  const isStreamed = (destination.kind === 'file' || destination.kind === 'stream') && !codecNamedBy(destination);
  if (sharing === rdd && isStreamed && header !== undefined && (format === 'csv' || format === 'tsv')) {
    const pieces = rdd.mapPartitions(bound(abridged.formatAbridged, format === 'tsv' ? '\t' : ','));
    const lines = abridged.expand(new iterators.LocalIterator(pieces, 'writeTable', { lends: true }));
    return savePieces(sc, destination, withHeader(header, lines));
  }
  return saveChunks(rdd.mapPartitions<Chunk>(bound(formatBatches, layout)).named('writeTable'), destination, header);
}
