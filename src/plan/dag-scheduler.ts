// Runs a job as stages, parents first. Recovery is planning again: whatever is found missing is computed again.
import { TsparkError } from '../base/errors.js';
import type { EventBus } from '../events/event-bus.js';
import { addMetrics, emptyMetrics, type RddInfo, type StageInfo } from '../events/events.js';
import { type Backend, type Delivery, InputLost, type StageOutput, TaskFailed, type TaskOutcome } from './backend.js';
import * as driverJobs from './driver-job.js';
import { Doubt } from './guess.js';
import { jobFailure } from './job-failure.js';
import { callSiteOf, type Lineage, nameOfStage, type Shuffle } from './lineage.js';
import { indicesBetween } from './parallelism.js';
import { planStage, type StagePlan } from './plan-stage.js';
import { prepare } from './prepare.js';
import type { Rewriter } from './rewrite.js';
import type { SharedVariables } from './shared-variables.js';

const MAX_FRUITLESS_ATTEMPTS = 8;

export interface JobRequest {
  /** An RDD of `OutputBlock`s, named after the action. */
  readonly last: Lineage;
  readonly partitions: readonly number[];
  readonly minor: boolean;
  readonly delivery: Delivery;
  readonly signal?: AbortSignal;
  /** Takes each partition's blocks, in the order of `partitions`. */
  consume(outcome: TaskOutcome): void | Promise<void>;
}

interface Job {
  readonly id: number;
  readonly signal: AbortSignal;
  readonly shufflesMet: Set<Shuffle>;
}

interface Stage {
  readonly last: Lineage;
  readonly output: StageOutput;
  /** Given when it first runs, so that parents have lower numbers. */
  id?: number;
  attempts: number;
  running?: Promise<void>;
  missingPartitions(): number[];
  accept(outcome: TaskOutcome): void | Promise<void>;
}

export class DagScheduler {
  private readonly mapStages = new WeakMap<Shuffle, Stage>();
  private readonly activeJobs = new Set<AbortController>();
  /** The stage attempts that are running, with the broadcasts that each may read. */
  private readonly running = new Map<Promise<void>, readonly number[]>();
  private jobCount = 0;
  private stageCount = 0;

  constructor(
    private readonly backend: Backend,
    private readonly shared: SharedVariables,
    private readonly events: EventBus,
    private readonly newRewriter: () => Rewriter,
  ) {}

  async runJob(request: JobRequest): Promise<void> {
    const controller = new AbortController();
    request.signal?.addEventListener('abort', () => controller.abort(request.signal?.reason));
    this.activeJobs.add(controller);
    try {
      await prepare(request.last, this.shared);
      await this.runPreparedJob(request, controller.signal);
    } catch (error) {
      // Ends the job's other stages, which may be running beside the one that failed.
      controller.abort(error);
      throw error;
    } finally {
      this.activeJobs.delete(controller);
    }
  }

  async runOnDriver<R>(callSite: string, minor: boolean, work: driverJobs.DriverWork<R>): Promise<R> {
    const controller = new AbortController();
    const job = { jobId: this.jobCount++, stageId: this.stageCount++, callSite, minor };
    this.activeJobs.add(controller);
    try {
      return await driverJobs.runAsJob(this.events, job, controller.signal, work);
    } finally {
      this.activeJobs.delete(controller);
    }
  }

  cancelAllJobs(reason: Error): void {
    for (const controller of this.activeJobs) controller.abort(reason);
  }

  /** Frees a broadcast once no running stage reads it. Otherwise those stages would fail or not by their timing. */
  whenUnused(broadcastId: number, free: () => void): void {
    const readers = [...this.running].flatMap(([attempt, ids]) => (ids.includes(broadcastId) ? [attempt] : []));
    if (readers.length === 0) free();
    else void Promise.allSettled(readers).then(free);
  }

