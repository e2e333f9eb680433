import { ByteBuffer } from '../../base/byte-buffer.js';
import type { Column, TextColumn } from '../../columns/column-batch.js';
import { cellCount, contiguousText } from '../../columns/columns.js';
import { textOfNumbers } from '../../columns/number-text.js';
import { writeList } from '../csv/writer.js';
import { writeJsonList } from '../json/writer.js';
import { Cells } from './cells.js';

/** The column as CSV spells it, without quotes. With `asJson`, a list is a JSON array. */
export function asText(column: Column, asJson = false): TextColumn {
  if (column.type === 'text') return column;
  if (column.type === 'number') return textOfNumbers(column.values);
  const cells = new Cells(column);
  const out = new ByteBuffer();
  const offsets = new Int32Array(cellCount(column) + 1);
  for (let row = 0; row + 1 < offsets.length; row++) {
    if (asJson) writeJsonList(out, cells, row);
    else writeList(out, cells, row, 0);
    offsets[row + 1] = out.length;
  }
  return { ...contiguousText(out.take(), offsets), numeric: false };
}

/** For a column that is to be packed, which would widen single precision and so add digits. */
export function withoutSingles(column: Column): Column {
  return column.type === 'number' && column.values instanceof Float32Array ? asText(column) : column;
}
