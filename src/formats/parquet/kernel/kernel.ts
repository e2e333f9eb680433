import { join } from 'node:path';
import { instantiateKernel, type Kernel, reserveMemory } from '../../../base/kernel.js';
import { MIB } from '../../../base/units.js';

// biome-ignore format: a list
export type Routine =
  | 'compressSnappy' | 'decompressSnappy' | 'decompressLz4' | 'decodeDeltas' | 'decodeRuns' | 'encodeRuns'
  | 'lookUpNumbers' | 'findCells' | 'storeCells' | 'storeNumbers'
  | 'parseDates' | 'parseDecimals' | 'parseTimestamps'
  | 'spellDates' | 'spellDecimals' | 'spellTimes' | 'spellTimestamps' | 'splitInstants';

type Exports = Record<Routine, (...integers: number[]) => number>;

const OVERRUN = 64;
/** A memory cannot shrink, so one that an unusual page has grown beyond this is let go. */
const KEPT_BYTES = 32 * MIB;

let kept: Kernel<Exports> | undefined;

/**
 * Runs a routine of parquet.as.ts on the `input` pieces, end to end. It may write `room` bytes. The result is valid
 * until the next call, and is undefined if the routine refused its input.
 */
export function runKernel(
  routine: Routine,
  input: readonly ArrayBufferView[],
  room: number,
  ...settings: number[]
): Uint8Array | undefined {
  const kernel = kept ?? instantiateKernel<Exports>(join(__dirname, 'parquet.wasm'));
  const start = kernel.firstFreeAddress();
  const end = input.reduce((at, piece) => at + piece.byteLength, start);
  const output = (Math.ceil(end / OVERRUN) + 1) * OVERRUN;
  reserveMemory(kernel.memory, output + room + OVERRUN);
  kept = output + room < KEPT_BYTES ? kernel : undefined;
  const memory = new Uint8Array(kernel.memory.buffer);
  let at = start;
  for (const piece of input) {
    memory.set(bytesOf(piece), at);
    at += piece.byteLength;
  }
  const outputEnd = kernel[routine](start, end, output, ...settings) >>> 0;
  return outputEnd === 0 ? undefined : memory.subarray(output, outputEnd);
}

export function bytesOf({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** A copy in a buffer of its own, which any typed array can view. */
export function owned(bytes: Uint8Array): Uint8Array {
  const copy = Buffer.allocUnsafeSlow(bytes.length);
  copy.set(bytes);
  return bytesOf(copy);
}
