import { viewOf } from '../base/byte-buffer.js';
import { TsparkError } from '../base/errors.js';
import type { TextColumn } from './column-batch.js';
import { cellCount, contiguousText, withRoom } from './columns.js';
import { rowNumbers } from './text-order.js';

const MAX_BYTES = 2 ** 31 - 1;
/** Cells are copied eight bytes at a time, which may run this far past their end. */
const OVERRUN = 8;
/** From this length on, a call to the native copy pays. */
const LONG_CELL = 256;

/** Builds a text column whose cells lie end to end in bytes of its own. */
export class TextBuilder {
  length = 0;
  offsets: Int32Array;
  bytes: Uint8Array;
  view: DataView;

  constructor(expectedCells = 7, expectedBytes = 56) {
    this.offsets = new Int32Array(expectedCells + 1);
    this.bytes = new Uint8Array(expectedBytes + OVERRUN);
    this.view = viewOf(this.bytes);
  }

  get usedBytes(): number {
    return this.offsets[this.length];
  }

  get sizeInBytes(): number {
    return this.bytes.length + this.offsets.byteLength;
  }

  /** Adds the cells `rows[from..to)` of a column. */
  appendRows({ bytes, starts, ends }: TextColumn, rows: Int32Array, from: number, to: number): void {
    const source = viewOf(bytes);
    const sourceLength = bytes.length;
    this.offsets = withRoom(this.offsets, this.length + to - from + 1);
    const { offsets } = this;
    let { length, view } = this;
    let room = this.bytes.length - OVERRUN;
    let at = offsets[length];
    for (let i = from; i < to; i++) {
      const start = starts[rows[i]];
      const size = ends[rows[i]] - start;
      if (at + size > room) {
        this.grow(at + size);
        view = this.view;
        room = this.bytes.length - OVERRUN;
      }
      if (size < LONG_CELL) copy(source, sourceLength, start, size, view, at);
      else this.bytes.set(bytes.subarray(start, start + size), at);
      at += size;
      offsets[++length] = at;
    }
    this.length = length;
  }

  appendCell(source: DataView, start: number, end: number): void {
    const at = this.reserve(end - start);
    copy(source, source.byteLength, start, end - start, this.view, at);
    this.endCell(at + end - start);
  }

  /** Makes room for a cell of up to `size` bytes and says where in `bytes` to write it. `endCell` completes it. */
  reserve(size: number): number {
    const at = this.usedBytes;
    if (at + size + OVERRUN > this.bytes.length) this.grow(at + size);
    return at;
  }

  endCell(end: number): void {
    if (this.length + 2 > this.offsets.length) this.offsets = withRoom(this.offsets, this.length + 2);
    this.offsets[++this.length] = end;
  }

  /** The cells so far. Nothing is copied, and later cells do not disturb it. */
  column(): TextColumn {
    return contiguousText(this.bytes.subarray(0, this.usedBytes), this.offsets.subarray(0, this.length + 1));
  }

  private grow(needed: number): void {
    if (needed + OVERRUN > MAX_BYTES) {
      throw new TsparkError('One column of one partition would hold more than 2 GiB of text.', {
        remedy: 'Raise --parallelism, so that each partition holds less.',
      });
    }
    const larger = new Uint8Array(Math.min(MAX_BYTES, Math.max(needed + OVERRUN, this.bytes.length * 2)));
    larger.set(this.bytes);
    this.bytes = larger;
    this.view = viewOf(larger);
  }
}

function copy(source: DataView, sourceLength: number, start: number, size: number, target: DataView, at: number): void {
  if (start + size + OVERRUN > sourceLength) {
    for (let i = 0; i < size; i++) target.setUint8(at + i, source.getUint8(start + i));
    return;
  }
  let i = 0;
  do {
    target.setInt32(at + i, source.getInt32(start + i, true), true);
    target.setInt32(at + i + 4, source.getInt32(start + i + 4, true), true);
    i += 8;
  } while (i < size);
}

/** The given cells, by default all, end to end in bytes of their own. */
export function copyCells(column: TextColumn, rows = rowNumbers(cellCount(column))): TextColumn {
  const builder = new TextBuilder(rows.length, bytesIn(column.starts, column.ends, rows));
  builder.appendRows(column, rows, 0, rows.length);
  return builder.column();
}

function bytesIn(starts: Int32Array, ends: Int32Array, rows: Int32Array): number {
  let bytes = 0;
  for (let i = 0; i < rows.length; i++) bytes += ends[rows[i]] - starts[rows[i]];
  return bytes;
}
