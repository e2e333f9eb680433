import { isUtf8 } from 'node:buffer';
import { TsparkError } from '../../base/errors.js';
import { formatBytes, KIB } from '../../base/units.js';
import type { FileSystem } from '../../fs/file-system.js';
import { CR, LF, RECORD_LIMIT } from '../csv/dialect.js';
import { type Content, hasKnownSize, openContent, type TextSource } from './content.js';

/** Small enough that a chunk and what is made of it stay in the processor's cache. */
export const CHUNK_BYTES = 256 * KIB;
const PEEK_BYTES = 4 * KIB;
/** V8 maps fresh pages for each string that is much longer. */
const WINDOW_BYTES = 64 * KIB;

/** A line is not UTF-8. */
export class InvalidText extends TsparkError {}

/** Reads a file as chunks of whole lines. A chunk lies in a buffer that the next call reuses. */
export class LineReader {
  private readonly reader: Content;
  private buffer: Buffer = Buffer.alloc(0);
  private isOpen = true;
  /** Lends the buffer for each read, in place of the reader's own. */
  lendBuffer?: (length: number) => Buffer;

  constructor(
    files: FileSystem,
    readonly file: TextSource,
    private readonly lineLimit = RECORD_LIMIT,
  ) {
    this.reader = openContent(files, file);
  }

  close(): void {
    if (this.isOpen) this.reader.close();
    this.isOpen = false;
    this.buffer = Buffer.alloc(0);
  }

  /** The bytes from `start` up to `end`, or up to the end of a text whose size is not known. */
  bytes(start: number, end: number): Buffer {
    const length = end - start;
    if (this.lendBuffer) this.buffer = this.lendBuffer(length + 1);
    else if (this.buffer.length <= length) this.buffer = Buffer.allocUnsafeSlow(length + 1);
    const bytes = this.buffer.subarray(0, length);
    const count = this.reader.read(bytes, start);
    if (count === length || !hasKnownSize(this.file)) return bytes.subarray(0, count);
    throw new TsparkError(`${this.file.name} got shorter while it was being read.`, {
      remedy: 'Run the job again when nothing is writing to the file.',
    });
  }

  /** At least one line from `start`, and as many as fit in `size` bytes. A last line with no line end is given one. */
  lines(start: number, end: number, size = CHUNK_BYTES): Buffer {
    for (let length = size; ; length *= 4) {
      const stop = Math.min(start + Math.min(length, this.lineLimit), end);
      const bytes = this.bytes(start, stop);
      if (stop === end || start + bytes.length < stop) {
        if (bytes.at(-1) === LF || bytes.at(-1) === CR) return bytes;
        this.buffer[bytes.length] = LF;
        return this.buffer.subarray(0, bytes.length + 1);
      }
      // A CR in the last byte may be half of a CRLF.
      const lastEnd = bytes.findLastIndex((byte, i) => byte === LF || (byte === CR && i < bytes.length - 1));
      if (lastEnd !== -1) return bytes.subarray(0, lastEnd + 1);
      if (length >= this.lineLimit) {
        throw new TsparkError(`A line is longer than the limit of ${formatBytes(this.lineLimit)}.`, {
          place: [this.placeOf(start)],
          remedy: 'Check that this is a text file with a record on each line.',
        });
      }
    }
  }

  /** Like `lines`, but refuses bytes that are not UTF-8. */
  text(start: number, end: number, size = CHUNK_BYTES): Buffer {
    return this.checked(this.lines(start, end, size), start);
  }

  /** The bytes, which were read at `start`, if they are UTF-8. */
  checked(lines: Buffer, start: number): Buffer {
    if (isUtf8(lines)) return lines;
    const repaired = Buffer.from(lines.toString());
    const offset = lines.findIndex((byte, i) => byte !== repaired[i]);
    const { packing, recoded } = this.file;
    const { encoding } = recoded ?? packing?.steps.find((step) => step.kind === 'text') ?? {};
    const isDecoded = encoding !== undefined && encoding !== 'UTF-8';
    throw new InvalidText(
      isDecoded
        ? `This line is not valid ${encoding}.`
        : 'The file is read as UTF-8, but this line is not valid UTF-8.',
      {
        // The first difference may be just after a truncated character, and so on the line's end.
        place: [this.placeOf(start + offset)],
        remedy: 'Name its encoding, as in --encoding windows-1252, or repair the line.',
      },
    );
  }

  /** The first start of a line at or after `position`, which is past the file's first byte; else `end`. */
  lineStartFrom(position: number, end: number): number {
    if (position >= end) return end;
    const lines = this.lines(position - 1, end, PEEK_BYTES);
    const at = lines.findIndex((byte) => byte === LF || byte === CR);
    return Math.min(position + at + Number(lines[at] === CR && lines[at + 1] === LF), end);
  }

  /** "orders.csv, line 7". Lines are counted only here, so that reading a good file never pays for them. */
  placeOf(offset: number): string {
    const unit = this.file.packing?.steps.at(-1)?.kind === 'JSON' ? 'item' : 'line';
    return `${this.file.name}, ${unit} ${this.lineNumbersOf([offset])[0]}`;
  }

  /** The lines, from 1, that hold the given bytes, in one pass. `offsets` ascend. */
  lineNumbersOf(offsets: readonly number[]): number[] {
    const chunk = Buffer.allocUnsafeSlow(CHUNK_BYTES + 1);
    let line = 1;
    let position = 0;
    return offsets.map((offset) => {
      while (position < offset) {
        const length = Math.min(CHUNK_BYTES, offset - position);
        chunk[length] = 0;
        this.reader.read(chunk.subarray(0, length + 1), position);
        line += countLineEnds(chunk, length);
        position += length;
      }
      return line;
    });
  }
}

/** Calls `visit` with the bounds of each line, less its line end. `lines` ends with a line end. */
export function forEachLine(lines: Buffer, visit: (start: number, end: number) => void): void {
  // In Latin-1 a character is a byte, and strings are searched with less overhead than buffers are.
  let text = '';
  let base = 0;
  const next = (lineEnd: string, from: number): number =>
    base + (text.indexOf(lineEnd, from - base) + 1 || text.length + 1) - 1;
  let nextLf = 0;
  let nextCr = 0;
  for (let start = 0; start < lines.length; ) {
    if (nextLf < start) nextLf = next('\n', start);
    if (nextCr < start) nextCr = next('\r', start);
    const end = Math.min(nextLf, nextCr);
    if (end === base + text.length && end < lines.length) {
      base = Math.max(start, end);
      text = lines.toString('latin1', base, base + WINDOW_BYTES);
      nextLf = next('\n', base);
      nextCr = next('\r', base);
      continue;
    }
    visit(start, end);
    start = lines[end] === CR && lines[end + 1] === LF ? end + 2 : end + 1;
  }
}

function countLineEnds(bytes: Uint8Array, length: number): number {
  let count = 0;
  for (let i = 0; i < length; i++) {
    if (bytes[i] <= CR && (bytes[i] === LF || (bytes[i] === CR && bytes[i + 1] !== LF))) count++;
  }
  return count;
}

export function withLineReader<T>(files: FileSystem, file: TextSource, use: (reader: LineReader) => T): T {
  const reader = new LineReader(files, file);
  try {
    return use(reader);
  } finally {
    reader.close();
  }
}
