import { join } from 'node:path';
import { copyOut, instantiateKernel, type Kernel, reserveMemory } from '../../base/kernel.js';
import type { TextColumn } from '../../columns/column-batch.js';
import type { NumberCounter, PlainNumbers } from '../cells/kinds-kernel.js';
import * as counting from '../cells/kinds-kernel.js';
import { type Dialect, TOTAL_LABELS } from './dialect.js';

/** What can be wrong with a row. A row's fault is a sum of these. */
export const Fault = {
  short: 1,
  extraValues: 2,
  brokenQuote: 4,
  likeHeader: 8,
  likeComment: 16,
  labelled: 32,
} as const;

interface ScannerKernel extends NumberCounter {
  setDialect(at: number, delimiterLength: number, commentLength: number, quote: number, trim: boolean): void;
  setRules(escapeMark: number, hashes: boolean, formulas: boolean): void;
  setHeader(at: number, length: number): void;
  clearLabels(): void;
  addLabel(at: number, length: number): void;
  sawQuotes(): boolean;
  setAreas(marks: number, cells: number, rowStarts: number, faults: number): void;
  scan(start: number, stop: number, end: number, width: number, maxRows: number): number;
  countRows(): number;
  countFaultyRows(): number;
  scanRegular(start: number, stop: number, end: number, width: number): number;
  findCells(field: number, width: number): void;
  readNumbers(first: number, stride: number, rows: number, listed: number, mark: number, values: number): number;
  readText(first: number, stride: number, rows: number, lowest: number, offsets: number, bytes: number): boolean;
  mayHoldIds(first: number, stride: number, rows: number): boolean;
  findText(first: number, stride: number, rows: number, listed: number, text: number, length: number): number;
}

type Cells = [first: number, stride: number, rows: number];

/** UTF-8 never holds this byte. */
const NO_BYTE = 0xff;
/** The kernel reads and writes whole vectors, so it may run this far past an area's end. */
const SLACK = 128;
/** Readable bytes after a text column's last cell, for those who load whole words. */
const SPARE_BYTES = 16;

/** This much of a line is enough to know it for the header. */
const HEADER_BYTES = 1000;
const LONGEST_LABEL = 255;
const SPACE = 0x20;
const BACKSLASH = 0x5c;

let sharedKernel: Kernel<ScannerKernel> | undefined;
/** The dialect whose labels the kernel has, and its header as the kernel takes it. */
let labelled: { dialect: Dialect; line: string } | undefined;

function scannerKernel(): Kernel<ScannerKernel> {
  sharedKernel ??= instantiateKernel<ScannerKernel>(join(__dirname, 'scanner.wasm'));
  return sharedKernel;
}

/** Text that is read into this buffer is scanned where it lies. Scanning overwrites it. */
export function scannerBuffer(length: number): Buffer {
  const kernel = scannerKernel();
  const { text } = layOut(kernel, length, 0, 0);
  return Buffer.from(kernel.memory.buffer, text, length);
}

/**
 * The rows of a chunk of delimited text, padded or cut to `width` cells. They lie in the memory of the thread's one
 * kernel, so they last only until the next chunk is scanned; the columns taken from them are copies.
 */
export class ScannedRows {
  readonly length: number;
  /** The bytes that were read: fewer than all when a quote is open at the end, or the rows are mostly padding. */
  readonly consumed: number;
  readonly hasFaults: boolean;
  /** Whether the text would read otherwise if a backslash were the escape, or were not. It errs towards true. */
  readonly hasBackslashes: boolean;
  private readonly kernel: Kernel<ScannerKernel>;
  private readonly at: ReturnType<typeof layOut>;
  private readonly bytes: Buffer;
  private readonly words: Int32Array;
  /** A cell with no lower byte at either end has nothing to trim or unquote. */
  private readonly lowestPlainByte: number;
  /** Regular rows have their cells found a field at a time. This flags the fields that are still to do. */
  private readonly pending?: Uint8Array;

