// Where a compiled loop puts its records. loop-code.ts writes the code that uses these objects' fields.
import type { ColumnBatch } from '../../columns/column-batch.js';
import { gatherBatch } from '../../columns/columns.js';
import type { Batcher, Batches } from '../../records/batches.js';
import type { List } from '../../records/estimate-size.js';
import type { TaskContext } from '../../task/task-context.js';
import { type Combiner, PartialCombiner } from '../operators/combine.js';
import { newList } from '../operators/combined-values.js';
import type { NumberShape } from './analysis/combining.js';
import { KeyIds } from './key-ids.js';
import { NumberRecords } from './number-records.js';
import type { KeyedRows } from './sort-rows.js';

export interface LoopSink {
  /** What is ready to go on, now that the loop has paused in `batch` or come to its end. */
  ready(batch: unknown): Batches;
}

export class RecordSink implements LoopSink {
  isFull = false;

  constructor(readonly batcher: Batcher<unknown>) {}

  ready(): Batches {
    const batches = this.isFull ? [this.batcher.take()] : [];
    this.isFull = false;
    return batches;
  }
}

export class FoldingSink implements LoopSink {
  constructor(
    public total: unknown,
    readonly add: unknown,
  ) {}

  ready(): Batches {
    return [];
  }
}

export class CombiningSink extends PartialCombiner<List> implements LoopSink {
  readonly create: Combiner['create'];
  readonly add: Combiner['add'];
  readonly keys: KeyIds;
  index = this.table.index;
  values = this.table.values;
  lastPosition = 0;

  constructor({ create, add }: Combiner, shape: NumberShape | undefined, dictionaryBytes: number, task: TaskContext) {
    super(task, shape === undefined ? newList : () => new NumberRecords(shape));
    this.create = create;
    this.add = add;
    this.keys = new KeyIds(dictionaryBytes);
  }

  ready(): Batches {
    return this.untilReview === 0 && this.isFull(this.lastPosition) ? this.drain() : [];
  }

  override *drain(): Batches {
    yield* super.drain();
    this.keys.forget();
    this.index = this.table.index;
    this.values = this.table.values;
  }
}

/** Its loop never pauses. */
export class BatchSink implements LoopSink {
  rows: number[] = [];
  keys: unknown[] = [];

  constructor(private readonly hasKeys: boolean) {}

  ready(batch: ColumnBatch): Batches<ColumnBatch | KeyedRows> {
    const [rows, keys] = [new Int32Array(this.rows), this.keys];
    this.rows = [];
    this.keys = [];
    if (rows.length === 0) return [];
    return [[this.hasKeys ? { batch, rows, keys } : rows.length === batch.length ? batch : gatherBatch(batch, rows)]];
  }
}