  private async runPreparedJob(request: JobRequest, signal: AbortSignal): Promise<void> {
    const { last, partitions, minor } = request;
    const job = { id: this.jobCount++, signal, shufflesMet: new Set<Shuffle>() };
    const about = { jobId: job.id, callSite: callSiteOf(last), minor };
    const startedAt = performance.now();
    const end = (error?: string): void =>
      this.events.emit({ type: 'jobEnd', ...about, durationMs: performance.now() - startedAt, error });

    this.events.emit({ type: 'jobStart', ...about, numTasks: partitions.length, numPartitions: last.numPartitions });
    try {
      await this.complete(this.resultStage(request), job);
      end();
    } catch (error) {
      end(request.signal?.aborted ? undefined : (error as Error).message);
      throw error;
    }
  }

  private resultStage({ last, partitions, delivery, consume }: JobRequest): Stage {
    let accepted = 0;
    return {
      last,
      output: { kind: 'result', ...delivery },
      attempts: 0,
      missingPartitions: () => partitions.slice(accepted),
      accept: (outcome) => {
        accepted++;
        this.shared.absorb(outcome.report);
        return consume(outcome);
      },
    };
  }

  private mapStage(shuffle: Shuffle): Stage {
    const { id: shuffleId, numPartitions, parents } = shuffle;
    const stage = this.mapStages.get(shuffle) ?? {
      last: parents[0],
      output: { kind: 'shuffle', shuffleId, numPartitions },
      attempts: 0,
      missingPartitions: () =>
        indicesBetween(0, parents[0].numPartitions).filter((map) => !this.backend.hasMapOutput(shuffleId, map)),
      accept: ({ report, partition }) => this.shared.absorb(report, `shuffle_${shuffleId}_${partition}`),
    };
    this.mapStages.set(shuffle, stage);
    return stage;
  }

  private async complete(stage: Stage, job: Job): Promise<void> {
    // Yielding first keeps a long chain of shuffles off the call stack.
    await undefined;
    const rewriter = this.newRewriter();
    let fruitlessAttempts = 0;
    for (let missing = stage.missingPartitions(); missing.length > 0; missing = stage.missingPartitions()) {
      job.signal.throwIfAborted();
      const plan = planStage(stage.last, missing, this.backend, this.shared, rewriter);
      for (const input of plan.unready) await prepare(input, this.shared);
      if (plan.unready.length > 0) continue;
      try {
        await this.advance(stage, plan, job);
      } catch (error) {
        if (error instanceof Doubt && (await this.settle(error, stage, plan))) continue;
        if (!(error instanceof InputLost)) throw error;
        fruitlessAttempts = stage.missingPartitions().length < missing.length ? 0 : fruitlessAttempts + 1;
        if (fruitlessAttempts === MAX_FRUITLESS_ATTEMPTS) {
          throw new TsparkError(
            `Stage ${stage.id} lost its input ${fruitlessAttempts} times in a row: ${error.message}`,
          );
        }
      }
    }
  }

  /** Does the next thing that the stage needs: its parents, a guess that its rows cannot wait for, or its tasks. */
  private async advance(stage: Stage, plan: StagePlan, job: Job): Promise<unknown> {
    const parents = this.unfinishedParents(plan, job);
    if (parents.length > 0) return Promise.all(parents.map((parent) => this.completeShared(parent, job)));
    const risky = plan.rdds.find(({ guess }) => guess?.retracts && !guess.isSettled)?.guess;
    if (risky && (stage.output.kind === 'result' || cachesWrittenBy(plan).size > 0)) return risky.settle();
    const attempt = this.attempt(stage, plan, job);
    this.running.set(attempt, plan.broadcastIds);
    return attempt.finally(() => this.running.delete(attempt));
  }

