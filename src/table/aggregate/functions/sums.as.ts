// The usual part of sum.ts. A group is one vector of two doubles: its rows, and its sum in billionths.

import { firstFreeAddress } from '../../../base/heap.as';

/** Two counts of billionths below this add up exactly. */
export const CARRY_LIMIT: f64 = 4e15;

export const MAX_ROWS = 2048;
export const GROUPS = memory.data(MAX_ROWS * 4, 16);
export const VALUES = memory.data(MAX_ROWS * 8, 16);
const BILLIONTHS = memory.data(MAX_ROWS * 8, 16);
export const UNUSUAL = memory.data(MAX_ROWS * 4, 16);

/** Says whether each of VALUES is a whole number of billionths with up to 15 digits. The others get zero. */
export function toBillionths(rows: usize): bool {
  if (rows & 1) store<f64>(8 * rows, 0, VALUES);
  const billion = f64x2.splat(1e9);
  const half = f64x2.splat(0.5);
  const limit = f64x2.splat(1e15);
  let allUsual = i64x2.splat(-1);
  for (let at: usize = 0; at < 8 * rows; at += 16) {
    const values = v128.load(at, VALUES);
    const scaled = f64x2.floor(f64x2.add(f64x2.mul(values, billion), half));
    const isUsual = v128.and(f64x2.eq(f64x2.div(scaled, billion), values), f64x2.lt(f64x2.abs(scaled), limit));
    v128.store(at, v128.and(scaled, isUsual), BILLIONTHS);
    allUsual = v128.and(allUsual, isUsual);
  }
  return i64x2.all_true(allUsual);
}

/** Lists in UNUSUAL the rows that `toBillionths` gave zero in place of their values, and says how many they are. */
export function listUnusual(rows: usize): usize {
  let count: usize = 0;
  for (let row: usize = 0; row < rows; row++) {
    store<usize>(count << 2, row, UNUSUAL);
    count += usize(load<f64>(row << 3, BILLIONTHS) === 0) & usize(load<f64>(row << 3, VALUES) !== 0);
  }
  return count;
}

/** Reads each row's group in a loop with no store and no branch, so that the cache misses overlap. */
export function prefetch(rows: usize): u32 {
  const state = firstFreeAddress();
  let sum: u32 = 0;
  for (let row: usize = 0; row < rows; row++) sum += load<u32>(state + (load<usize>(row << 2, GROUPS) << 4));
  return sum;
}

/** Adds BILLIONTHS to GROUPS, up to and including a row that takes its group to the limit. Returns the next row. */
export function addUntilCarry(from: usize, rows: usize): usize {
  const state = firstFreeAddress();
  const oneRow = f64x2(1, 0);
  for (let row = from; row < rows; row++) {
    const group = state + (load<usize>(row << 2, GROUPS) << 4);
    const sum = f64x2.add(v128.load(group), v128.load64_lane(row << 3, oneRow, 1, BILLIONTHS));
    v128.store(group, sum);
    if (abs(f64x2.extract_lane(sum, 1)) >= CARRY_LIMIT) return row + 1;
  }
  return rows;
}
