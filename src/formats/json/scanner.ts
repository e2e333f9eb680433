// JSON Lines as cells. JSON.parse would round a 19-digit id and turn 1.50 into 1.5, so values are taken as written.
import { copyOut } from '../../base/kernel.js';
import { MIB } from '../../base/units.js';
import type { TextColumn } from '../../columns/column-batch.js';
import type { Problem } from '../cells/convert.js';
import { badLinesOf, type Cells, load, type Slots } from './kernel.js';

/**
 * How a value becomes a cell. Usually a string loses its quotes, and an array of plain values is joined with `|`. The
 * next two are for `ColumnRequest.typed`. The last spells numbers with a comma, as the strings among them do.
 */
export const CellForm = { usual: 0, typedString: 1, jsonText: 2, decimalComma: 3 } as const;

/** Nested objects give dotted names. */
export interface Member {
  readonly name: string;
  readonly form: (typeof CellForm)[keyof typeof CellForm];
}

const MOST_VALUES_IN_A_BATCH = MIB;
const SPARE_BYTES = 16;
const NO_BYTE = 0xff;

/** The members that a scan wants. Field i of its rows is `members[i]`. */
export class Projection implements Slots {
  private readonly slots: ReadonlyMap<string, number>;
  private readonly objects = new Set<string>();

  constructor(readonly members: readonly Member[]) {
    this.slots = new Map([...new Set(members.map(({ name }) => name))].map((name, slot) => [name, slot]));
    for (const { name } of members) {
      for (const dot of name.matchAll(/\./g)) this.objects.add(name.slice(0, dot.index));
    }
  }

  get width(): number {
    return this.slots.size;
  }

  of(name: string): number {
    return this.slots.get(name) ?? -1;
  }

  hasMembersInside(name: string): boolean {
    return this.objects.has(name);
  }
}

/** The objects of a chunk of lines. They last only until the next chunk is scanned; columns taken from them are copies. */
export class JsonRows {
  readonly length: number;
  /** The bytes that were read: fewer than all when many members are wanted of short lines. */
  readonly consumed: number;
  /** By where they start in the chunk. */
  readonly badLines: readonly (readonly [start: number, problem: Problem])[];
  private readonly memory;
  /** The one whose cells have been found. */
  private field = -1;

  /** `lines` ends with a line end. */
  constructor(
    lines: Uint8Array,
    private readonly projection: Projection,
  ) {
    const { width } = projection;
    const rows = Math.ceil(Math.min(lines.length / 3, MOST_VALUES_IN_A_BATCH / width));
    // The items of a list may double in length.
    const textBytes = 2 * lines.length;
    const lists = { starts: 4 * rows, cells: 8 * rows, listed: 4 * rows, column: 8 * rows + 4 };
    this.memory = load(lines, projection, { values: 8 * width * rows, ...lists, spare: textBytes, packed: textBytes });
    const { kernel, at, words, end } = this.memory;
    this.consumed = kernel.scan(at.text, end, width, rows, at.values, at.starts, at.badLines) - at.text;
    this.length = kernel.countRows();
    this.badLines = badLinesOf(kernel, words, at);
  }

  /** Where the row starts in the chunk. */
  startOf(row: number): number {
    const { words, at } = this.memory;
    return words[at.starts / 4 + row] - at.text;
  }

  cell(row: number, field: number): string {
    const { bytes, words } = this.memory;
    const word = this.cellsOf(field)[0] / 4 + 2 * row;
    return bytes.toString('utf8', words[word] + 1, words[word + 1]);
  }

  /** `parseOther` gets each cell that is neither empty nor a plain number. */
  numbers(field: number, mark: string | undefined, parseOther: (cell: string, row: number) => number): Float64Array {
    const { kernel, at } = this.memory;
    const others = kernel.readNumbers(...this.cellsOf(field), at.listed, mark?.charCodeAt(0) ?? NO_BYTE, at.column);
    const values = new Float64Array(copyOut(kernel.memory, at.column, 8 * this.length));
    for (const row of this.listedRows(others)) values[row] = parseOther(this.cell(row, field), row);
    return values;
  }

  /** Cells that are among `missing` come out empty. */
  text(field: number, missing: readonly string[]): TextColumn {
    const { kernel, at, bytes, words } = this.memory;
    const cells = this.cellsOf(field);
    for (const marker of missing) {
      const length = Buffer.byteLength(marker);
      if (length === 0 || length > this.consumed) continue;
      bytes.write(marker, at.packed, length);
      for (const row of this.listedRows(kernel.findText(...cells, at.listed, at.packed, length))) {
        words[at.cells / 4 + 2 * row + 1] = words[at.cells / 4 + 2 * row] + 1;
      }
    }
    kernel.readText(...cells, 0, at.column, at.packed);
    const offsets = new Int32Array(copyOut(kernel.memory, at.column, 4 * (this.length + 1)));
    const packed = new Uint8Array(copyOut(kernel.memory, at.packed, offsets[this.length] + SPARE_BYTES));
    return { type: 'text', bytes: packed, starts: offsets.subarray(0, -1), ends: offsets.subarray(1) };
  }

  private cellsOf(field: number): Cells {
    const { kernel, at } = this.memory;
    const { projection, length } = this;
    if (field !== this.field) {
      const { name, form } = projection.members[field];
      kernel.findCells(at.values + 8 * projection.of(name), 8 * projection.width, length, form, at.cells, at.spare);
      this.field = field;
    }
    return [at.cells, 8, length];
  }

  private listedRows(count: number): Int32Array {
    const { words, at } = this.memory;
    return words.subarray(at.listed / 4, at.listed / 4 + count);
  }
}
