// Every partition of users gets all the items. It takes them a block at a time, so their number is not limited by memory.

import { TsparkError } from '../../base/errors.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { cellCount } from '../../columns/columns.js';
import { Dictionary } from '../../columns/dictionary.js';
import { copyCells } from '../../columns/text-builder.js';
import { compareCells, rowNumbers, sortedOrder } from '../../columns/text-order.js';
import { BatchBuffer } from '../../task/batch-buffer.js';
import type { TaskContext } from '../../task/task-context.js';
import { joined } from '../core/arrays.js';
import { concatIds } from '../core/ids.js';
import { selectPattern } from '../core/sparse-rows.js';
import type { ChosenUsers } from './chosen-users.js';
import { type FactorBlock, pickFactors, sliceFactors } from './factors.js';
import { type TopItems, topItems } from './kernel/top-items.js';
import { keepOnScale, type Scale } from './predict.js';

/** The lists of some users, each `width` places long. */
export interface Lists extends TopItems {
  readonly users: TextColumn;
  /** What `best` points into. */
  readonly items: TextColumn;
  readonly width: number;
}

export interface ListPlan extends Scale {
  readonly rank: number;
  readonly width: number;
}

/** Items in the order of their ids, which decides between equal scores. */
interface ItemBlock extends FactorBlock {
  /** Where each of the items that the users have seen stands on this block of items, or -1. */
  readonly positions: Int32Array;
}

const ITEM_BLOCK_ITEMS = 2 ** 15;
const MOST_USERS_AT_ONCE = 4096;
const MOST_PLACES_AT_ONCE = 2 ** 16;

export function* toEveryPartition<Block extends FactorBlock>(
  partitions: number,
  [block]: Iterable<Block>,
): Generator<[number, Block]> {
  for (let target = 0; target < partitions && cellCount(block.rowIds) > 0; target++) yield [target, block];
}

export function* recommendTo(
  plan: ListPlan,
  [chosen]: Iterable<ChosenUsers>,
  catalogue: Iterable<FactorBlock>,
  task: TaskContext,
): Generator<Lists> {
  const { rank, width } = plan;
  const { seen } = chosen;
  const itemBlocks = new BatchBuffer<ItemBlock>(task);
  for (const pieces of inItemBlocks(rank, catalogue)) itemBlocks.append([itemBlockOf(rank, pieces, seen.columnIds)]);

  const userCount = cellCount(chosen.rowIds);
  const atOnce = Math.min(MOST_USERS_AT_ONCE, Math.ceil(MOST_PLACES_AT_ONCE / width));
  const rows = rowNumbers(userCount);
  for (let from = 0; from < userCount; from += atOnce) {
    const to = Math.min(userCount, from + atOnce);
    const { rowIds: users, factors } = sliceFactors(chosen, rank, from, to);
    let lists: Lists | undefined;
    for (const [itemBlock] of itemBlocks) {
      const leftOut = selectPattern(seen, rows.subarray(from, to), itemBlock.positions);
      const found = {
        users,
        width,
        items: itemBlock.rowIds,
        ...topItems(rank, factors, itemBlock.factors, leftOut, width),
      };
      lists = lists === undefined ? found : mergeLists(lists, found);
    }
    if (lists === undefined)
      throw new TsparkError('No item has enough ratings to be recommended', { remedy: 'Lower --min-ratings.' });
    keepOnScale(lists.scores, plan);
    yield lists;
  }
  itemBlocks.release();
}

function* inItemBlocks(rank: number, catalogue: Iterable<FactorBlock>): Generator<FactorBlock[]> {
  let pieces: FactorBlock[] = [];
  let room = ITEM_BLOCK_ITEMS;
  for (const block of catalogue) {
    for (let from = 0; from < cellCount(block.rowIds); ) {
      const count = Math.min(room, cellCount(block.rowIds) - from);
      pieces.push(sliceFactors(block, rank, from, from + count));
      from += count;
      room -= count;
      if (room > 0) continue;
      yield pieces;
      [pieces, room] = [[], ITEM_BLOCK_ITEMS];
    }
  }
  if (pieces.length > 0) yield pieces;
}

function itemBlockOf(rank: number, pieces: readonly FactorBlock[], seenIds: TextColumn): ItemBlock {
  const ids = concatIds(pieces.map((piece) => piece.rowIds));
  const factors = joined(
    Float32Array,
    pieces.map((piece) => piece.factors),
  );
  const order = sortedOrder(ids);
  const rowIds = copyCells(ids, order);
  return { rowIds, factors: pickFactors(factors, rank, order), positions: Dictionary.of(rowIds).lookup(seenIds) };
}

function mergeLists(left: Lists, right: Lists): Lists {
  const { width } = left;
  const leftItems = cellCount(left.items);
  const chosen = new Int32Array(left.best.length);
  const best = new Int32Array(left.best.length).fill(-1);
  const scores = new Float32Array(left.best.length);
  let count = 0;
  for (let start = 0; start < best.length; start += width) {
    let [l, r] = [start, start];
    for (let place = start; place < start + width && (left.best[l] >= 0 || right.best[r] >= 0); place++) {
      const takesLeft = comesFirst(left, l, right, r);
      scores[place] = takesLeft ? left.scores[l] : right.scores[r];
      chosen[count] = takesLeft ? left.best[l++] : leftItems + right.best[r++];
      best[place] = count++;
    }
  }
  return { ...left, best, scores, items: copyCells(concatIds([left.items, right.items]), chosen.subarray(0, count)) };
}

function comesFirst(left: Lists, l: number, right: Lists, r: number): boolean {
  if (left.best[l] < 0 || right.best[r] < 0) return right.best[r] < 0;
  if (left.scores[l] !== right.scores[r]) return left.scores[l] > right.scores[r];
  return compareCells(left.items, left.best[l], right.items, right.best[r]) < 0;
}
