import type { EventBus } from '../events/event-bus.js';
import { DRIVER_ID, emptyMetrics, type StageInfo, type TaskInfo, type TaskMetrics } from '../events/events.js';

/** Work that is no RDD's, such as a query that an SQL engine runs. It stops when `signal` says so. */
export type DriverWork<R> = (signal: AbortSignal, metrics: TaskMetrics) => Promise<R>;

interface DriverJob {
  readonly jobId: number;
  readonly stageId: number;
  readonly callSite: string;
  readonly minor: boolean;
}

/** Tells of the work as a job of one stage and one task, so that the log, the bars and the UI show it as any other. */
export async function runAsJob<R>(
  events: EventBus,
  { jobId, stageId, callSite, minor }: DriverJob,
  signal: AbortSignal,
  work: DriverWork<R>,
): Promise<R> {
  const size = { numTasks: 1, numPartitions: 1 };
  // biome-ignore format: one line is enough
  const stage: StageInfo = { id: stageId, attempt: 0, jobId, kind: 'ResultStage', callSite, ...size, parentIds: [], rdds: [] };
  // The backend numbers its own tasks from 0 up.
  const task: TaskInfo = {
    id: -1 - stageId,
    stageId,
    stageAttempt: 0,
    partition: 0,
    attempt: 0,
    executorId: DRIVER_ID,
  };
  const metrics = emptyMetrics();
  const startedAt = performance.now();
  let error: string | undefined;
  events.emit({ type: 'jobStart', jobId, callSite, minor, ...size });
  events.emit({ type: 'stageStart', stage });
  events.emit({ type: 'taskStart', task });
  try {
    return await work(signal, metrics);
  } catch (cause) {
    const failure = signal.aborted ? signal.reason : cause;
    error = (failure as Error).message;
    throw failure;
  } finally {
    const durationMs = performance.now() - startedAt;
    events.emit({ type: 'taskEnd', task, durationMs, metrics, error });
    events.emit({ type: 'stageEnd', stage, durationMs, metrics, error });
    events.emit({ type: 'jobEnd', jobId, callSite, durationMs, minor, error });
  }
}
