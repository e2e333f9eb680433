import { type ByteBuffer, viewOf } from '../../base/byte-buffer.js';
import type { Column, TextColumn } from '../../columns/column-batch.js';
import { writeDouble } from '../../columns/number-text.js';
import { shortestSingle } from '../../columns/singles.js';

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