  /** False if the guess is not of this stage, but of a later one. */
  private async settle({ question }: Doubt, { output }: Stage, plan: StagePlan): Promise<boolean> {
    const guesses = plan.rdds.flatMap(({ guess }) => (guess?.subject === question.subject ? [guess] : []));
    if (output.kind === 'shuffle' && guesses.some(({ retracts }) => retracts))
      this.backend.dropShuffle(output.shuffleId);
    for (const guess of guesses) await guess.settle(question.topic);
    // Tasks past the one that doubted may have begun in the middle of a record. Nothing of theirs was accepted.
    for (const rddId of cachesWrittenBy(plan)) this.backend.dropCached(rddId);
    return guesses.length > 0;
  }

  /** Runs a map stage, or waits for whoever is running it. If they fail, the caller finds it unfinished and runs it. */
  private async completeShared(stage: Stage, job: Job): Promise<void> {
    if (stage.running !== undefined) return stage.running.catch(() => {});
    stage.running = this.complete(stage, job).finally(() => {
      stage.running = undefined;
    });
    return stage.running;
  }

  private unfinishedParents({ shuffles }: StagePlan, job: Job): Stage[] {
    return shuffles.flatMap((shuffle) => {
      const stage = this.mapStage(shuffle);
      const isFinished = stage.missingPartitions().length === 0;
      if (isFinished && stage.id !== undefined && !job.shufflesMet.has(shuffle)) {
        this.events.emit({ type: 'stageSkipped', jobId: job.id, stageId: stage.id, callSite: callSiteOf(stage.last) });
      }
      job.shufflesMet.add(shuffle);
      return isFinished ? [] : [stage];
    });
  }

  private async attempt(stage: Stage, plan: StagePlan, job: Job): Promise<void> {
    const info = this.describeAttempt(stage, plan, job);
    const metrics = emptyMetrics();
    const startedAt = performance.now();
    const end = (error?: string): void =>
      this.events.emit({ type: 'stageEnd', stage: info, durationMs: performance.now() - startedAt, metrics, error });
    const accept = (outcome: TaskOutcome): void | Promise<void> => {
      addMetrics(metrics, outcome.report.metrics);
      return stage.accept(outcome);
    };

    this.events.emit({ type: 'stageStart', stage: info });
    for (const note of plan.notes) this.events.logger('Compiler').debug(`Stage ${info.id} ${note}`);
    try {
      const { tasks, program, broadcastIds } = plan;
      await this.backend.runStage({
        stage: info,
        tasks,
        program,
        broadcastIds,
        output: stage.output,
        signal: job.signal,
        accept,
      });
      end();
    } catch (error) {
      if (error instanceof TaskFailed && error.error.question !== undefined) {
        end();
        throw new Doubt(error.error.question);
      }
      end(error instanceof Error && error.name === 'AbortError' ? undefined : (error as Error).message);
      throw error instanceof TaskFailed ? jobFailure(error, info) : error;
    }
  }

  private describeAttempt(stage: Stage, plan: StagePlan, job: Job): StageInfo {
    stage.id ??= this.stageCount++;
    return {
      id: stage.id,
      attempt: stage.attempts++,
      jobId: job.id,
      kind: stage.output.kind === 'shuffle' ? 'ShuffleMapStage' : 'ResultStage',
      callSite: nameOfStage(stage.last, plan.rdds),
      numTasks: plan.tasks.length,
      numPartitions: stage.last.numPartitions,
      parentIds: plan.shuffles.flatMap((shuffle) => this.mapStage(shuffle).id ?? []),
      rdds: plan.rdds.map(describeRdd),
    };
  }
}

function cachesWrittenBy({ tasks }: StagePlan): Set<number> {
  return new Set(tasks.flatMap(({ cacheWrites }) => cacheWrites.map(({ rddId }) => rddId)));
}

function describeRdd(lineage: Lineage): RddInfo {
  return {
    id: lineage.id,
    name: lineage.name ?? lineage.operatorName,
    callSite: callSiteOf(lineage),
    numPartitions: lineage.numPartitions,
    parentIds: lineage.recipe.parents.map((parent) => parent.id),
    storageLevel: lineage.storageLevel.name,
  };
}
