import type { Column, ColumnBatch, ListColumn, NumberColumn, TextColumn } from './column-batch.js';

/** Well under the longest string that V8 can make. */
const MOST_JOINED_CHARACTERS = 2 ** 27;

export function textColumn(cells: readonly string[]): TextColumn {
  const offsets = new Int32Array(cells.length + 1);
  for (let row = 0; row < cells.length; row++) offsets[row + 1] = offsets[row] + cells[row].length;
  // Encoding the cells as one string is many times faster than one by one.
  const joined = offsets[cells.length] <= MOST_JOINED_CHARACTERS ? cells.join('') : '';
  const size = Buffer.byteLength(joined);
  if (size !== offsets[cells.length]) {
    for (let row = 0; row < cells.length; row++) offsets[row + 1] = offsets[row] + Buffer.byteLength(cells[row]);
  }
  const bytes = Buffer.alloc(offsets[cells.length]);
  // The sizes differ if two cells have joined their halves of a surrogate pair.
  if (size === bytes.length) bytes.write(joined);
  else for (let row = 0; row < cells.length; row++) bytes.write(cells[row], offsets[row]);
  return contiguousText(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length), offsets);
}

/** Cells that lie end to end: cell i is `bytes[offsets[i]..offsets[i + 1])`. */
export function contiguousText(bytes: Uint8Array, offsets: Int32Array): TextColumn {
  return { type: 'text', bytes, starts: offsets.subarray(0, -1), ends: offsets.subarray(1) };
}

/** Cells that lie end to end somewhere in their bytes, with a view of those bytes alone. */
export function withOwnOffsets({ bytes, starts, ends }: TextColumn): TextColumn {
  const [first] = starts;
  const offsets = new Int32Array(starts.length + 1);
  for (let row = 0; row < ends.length; row++) offsets[row + 1] = ends[row] - first;
  return contiguousText(bytes.subarray(first, ends[ends.length - 1]), offsets);
}

/** NaN is a missing cell. A Float64Array is used as it is, not copied. */
export function numberColumn(values: ArrayLike<number>): NumberColumn {
  return { type: 'number', values: values instanceof Float64Array ? values : Float64Array.from(values) };
}

/**
 * @example
 * const batch = batchOf([textColumn(['Oslo', 'Rome']), numberColumn([3, 5])]);
 * await writeTable(sc, { columns: ['city', 'shops'], batches: [batch] });
 */
export function batchOf(columns: readonly Column[]): ColumnBatch {
  return { length: cellCount(columns[0]), columns };
}

/** A batch of one row, such as a header. */
export const rowOfTexts = (cells: readonly string[]): ColumnBatch => ({
  length: 1,
  columns: cells.map((cell) => textColumn([cell])),
});

export function cellCount(column: Column): number {
  if (column.type === 'text') return column.starts.length;
  return column.type === 'number' ? column.values.length : column.offsets.length - 1;
}

/** One cell as a string. It costs far more than the bytes do, so keep it out of loops over every row. */
export function cellText({ bytes, starts, ends }: TextColumn, row: number): string {
  return Buffer.from(bytes.buffer, bytes.byteOffset + starts[row], ends[row] - starts[row]).toString();
}

/** The rows from `from` up to `to`. Nothing is copied. */
export function sliceBatch({ columns }: ColumnBatch, from: number, to: number): ColumnBatch {
  return { length: to - from, columns: columns.map((column) => sliceColumn(column, from, to)) };
}

export function sliceColumn<C extends Column>(column: C, from: number, to: number): C {
  if (column.type === 'number') return { ...column, values: column.values.subarray(from, to) };
  if (column.type === 'list') return { ...column, offsets: column.offsets.subarray(from, to + 1) };
  return { ...column, starts: column.starts.subarray(from, to), ends: column.ends.subarray(from, to) };
}

/** The given rows, in the given order; row -1 is a row of missing cells. Text stays in the bytes where it lies. */
export function gatherBatch({ columns }: ColumnBatch, rows: Int32Array): ColumnBatch {
  return { length: rows.length, columns: columns.map((column) => gatherColumn(column, rows)) };
}

export function gatherColumn(column: Column, rows: Int32Array): Column {
  if (column.type === 'text') return gatherText(column, rows);
  return column.type === 'number' ? gatherNumbers(column, rows) : gatherLists(column, rows);
}

export function gatherText(column: TextColumn, rows: Int32Array): TextColumn {
  const starts = new Int32Array(rows.length);
  const ends = new Int32Array(rows.length);
  gatherBounds(column, rows, starts, ends);
  return { ...column, starts, ends };
}

/** By itself, because V8 optimises a long loop before the code after it has run, and then throws the result away. */
function gatherBounds(column: TextColumn, rows: Int32Array, starts: Int32Array, ends: Int32Array): void {
  const { starts: sourceStarts, ends: sourceEnds } = column;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (row < 0) continue;
    starts[i] = sourceStarts[row];
    ends[i] = sourceEnds[row];
  }
}

function gatherNumbers({ values: source }: NumberColumn, rows: Int32Array): NumberColumn {
  const values = source instanceof Float32Array ? new Float32Array(rows.length) : new Float64Array(rows.length);
  gatherValues(source, rows, values);
  return { type: 'number', values };
}

function gatherValues(source: NumberColumn['values'], rows: Int32Array, values: NumberColumn['values']): void {
  for (let i = 0; i < rows.length; i++) values[i] = rows[i] < 0 ? Number.NaN : source[rows[i]];
}

function gatherLists({ offsets: source, items }: ListColumn, rows: Int32Array): ListColumn {
  const offsets = new Int32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) {
    offsets[i + 1] = offsets[i] + (rows[i] < 0 ? 0 : source[rows[i] + 1] - source[rows[i]]);
  }
  const itemRows = new Int32Array(offsets[rows.length]);
  for (let i = 0; i < rows.length; i++) {
    for (let at = offsets[i]; at < offsets[i + 1]; at++) itemRows[at] = source[rows[i]] + at - offsets[i];
  }
  return { type: 'list', offsets, items: gatherText(items, itemRows) };
}

/** The array itself if it holds `length` elements, else a copy that does, at least twice as long. */
export function withRoom<A extends Uint8Array | Int32Array | Float32Array | Float64Array>(array: A, length: number): A {
  if (length <= array.length) return array;
  const larger = new (array.constructor as new (length: number) => A)(Math.max(length, array.length * 2));
  larger.set(array);
  return larger;
}

/** The rows whose cells are not empty. */
export function filledRows({ starts, ends }: TextColumn): Int32Array {
  const rows = new Int32Array(starts.length);
  let count = 0;
  for (let row = 0; row < starts.length; row++) if (starts[row] < ends[row]) rows[count++] = row;
  return rows.subarray(0, count);
}
