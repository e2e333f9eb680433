import type { Column, ColumnBatch, ListColumn, NumberColumn, TextColumn } from './column-batch.js';
import { cellCount, gatherColumn, withRoom } from './columns.js';
import { textOfNumbers } from './number-text.js';
import { TextBuilder } from './text-builder.js';
import { rowNumbers } from './text-order.js';

/** Copies rows of batches with the same columns into one batch that shares no bytes with them. */
export class BatchBuilder {
  length = 0;
  private builders: ColumnBuilder[] = [];

  get sizeInBytes(): number {
    return this.builders.reduce((bytes, builder) => bytes + builder.sizeInBytes, 0);
  }

  /** Adds the rows `rows[from..to)`; by default, the whole batch. */
  append(batch: ColumnBatch, rows = rowNumbers(batch.length), from = 0, to = rows.length): void {
    for (let index = 0; index < batch.columns.length; index++) {
      const column = batch.columns[index];
      this.builders[index] ??= new ColumnBuilder(column.type);
      this.builders[index].append(column, rows, from, to);
    }
    this.length += to - from;
  }

  /** The rows so far. The builder starts again, empty. */
  take(): ColumnBatch {
    const batch = { length: this.length, columns: this.builders.map((builder) => builder.column()) };
    this.builders = [];
    this.length = 0;
    return batch;
  }
}

class ColumnBuilder {
  private length = 0;
  private values = new Float64Array(0);
  private listOffsets = new Int32Array(1);
  /** Text cells, or the items of lists. */
  private readonly text = new TextBuilder();
  private numeric = false;

  constructor(private type: Column['type']) {}

  get sizeInBytes(): number {
    return this.values.byteLength + this.listOffsets.byteLength + this.text.sizeInBytes;
  }

  append(column: Column, rows: Int32Array, from: number, to: number): void {
    // A column of numbers comes as numeric text in the batches where a double would lose digits.
    if (this.type === 'number' && column.type === 'text') {
      this.appendText(textOfNumbers(this.values.subarray(0, this.length)), rowNumbers(this.length), 0, this.length);
      this.type = 'text';
    }
    if (column.type === 'text') this.appendText(column, rows, from, to);
    else if (column.type === 'list') this.appendLists(gatherColumn(column, rows.subarray(from, to)) as ListColumn);
    else if (this.type === 'number') this.appendNumbers(column, rows, from, to);
    else this.appendText(textOfNumbers(column.values), rows, from, to);
    this.length += to - from;
  }

  column(): Column {
    if (this.type === 'number') return { type: 'number', values: this.values.subarray(0, this.length) };
    const text = this.numeric ? { ...this.text.column(), numeric: true } : this.text.column();
    if (this.type === 'text') return text;
    return { type: 'list', offsets: this.listOffsets.subarray(0, this.length + 1), items: text };
  }

  private appendText(column: TextColumn, rows: Int32Array, from: number, to: number): void {
    this.numeric = column.numeric === true;
    this.text.appendRows(column, rows, from, to);
  }

  private appendNumbers({ values: source }: NumberColumn, rows: Int32Array, from: number, to: number): void {
    this.values = withRoom(this.values, this.length + to - from);
    const { values, length } = this;
    for (let i = from; i < to; i++) values[length + i - from] = source[rows[i]];
  }

  private appendLists({ offsets, items }: ListColumn): void {
    this.listOffsets = withRoom(this.listOffsets, this.length + offsets.length);
    for (let i = 1; i < offsets.length; i++) this.listOffsets[this.length + i] = this.text.length + offsets[i];
    this.appendText(items, rowNumbers(cellCount(items)), 0, cellCount(items));
  }
}
