// What tasks run to read plain text.

import { isUtf8 } from 'node:buffer';
import { TsparkError } from '../../base/errors.js';
import { formatBytes, KIB, MIB } from '../../base/units.js';
import type { FileSystem } from '../../fs/file-system.js';
import { readBytes, type SourceFile } from '../../fs/inputs.js';
import { checkUnchanged } from '../../fs/stamps.js';
import type { TaskContext } from '../../task/task-context.js';
import { type TextSource, withContent } from './content.js';
import { CHUNK_BYTES, forEachLine, LineReader, withLineReader } from './line-reader.js';
import { readPiece, recodedFrom } from './read-pieces.js';
import type { ByteRange, Piece } from './splits.js';

/** The most that a line of plain text, or a file read whole, may hold. Some corpora are one line. */
const TEXT_LIMIT = 256 * MIB;
export const STRING_CHUNK_BYTES = 32 * KIB;

/** Whole lines of valid UTF-8. The last one has a line end too: LF, CRLF or CR, as the file has them. */
export interface LineChunk {
  readonly bytes: Uint8Array;
  readonly file: SourceFile;
  /** Where the bytes lie in the file. */
  readonly offset: number;
}

/** "train.txt, line 7": the line that holds byte `index` of the chunk. It reads the file, so keep it for errors. */
export function placeInChunk(files: FileSystem, { file, offset }: LineChunk, index: number): string {
  return withLineReader(files, file, (reader) => reader.placeOf(offset + index));
}

export function* readChunks(pieces: readonly Piece[], task: TaskContext): Generator<LineChunk> {
  for (const chunk of borrowedChunks(pieces, task, CHUNK_BYTES)) {
    yield { file: chunk.file, offset: chunk.offset, bytes: new Uint8Array(chunk.bytes) };
  }
}

export function* lendChunks(pieces: readonly Piece[], task: TaskContext): Generator<LineChunk[]> {
  for (const chunk of borrowedChunks(pieces, task, CHUNK_BYTES)) yield [chunk];
}

export function* readLines(pieces: readonly Piece[], task: TaskContext): Generator<string[]> {
  for (const { bytes } of borrowedChunks(pieces, task, STRING_CHUNK_BYTES)) {
    const lines: string[] = [];
    // Each line is decoded by itself. A slice of the whole chunk's text would keep all of that text alive.
    forEachLine(bytes, (start, end) => lines.push(bytes.toString(undefined, start, end)));
    task.metrics.inputRecords += lines.length;
    yield lines;
  }
}

export function* readWholeFiles(
  ranges: readonly (ByteRange & { readonly key: string })[],
  task: TaskContext,
): Generator<[string, string]> {
  for (const { file, start, key } of ranges) {
    const stored = readWhole(task.files, file, start);
    const recoded = file.mayBeLegacy && !isUtf8(stored) ? recodedFrom(start, file, task) : undefined;
    const bytes = recoded ? readWhole(task.files, recoded, start) : stored;
    if (!isUtf8(bytes)) withLineReader(task.files, recoded ?? file, (reader) => reader.checked(bytes, start));
    checkUnchanged(task.files, file);
    task.metrics.inputBytes += bytes.length;
    task.metrics.inputRecords++;
    yield [key, bytes.toString()];
  }
}

function readWhole(files: FileSystem, file: TextSource, start: number): Buffer {
  return withContent(files, file, (content) => {
    const length = content.sizeUpTo(start + TEXT_LIMIT + 1, start) - start;
    if (length <= TEXT_LIMIT) return readBytes(content, start, length);
    throw new TsparkError(`${file.name} is over the limit of ${formatBytes(TEXT_LIMIT)} for a file read whole.`, {
      remedy: 'Read it line by line, with textFile.',
    });
  });
}

export interface Reading {
  readonly chunkBytes: number;
  readonly lineLimit?: number;
  readonly lendBuffer?: (length: number) => Buffer;
}

type BorrowedChunk = LineChunk & { readonly bytes: Buffer; readonly end: number };

export function* borrowedChunks(
  pieces: readonly Piece[],
  task: TaskContext,
  chunkBytes: number,
): Generator<BorrowedChunk> {
  for (const piece of pieces) yield* linesOf(piece, task, { chunkBytes });
}

/** Each chunk's bytes are overwritten by the next. */
export function linesOf(piece: Piece, task: TaskContext, reading: Reading): Generator<BorrowedChunk> {
  return readPiece(piece, task, (part) => linesOfPart(part, task, reading));
}

function* linesOfPart(
  { range, from, to }: Piece,
  task: TaskContext,
  { chunkBytes, lineLimit = TEXT_LIMIT, lendBuffer }: Reading,
): Generator<BorrowedChunk> {
  const reader = openInTask(task, range.file, lineLimit);
  const end = reader.lineStartFrom(to, range.end);
  let offset = from === range.start ? from : reader.lineStartFrom(from, end);
  reader.lendBuffer = lendBuffer;
  while (offset < end) {
    const bytes = reader.text(offset, end, chunkBytes);
    const chunk = { bytes, file: range.file, offset, end: offset + bytes.length };
    task.metrics.inputBytes += Math.min(bytes.length, end - offset);
    yield chunk;
    offset = chunk.end;
  }
  checkUnchanged(task.files, range.file);
  reader.close();
}

/** A task may end without finishing its input, as `take` does, and the file is closed then too. */
export function openInTask(task: TaskContext, file: SourceFile, lineLimit?: number): LineReader {
  const reader = new LineReader(task.files, file, lineLimit);
  task.onCompletion(() => reader.close());
  checkUnchanged(task.files, file);
  return reader;
}
