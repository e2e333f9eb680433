import { type ChildProcess, spawn } from 'node:child_process';
import type { Socket } from 'node:net';
import { join } from 'node:path';
import { killGroup } from '../../base/processes.js';
import { formatBytes } from '../../base/units.js';
import { hasCheckedBounds, isAddressSpaceLimited, smallReservationFlags } from '../../boot/address-space.js';
import { v8Flags } from '../../boot/v8-flags.js';
import type { ExecutorSettings } from '../../conf/settings.js';
import type { EventBus } from '../../events/event-bus.js';
import type { TaskError } from '../../plan/task.js';
import { isHeapExhaustion, outOfMemory } from '../../task/heap-limit.js';
import { type ExecutorConfig, FIRST_SLOT_FD } from './messages.js';
import { processStatus } from './process-status.js';
import { type Notice, SlotConnection } from './slot-connection.js';

/** Large typed arrays then take far fewer page faults, and misses of the page table. Other C libraries ignore it. */
const HUGE_PAGES = 'glibc.malloc.hugetlb=1';
const STOPPED_PATIENCE_MS = 3000;
const MEMORY_EVENT_INTERVAL_MS = 500;
/** How long a dead executor's last words may take to arrive, should a child of its own hold the pipe open. */
const LAST_WORDS_MS = 200;

export interface ExecutorOwner {
  readonly settings: ExecutorSettings;
  /** Beside the driver's own. */
  readonly environment: Readonly<Record<string, string>>;
  readonly scratchFolder: string;
  readonly events: EventBus;
  onNotice(notice: Notice, slot: SlotConnection): void;
  onExit(executor: ExecutorProcess, error: TaskError): void;
}

/** One executor: a child process that leads a process group of its own, so that what it starts ends with it. */
export class ExecutorProcess {
  readonly slots: SlotConnection[];
  private readonly child: ChildProcess;
  /** Why it is ending, when that is known before it exits. */
  private verdict: TaskError | undefined;
  private hasExited = false;
  private stoppedSince: number | undefined;
  private peakResidentBytes = 0;
  private memoryReportedAt = 0;

  constructor(
    readonly id: string,
    private readonly owner: ExecutorOwner,
  ) {
    const { cores, memory, memoryOverhead, executionMemory, storageMemory } = owner.settings;
    const config: ExecutorConfig = {
      scratchFolder: owner.scratchFolder,
      executorId: id,
      cores,
      executionMemory: Math.floor(executionMemory / cores),
      storageMemory: Math.floor(storageMemory / cores),
    };
    const reservesLittle = hasCheckedBounds || isAddressSpaceLimited();
    const reservations = reservesLittle ? smallReservationFlags((memory + memoryOverhead) / cores) : [];
    const args = [
      ...v8Flags(memory / cores),
      ...reservations,
      join(__dirname, 'executor/main.js'),
      JSON.stringify(config),
    ];
    const pipes = Array<'pipe'>(2 + cores).fill('pipe');
    this.child = spawn(process.execPath, args, {
      stdio: ['ignore', ...pipes],
      detached: true,
      env: { GLIBC_TUNABLES: HUGE_PAGES, ...process.env, ...owner.environment },
    });
    this.child.unref();
    this.slots = this.child.stdio
      .slice(FIRST_SLOT_FD)
      .map((socket) => new SlotConnection(id, socket as Socket, owner.onNotice));
    this.watch();
  }

  get pid(): number | undefined {
    return this.child.pid;
  }

  /** Ends it if it is over its memory, or has been stopped for too long. One that is merely busy is left alone. */
  checkHealth(now: number): void {
    const status = this.pid === undefined || this.hasExited ? undefined : processStatus(this.pid);
    if (status === undefined) return;
    const { residentBytes, isStopped } = status;
    const { memory, memoryOverhead } = this.owner.settings;
    this.peakResidentBytes = Math.max(this.peakResidentBytes, status.peakResidentBytes);
    if (now - this.memoryReportedAt >= MEMORY_EVENT_INTERVAL_MS) {
      this.memoryReportedAt = now;
      const { id: executorId, peakResidentBytes } = this;
      this.owner.events.emit({ type: 'executorMemory', executorId, residentBytes, peakResidentBytes });
    }

    this.stoppedSince = isStopped ? (this.stoppedSince ?? now) : undefined;
    if (residentBytes > memory + memoryOverhead) {
      this.kill(outOfMemory(memory, `it grew to ${formatBytes(residentBytes)}`));
    } else if (this.stoppedSince !== undefined && now - this.stoppedSince >= STOPPED_PATIENCE_MS) {
      this.kill({ message: `Executor ${this.id} was stopped, and did not continue` });
    }
  }

  kill(verdict?: TaskError): void {
    this.verdict ??= verdict;
    if (!this.hasExited) killGroup(this.pid);
  }

  private watch(): void {
    const { child } = this;
    // Tasks' own printing comes through their slots. This is from native code, from child processes, and from V8.
    for (const stream of [child.stdout, child.stderr] as Socket[]) {
      stream.setEncoding('utf8').unref();
      stream.on('data', (text: string) => {
        if (isHeapExhaustion(text)) this.kill(outOfMemory(this.owner.settings.memory, 'its heap is full'));
        if (this.verdict !== undefined) return;
        this.owner.events.emit({ type: 'taskOutput', executorId: this.id, task: undefined, text });
      });
    }
    child.on('error', (error) => this.finish(`could not be started: ${error.message}`));
    child.on('exit', (code, signal) => {
      killGroup(this.pid);
      const finish = (): void => this.finish(signal ? `was killed by ${signal}` : `exited with status ${code}`);
      child.once('close', finish);
      setTimeout(finish, LAST_WORDS_MS).unref();
    });
  }

  private finish(how: string): void {
    if (this.hasExited) return;
    this.hasExited = true;
    const error = this.verdict ?? { message: `Executor ${this.id} ${how}` };
    for (const slot of this.slots) slot.lose(error);
    this.owner.onExit(this, error);
  }
}
