// CSV and TSV at full speed. A few hundred rows at a time are staged in writer.as.ts, which joins them.
import { join } from 'node:path';
import { ByteBuffer, CHUNK_BYTES, type Chunk, viewOf } from '../../base/byte-buffer.js';
import { copyOut, instantiateKernel, type Kernel, reserveMemory } from '../../base/kernel.js';
import { KIB, MIB } from '../../base/units.js';
import type { Column, ColumnBatch } from '../../columns/column-batch.js';
import { sliceColumn } from '../../columns/columns.js';
import { textOfNumbers } from '../../columns/number-text.js';
import { Cells } from '../write/cells.js';
import { formatRows } from '../write/row-writer.js';
import { needNoEscapes, writePlainList } from './plain-lists.js';
import { DelimitedWriter, writeList } from './writer.js';

interface Exports
  extends Record<'MAX_COLUMNS' | 'MAX_CELLS' | 'BOUNDS' | 'ORIGINS' | 'EXTENTS' | 'MARKS', { value: number }> {
  measure(columns: number, rows: number): void;
  joinRows(columns: number, rows: number, delimiter: number, output: number, marked: number): number;
}

/** Slices are sized to about this much text, and one with more than the most is made shorter. */
const USUAL_SLICE_BYTES = 128 * KIB;
const MOST_SLICE_BYTES = MIB;
/** Cells are copied as one piece, gaps and all, unless that is over this many times their own size. */
const MOST_SPREAD = 4;
const OVERRUN = 16;
/** From this length on, a call to the native copy pays. */
const LONG_CELL = 96;

let idleKernel: DelimitedKernel | undefined;

/**
 * The same bytes as `formatRows` with a `DelimitedWriter`, which takes over for a row too large to stage. The chunks of
 * all other rows have the `marks` of the `marked` column, if there is one.
 */
export function* formatDelimited(delimiter: string, batches: Iterable<ColumnBatch>, marked = -1): Generator<Chunk> {
  const kernel = idleKernel ?? new DelimitedKernel();
  idleKernel = undefined;
  let sliceRows = 64;
  for (const batch of batches) {
    const mostRows = kernel.mostRowsOf(batch.columns.length);
    for (let row = 0; row < batch.length; ) {
      const rows = Math.min(sliceRows, mostRows, batch.length - row);
      const bytes = rows > 0 ? kernel.append(batch.columns, row, rows, delimiter, marked) : Infinity;
      sliceRows = Math.max(1, Math.floor((rows * USUAL_SLICE_BYTES) / (bytes + 1)));
      if (bytes <= MOST_SLICE_BYTES) {
        row += rows;
        if (kernel.length >= CHUNK_BYTES) yield kernel.take();
      } else if (rows <= 1) {
        if (kernel.length > 0) yield kernel.take();
        const end = mostRows === 0 ? batch.length : row + 1;
        yield* formatRows([batch], new DelimitedWriter(delimiter), row, end);
        row = end;
      }
    }
  }
  if (kernel.length > 0) yield kernel.take();
  idleKernel = kernel;
}

/** Its memory never grows, so the views stay valid. */
class DelimitedKernel {
  /** The bytes of output that wait to be taken. */
  length = 0;
  private records = 0;
  private readonly marks: number[] = [];
  private readonly exports: Kernel<Exports> = instantiateKernel(join(__dirname, 'writer.wasm'));
  private readonly inputAt = this.exports.firstFreeAddress();
  private readonly outputAt = this.inputAt + MOST_SPREAD * MOST_SLICE_BYTES + OVERRUN;
  private readonly memory: Uint8Array;
  private readonly bounds: Int32Array;
  private readonly origins: Int32Array;
  private readonly extents: Float64Array;
  /** The slice's lists, as text. */
  private readonly rendered = new ByteBuffer();

  constructor() {
    const { memory, BOUNDS, ORIGINS, EXTENTS, MAX_CELLS, MAX_COLUMNS } = this.exports;
    // At worst every byte is a quote, and every cell adds two more and a delimiter.
    reserveMemory(memory, this.outputAt + CHUNK_BYTES + 2 * MOST_SLICE_BYTES + 3 * MAX_CELLS.value + OVERRUN);
    this.memory = new Uint8Array(memory.buffer);
    this.bounds = new Int32Array(memory.buffer, BOUNDS.value, 2 * MAX_CELLS.value);
    this.origins = new Int32Array(memory.buffer, ORIGINS.value, MAX_COLUMNS.value);
    this.extents = new Float64Array(memory.buffer, EXTENTS.value, 3 * MAX_COLUMNS.value);
  }

  mostRowsOf(columns: number): number {
    return columns > 0 && columns <= this.origins.length ? Math.floor(this.bounds.length / 2 / columns) : 0;
  }