  /** `lines` ends with a line end. Only the records that start before `stop` are read. */
  constructor(
    lines: Uint8Array,
    dialect: Dialect,
    readonly width: number,
    stop = lines.length,
  ) {
    const { delimiter, quote, comment, trim, escape: escapeMark = quote, hashes = false, formulas = false } = dialect;
    const kernel = scannerKernel();
    // Laying out may grow the memory, which empties every view of it.
    const { length } = lines;
    const isInPlace = lines.buffer === kernel.memory.buffer;
    const maxRows = Math.floor(length / Math.max(width, 2)) + 1;
    const at = layOut(kernel, length, width, maxRows);
    this.lowestPlainByte = 1 + Math.max(SPACE, quote === '' ? 0 : quote.charCodeAt(0));
    this.kernel = kernel;
    this.at = at;
    this.bytes = Buffer.from(kernel.memory.buffer);
    this.words = new Int32Array(kernel.memory.buffer);

    const delimiterLength = this.bytes.write(delimiter, at.dialect, SLACK);
    const commentLength = this.bytes.write(comment, at.dialect + delimiterLength, SLACK);
    if (!isInPlace) this.bytes.set(lines, at.text);
    const text = this.bytes.subarray(at.text, at.text + length);
    const isEscaped = escapeMark !== quote && quote !== '' && text.includes(escapeMark);
    kernel.setRules(isEscaped ? escapeMark.charCodeAt(0) : NO_BYTE, hashes, formulas);
    kernel.setDialect(at.dialect, delimiterLength, commentLength, quote === '' ? NO_BYTE : quote.charCodeAt(0), trim);
    this.setHeader(dialect);
    kernel.setAreas(at.marks, at.cells, at.rowStarts, at.faults);
    const bounds = [at.text, at.text + stop, at.text + length] as const;
    const regularEnd = kernel.scanRegular(...bounds, width);
    if (regularEnd !== 0) this.pending = new Uint8Array(width).fill(1);
    const mayEscape = quote !== '' && (regularEnd === 0 || kernel.sawQuotes()) && text.includes(BACKSLASH);
    this.hasBackslashes = mayEscape && (text.includes(`\\${quote}`) || text.includes('\\\\'));
    this.consumed = (regularEnd || kernel.scan(...bounds, width, maxRows)) - at.text;
    this.length = kernel.countRows();
    this.hasFaults = kernel.countFaultyRows() > 0;
  }

  /** Where the row starts in the chunk. */
  startOf(row: number): number {
    return this.words[this.at.rowStarts / 4 + row] - this.at.text;
  }

  faultOf(row: number): number {
    return this.hasFaults ? this.bytes[this.at.faults + row] : 0;
  }

  /** The row as it is written, roughly, with any empty lines after it. */
  linesOf(row: number): string {
    const end = row + 1 < this.length ? this.startOf(row + 1) : this.consumed;
    return this.bytes.toString('utf8', this.at.text + this.startOf(row), this.at.text + end);
  }

  cell(row: number, field: number): string {
    const word = this.wordOf(row, field);
    return this.bytes.toString('utf8', this.words[word] + 1, this.words[word + 1]);
  }

  /** `parseOther` gets each cell that is neither empty nor a plain number. With no mark, only whole numbers are plain. */
  numbers(field: number, mark: string | undefined, parseOther: (cell: string, row: number) => number): Float64Array {
    const { kernel, at } = this;
    const read = (cells: Cells): number =>
      kernel.readNumbers(...cells, at.listed, mark?.charCodeAt(0) ?? NO_BYTE, at.values);
    const bare = this.bareCellsOf(field);
    const others = bare !== undefined && read(bare) === 0 ? 0 : read(this.cellsOf(field));
    const values = new Float64Array(copyOut(kernel.memory, at.values, 8 * this.length));
    for (const row of this.listedRows(others)) values[row] = parseOther(this.cell(row, field), row);
    return values;
  }

  plainNumbers(field: number): PlainNumbers {
    const [first, stride, rows] = this.bareCellsOf(field) ?? this.cellsOf(field);
    return counting.countIn(this.kernel, [first, first + 4, stride, 1, 0, rows], this.at.listed);
  }

  /** Whether a number in the field may start with a zero or a plus, or have more digits than a double holds. */
  mayHoldIds(field: number): boolean {
    return Boolean(this.kernel.mayHoldIds(...(this.bareCellsOf(field) ?? this.cellsOf(field))));
  }

