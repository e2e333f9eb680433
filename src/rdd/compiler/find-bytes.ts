import { join } from 'node:path';
import { instantiateKernel, reserveMemory } from '../../base/kernel.js';
import { KIB } from '../../base/units.js';
import { withRoom } from '../../columns/columns.js';

interface Exports {
  readonly SET: { readonly value: number };
  findBytes(text: number, length: number, base: number, found: number): number;
}

const STRETCH_BYTES = 32 * KIB;
const OVERRUN = 64;

/** Finds the bytes that are in a set of ASCII characters. */
export class ByteFinder {
  /** The offsets that the last search found, and room for more. */
  found = new Int32Array(0);
  private readonly kernel = instantiateKernel<Exports>(join(__dirname, 'find-bytes.wasm'));
  private readonly text: Uint8Array;
  private readonly results: Int32Array;

  constructor(isInSet: (character: string) => boolean) {
    const { memory, SET, firstFreeAddress } = this.kernel;
    const resultsAt = firstFreeAddress() + STRETCH_BYTES + OVERRUN;
    reserveMemory(memory, resultsAt + 4 * STRETCH_BYTES);
    this.text = new Uint8Array(memory.buffer, firstFreeAddress(), STRETCH_BYTES);
    this.results = new Int32Array(memory.buffer, resultsAt, STRETCH_BYTES);
    const set = new Uint8Array(memory.buffer, SET.value, 16);
    for (let code = 0; code < 0x80; code++) if (isInSet(String.fromCharCode(code))) set[code & 15] |= 1 << (code >> 4);
  }

  /** Returns how many there are. */
  find(bytes: Uint8Array, from: number, to: number): number {
    const { text, results } = this;
    let total = 0;
    for (let start = from; start < to; start += STRETCH_BYTES) {
      const stretch = bytes.subarray(start, Math.min(start + STRETCH_BYTES, to));
      text.set(stretch);
      const count = this.kernel.findBytes(text.byteOffset, stretch.length, start, results.byteOffset);
      this.found = withRoom(this.found, total + count);
      this.found.set(results.subarray(0, count), total);
      total += count;
    }
    return total;
  }
}
