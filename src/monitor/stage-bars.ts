import { fstatSync } from 'node:fs';
import type { MultiBar, Options, Params } from 'cli-progress';
import * as cliProgress from 'cli-progress';
import * as stringWidths from 'string-width';
import { formatBytes, formatCount, formatDuration } from '../base/units.js';
import type { SparkEvent } from '../events/events.js';
import { safeLine } from './safe-text.js';

/** Spark's timings: a stage gets a bar once it has run this long. */
const DELAY_MS = 500;
const REFRESH_MS = 200;
const MOST_BARS = 3;
const NAME_SHARE = 0.4;

/** Narrower than this, the figures after the bar give way. */
const LEAST_BAR = 10;

/** A stage, or other long work. */
interface Bar {
  readonly name: string;
  readonly startedAt: number;
  readonly unit: string;
  readonly total?: number;
  done: number;
  /** Of a stage: its tasks that are running, and what the finished ones have read. */
  running?: number;
  bytes: number;
}

/**
 * `[Stage 3 read sales.csv:=====>    (done + running) / total, 120 MiB/s, 4 s left]` on standard error, a line for each
 * running stage. Whatever else is written to the terminal erases the bars first, and they come back beneath it.
 */
export class StageBars {
  /** By a stage's id, or the name of other work. */
  private readonly bars = new Map<number | string, Bar>();
  /** Standard error as it was before its writes began to erase the bars. */
  private readonly terminal: NodeJS.WriteStream = Object.create(process.stderr, {
    write: { value: process.stderr.write.bind(process.stderr) },
  });
  private shown: MultiBar | undefined;
  private timer: NodeJS.Timeout | undefined;
  private drawnAt = 0;
  private lastResultAt = 0;
  private cursorIsMidLine = false;

  constructor() {
    this.makeWayFor(process.stderr);
    // The reader of a pipe may well print to this terminal too.
    if (!fstatSync(1).isFile()) this.makeWayFor(process.stdout);
  }

  onEvent(event: SparkEvent): void {
    if (event.type === 'stageStart') {
      const { id, callSite, numTasks: total } = event.stage;
      this.add(id, {
        name: `Stage ${id} ${callSite}`,
        startedAt: event.time,
        unit: 'task',
        total,
        done: 0,
        running: 0,
        bytes: 0,
      });
    } else if (event.type === 'taskStart' || event.type === 'taskEnd') {
      const stage = this.bars.get(event.task.stageId);
      if (!stage) return;
      stage.running = Math.max(0, (stage.running ?? 0) + (event.type === 'taskStart' ? 1 : -1));
      if (event.type !== 'taskEnd' || event.error !== undefined) return;
      stage.done++;
      stage.bytes += event.metrics.inputBytes + event.metrics.shuffleReadBytes;
    } else if (event.type === 'stageEnd') this.remove(event.stage.id);
    else if (event.type === 'progress') {
      const { name, unit, done, total, time } = event;
      const startedAt = this.bars.get(name)?.startedAt ?? time;
      if (done === total) this.remove(name);
      else this.add(name, { name, startedAt, unit, total, done, bytes: unit === 'byte' ? done : 0 });
    }
  }

  close(): void {
    clearInterval(this.timer);
    this.erase();
  }

  private add(key: number | string, bar: Bar): void {
    this.bars.set(key, bar);
    this.timer ??= setInterval(() => this.draw(), REFRESH_MS).unref();
    // Steps that follow one another closely may leave the timer no turn.
    if (Date.now() - this.drawnAt > 2 * REFRESH_MS) this.draw();
  }

  /** A short stage within long work had no bar, and must not make the others flicker. */
  private remove(key: number | string): void {
    const wasDue = (this.bars.get(key)?.startedAt ?? Infinity) <= this.drawnAt - DELAY_MS;
    this.bars.delete(key);
    if (wasDue) this.erase();
  }

  private makeWayFor(stream: NodeJS.WriteStream): void {
    const write = stream.write;
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      this.erase();
      if (stream === process.stdout) this.lastResultAt = Date.now();
      if (stream.isTTY && chunk.length > 0) this.cursorIsMidLine = !endsLine(chunk);
      return Reflect.apply(write, stream, [chunk, ...rest]);
    };
  }

  private draw(): void {
    this.drawnAt = Date.now();
    const longAgo = this.drawnAt - DELAY_MS;
    if (this.cursorIsMidLine || this.lastResultAt > longAgo) return;
    const due = [...this.bars.values()].filter(({ startedAt }) => startedAt <= longAgo).slice(0, MOST_BARS);
    if (due.length === 0) return;

    this.erase();
    this.shown = new cliProgress.MultiBar({
      stream: this.terminal,
      format: lineOf,
      barGlue: '>',
      linewrap: true,
      clearOnComplete: true,
    });
    // While input arrives, nobody knows how many of a stage's tasks will have anything to read.
    const isOpenEnded = [...this.bars.values()].some(({ unit, total }) => unit === 'byte' && total === undefined);
    for (const bar of due)
      this.shown.create(bar.total ?? 1, bar.done, isOpenEnded ? { ...bar, total: undefined } : bar);
    this.shown.update();
  }

  private erase(): void {
    this.shown?.stop();
    this.shown = undefined;
  }
}

function lineOf(options: Options, { progress }: Params, bar: Bar): string {
  // The last column stays empty, since some terminals wrap on reaching it.
  const width = (process.stderr.columns || 80) - 1;
  const name = shortened(safeLine(bar.name), Math.floor(width * NAME_SHARE));
  const figures = figuresOf(bar);
  const roomBeside = (): number => width - stringWidths.default(`[${name}:>${figures.join(', ')}]`);
  while (figures.length > 1 && roomBeside() < LEAST_BAR) figures.pop();
  if (bar.total === undefined) return `[${name}: ${figures.join(', ')}]`;
  const barsize = Math.max(1, roomBeside());
  const [barCompleteString, barIncompleteString] = ['='.repeat(barsize), ' '.repeat(barsize)];
  const drawn = cliProgress.Format.BarFormat(progress, { ...options, barsize, barCompleteString, barIncompleteString });
  return `[${name}:${drawn}${figures.join(', ')}]`;
}

/** How far it is, then its rate and the time left, once something is done. */
function figuresOf({ startedAt, unit, total, done, running, bytes }: Bar): string[] {
  const amount = unit === 'byte' ? formatBytes : formatCount;
  const soFar = running === undefined ? amount(done) : `(${done} + ${running})`;
  const extent = total === undefined ? soFar : `${soFar} / ${amount(total)}`;
  if (done === 0) return [extent];
  const seconds = (Date.now() - startedAt) / 1000;
  const rate = bytes > 0 ? formatBytes(bytes / seconds) : `${Number((done / seconds).toPrecision(2))} ${unit}s`;
  if (total === undefined) return [extent, `${rate}/s`];
  const left = Math.ceil(((total - done) * seconds) / done);
  return [extent, `${rate}/s`, `${left < 60 ? `${left} s` : formatDuration(1000 * left)} left`];
}

function shortened(text: string, width: number): string {
  const characters = [...text];
  while (stringWidths.default(characters.join('')) > width) characters.splice(-2, 2, '…');
  return characters.join('');
}

function endsLine(chunk: string | Uint8Array): boolean {
  return typeof chunk === 'string' ? chunk.endsWith('\n') : chunk.at(-1) === 0x0a;
}
