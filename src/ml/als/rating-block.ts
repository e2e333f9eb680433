// An id belongs to the partition that its hash names. A partition's ratings are one sparse matrix with ids of its own,
// so there is no dictionary of all users or all items anywhere.

import { TsparkError } from '../../base/errors.js';
import { bucketOffsets, bucketsOf } from '../../columns/buckets.js';
import type { ColumnBatch, NumberColumn, TextColumn } from '../../columns/column-batch.js';
import { cellCount, cellText, gatherBatch, sliceColumn } from '../../columns/columns.js';
import { Dictionary } from '../../columns/dictionary.js';
import { unpackBatch } from '../../columns/packed-batch.js';
import type { Block } from '../../columns/router.js';
import { copyCells } from '../../columns/text-builder.js';
import { partitionsOf } from '../../columns/text-hash.js';
import { rowNumbers } from '../../columns/text-order.js';
import type { TaskContext } from '../../task/task-context.js';
import { drawsOf, type Holdout, rowsOnSide } from '../core/holdout.js';
import { concatIds, partitionStarts } from '../core/ids.js';
import {
  inverseOf,
  rowCount,
  rowLengths,
  rowsOfEntries,
  type SparseRows,
  type Triplets,
  toSparseRows,
  translate,
  transpose,
} from '../core/sparse-rows.js';

/** The ratings of one partition's users, or of its items. */
export interface RatingBlock extends SparseRows {
  readonly rowIds: TextColumn;
  /** The other side's ids that occur here, in the order of their partitions. */
  readonly columnIds: TextColumn;
  /** Input rows whose pair had been seen before. */
  readonly repeats: number;
}

/** One side of a random split. */
export interface Share extends Holdout {
  readonly isHeldOut: boolean;
}

interface BlockPlan {
  readonly partitions: number;
  readonly addsRepeats: boolean;
  readonly shares: readonly Share[];
}

const FEWEST_SORTED_ROWS = 4096;
const LONG_ROW = 32;
const TRIPLET_BYTES = 12;
const ENTRY_BYTES = 8;

export function assembleBlock(plan: BlockPlan, packed: Iterable<Block>, task: TaskContext): [RatingBlock] {
  const users = new Dictionary();
  const items = new Dictionary();
  const pieces: Triplets[] = [];
  const account = task.memory.open();
  let entries = 0;
  for (const block of packed) {
    const batch = plan.shares.reduce(takeShare, unpackBatch(block));
    const [user, item] = batch.columns as TextColumn[];
    pieces.push({ rows: users.intern(user), columns: items.intern(item), values: singlePrecision(batch) });
    entries += batch.length;
    account.resize(entries * (TRIPLET_BYTES + ENTRY_BYTES) + users.sizeInBytes + items.sizeInBytes);
  }

  const userOrder = shortRowsFirst(
    pieces.map((piece) => piece.rows),
    users.size,
  );
  const itemOrder = bucketsOf(partitionsOf(items.keys(), plan.partitions), plan.partitions).items;
  const [newRows, newColumns] = [inverseOf(userOrder), inverseOf(itemOrder)];
  for (const { rows, columns } of pieces) {
    translate(rows, newRows, rows);
    translate(columns, newColumns, columns);
  }
  const matrix = findRepeats(toSparseRows(pieces, users.size), items.size, plan.addsRepeats);
  account.close();
  return [{ ...matrix, rowIds: copyCells(users.keys(), userOrder), columnIds: copyCells(items.keys(), itemOrder) }];
}

/** When neighbouring rows are equally long, the processor foresees where the loops over them end. */
function shortRowsFirst(rowsOfPieces: readonly Int32Array[], count: number): Int32Array {
  if (count < FEWEST_SORTED_ROWS) return rowNumbers(count);
  return bucketsOf(rowLengths(bucketOffsets(rowsOfPieces, count), LONG_ROW), LONG_ROW + 1).items;
}

function takeShare(batch: ColumnBatch, { fraction, seed, isHeldOut }: Share, depth: number): ColumnBatch {
  const draws = drawsOf(batch.columns.slice(0, 2), seed + 2 * depth);
  return gatherBatch(batch, rowsOnSide(draws, fraction, isHeldOut));
}

function singlePrecision({ length, columns }: ColumnBatch): Float32Array {
  if (columns.length < 3) return new Float32Array(length).fill(1);
  const { values } = columns[2] as NumberColumn;
  const singles = new Float32Array(values);
  for (let row = 0; row < length; row++) {
    if (Number.isFinite(singles[row])) continue;
    const [user, item] = columns.slice(0, 2).map((ids) => JSON.stringify(cellText(ids as TextColumn, row)));
    throw new TsparkError(`The rating ${values[row]} of user ${user} for item ${item} is beyond single precision`, {
      remedy: 'Scale the ratings down.',
    });
  }
  return singles;
}

