import type { Settings } from '../conf/settings.js';

export type LogLevel = 'debug' | 'info' | 'warn' | 'error';

/** What one task did. A stage's metrics are the sums of its tasks', and the largest of their peaks. */
export interface TaskMetrics {
  inputBytes: number;
  inputRecords: number;
  outputBytes: number;
  outputRecords: number;
  shuffleReadBytes: number;
  shuffleWriteBytes: number;
  shuffleWriteRecords: number;
  spillBytes: number;
  resultBytes: number;
  /** Partitions that were read from the cache. */
  cacheHits: number;
  peakExecutionMemory: number;
}

export function emptyMetrics(): TaskMetrics {
  return {
    inputBytes: 0,
    inputRecords: 0,
    outputBytes: 0,
    outputRecords: 0,
    shuffleReadBytes: 0,
    shuffleWriteBytes: 0,
    shuffleWriteRecords: 0,
    spillBytes: 0,
    resultBytes: 0,
    cacheHits: 0,
    peakExecutionMemory: 0,
  };
}

export function addMetrics(total: TaskMetrics, task: TaskMetrics): void {
  for (const name of Object.keys(total) as (keyof TaskMetrics)[]) {
    total[name] = name === 'peakExecutionMemory' ? Math.max(total[name], task[name]) : total[name] + task[name];
  }
}

export interface RddInfo {
  readonly id: number;
  readonly name: string;
  readonly callSite: string;
  readonly numPartitions: number;
  readonly parentIds: readonly number[];
  readonly storageLevel: string;
}

export interface StageInfo {
  readonly id: number;
  readonly attempt: number;
  readonly jobId: number;
  readonly kind: 'ShuffleMapStage' | 'ResultStage';
  /** As in Spark: `reduceByKey at job.ts:9`. */
  readonly callSite: string;
  /** The tasks of this attempt, which may be fewer than the stage's partitions. */
  readonly numTasks: number;
  readonly numPartitions: number;
  readonly parentIds: readonly number[];
  /** The RDDs that the stage computes or reads, its last one first. */
  readonly rdds: readonly RddInfo[];
}

/** The `executorId` of work that the driver does, such as a query. */
export const DRIVER_ID = 'driver';

export interface TaskInfo {
  readonly id: number;
  readonly stageId: number;
  readonly stageAttempt: number;
  readonly partition: number;
  readonly attempt: number;
  readonly executorId: string;
}

/** What a context's executors are started with. Ids of jobs, stages and executors count from there. */
export type Environment = Pick<Settings, 'executor' | 'executorCount' | 'properties'>;

/** Application records store these, so a field may be added, but none may change its meaning. */
export type EventBody =
  | ({ type: 'environment' } & Environment)
  | { type: 'applicationStart'; appId: string; appName: string }
  | { type: 'applicationEnd'; exitCode: number; error?: string }
  | { type: 'executorAdded'; executorId: string; pid: number | undefined; cores: number }
  | { type: 'executorRemoved'; executorId: string; reason: string }
  | { type: 'executorMemory'; executorId: string; residentBytes: number; peakResidentBytes: number }
  /** A `minor` job is a step of a larger one, such as one pass of an optimiser: only the verbose log shows it. */
  | { type: 'jobStart'; jobId: number; callSite: string; numTasks: number; numPartitions: number; minor: boolean }
  | { type: 'jobEnd'; jobId: number; callSite: string; durationMs: number; minor: boolean; error?: string }
  | { type: 'stageStart'; stage: StageInfo }
  | { type: 'stageEnd'; stage: StageInfo; durationMs: number; metrics: TaskMetrics; error?: string }
  | { type: 'stageSkipped'; jobId: number; stageId: number; callSite: string }
  | { type: 'taskStart'; task: TaskInfo }
  | { type: 'taskEnd'; task: TaskInfo; durationMs: number; metrics: TaskMetrics; error?: string; willRetry?: boolean }
  | { type: 'taskOutput'; executorId: string; task: TaskInfo | undefined; text: string }
  | { type: 'blockStored'; executorId: string; rddId: number; partition: number; bytes: number; onDisk: boolean }
  | { type: 'blockDropped'; executorId: string; rddId: number; partition: number }
  /** Of long work that is not one stage. It is over when `done` is `total`, which input that arrives has only at its end. */
  | { type: 'progress'; name: string; unit: string; done: number; total?: number }
  | { type: 'logLevel'; level: LogLevel | 'off' }
  | { type: 'message'; level: LogLevel; source: string; text: string };

export type SparkEvent = Readonly<EventBody & { time: number }>;
