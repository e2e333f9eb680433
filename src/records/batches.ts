import { KIB } from '../base/units.js';
import { estimateSize, type List } from './estimate-size.js';

/** A partition as operators pass it on: a short array at a time, so that no generator resumes for a single record. */
export type Batches<T = unknown> = Iterable<T[]>;

const BATCH_BYTES = 256 * KIB;
const BATCH_RECORDS = 1024;
const MAX_MEASURING_STRIDE = 128;
/** After a record that takes a good part of a batch, such as one of columns, so many more go alone and unmeasured. */
const LARGE_RUN = 15;

/** Gathers records into batches of bounded size, be they words or megabyte blocks. */
export class Batcher<T> {
  private records: T[] = [];
  private count = 0;
  private bytes = 0;
  /** Batches start small and double, so that `take` computes little more than it returns. */
  private capacity = 1;
  private stride = 1;
  private untilMeasured = 1;
  private largeRun = 0;

  /** True when the batch is full, and should be taken. */
  add(record: T): boolean {
    this.records.push(record);
    return --this.untilMeasured === 0 && this.measure(record);
  }

  /** Like `add` of the pair, which it lays flat. */
  addEntry(key: T, value: T): boolean {
    this.records.push(key, value);
    return --this.untilMeasured === 0 && this.measure([key, value]);
  }

  /** Adds records from `from` until the batch is full, and returns where to go on, or -1 if they ran out first. */
  fillFrom(records: List<T>, from: number): number {
    for (let next = from; next < records.length; ) if (this.add(records.at(next++) as T)) return next;
    return -1;
  }

  get isEmpty(): boolean {
    return this.records.length === 0;
  }

  take(): T[] {
    const { records } = this;
    this.records = [];
    this.count = 0;
    this.bytes = 0;
    this.capacity = Math.min(2 * this.capacity, BATCH_RECORDS);
    this.stride = 1;
    this.untilMeasured = 1;
    return records;
  }

  private measure(record: unknown): boolean {
    if (this.largeRun > 0) return this.largeRun-- > 0;
    const size = estimateSize(record);
    if (size >= BATCH_BYTES / 4) {
      this.largeRun = LARGE_RUN;
      return true;
    }
    this.count += this.stride;
    const room = this.capacity - this.count;
    this.bytes += size * this.stride;
    this.stride = Math.min(Math.ceil(BATCH_BYTES / 4 / size), MAX_MEASURING_STRIDE, room) | 0;
    this.untilMeasured = this.stride;
    return room === 0 || this.bytes >= BATCH_BYTES;
  }
}

/**
 * The batches that `fill` takes from a batcher, and then the rest. If it fails, the records before that go on first, so
 * the error that ends a task is that of its earliest record, however the batches fall.
 */
export function* batched<T>(fill: (batcher: Batcher<T>) => Batches<T>): Batches<T> {
  const batcher = new Batcher<T>();
  try {
    yield* fill(batcher);
  } catch (error) {
    if (!batcher.isEmpty) yield batcher.take();
    throw error;
  }
  if (!batcher.isEmpty) yield batcher.take();
}

export function toBatches<T>(records: Iterable<T>): Batches<T> {
  return batched((batcher) => addEach(records, batcher));
}

export function* addEach<T>(records: Iterable<T>, batcher: Batcher<T>): Batches<T> {
  if (Array.isArray(records)) yield* addList(records, batcher);
  else for (const record of records) if (batcher.add(record)) yield batcher.take();
}

export function* addList<T>(records: List<T>, batcher: Batcher<T>): Batches<T> {
  for (let next = batcher.fillFrom(records, 0); next >= 0; next = batcher.fillFrom(records, next)) yield batcher.take();
}

export function* concatBatches<T>(inputs: Iterable<Batches<T>>): Batches<T> {
  for (const input of inputs) yield* input;
}

export function recordsOf<T>(batches: Batches<T>): IterableIterator<T> {
  return new RecordIterator(batches[Symbol.iterator]());
}

/** Written by hand because V8 inlines it into a loop, which it does not do for a generator. */
class RecordIterator<T> implements IterableIterator<T> {
  private batch: T[] = [];
  private position = 0;

  constructor(private readonly batches: Iterator<T[]>) {}

  next(): IteratorResult<T> {
    const done = this.position === this.batch.length && !this.advance();
    return { done, value: done ? undefined : this.batch[this.position++] } as IteratorResult<T>;
  }

  [Symbol.iterator](): this {
    return this;
  }

  private advance(): boolean {
    for (let next = this.batches.next(); !next.done; next = this.batches.next()) {
      if (next.value.length === 0) continue;
      this.batch = next.value;
      this.position = 0;
      return true;
    }
    return false;
  }
}

// Gives it `map`, `filter` and the other iterator helpers, on the versions of Node that have them.
Object.setPrototypeOf(RecordIterator.prototype, Object.getPrototypeOf(Object.getPrototypeOf([].values())));
