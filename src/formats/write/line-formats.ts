import type { Chunk } from '../../base/byte-buffer.js';
import type { ColumnBatch } from '../../columns/column-batch.js';
import { rowOfTexts } from '../../columns/columns.js';
import { DelimitedWriter } from '../csv/writer.js';
import * as writerKernel from '../csv/writer-kernel.js';
import * as json from '../json/writer.js';
import type { ColumnType } from '../table.js';
import { formatRows, type RowWriter } from './row-writer.js';

/** The formats in which each row can be written without knowing the others. */
export type LineFormat = 'csv' | 'tsv' | 'jsonl' | 'excel';

export interface LineLayout {
  readonly format: LineFormat;
  readonly names: readonly string[];
  readonly types?: readonly ColumnType[];
}

export const BYTE_ORDER_MARK = Uint8Array.of(0xef, 0xbb, 0xbf);

export function formatBatches({ format, names, types }: LineLayout, batches: Iterable<ColumnBatch>): Iterable<Chunk> {
  if (format !== 'csv' && format !== 'tsv') return formatRows(batches, rowWriterOf(format, names, types));
  return writerKernel.formatDelimited(format === 'tsv' ? '\t' : ',', batches);
}

/** What each file of the format starts with. */
export function headerOf(format: LineFormat, names: readonly string[]): Uint8Array | undefined {
  if (format === 'jsonl' || names.length === 0) return undefined;
  const [{ bytes }] = formatRows([rowOfTexts(names)], rowWriterOf(format, names));
  return format === 'excel' ? Buffer.concat([BYTE_ORDER_MARK, bytes]) : bytes;
}

function rowWriterOf(format: LineFormat, names: readonly string[], types?: readonly ColumnType[]): RowWriter {
  if (format === 'jsonl') return new json.JsonLinesWriter(names, types);
  return new DelimitedWriter(format === 'tsv' ? '\t' : ',', format === 'excel');
}
