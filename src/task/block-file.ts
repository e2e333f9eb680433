// Scratch files of blocks, for shuffles, spills, the cache and large results. A frame is the block's length and
// checksum, four bytes each, and then the block.
import { closeSync, openSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { TsparkError } from '../base/errors.js';
import { KIB } from '../base/units.js';
import { readFully, writeFully } from '../fs/local-file-system.js';
import { checksum } from './checksum.js';

export const FRAME_HEADER_BYTES = 8;
const USUAL_BUFFER_BYTES = 64 * KIB;
const header = Buffer.alloc(FRAME_HEADER_BYTES);

export class DamagedBlockFile extends Error {
  constructor(
    readonly path: string,
    fault: string,
  ) {
    super(`The scratch file ${path} ${fault}`);
  }
}

/** It writes whole buffers at aligned offsets, for which the page cache can use large pages. That outweighs the copy. */
export class BlockFileWriter {
  /** The file's length once it is flushed, which is also the offset of the next frame. */
  bytes = 0;
  private fd: number | undefined;
  private readonly buffer: Uint8Array;
  private buffered = 0;

  constructor(
    readonly path: string,
    bufferBytes = USUAL_BUFFER_BYTES,
  ) {
    this.buffer = Buffer.allocUnsafeSlow(bufferBytes);
  }

  append(block: Uint8Array): void {
    header.writeUInt32LE(block.length, 0);
    header.writeUInt32LE(checksum(block), 4);
    this.put(header);
    this.put(block);
    this.bytes += FRAME_HEADER_BYTES + block.length;
  }

  /** Makes what was appended readable. Appending may go on afterwards. */
  close(): void {
    if (this.buffered > 0) this.write(this.buffer.subarray(0, this.buffered));
    this.buffered = 0;
    this.release();
  }

  delete(): void {
    this.release();
    rmSync(this.path, { force: true });
  }

  private release(): void {
    if (this.fd !== undefined) closeSync(this.fd);
    this.fd = undefined;
  }

  private put(bytes: Uint8Array): void {
    const { buffer } = this;
    let rest = bytes;
    while (this.buffered + rest.length >= buffer.length) {
      const room = buffer.length - this.buffered;
      buffer.set(rest.subarray(0, room), this.buffered);
      this.write(buffer);
      this.buffered = 0;
      rest = rest.subarray(room);
    }
    buffer.set(rest, this.buffered);
    this.buffered += rest.length;
  }

  private write(bytes: Uint8Array): void {
    try {
      this.fd ??= openSync(this.path, 'a', 0o600);
      writeFully(this.fd, bytes);
    } catch (cause) {
      throw new TsparkError(`Cannot write scratch files in ${dirname(this.path)}: ${(cause as Error).message}`, {
        remedy: 'Free some space there, or choose another folder with --conf spark.local.dir=FOLDER.',
        cause,
      });
    }
  }
}

/** The blocks whose frames lie between two offsets, 8-aligned. Each has a buffer of its own, unless it is only lent. */
export function* readBlocks(path: string, start: number, end: number, lends = false): Generator<Uint8Array> {
  let lent: Uint8Array = new Uint8Array(0);
  for (let position = start; position < end; ) {
    // No descriptor stays open across a yield, because a reader that stops early would leak it.
    const fd = openForReading(path);
    let block: Uint8Array;
    try {
      const length = readFully(fd, header, position) === FRAME_HEADER_BYTES ? header.readUInt32LE(0) : Infinity;
      position += FRAME_HEADER_BYTES;
      if (position + length > end) throw new DamagedBlockFile(path, 'is cut short');
      if (lends && lent.length < length) lent = Buffer.allocUnsafeSlow(2 * length);
      block = lends ? lent.subarray(0, length) : Buffer.allocUnsafeSlow(length);
      if (readFully(fd, block, position) < length || checksum(block) !== header.readUInt32LE(4)) {
        throw new DamagedBlockFile(path, 'fails its checksum');
      }
      position += length;
    } finally {
      closeSync(fd);
    }
    yield block;
  }
}

function openForReading(path: string): number {
  try {
    return openSync(path, 'r');
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === 'ENOENT' ? new DamagedBlockFile(path, 'is gone') : error;
  }
}
