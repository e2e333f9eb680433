// Gives tasks to idle slots, stages in the order of their arrival. A task that reads the cache goes to the slot that
// holds its input. One that fills it goes to a slot chosen by its partition's number, which spreads a cached RDD evenly
// and puts the same partition of two cached RDDs in the same place.
import { rmSync } from 'node:fs';
import type { Settings } from '../../conf/settings.js';
import type { EventBus } from '../../events/event-bus.js';
import { emptyMetrics, type TaskInfo } from '../../events/events.js';
import { InputLost, type StageRun, type TaskDescription } from '../../plan/backend.js';
import { readBlocks } from '../../task/block-file.js';
import { type Success, TaskSet } from '../shared/task-set.js';
import type { CacheLocations } from './cache-locations.js';
import type { ExecutorPool } from './executor-pool.js';
import type { MapOutputs } from './map-outputs.js';
import { type TaskEnd, taskFilePath } from './messages.js';
import type { SlotConnection } from './slot-connection.js';

/** A running task cannot be interrupted. One that nobody waits for gets this long before its executor is replaced. */
const ABANDONED_TASK_PATIENCE_MS = 2000;
const LOOK_AHEAD_PER_SLOT = 2;

export interface SchedulerParts {
  readonly settings: Settings;
  readonly scratchFolder: string;
  readonly events: EventBus;
  readonly pool: ExecutorPool;
  readonly mapOutputs: MapOutputs;
  readonly cache: CacheLocations;
}

export class TaskScheduler {
  private readonly taskSets = new Set<TaskSet>();
  private taskCount = 0;

  constructor(private readonly parts: SchedulerParts) {}

  async run(run: StageRun): Promise<void> {
    const { settings, pool } = this.parts;
    const isStreaming = run.output.kind === 'result' && run.output.streaming;
    const lookAhead = isStreaming ? LOOK_AHEAD_PER_SLOT * settings.executorCount * settings.executor.cores : Infinity;
    const taskSet = new TaskSet(run, { maxFailures: settings.maxTaskFailures, lookAhead }, () => this.fillIdleSlots());
    this.taskSets.add(taskSet);
    this.fillIdleSlots();
    try {
      await taskSet.done;
    } catch (error) {
      this.endAbandonedTasks(run, pool.slots());
      throw error;
    } finally {
      this.taskSets.delete(taskSet);
      this.fillIdleSlots();
    }
  }

  fillIdleSlots(): void {
    const slots = this.taskSets.size > 0 ? this.parts.pool.slots() : [];
    for (const slot of slots) if (slot.task === undefined) this.fill(slot, slots);
    this.parts.pool.setBusy(slots.some((slot) => slot.task !== undefined));
  }

  private fill(slot: SlotConnection, slots: readonly SlotConnection[]): void {
    for (const taskSet of this.taskSets) {
      const next = taskSet.take((task) => (this.homeOf(task, slots) ?? slot) === slot);
      if (next === undefined) continue;
      void this.launch(taskSet, next.index, next.attempt, slot);
      return;
    }
  }

  private homeOf(
    { cacheReads, cacheWrites }: TaskDescription,
    slots: readonly SlotConnection[],
  ): SlotConnection | undefined {
    const holder = cacheReads.length > 0 ? this.parts.cache.bestSlotFor(cacheReads) : undefined;
    return holder ?? (cacheWrites.length > 0 ? slots[cacheWrites[0].partition % slots.length] : undefined);
  }

  private async launch(taskSet: TaskSet, index: number, attempt: number, slot: SlotConnection): Promise<void> {
    const { events, mapOutputs, cache } = this.parts;
    const { stage, tasks } = taskSet.run;
    const { partition } = tasks[index];
    const { executorId } = slot;
    const task = {
      id: this.taskCount++,
      stageId: stage.id,
      stageAttempt: stage.attempt,
      partition,
      attempt,
      executorId,
    };
    slot.task = task;
    events.emit({ type: 'taskStart', task });
    const startedAt = performance.now();
    const end = await this.execute(taskSet.run, tasks[index], task, slot);
    slot.task = undefined;

    const ended = {
      type: 'taskEnd',
      task,
      durationMs: performance.now() - startedAt,
      metrics: emptyMetrics(),
    } as const;
    if (end.type === 'succeeded') {
      events.emit({ ...ended, metrics: end.report.metrics });
      taskSet.succeed(index, this.successOf(taskSet.run, task, end));
    } else if (end.type === 'failed') {
      const willRetry = taskSet.fail(index, end.error);
      if (!taskSet.isOver) events.emit({ ...ended, error: end.error.message, willRetry });
    } else {
      if (end.damagedPath !== undefined) for (const tracker of [mapOutputs, cache]) tracker.forgetFile(end.damagedPath);
      events.emit({ ...ended, error: end.reason, willRetry: true });
      taskSet.abortAt(index, new InputLost(end.reason));
    }
    this.fillIdleSlots();
  }

  private async execute(
    run: StageRun,
    description: TaskDescription,
    task: TaskInfo,
    slot: SlotConnection,
  ): Promise<TaskEnd> {
    const { mapOutputs, cache } = this.parts;
    try {
      const cacheFiles = await cache.filesFor(description.cacheReads, slot);
      const shuffles = description.shuffleReads.map(({ shuffleId, partition }) => {
        return { shuffleId, partition, ranges: mapOutputs.rangesFor(shuffleId, partition) };
      });
      const { id: taskId, stageId, partition, attempt } = task;
      const work = { program: run.program, steps: description.steps, output: run.output };
      return await slot.run({ type: 'task', taskId, stageId, partition, attempt, ...work, shuffles, cacheFiles });
    } catch (error) {
      if (error instanceof InputLost) return { type: 'inputLost', reason: error.message };
      throw error;
    }
  }

  private successOf(run: StageRun, { id, partition }: TaskInfo, end: TaskEnd & { type: 'succeeded' }): Success {
    const { report, output } = end;
    const path = taskFilePath(this.parts.scratchFolder, id);
    let ownsFile = output.kind !== 'inline';
    return {
      accept: () => {
        if (output.kind === 'inline') return { partition, report, blocks: output.blocks };
        const lends = run.output.kind === 'result' && run.output.lends;
        if (output.kind === 'file') return { partition, report, blocks: readBlocks(path, 0, output.bytes, lends) };
        if (run.output.kind === 'shuffle')
          this.parts.mapOutputs.add(run.output.shuffleId, partition, { taskId: id, ...output.index });
        ownsFile = false;
        return { partition, report, blocks: [] };
      },
      release: () => {
        if (ownsFile) rmSync(path, { force: true });
      },
    };
  }

  private endAbandonedTasks({ stage, signal }: StageRun, slots: readonly SlotConnection[]): void {
    for (const slot of slots) {
      const { task } = slot;
      if (task?.stageId !== stage.id) continue;
      const endIfStillRunning = (): void => {
        // A stage that only lost its input runs again, and is better off with the executor's cache than without.
        if (slot.task !== task || !signal.aborted) return;
        this.parts.pool.kill(slot.executorId, { message: `Executor ${slot.executorId} was busy with a cancelled job` });
      };
      setTimeout(endIfStillRunning, ABANDONED_TASK_PATIENCE_MS).unref();
    }
  }
}
