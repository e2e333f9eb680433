import { TsparkError } from '../base/errors.js';
import { Arena, instantiateKernel, type Kernel } from '../base/kernel.js';
import { formatBytes, MIB } from '../base/units.js';
import { type MemoryAccount, TaskContext } from './task-context.js';

export type Address = number;

const GROWTH = 1.25;
const MAX_BYTES = 2 ** 32 - MIB;
/** Fresh memory costs a page fault for every 4 kB, so an instance up to this size is kept for the next task. */
const MOST_KEPT_BYTES = 96 * MIB;

const idle = new Map<string, unknown>();

/** A kernel's memory for the length of one piece of work. It counts against the running task's budget. */
export class KernelWorkspace<Exports> extends Arena<Exports> {
  private readonly account: MemoryAccount | undefined;
  private peak = 0;

  /** `contents` names what it holds, for the error when that is too much. */
  constructor(
    private readonly wasmPath: string,
    private readonly contents: string,
    task: Pick<TaskContext, 'memory'> | undefined = TaskContext.get(),
  ) {
    super((idle.get(wasmPath) as Kernel<Exports> | undefined) ?? instantiateKernel(wasmPath));
    this.account = task?.memory.open();
    idle.delete(wasmPath);
  }

  /** Does the work, and gives up the memory. */
  run<T>(work: (workspace: this) => T): T {
    try {
      return work(this);
    } finally {
      this.release();
    }
  }

  release(): void {
    this.account?.close();
    if (this.buffer.byteLength <= MOST_KEPT_BYTES) idle.set(this.wasmPath, this.kernel);
  }

  /** Frees what `work` allocates, so that the next piece of work finds the same bytes in the cache. */
  briefly<T>(work: () => T): T {
    const { nextAddress } = this;
    const result = work();
    this.nextAddress = nextAddress;
    return result;
  }

  protected override reserve(bytes: number): void {
    if (bytes <= this.peak) return;
    if (bytes > MAX_BYTES) {
      throw new TsparkError(`${this.contents} need more than ${formatBytes(MAX_BYTES)}`, {
        remedy: 'Raise --parallelism, so that each block holds less.',
      });
    }
    this.peak = bytes;
    this.account?.resize(bytes);
    // Growing is slow, and pages that are never touched cost nothing.
    if (bytes > this.buffer.byteLength) super.reserve(Math.min(MAX_BYTES, GROWTH * bytes));
  }
}

/** V8 switches to a function's optimised code only between calls, so long work is cut into runs. */
export function inRuns(count: number, length: number, run: (from: number, to: number) => void): void {
  for (let from = 0; from < count; from += length) run(from, Math.min(count, from + length));
}

/** Takes the kernels' padding out of rows, or puts it in. */
export function respace(rows: Float32Array, oldStride: number, newStride: number): Float32Array {
  if (oldStride === newStride) return rows;
  const width = Math.min(oldStride, newStride);
  const spaced = new Float32Array((rows.length / oldStride) * newStride);
  for (let from = 0, to = 0; from < rows.length; from += oldStride, to += newStride) {
    for (let i = 0; i < width; i++) spaced[to + i] = rows[from + i];
  }
  return spaced;
}
