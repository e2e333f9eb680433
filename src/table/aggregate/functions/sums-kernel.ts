import { join } from 'node:path';
import { instantiateKernel, type Kernel, reserveMemory } from '../../../base/kernel.js';

interface Exports extends Record<'CARRY_LIMIT' | 'MAX_ROWS' | 'GROUPS' | 'VALUES' | 'UNUSUAL', { value: number }> {
  toBillionths(rows: number): number;
  listUnusual(rows: number): number;
  prefetch(rows: number): number;
  addUntilCarry(from: number, rows: number): number;
}

/** An instance of sums.as.ts. */
export class SumsKernel {
  readonly exports: Kernel<Exports> = instantiateKernel(join(__dirname, 'sums.wasm'));
  readonly maxRows = this.exports.MAX_ROWS.value;
  private groups!: Int32Array;
  private values!: Float64Array;

  /** Makes room for this many doubles, which keep their values. Earlier views of them are void. */
  state(length: number): Float64Array {
    const { memory, firstFreeAddress, GROUPS, VALUES } = this.exports;
    reserveMemory(memory, firstFreeAddress() + 8 * length);
    this.groups = new Int32Array(memory.buffer, GROUPS.value, this.maxRows);
    this.values = new Float64Array(memory.buffer, VALUES.value, this.maxRows);
    return new Float64Array(memory.buffer, firstFreeAddress(), length);
  }

  /** Copies rows into the kernel, and says whether it can add all their values. */
  stage(groups: Int32Array, values: Float64Array): boolean {
    this.groups.set(groups);
    this.values.set(values);
    return this.exports.toBillionths(values.length) !== 0;
  }

  /** The staged rows whose values it cannot add. */
  unusualRows(rows: number): Int32Array {
    const { memory, UNUSUAL, listUnusual } = this.exports;
    return new Int32Array(memory.buffer, UNUSUAL.value, listUnusual(rows));
  }
}
