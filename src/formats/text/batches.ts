// What tasks run to read a table.

import { TsparkError } from '../../base/errors.js';
import type { ColumnBatch } from '../../columns/column-batch.js';
import type { SourceFile } from '../../fs/inputs.js';
import { Doubt } from '../../plan/guess.js';
import type { TaskContext } from '../../task/task-context.js';
import {
  type Converter,
  converterFor,
  type FieldPlan,
  type Problem,
  type RawRows,
  remedyFor,
  withoutRows,
} from '../cells/convert.js';
import { type DelimitedRange, scanPiece } from '../csv/records.js';
import type { Verdicts } from '../csv/screen.js';
import * as screening from '../csv/screen.js';
import type { JsonRange } from '../json/read.js';
import * as json from '../json/read.js';
import { readPiece } from './read-pieces.js';
import type { Piece } from './splits.js';
import { countRow, emptyTally, placeOf, type Tallies, type Tally } from './tally.js';

export type TableRange = (DelimitedRange | JsonRange) & {
  /** The file's place among those of the table. */
  readonly place: number;
  readonly fields: readonly FieldPlan[];
};

/** A chunk's rows, and the rows and lines among them that cannot be taken, by their offsets in the file. */
interface Chunk {
  readonly file: SourceFile;
  readonly rows: RawRows;
  readonly problems: Map<number, Problem>;
  /** The offset after its last record. */
  readonly end: number;
  offsetOf(row: number): number;
  /** Set when some of the rows may not be data. */
  screen?(verdicts: Verdicts): void;
}

export function* readBatches(
  skipsBadRows: boolean,
  tallies: { add(tallies: Tallies): void } | undefined,
  pieces: readonly Piece<TableRange>[],
  task: TaskContext,
): Generator<ColumnBatch> {
  const tally = emptyTally();
  for (const piece of pieces) {
    const converters = piece.range.fields.map(converterFor);
    for (const chunk of chunksOf(piece, task)) {
      const batch = takeBatch(chunk, converters, { skipsBadRows, tally, task });
      if (batch.length > 0) yield batch;
    }
  }
  tallies?.add({ [task.partitionId]: tally });
}

/** The chunk's rows of data, once its bad ones have been counted or have failed the task. */
export function takeBatch(
  chunk: Chunk,
  converters: readonly Converter[],
  { skipsBadRows, tally, task }: { skipsBadRows: boolean; tally: Tally; task: TaskContext },
): ColumnBatch {
  const batch = toBatch(chunk, converters, tally);
  if (chunk.problems.size > 0) settleProblems(chunk, skipsBadRows, tally, task);
  task.metrics.inputRecords += batch.length;
  return batch;
}

export function chunksOf(piece: Piece<TableRange>, task: TaskContext): Iterable<Chunk> {
  const { range } = piece;
  if (!('dialect' in range)) return json.scanPiece({ ...piece, range }, task);
  return readPiece({ ...piece, range }, task, (part) => delimitedChunks(part, task));
}

function* delimitedChunks(piece: Piece<DelimitedRange>, task: TaskContext): Generator<Chunk> {
  const { range } = piece;
  const { file } = range;
  for (const chunk of scanPiece(piece, task)) {
    const { rows, offset, footer } = chunk;
    const isPlain = !rows.hasFaults && footer === undefined;
    yield {
      file,
      rows,
      problems: new Map(),
      end: offset + rows.consumed,
      offsetOf: (row) => offset + rows.startOf(row),
      screen: isPlain ? undefined : (verdicts) => screening.screenRows(range, chunk, verdicts),
    };
  }
}

function toBatch(
  { file, rows, problems, offsetOf, screen }: Chunk,
  converters: readonly Converter[],
  tally: Tally,
): ColumnBatch {
  const dropped = new Set<number>();
  const noted: [row: number, kind: keyof Tally, text?: string][] = [];
  const reject = (row: number, problem: Problem): void => {
    if (dropped.has(row)) return;
    if (problem.question !== undefined) throw new Doubt(problem.question);
    problems.set(offsetOf(row), problem);
    dropped.add(row);
  };
  screen?.({
    reject,
    note: (...note) => noted.push(note),
    drop(row, kind, text) {
      dropped.add(row);
      if (kind !== undefined) countRow(tally[kind], { file, offset: offsetOf(row), message: text });
    },
  });
  const columns = converters.map((convert) => convert(rows, reject));
  for (const [row, kind, message] of noted) {
    if (!dropped.has(row)) countRow(tally[kind], { file, offset: offsetOf(row), message });
  }
  return withoutRows({ length: rows.length, columns }, dropped);
}

function settleProblems({ file, problems }: Chunk, skipsBadRows: boolean, tally: Tally, task: TaskContext): void {
  for (const [offset, problem] of [...problems].sort(([a], [b]) => a - b)) {
    const { message, column, isAmbiguity } = problem;
    if (skipsBadRows && !isAmbiguity) {
      countRow(tally.skipped, { file, offset, column, message });
      continue;
    }
    throw new TsparkError(message, {
      place: [placeOf(task.files, { file, offset, column })],
      remedy: remedyFor(problem),
    });
  }
}
