import { join } from 'node:path';
import { instantiateKernel, type Kernel, reserveMemory } from '../base/kernel.js';
import type { TextColumn } from './column-batch.js';
import { sliceColumn } from './columns.js';
import { copyCells } from './text-builder.js';
import { rowNumbers } from './text-order.js';

type Global = { readonly value: number };

interface Exports extends Record<'MAX_ROWS' | 'STARTS' | 'ENDS' | 'RESULTS' | 'spanStart' | 'spanEnd', Global> {
  measureSpan(rows: number): void;
  setTable(slotsAt: number, slotBits: number, offsetsAt: number, bytesAt: number, endAt: number, keys: number): void;
  route(rows: number, partitions: number, salt: number): void;
  resolve(rows: number, addMissing: boolean): number;
  keyCount(): number;
  forgetKeys(): void;
  reinsert(bytes: number): void;
}

/** The kernel reads and writes 16 bytes at a time, which may run this far past a cell. */
const OVERRUN = 16;
export const USUAL_INPUT_BYTES = 256 * 1024;

/** An instance of dictionary.as.ts. Its memory never grows, so views of it stay valid. */
export class TextKernel {
  readonly exports: Kernel<Exports> = instantiateKernel(join(__dirname, 'dictionary.wasm'));
  readonly maxRows = this.exports.MAX_ROWS.value;
  readonly input: Uint8Array;
  readonly results: Int32Array;
  /** Where the `tableBytes` begin. */
  readonly tableAddress: number;
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;

  constructor(inputBytes: number, tableBytes: number) {
    const { memory, STARTS, ENDS, RESULTS, firstFreeAddress } = this.exports;
    this.tableAddress = Math.ceil((firstFreeAddress() + inputBytes + OVERRUN) / 64) * 64;
    reserveMemory(memory, this.tableAddress + tableBytes + OVERRUN);
    this.input = new Uint8Array(memory.buffer, firstFreeAddress(), inputBytes);
    this.starts = new Int32Array(memory.buffer, STARTS.value, this.maxRows);
    this.ends = new Int32Array(memory.buffer, ENDS.value, this.maxRows);
    this.results = new Int32Array(memory.buffer, RESULTS.value, this.maxRows);
  }

  /** Copies cells into the kernel, starting at row `from`, and says how many. None fit only if the first is too long. */
  stage(column: TextColumn, from: number): number {
    const { bytes, starts, ends } = column;
    const rows = Math.min(this.maxRows, starts.length - from);
    this.starts.set(starts.subarray(from, from + rows));
    this.ends.set(ends.subarray(from, from + rows));
    this.exports.measureSpan(rows);
    const span = bytes.subarray(this.exports.spanStart.value, this.exports.spanEnd.value);
    if (span.length > this.input.length) return this.stageScattered(sliceColumn(column, from, from + rows));
    this.input.set(span);
    return rows;
  }

  /** Cells that lie far apart are first put end to end. */
  private stageScattered(column: TextColumn): number {
    const { starts, ends } = column;
    let rows = 0;
    let bytes = 0;
    for (; rows < starts.length && bytes + ends[rows] - starts[rows] <= this.input.length; rows++) {
      bytes += ends[rows] - starts[rows];
    }
    if (rows === 0) return 0;
    return this.stage(copyCells(column, rowNumbers(rows)), 0);
  }
}
