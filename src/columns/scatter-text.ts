// The text columns of scatter.ts.
import { join } from 'node:path';
import { copyOut, instantiateKernel, type Kernel, reserveMemory } from '../base/kernel.js';
import type { TextColumn } from './column-batch.js';
import { copyCells } from './text-builder.js';

/** Each target's cells lie end to end from `starts[target]` to `ends[target]`. */
export interface SortedText {
  readonly bytes: Uint8Array;
  readonly lengths: Uint8Array | Int32Array;
  readonly starts: Int32Array;
  readonly ends: Int32Array;
}

interface Exports {
  moveCells(...rowsAndAddresses: number[]): void;
}

const OVERRUN = 16;
/** Text is staged whole, gaps and all, unless that is over this many times the cells' own size. */
const MOST_SPREAD = 4;

let kernel: Kernel<Exports> | undefined;

/** `firsts` holds the position of each target's first cell, and then the number of cells. */
export function sortText(parts: readonly TextColumn[], targets: readonly Int32Array[], firsts: Int32Array): SortedText {
  const targetCount = firsts.length - 1;
  const starts = new Int32Array(targetCount + 1);
  const lengthBits = parts.reduce((bits, part, index) => bits | countBytes(part, targets[index], starts), 0);
  for (let target = 0; target < targetCount; target++) starts[target + 1] += starts[target] + OVERRUN;
  const lengthBytes = lengthBits < 256 ? 1 : 4;
  const sources = worthStaging(parts, starts[targetCount]);

  kernel ??= instantiateKernel<Exports>(join(__dirname, 'scatter.wasm'));
  const mostRows = targets.reduce((most, { length }) => Math.max(most, length), 0);
  const cursorsAt = kernel.firstFreeAddress();
  const rowsAt = cursorsAt + 8 * targetCount;
  const lengthsAt = rowsAt + 12 * mostRows;
  const sortedAt = lengthsAt + lengthBytes * firsts[targetCount];
  const textAt = sortedAt + starts[targetCount];
  reserveMemory(kernel.memory, textAt + OVERRUN + sources.reduce((most, { bytes }) => Math.max(most, bytes.length), 0));
  const [memory, words] = [new Uint8Array(kernel.memory.buffer), new Int32Array(kernel.memory.buffer)];
  const cursors = words.subarray(cursorsAt / 4, rowsAt / 4);
  for (let target = 0; target < targetCount; target++) {
    cursors[2 * target] = sortedAt + starts[target];
    cursors[2 * target + 1] = lengthsAt + lengthBytes * firsts[target];
  }

  for (const [index, source] of sources.entries()) {
    if (source.bytes !== sources[index - 1]?.bytes) memory.set(source.bytes, textAt);
    const addresses = [source.starts, source.ends, targets[index]].map((array, place) => {
      words.set(array, rowsAt / 4 + place * mostRows);
      return rowsAt + 4 * place * mostRows;
    });
    kernel.moveCells(source.starts.length, textAt, ...addresses, cursorsAt, lengthBytes);
  }
  const lengths = copyOut(kernel.memory, lengthsAt, sortedAt - lengthsAt);
  return {
    bytes: new Uint8Array(copyOut(kernel.memory, sortedAt, textAt - sortedAt)),
    lengths: lengthBytes === 1 ? new Uint8Array(lengths) : new Int32Array(lengths),
    starts,
    ends: starts.subarray(1).map((next) => next - OVERRUN),
  };
}

/** Returns the bits that any length has. */
function countBytes({ starts, ends }: TextColumn, targets: Int32Array, counts: Int32Array): number {
  let bits = 0;
  for (let row = 0; row < targets.length; row++) {
    const length = ends[row] - starts[row];
    counts[targets[row] + 1] += length;
    bits |= length;
  }
  return bits;
}

/** The parts as they are, or with their cells put end to end if they are a few among much other text. */
function worthStaging(parts: readonly TextColumn[], cellBytes: number): readonly TextColumn[] {
  const staged = parts.reduce(
    (sum, { bytes }, index) => sum + (bytes === parts[index - 1]?.bytes ? 0 : bytes.length),
    0,
  );
  if (staged <= MOST_SPREAD * cellBytes) return parts;
  return parts.map((part) => copyCells(part));
}
