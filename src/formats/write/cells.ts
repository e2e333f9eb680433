import { type ByteBuffer, viewOf } from '../../base/byte-buffer.js';
import type { Column, ColumnBatch, TextColumn } from '../../columns/column-batch.js';
import { writeDouble } from './numbers.js';
import { shortestSingle } from './singles.js';

const NO_INTEGERS = new Int32Array(0);
const NO_NUMBERS = new Float64Array(0);
const NO_TEXT: TextColumn = { type: 'text', bytes: new Uint8Array(0), starts: NO_INTEGERS, ends: NO_INTEGERS };

/** A column of any type in one shape, so that a loop over a row's cells reads its fields at full speed. */
export class Cells {
  readonly isText: boolean;
  readonly isList: boolean;
  /** The text of the cells, or of the lists' items. */
  readonly text: DataView;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  readonly numeric: boolean;
  readonly offsets: Int32Array;
  readonly values: Float64Array | Float32Array;
  private readonly isSingle: boolean;

  constructor(column: Column) {
    const text = column.type === 'text' ? column : column.type === 'list' ? column.items : NO_TEXT;
    this.isText = column.type === 'text';
    this.isList = column.type === 'list';
    this.text = viewOf(text.bytes);
    this.starts = text.starts;
    this.ends = text.ends;
    this.numeric = text.numeric === true;
    this.offsets = column.type === 'list' ? column.offsets : NO_INTEGERS;
    this.values = column.type === 'number' ? column.values : NO_NUMBERS;
    this.isSingle = this.values instanceof Float32Array;
  }

  writeNumber(out: ByteBuffer, row: number): void {
    writeDouble(out, this.isSingle ? shortestSingle(this.values[row]) : this.values[row]);
  }
}

/** A batch of text columns from rows of strings. For headers and users' records, not for bulk data. */
export function batchOfTexts(rows: readonly (readonly string[])[], width: number): ColumnBatch {
  const columns = Array.from({ length: width }, (_, index) => textColumnOf(rows.map((row) => row[index])));
  return { length: rows.length, columns };
}

export function textColumnOf(texts: readonly string[]): TextColumn {
  const joined = texts.join('\n');
  const bytes = Buffer.from(joined);
  const isAscii = bytes.length === joined.length;
  const starts = new Int32Array(texts.length);
  const ends = new Int32Array(texts.length);
  for (let row = 0, at = 0; row < texts.length; row++) {
    starts[row] = at;
    ends[row] = at + (isAscii ? texts[row].length : Buffer.byteLength(texts[row]));
    at = ends[row] + 1;
  }
  return { type: 'text', bytes, starts, ends };
}
