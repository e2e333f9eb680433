// What tasks run to read JSON Lines.

import type { SourceFile } from '../../fs/inputs.js';
import type { TaskContext } from '../../task/task-context.js';
import type { Problem } from '../cells/convert.js';
import { type Digits, digitsIn, NO_DIGITS, widerDigits } from '../cells/decimal-digits.js';
import { RECORD_LIMIT } from '../csv/dialect.js';
import { CHUNK_BYTES } from '../text/line-reader.js';
import { linesOf } from '../text/lines.js';
import type { ByteRange, Piece } from '../text/splits.js';
import { scannerBuffer } from './kernel.js';
import { JsonRows, type Member, Projection } from './scanner.js';
import { type Kinds, MOST_MEMBERS, Surveyor } from './surveyor.js';

export interface JsonRange extends ByteRange {
  readonly members: readonly Member[];
}

/** The rows last only until the next chunk is taken. Offsets are in the file. */
export interface JsonChunk {
  readonly file: SourceFile;
  readonly rows: JsonRows;
  /** The lines that are not objects. */
  readonly problems: Map<number, Problem>;
  readonly end: number;
  offsetOf(row: number): number;
}

const NUMBER = /\d[\d.eE+-]*|NaN|Infinity/g;
const READING = { chunkBytes: CHUNK_BYTES, lineLimit: RECORD_LIMIT, lendBuffer: scannerBuffer };

export function* scanPiece(piece: Piece<JsonRange>, task: TaskContext): Generator<JsonChunk> {
  const projection = new Projection(piece.range.members);
  for (const chunk of linesOf(piece, task, READING)) {
    for (let { offset, bytes } = chunk; offset < chunk.end; ) {
      const rows = new JsonRows(bytes, projection);
      const start = offset;
      offset += rows.consumed;
      // The kernel's memory may be put to another use before the rest is wanted.
      bytes = Buffer.from(scannerBuffer(chunk.end - start).subarray(rows.consumed));
      const problems = new Map(rows.badLines.map(([at, problem]) => [start + at, problem]));
      yield { file: chunk.file, rows, problems, end: offset, offsetOf: (row) => start + rows.startOf(row) };
    }
  }
}

export function surveyPieces(pieces: readonly Piece[], task: TaskContext): [Kinds] {
  const surveyor = new Surveyor();
  for (const piece of pieces) {
    for (const { bytes } of linesOf(piece, task, READING)) {
      if (surveyor.add(bytes).kinds.size > MOST_MEMBERS) return [surveyor.kinds];
    }
  }
  return [surveyor.kinds];
}

/** For each member, of all the numbers in its values. */
export function countDigits(members: readonly Member[], pieces: readonly Piece[], task: TaskContext): [Digits[]] {
  const most = members.map(() => NO_DIGITS);
  for (const piece of pieces) {
    for (const { rows } of scanPiece({ ...piece, range: { ...piece.range, members } }, task)) {
      for (const field of most.keys()) {
        const numbers =
          Array.from({ length: rows.length }, (_, row) => rows.cell(row, field))
            .join()
            .match(NUMBER) ?? [];
        most[field] = numbers.map(digitsIn).reduce(widerDigits, most[field]);
      }
    }
  }
  return [most];
}