  /** Cells that are among `missing` come out empty. */
  text(field: number, missing: readonly string[]): TextColumn {
    const { kernel, at, words } = this;
    for (const marker of missing) {
      const length = Buffer.byteLength(marker);
      if (length === 0 || length > this.consumed) continue;
      this.bytes.write(marker, at.packed, length);
      for (const row of this.listedRows(kernel.findText(...this.cellsOf(field), at.listed, at.packed, length))) {
        words[this.wordOf(row, field) + 1] = words[this.wordOf(row, field)] + 1;
      }
    }
    const bare = this.bareCellsOf(field);
    if (bare === undefined || !kernel.readText(...bare, this.lowestPlainByte, at.values, at.packed)) {
      kernel.readText(...this.cellsOf(field), 0, at.values, at.packed);
    }
    const offsets = new Int32Array(copyOut(kernel.memory, at.values, 4 * (this.length + 1)));
    const bytes = new Uint8Array(copyOut(kernel.memory, at.packed, offsets[this.length] + SPARE_BYTES));
    return { type: 'text', bytes, starts: offsets.subarray(0, -1), ends: offsets.subarray(1) };
  }

  private setHeader(dialect: Dialect): void {
    const { kernel, bytes, at } = this;
    if (labelled?.dialect !== dialect) {
      const { header = [], delimiter, quote } = dialect;
      const names = header.map((cell) => cell.trim());
      const [line] = names
        .join(delimiter)
        .replaceAll(' ', '')
        .replaceAll(quote, '')
        .split(/[\r\n]/);
      labelled = { dialect, line };
      kernel.clearLabels();
      // Past the first, a name that is a number would match too many rows of data.
      for (const label of [...TOTAL_LABELS, ...names.filter((name, field) => field === 0 || !/^[-\d.]+$/.test(name))]) {
        if (label !== '') kernel.addLabel(at.header, bytes.write(label, at.header, LONGEST_LABEL));
      }
    }
    kernel.setHeader(at.header, bytes.write(labelled.line, at.header, HEADER_BYTES));
  }

  /** The field as the edges of regular rows give it, if the first row suggests that this will do. */
  private bareCellsOf(field: number): Cells | undefined {
    if (!this.pending?.[field]) return undefined;
    const { bytes, words, at } = this;
    const edge = at.marks / 4 + field;
    const isPlain = Math.min(bytes[words[edge] + 1], bytes[words[edge + 1] - 1]) >= this.lowestPlainByte;
    return isPlain ? [4 * edge, 4 * this.width, this.length] : undefined;
  }

  private cellsOf(field: number): Cells {
    return [4 * this.wordOf(0, field), 8 * this.width, this.length];
  }

  private wordOf(row: number, field: number): number {
    if (this.pending?.[field]) {
      this.kernel.findCells(field, this.width);
      this.pending[field] = 0;
    }
    return this.at.cells / 4 + 2 * (row * this.width + field);
  }

  private listedRows(count: number): Int32Array {
    return this.words.subarray(this.at.listed / 4, this.at.listed / 4 + count);
  }
}

/** Gives each area room for the worst case. That costs address space only, since untouched pages are never resident. */
function layOut(kernel: Kernel<ScannerKernel>, textBytes: number, width: number, maxRows: number) {
  let free = kernel.firstFreeAddress();
  // Sizes are rounded up coarsely, so that chunks of about one size reuse the same pages.
  const take = (bytes: number): number => {
    const start = Math.ceil(free / 64) * 64;
    free = start + 2 ** (32 - Math.clz32(bytes)) + SLACK;
    return start;
  };
  const areas = {
    dialect: take(2 * SLACK),
    header: take(HEADER_BYTES),
    text: take(textBytes),
    marks: take(4 * textBytes + 4),
    cells: take(8 * width * maxRows),
    rowStarts: take(4 * maxRows),
    faults: take(maxRows),
    listed: take(4 * maxRows),
    values: take(8 * maxRows),
    packed: take(textBytes),
  };
  reserveMemory(kernel.memory, free);
  return areas;
}
