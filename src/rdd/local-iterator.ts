import type { RDD } from './rdd.js';
import { runAction } from './run-action.js';

/** A job's records, as the reader asks for them. The tasks run only a little ahead. */
export class LocalIterator<T> implements AsyncIterableIterator<T> {
  private readonly controller = new AbortController();
  private batch: T[] = [];
  private position = 0;
  private isOver = false;
  private failure: { error: unknown } | undefined;
  private wakeReaders: (() => void)[] = [];
  private wakeJob: () => void = () => {};

  /** With `lends`, a record's bytes last only until the next record is asked for. */
  constructor(rdd: RDD<T>, action = 'toLocalIterator', { lends = false } = {}) {
    const { signal } = this.controller;
    runAction(action, rdd, (batch) => this.offer(batch), { delivery: { streaming: true, lends }, signal })
      .catch((error) => {
        if (!signal.aborted) this.failure = { error };
      })
      .finally(() => {
        this.isOver = true;
        this.notifyReaders();
      });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<T>> {
    while (this.position === this.batch.length) {
      if (this.failure !== undefined) throw this.failure.error;
      if (this.isOver) return { done: true, value: undefined };
      this.wakeJob();
      await new Promise<void>((wake) => this.wakeReaders.push(wake));
    }
    return { done: false, value: this.batch[this.position++] };
  }

  async return(): Promise<IteratorResult<T>> {
    this.isOver = true;
    this.position = this.batch.length;
    this.controller.abort();
    this.wakeJob();
    return { done: true, value: undefined };
  }

  private offer(batch: T[]): Promise<void> {
    this.controller.signal.throwIfAborted();
    this.batch = batch;
    this.position = 0;
    return new Promise((resolve) => {
      this.wakeJob = resolve;
      this.notifyReaders();
    });
  }

  private notifyReaders(): void {
    for (const wake of this.wakeReaders.splice(0)) wake();
  }
}
