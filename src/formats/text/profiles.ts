// What tasks run to learn what the columns of a table's files hold. Columns of plain numbers never leave the scanner.
import type { TextColumn } from '../../columns/column-batch.js';
import type { TaskContext } from '../../task/task-context.js';
import { converterFor, type FieldPlan, type RawRows } from '../cells/convert.js';
import { addCells, addPlainNumbers, emptyProfile, type Profile } from '../cells/kinds.js';
import { ScannedRows } from '../csv/scanner.js';
import { chunksOf, type TableRange, takeBatch } from './batches.js';
import type { Piece } from './splits.js';
import { emptyTally } from './tally.js';

export function profilePieces(
  width: number,
  skipsBadRows: boolean,
  pieces: readonly Piece<TableRange>[],
  task: TaskContext,
): Profile[][] {
  const profiles = Array.from({ length: width }, emptyProfile);
  const scan = { skipsBadRows, tally: emptyTally(), task };
  for (const piece of pieces) {
    const columns = piece.range.fields.map((plan, place) => ({
      plan,
      convert: converterFor(plan),
      profile: profiles[place],
    }));
    for (const chunk of chunksOf(piece, task)) {
      const rest = chunk.screen
        ? columns
        : columns.filter(({ plan, profile }) => !countIfPlain(chunk.rows, plan, profile));
      const batch = takeBatch(
        chunk,
        rest.map(({ convert }) => convert),
        scan,
      );
      for (const [place, { profile }] of rest.entries()) addCells(profile, batch.columns[place] as TextColumn);
    }
  }
  return [profiles];
}

/** Counts the cells if they are all plain numbers or empty, and says whether they were. */
function countIfPlain(rows: RawRows, { field, constant, nullValues }: FieldPlan, profile: Profile): boolean {
  if (!(rows instanceof ScannedRows) || constant !== undefined || nullValues.length > 0) return false;
  const plain = rows.plainNumbers(field);
  if (plain.others.length === 0) addPlainNumbers(profile, plain);
  return plain.others.length === 0;
}
