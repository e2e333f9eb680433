import { join } from 'node:path';
import type { TaskContext } from '../../task/task-context.js';
import { KernelWorkspace } from '../../task/workspace.js';
import type { Segment } from '../features/segment.js';

/** The kernel's actions. */
export const MULTIPLY = 0;
export const ACCUMULATE = 1;
export const MEASURE = 2;
export type Action = typeof MULTIPLY | typeof ACCUMULATE | typeof MEASURE;

/** Doubles in the kernel's memory. */
export interface Vector {
  readonly address: number;
  readonly length: number;
}

/** A segment that has been copied in. `perFeature` is the address of what belongs to its id 0. */
export type Sweep = (action: Action, perRow: number, perFeature: number) => void;

/** Sums over rows. */
export interface Loss {
  readonly loss: number;
  readonly derivative: number;
}

interface Exports extends Record<'sweepSparse' | 'sweepCategory' | 'sweepNumber', (...args: number[]) => void> {
  readonly derivativeSum: { readonly value: number };
  logisticLoss(rows: number, margins: number, labels: number, signs: number, weights: number): number;
}

/** A task's use of sweep.as.ts. A view of its memory lasts only until more is taken. */
export class Sweeper extends KernelWorkspace<Exports> {
  /** With no task, call `release`. */
  constructor(task?: Pick<TaskContext, 'memory' | 'onCompletion'>) {
    super(join(__dirname, 'sweep.wasm'), "One partition's rows and features", task);
    task?.onCompletion(() => this.release());
  }

  zeros(length: number): Vector {
    // The loss is computed two rows at a time.
    const address = this.allocate(8 * (length + 1));
    new Float64Array(this.buffer, address, length + 1).fill(0);
    return { address, length };
  }

  copyOf(values: Float64Array): Vector {
    const vector = this.zeros(values.length);
    this.view(vector).set(values);
    return vector;
  }

  view({ address, length }: Vector): Float64Array {
    return new Float64Array(this.buffer, address, length);
  }

  stage(segment: Segment, rows: number): Sweep {
    const { sweepCategory, sweepNumber, sweepSparse } = this.kernel;
    const ids = segment.kind === 'number' ? [] : [this.put(segment.ids), segment.ids.BYTES_PER_ELEMENT];
    if (segment.kind === 'category') return (action, row, feature) => sweepCategory(action, rows, row, feature, ...ids);
    const { codes, levels } = segment.values;
    const values = [this.put(codes), codes.BYTES_PER_ELEMENT, this.put(levels)];
    if (segment.kind === 'number') return (action, row, feature) => sweepNumber(action, rows, row, feature, ...values);
    const offsets = this.put(segment.offsets);
    return (action, row, feature) => sweepSparse(action, rows, row, feature, offsets, ...ids, ...values);
  }

  /** Replaces the margins by the derivatives of their losses. `signs` is indexed by label, and ends with a 0. */
  logisticLoss(margins: Vector, labels: Uint8Array, signs: Vector, weights?: Float64Array): Loss {
    const labelsAt = this.put(labels);
    this.write(labelsAt + labels.length, Uint8Array.of(signs.length - 1));
    const weightsAt = weights === undefined ? 0 : this.copyOf(weights).address;
    const loss = this.kernel.logisticLoss(margins.length, margins.address, labelsAt, signs.address, weightsAt);
    return { loss, derivative: this.kernel.derivativeSum.value };
  }
}
