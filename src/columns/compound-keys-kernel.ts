// The short cut for compound keys whose cells have no byte to escape, which is nearly all.
import { join } from 'node:path';
import { Arena, instantiateKernel, type Kernel } from '../base/kernel.js';
import { MIB } from '../base/units.js';
import type { TextColumn } from './column-batch.js';
import { contiguousText } from './columns.js';

interface Exports {
  hasLowByte(start: number, length: number, lowest: number): number;
  totalLength(rows: number, starts: number, ends: number): number;
  least(rows: number, starts: number): number;
  greatest(rows: number, ends: number): number;
  joinCells(rows: number, columns: number, columnsEnd: number, offsets: number, keys: number): void;
  findSeparators(rows: number, origin: number, starts: number, ends: number, nextStarts: number): void;
}

/** The memory is kept, so larger batches go the plain way. */
const MOST_STAGED_BYTES = 8 * MIB;
/** Cells are staged gaps and all, unless that is over this many times their own size. */
const MOST_SPREAD = 8;

let kernel: Kernel<Exports> | undefined;

/** Where a column's arrays lie in the kernel's memory. `origin` is where byte 0 of its text would. */
interface Staged {
  readonly starts: number;
  readonly ends: number;
  readonly origin: number;
  readonly cellBytes: number;
}

class Stage extends Arena<Exports> {
  constructor() {
    kernel ??= instantiateKernel<Exports>(join(__dirname, 'compound-keys.wasm'));
    super(kernel);
  }

  /** Undefined if the cells lie too far apart, or among them is a byte from `lowest` up to the escape. */
  column(column: TextColumn, lowest: number): Staged | undefined {
    const { kernel } = this;
    const rows = column.starts.length;
    if (this.nextAddress + 8 * rows > MOST_STAGED_BYTES) return undefined;
    const [starts, ends] = [this.put(column.starts), this.put(column.ends)];
    const [from, to] = [kernel.least(rows, starts), kernel.greatest(rows, ends)];
    const cellBytes = kernel.totalLength(rows, starts, ends);
    if (
      to - from > MOST_SPREAD * (cellBytes + rows) ||
      this.nextAddress + Math.max(to - from, cellBytes) > MOST_STAGED_BYTES
    )
      return undefined;
    const text = this.put(column.bytes.subarray(from, to));
    return kernel.hasLowByte(text, to - from, lowest) ? undefined : { starts, ends, origin: text - from, cellBytes };
  }

  words(address: number, count: number): Int32Array {
    return new Int32Array(this.read(address, 4 * count));
  }
}

export function joinPlainKeys(columns: readonly TextColumn[], rows: number): TextColumn | undefined {
  const stage = new Stage();
  const addresses: number[] = [];
  let bytes = rows * (columns.length - 1);
  for (const column of columns) {
    const staged = stage.column(column, 0);
    if (staged === undefined || bytes > MOST_STAGED_BYTES) return undefined;
    addresses.push(staged.starts, staged.ends, staged.origin);
    bytes += staged.cellBytes;
  }
  const table = stage.put(Int32Array.from(addresses));
  const [offsets, keys] = [stage.allocate(4 * (rows + 1)), stage.allocate(bytes + 1)];
  stage.kernel.joinCells(rows, table, table + 4 * addresses.length, offsets, keys);
  return contiguousText(new Uint8Array(stage.read(keys, bytes)), stage.words(offsets, rows + 1));
}

/** The cells stay in the keys' bytes. */
export function splitPlainKeys(keys: TextColumn, columnCount: number): TextColumn[] | undefined {
  const stage = new Stage();
  const staged = stage.column(keys, 1);
  if (staged === undefined) return undefined;
  const rows = keys.starts.length;
  const columns: TextColumn[] = [];
  let { starts } = keys;
  for (let index = 1; index < columnCount; index++) {
    stage.kernel.findSeparators(rows, staged.origin, staged.starts, staged.ends, staged.starts);
    columns.push({ type: 'text', bytes: keys.bytes, starts, ends: stage.words(staged.ends, rows) });
    starts = stage.words(staged.starts, rows);
  }
  return [...columns, { type: 'text', bytes: keys.bytes, starts, ends: keys.ends }];
}
