import { bucketOffsets } from '../../columns/buckets.js';

/** Row r's entries are those from `offsets[r]` up to `offsets[r + 1]`. */
export interface Pattern {
  readonly offsets: Int32Array;
  readonly columns: Int32Array;
}

export interface SparseRows extends Pattern {
  readonly values: Float32Array;
}

/** Entries in no particular order. */
export interface Triplets {
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float32Array;
}

export const rowCount = ({ offsets }: Pattern): number => offsets.length - 1;

/** Within a row, entries keep their order. */
export function toSparseRows(pieces: readonly Triplets[], rows: number): SparseRows {
  const offsets = bucketOffsets(
    pieces.map((piece) => piece.rows),
    rows,
  );
  const matrix = { offsets, columns: new Int32Array(offsets[rows]), values: new Float32Array(offsets[rows]) };
  const next = offsets.slice(0, -1);
  for (const piece of pieces) place(piece, next, matrix);
  return matrix;
}

function place({ rows, columns, values }: Triplets, next: Int32Array, matrix: SparseRows): void {
  const { columns: placedColumns, values: placedValues } = matrix;
  for (let i = 0; i < rows.length; i++) {
    const at = next[rows[i]]++;
    placedColumns[at] = columns[i];
    placedValues[at] = values[i];
  }
}

/** The row of each entry. */
export function rowsOfEntries(offsets: Int32Array): Int32Array {
  const rows = new Int32Array(offsets[offsets.length - 1]);
  for (let row = 0, entry = 0; entry < rows.length; row++) {
    for (const end = offsets[row + 1]; entry < end; entry++) rows[entry] = row;
  }
  return rows;
}

/** `table[index]` for each index. */
export function translate(
  indices: Int32Array,
  table: Int32Array,
  target: Int32Array = new Int32Array(indices.length),
): Int32Array {
  for (let i = 0; i < indices.length; i++) target[i] = table[indices[i]];
  return target;
}

/** Where each number below `count` is in `order`, or -1. */
export function inverseOf(order: Int32Array, count = order.length): Int32Array {
  const places = new Int32Array(count).fill(-1);
  for (let place = 0; place < order.length; place++) if (order[place] >= 0) places[order[place]] = place;
  return places;
}

/** Each row's number of entries, or `most` if that is less. */
export function rowLengths(offsets: Int32Array, most: number): Int32Array {
  const lengths = new Int32Array(offsets.length - 1);
  for (let row = 0; row < lengths.length; row++) lengths[row] = Math.min(offsets[row + 1] - offsets[row], most);
  return lengths;
}

export function longestRow(offsets: Int32Array): number {
  let longest = 0;
  for (let row = 1; row < offsets.length; row++) longest = Math.max(longest, offsets[row] - offsets[row - 1]);
  return longest;
}

export function transpose({ offsets, columns, values }: SparseRows, columnCount: number): SparseRows {
  return toSparseRows([{ rows: columns, columns: rowsOfEntries(offsets), values }], columnCount);
}

/** The given rows, of which -1 is an empty one, with their columns translated. Those that become -1 are dropped. */
export function selectPattern({ offsets, columns }: Pattern, rows: Int32Array, newColumns: Int32Array): Pattern {
  const kept = new Int32Array(entriesIn(offsets, rows));
  const keptOffsets = keepColumns(offsets, columns, rows, newColumns, kept);
  return { offsets: keptOffsets, columns: kept.subarray(0, keptOffsets[rows.length]) };
}

/** How many entries the rows have in all. */
export function entriesIn(offsets: Int32Array, rows: Int32Array): number {
  let count = 0;
  for (let i = 0; i < rows.length; i++) if (rows[i] >= 0) count += offsets[rows[i] + 1] - offsets[rows[i]];
  return count;
}

function keepColumns(
  offsets: Int32Array,
  columns: Int32Array,
  rows: Int32Array,
  newColumns: Int32Array,
  kept: Int32Array,
): Int32Array {
  const keptOffsets = new Int32Array(rows.length + 1);
  for (let i = 0, count = 0; i < rows.length; i++) {
    if (rows[i] >= 0) {
      for (let entry = offsets[rows[i]], end = offsets[rows[i] + 1]; entry < end; entry++) {
        const column = newColumns[columns[entry]];
        if (column >= 0) kept[count++] = column;
      }
    }
    keptOffsets[i + 1] = count;
  }
  return keptOffsets;
}

/** Each row has its entries of `left`, and then those of `right`. */
export function joinPatterns(left: Pattern, right: Pattern): Pattern {
  const offsets = left.offsets.map((offset, row) => offset + right.offsets[row]);
  const columns = new Int32Array(offsets[offsets.length - 1]);
  for (let row = 0, at = 0; row < offsets.length - 1; row++) {
    for (let entry = left.offsets[row]; entry < left.offsets[row + 1]; entry++) columns[at++] = left.columns[entry];
    for (let entry = right.offsets[row]; entry < right.offsets[row + 1]; entry++) columns[at++] = right.columns[entry];
  }
  return { offsets, columns };
}