/** Counts the entries whose column is already in their row. If asked, adds them to the first, in place. */
function findRepeats(matrix: SparseRows, columnCount: number, add: boolean): SparseRows & { repeats: number } {
  const { offsets, columns, values } = matrix;
  const latest = new Int32Array(columnCount).fill(-1);
  let repeats = 0;
  let kept = 0;
  for (let row = 0, entry = 0; row < offsets.length - 1; row++) {
    const rowStart = kept;
    for (const end = offsets[row + 1]; entry < end; entry++) {
      const column = columns[entry];
      if (latest[column] >= rowStart) {
        repeats++;
        if (add) {
          values[latest[column]] += values[entry];
          continue;
        }
      }
      latest[column] = kept;
      columns[kept] = column;
      values[kept++] = values[entry];
    }
    offsets[row + 1] = kept;
  }
  if (kept === columns.length) return { ...matrix, repeats };
  return { offsets, columns: columns.slice(0, kept), values: values.slice(0, kept), repeats };
}

/** Each count n becomes log(1 + n), with its sign. */
export function withLogCounts(block: RatingBlock): RatingBlock {
  return { ...block, values: block.values.map((count) => Math.sign(count) * Math.log1p(Math.abs(count))) };
}

/** Cuts a block's transpose into a piece for each partition. A piece names only the columns that it uses. */
export function* transposedPieces(
  partitions: number,
  [block]: Iterable<RatingBlock>,
): Generator<[number, RatingBlock]> {
  const { offsets, columns, values } = transpose(block, cellCount(block.columnIds));
  const starts = partitionStarts(block.columnIds, partitions);
  for (let target = 0; target < partitions; target++) {
    const [firstRow, endRow] = [starts[target], starts[target + 1]];
    if (firstRow === endRow) continue;
    const [first, end] = [offsets[firstRow], offsets[endRow]];
    const pieceColumns = columns.subarray(first, end);
    const used = renumber(pieceColumns, rowCount(block));
    yield [
      target,
      {
        rowIds: copyCells(sliceColumn(block.columnIds, firstRow, endRow)),
        columnIds: copyCells(block.rowIds, used),
        offsets: offsets.slice(firstRow, endRow + 1).map((offset) => offset - first),
        columns: pieceColumns,
        values: values.subarray(first, end),
        repeats: 0,
      },
    ];
  }
}

/** Numbers the columns that occur from 0, in place, and gives their old numbers. */
function renumber(columns: Int32Array, columnCount: number): Int32Array {
  const newColumns = new Int32Array(columnCount);
  const used = new Int32Array(Math.min(columnCount, columns.length));
  for (let entry = 0; entry < columns.length; entry++) newColumns[columns[entry]] = 1;
  let count = 0;
  for (let column = 0; column < columnCount; column++) {
    if (newColumns[column] === 0) continue;
    newColumns[column] = count;
    used[count++] = column;
  }
  translate(columns, newColumns, columns);
  return used.subarray(0, count);
}

/** Pieces arrive in the order of their senders, which keeps the columns in the order of their partitions. */
export function joinPieces(pieces: Iterable<RatingBlock>, task: TaskContext): [RatingBlock] {
  const rowIds = new Dictionary();
  const columnIds: TextColumn[] = [];
  const triplets: Triplets[] = [];
  const account = task.memory.open();
  let columnCount = 0;
  let bytes = 0;
  for (const piece of pieces) {
    const rows = rowsOfEntries(piece.offsets);
    translate(rows, rowIds.intern(piece.rowIds), rows);
    triplets.push({ rows, columns: shifted(piece.columns, columnCount), values: piece.values });
    columnIds.push(piece.columnIds);
    columnCount += cellCount(piece.columnIds);
    bytes += rows.length * (TRIPLET_BYTES + ENTRY_BYTES) + 2 * piece.columnIds.bytes.length;
    account.resize(bytes + rowIds.sizeInBytes);
  }
  const matrix = toSparseRows(triplets, rowIds.size);
  account.close();
  return [{ ...matrix, rowIds: copyCells(rowIds.keys()), columnIds: concatIds(columnIds), repeats: 0 }];
}

function shifted(columns: Int32Array, by: number): Int32Array {
  for (let entry = 0; entry < columns.length; entry++) columns[entry] += by;
  return columns;
}
