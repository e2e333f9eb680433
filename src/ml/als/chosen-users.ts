// The users of one partition who are to get recommendations, with what each must not be offered.

import type { TextColumn } from '../../columns/column-batch.js';
import { columnsNamed, looseName } from '../../columns/column-names.js';
import { cellCount, cellText } from '../../columns/columns.js';
import { Dictionary } from '../../columns/dictionary.js';
import { unpackBatch } from '../../columns/packed-batch.js';
import type { Block } from '../../columns/router.js';
import { copyCells } from '../../columns/text-builder.js';
import { rowNumbers } from '../../columns/text-order.js';
import type { Table } from '../../formats/table.js';
import type { Accumulator } from '../../rdd/accumulator.js';
import { concatIds, rowsIn } from '../core/ids.js';
import { joinPatterns, type Pattern, selectPattern } from '../core/sparse-rows.js';
import { type FactorBlock, pickFactors } from './factors.js';
import type { RatingBlock } from './rating-block.js';

/** Which items each user of a block has rated. */
export interface Rated extends Pattern {
  readonly columnIds: TextColumn;
}

export interface ChosenUsers extends FactorBlock {
  readonly seen: Rated;
}

/** A file's heading, which is no cause for a warning. */
const HEADING = /^(user[ _-]?(id|name)?|id)$/i;

export function everyone(
  includeSeen: boolean,
  [users]: Iterable<FactorBlock>,
  [rated]: Iterable<Rated>,
): [ChosenUsers] {
  const seen = includeSeen ? { ...rated, offsets: new Int32Array(rated.offsets.length) } : rated;
  return [{ ...users, seen }];
}

/** A list may have been read without its header, which is then its first row. */
export function columnOfUsers(table: Table, name: string | undefined): number {
  if (name === undefined) return 0;
  const firstRow = table.columns.map((_, index) => table.firstValues(index)[0] ?? '');
  return columnsNamed(firstRow, name)[0] ?? columnsNamed(table.columns, name)[0] ?? 0;
}

/** Keeps the users whose ids are listed, and counts the listed ids that are no user's. */
export function onlyListed(
  rank: number,
  heading: string | undefined,
  unknown: Accumulator<number>,
  [chosen]: Iterable<ChosenUsers>,
  listed: Iterable<Block>,
): [ChosenUsers] {
  const keys = idsListed(listed);
  const rows = rowsIn(chosen.rowIds, keys);
  const isHeading = (text: string): boolean => HEADING.test(text) || looseName(text) === looseName(heading ?? '');
  unknown.add(rows.filter((row, id) => row < 0 && !isHeading(cellText(keys, id))).length);
  return [restrict(rank, chosen, rows)];
}

export function idsListed(listed: Iterable<Block>): TextColumn {
  const ids = new Dictionary();
  for (const block of listed) ids.intern(unpackBatch(block).columns[0] as TextColumn);
  return ids.keys();
}

/** The users at these rows, of which -1 is none. */
export function restrict(rank: number, { rowIds, factors, seen }: ChosenUsers, rowsOrNone: Int32Array): ChosenUsers {
  const rows = rowsOrNone.filter((row) => row >= 0);
  const pattern = selectPattern(seen, rows, rowNumbers(cellCount(seen.columnIds)));
  return {
    rowIds: copyCells(rowIds, rows),
    factors: pickFactors(factors, rank, rows),
    seen: { ...pattern, columnIds: seen.columnIds },
  };
}

/** Adds more ratings to what the users have seen. */
export function alsoSeen([chosen]: Iterable<ChosenUsers>, [more]: Iterable<RatingBlock>): [ChosenUsers] {
  const { seen } = chosen;
  const newColumns = rowNumbers(cellCount(more.columnIds)).map((column) => column + cellCount(seen.columnIds));
  const added = selectPattern(more, rowsIn(more.rowIds, chosen.rowIds), newColumns);
  const columnIds = concatIds([seen.columnIds, more.columnIds]);
  return [{ ...chosen, seen: { ...joinPatterns(seen, added), columnIds } }];
}
