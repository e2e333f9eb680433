import type { StageInfo } from '../events/events.js';
import type { Extent, FileSystem } from '../fs/file-system.js';
import type { TaskError, TaskReport } from './task.js';

/**
 * Runs tasks, and keeps and moves their blocks. A task is a function from opaque blocks to opaque blocks, so a backend
 * knows nothing of records or operators, and nothing above it knows where tasks run.
 */
export interface Backend {
  readonly files: FileSystem;
  /** A private folder on `files`, removed when the application ends. If tasks cannot reach it, the next stage fails. */
  stagingFolder(): string;
  /**
   * Where machines may not share a disk: has stages fail unless their tasks reach this folder, which messages call
   * `title`. Returns the function that calls this off.
   */
  requireShared?(folder: string, title: string): () => void;
  /** Has a local path removed should the driver be killed. Returns the function that calls this off. */
  removeIfKilled(path: string): () => void;
  /** Makes a file of the driver's available to `SparkFiles.get` in tasks, and gives its path on this machine. */
  addFile(given: string): string;

  /**
   * Runs the tasks, retries those that fail, and emits their events. Rejects with `InputLost` or `TaskFailed`, or
   * with the reason of the run's signal, or with what `accept` threw.
   */
  runStage(run: StageRun): Promise<void>;

  isCached(rddId: number, partition: number): boolean;
  hasMapOutput(shuffleId: number, mapPartition: number): boolean;
  putBroadcast(id: number, bytes: Uint8Array): void;

  dropCached(rddId: number): void;
  dropShuffle(shuffleId: number): void;
  /** Drops the executors' copies, and with `destroy` the backend's own too. */
  dropBroadcast(id: number, destroy: boolean): void;

  /** Only a backend with an SQL engine of its own has this. The requests are those of sql/spark/engine.ts. */
  askSql?(request: readonly string[]): Promise<string>;

  /** Ends the executors and removes what they wrote. */
  stop(): void;
}

export interface StageRun {
  readonly stage: StageInfo;
  /** An encoded `StageProgram`. */
  readonly program: Uint8Array;
  readonly broadcastIds: readonly number[];
  readonly tasks: readonly TaskDescription[];
  readonly output: StageOutput;
  readonly signal: AbortSignal;
  /** Takes each task's outcome once, in the order of `tasks`. The next call waits for this one. */
  accept(outcome: TaskOutcome): void | Promise<void>;
}

export type StageOutput =
  | { readonly kind: 'shuffle'; readonly shuffleId: number; readonly numPartitions: number }
  | ({ readonly kind: 'result' } & Delivery);

export interface Delivery {
  /** Tasks run only a little ahead of `accept`, so a slow reader does not fill the disk. */
  readonly streaming?: boolean;
  /** A block need only last until the next is asked for. Gigabytes of new buffers would keep the collector busy. */
  readonly lends?: boolean;
}

export interface TaskDescription {
  readonly partition: number;
  /** The encoded `Step`s. */
  readonly steps: Uint8Array;
  readonly shuffleReads: readonly { readonly shuffleId: number; readonly partition: number }[];
  readonly cacheReads: readonly CachedPartitionId[];
  readonly cacheWrites: readonly CachedPartitionId[];
  /** As far as its sources tell, for a backend that runs tasks near their data. */
  fileReads(): Extent[];
}

export interface CachedPartitionId {
  readonly rddId: number;
  readonly partition: number;
}

export interface TaskOutcome {
  readonly partition: number;
  readonly report: TaskReport;
  /** A result task's blocks, readable until `accept` is done. */
  readonly blocks: Iterable<Uint8Array>;
}

/** A shuffle block or cached partition is gone, and the backend has forgotten it. Planning again recomputes it. */
export class InputLost extends Error {}

/** A task failed for good. */
export class TaskFailed extends Error {
  constructor(
    readonly partition: number,
    readonly attempts: number,
    readonly error: TaskError,
  ) {
    super(error.message);
  }
}