  /** Returns the size of the rows' cells. If that is over `MOST_SLICE_BYTES`, nothing has been written. */
  append(columns: readonly Column[], from: number, rows: number, delimiter: string, marked: number): number {
    const sources = this.stageBounds(columns, from, rows);
    this.exports.measure(columns.length, rows);
    const bytes = columns.reduce((sum, _, column) => sum + this.extents[3 * column + 2], 0);
    if (bytes > MOST_SLICE_BYTES) return bytes;
    let at = this.inputAt;
    for (const [source, sharers] of sources) at = this.stageText(source, sharers, rows, at);
    const end = this.exports.joinRows(
      columns.length,
      rows,
      delimiter.charCodeAt(0),
      this.outputAt + this.length,
      marked,
    );
    if (marked >= 0) {
      for (const address of new Int32Array(this.memory.buffer, this.exports.MARKS.value, rows)) {
        this.marks.push(address - this.outputAt);
      }
    }
    this.length = end - this.outputAt;
    this.records += rows;
    return bytes;
  }

  take(): Chunk {
    const bytes = Buffer.from(copyOut(this.exports.memory, this.outputAt, this.length));
    const marks = this.marks.length > 0 ? { marks: new Int32Array(this.marks.splice(0)) } : {};
    const chunk = { bytes, records: this.records, ...marks };
    this.length = 0;
    this.records = 0;
    return chunk;
  }

  /** Returns the arrays that the cells lie in, each with the columns that share it. */
  private stageBounds(columns: readonly Column[], from: number, rows: number): Map<Uint8Array, number[]> {
    const sources = new Map<Uint8Array, number[]>();
    const renderedColumns: number[] = [];
    this.rendered.length = 0;
    for (const [index, column] of columns.entries()) {
      if (column.type === 'list') {
        this.render(new Cells(column), needNoEscapes(column.items), from, rows, 2 * index * rows);
        renderedColumns.push(index);
        continue;
      }
      const slice = sliceColumn(column, from, from + rows);
      const { bytes, starts, ends } = slice.type === 'text' ? slice : textOfNumbers(slice.values);
      this.bounds.set(starts, 2 * index * rows);
      this.bounds.set(ends, (2 * index + 1) * rows);
      if (!sources.has(bytes)) sources.set(bytes, []);
      sources.get(bytes)?.push(index);
    }
    return sources.set(this.rendered.bytes, renderedColumns);
  }

  private render(cells: Cells, isPlainList: boolean, from: number, rows: number, boundsAt: number): void {
    const { bounds, rendered } = this;
    for (let row = 0; row < rows; row++) {
      bounds[boundsAt + row] = rendered.length;
      // Past the limit the slice is given up anyway.
      if (rendered.length <= MOST_SLICE_BYTES) {
        if (isPlainList) writePlainList(rendered, cells, from + row);
        else writeList(rendered, cells, from + row, 0);
      }
      bounds[boundsAt + rows + row] = rendered.length;
    }
  }

  /** Copies the columns' cells to the address `at`, and returns the next free one. */
  private stageText(source: Uint8Array, columns: readonly number[], rows: number, at: number): number {
    const { extents, origins } = this;
    let [lowest, highest, bytes] = [Infinity, 0, 0];
    for (const column of columns) {
      lowest = Math.min(lowest, extents[3 * column]);
      highest = Math.max(highest, extents[3 * column + 1]);
      bytes += extents[3 * column + 2];
    }
    if (bytes === 0) return at;
    if (highest - lowest > MOST_SPREAD * bytes) {
      return columns.reduce((next, column) => this.gather(source, column, rows, next), at);
    }
    this.memory.set(source.subarray(lowest, highest), at);
    for (const column of columns) origins[column] = at - lowest;
    return at + highest - lowest;
  }

  /** Puts cells that lie far apart, as those of a joined table do, end to end. */
  private gather(source: Uint8Array, column: number, rows: number, address: number): number {
    const { bounds, memory } = this;
    const [from, to] = [viewOf(source), viewOf(memory)];
    const lastWords = source.length - LONG_CELL - 4;
    let at = address;
    for (let cell = 2 * column * rows, end = cell + rows; cell < end; cell++) {
      const start = bounds[cell];
      const length = bounds[cell + rows] - start;
      if (length >= LONG_CELL || start > lastWords) memory.set(source.subarray(start, start + length), at);
      else for (let done = 0; done < length; done += 4) to.setInt32(at + done, from.getInt32(start + done, true), true);
      bounds[cell] = at;
      at += length;
      bounds[cell + rows] = at;
    }
    this.origins[column] = 0;
    return at;
  }
}
