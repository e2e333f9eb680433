import { TsparkError } from '../base/errors.js';
import { version } from '../base/installation.js';
import { STAYS_ON_DRIVER } from '../closure/protocol.js';
import type { Settings } from '../conf/settings.js';
import type { EventBus, Logger } from '../events/event-bus.js';
import type { MongoOptions } from '../formats/mongo/collections.js';
import * as mongo from '../formats/mongo/collections.js';
import type { Extent, FileSystem } from '../fs/file-system.js';
import type { Lineage } from '../plan/lineage.js';
import { DEFAULT_PARALLELISM } from '../plan/parallelism.js';
import type { Batches } from '../records/batches.js';
import { copyOf } from '../records/copy.js';
import type { TaskContext } from '../task/task-context.js';
import { type Accumulator, DriverAccumulator } from './accumulator.js';
import { activeContext, partsOfNewContext, setActiveContext } from './active-context.js';
import { type Broadcast, DriverBroadcast } from './broadcast.js';
import { inScope } from './call-scope.js';
import { checkFunction, refuseExtraArguments, SHOWN_AS } from './checks.js';
import { deferred } from './derive.js';
import { Engine } from './engine.js';
import { addFile, logLevelOf, warnOfLateSettings } from './housekeeping.js';
import { append, appendAll, plus } from './operators/functions.js';
import type { Records } from './operators/partitions.js';
import * as progresses from './progress.js';
import { RDD } from './rdd.js';
import * as sinks from './sinks.js';
import type { CsvOptions, Paths, TextOptions } from './sources.js';
import * as sources from './sources.js';
import { type Conf, type ContextOptions, propertiesOf, type SparkConf } from './spark-conf.js';
import * as origins from './verbs/origins.js';
import { union } from './verbs/regroup.js';

/** Records that come from outside: one partition for each split. */
export interface Source<Split, Records> {
  /** What the logs call it. */
  readonly name: string;
  readonly splits: readonly Split[];
  read(split: Split, task: TaskContext): Records;
  /** @internal The stored bytes that a split reads, near which a cluster runs its task. */
  extentsOf?(split: Split): Extent[];
}

/** The entry point of a job: it makes RDDs, broadcasts and accumulators. */
export class SparkContext {
  readonly applicationId: string;
  readonly settings: Settings;
  /** @internal */
  readonly events: EventBus;
  /** @internal */
  readonly engine: Engine;
  private readonly stopHooks = new Set<() => void>();
  private checkpointDir: string | undefined;

  /**
   * The running context, or a new one with these settings, which win over the flags. A running one keeps its own,
   * with a warning.
   * @example SparkContext.getOrCreate() === sc; // → true
   */
  static getOrCreate(settings?: ContextOptions | SparkConf | Conf): SparkContext {
    const running = activeContext();
    if (running === undefined) return new SparkContext(settings);
    warnOfLateSettings(running, propertiesOf(settings));
    return running;
  }

  /**
   * Starts the executors. A program has one context at a time.
   *
   * @example
   * const context = new SparkContext({ master: 'local[1]', appName: 'report' });
   * await context.range(4).sum(); // → 6
   * context.stop();
   */
  constructor(settings?: ContextOptions | SparkConf | Conf);
  constructor(master: string, appName?: string);
  constructor(settings?: ContextOptions | SparkConf | Conf | string, appName?: string) {
    const parts = partsOfNewContext(propertiesOf(settings, appName));
    this.applicationId = parts.appId;
    this.settings = parts.settings;
    this.events = parts.events;
    this.engine = new Engine(parts.backend, parts.events, parts.settings);
    setActiveContext(this);
    this.events.emit({ type: 'applicationStart', appId: this.applicationId, appName: this.appName });
    for (const path of this.settings.files) this.addFile(path);
  }

  /** @internal */
  get [STAYS_ON_DRIVER](): string {
    return 'the SparkContext';
  }

  /** @internal */
  [SHOWN_AS](): string {
    return `SparkContext(${this.master})`;
  }

  get appName(): string {
    return this.settings.appName;
  }

  get master(): string {
    return this.settings.master;
  }

  get version(): string {
    return version();
  }

  /** The partitions of data whose size is unknown. It never follows the machine, so neither do results. */
  get defaultParallelism(): number {
    return this.settings.parallelism ?? DEFAULT_PARALLELISM;
  }

  /** The settings that were given, by key. */
  getConf(): Map<string, string> {
    return new Map(Object.entries(this.settings.properties));
  }

  /** @example await sc.parallelize([1, 2, 3, 4], 2).glom().collect(); // → [[1, 2], [3, 4]] */
  parallelize<T>(records: Iterable<T>, numSlices?: number): RDD<T> {
    return origins.parallelize(this, records, numSlices ?? this.defaultParallelism);
  }

  /**
   * The numbers from `start` up to, but not including, `end`. With one argument, from 0 up to it.
   * @example await sc.range(0, 10, 4).collect(); // → [0, 4, 8]
   */
  range(start: number, end?: number, step?: number, numSlices?: number): RDD<number> {
    const bounds = end === undefined || end === null ? [0, start] : [start, end];
    return origins.range(this, [...bounds, step ?? 1], numSlices ?? this.defaultParallelism);
  }

  emptyRDD<T>(): RDD<T> {
    return origins.empty(this);
  }

  /**
   * The lines of a file, a folder or a glob.
   * @example await sc.textFile('fixtures/links.txt').first(); // → 'home contact'
   */
  textFile(path: Paths, minPartitionsOrOptions?: number | TextOptions): RDD<string> {
    return sources.textFile(this, path, minPartitionsOrOptions);
  }

  /**
   * A `[path, content]` pair for each file.
   * @example await sc.wholeTextFiles('fixtures/{links,words}.txt').count(); // → 2
   */
  wholeTextFiles(path: Paths, minPartitionsOrOptions?: number | TextOptions): RDD<[string, string]> {
    return sources.wholeTextFiles(this, path, minPartitionsOrOptions);
  }

  /**
   * An object for each row of a CSV, TSV or JSON Lines input, by column name.
   *
   * @example
   * const items = sc.csvFile<{ price: number }>('fixtures/items.csv', { types: { price: 'number' } });
   * await items.first(); // → { itemId: 'i1', price: 15.75, category: 'books' }
   */
  csvFile<Row = Record<string, string>>(path: Paths, options?: CsvOptions): RDD<Row> {
    return sources.csvFile<Row>(this, path, options);
  }

  /** Reads what `saveAsObjectFile` wrote. */
  objectFile<T>(path: string): RDD<T> {
    return sinks.objectFile(this, path);
  }

  /**
   * The documents of `mongodb://host/db.collection`, in ranges of `_id`. Default: `mongo.input.uri`.
   * @example await sc.mongoCollection('mongodb://localhost/shop.orders', { query: { paid: true } }).count();
   */
  mongoCollection<T = Record<string, unknown>>(uri?: string, options?: MongoOptions): RDD<T> {
    return mongo.mongoCollection(this, uri, options ?? {});
  }

  union<T>(rdds: readonly RDD<T>[]): RDD<T> {
    return rdds.length === 0 ? this.emptyRDD() : union(rdds);
  }

  /**
   * An RDD that tasks read from somewhere of your choice.
   *
   * @example
   * const pages = sc.source({ name: 'pages', splits: [1, 2], read: async (page) => [`page ${page}`] });
   * await pages.collect(); // → ['page 1', 'page 2']
   */
  source<Split, T>(source: Source<Split, Records<T>>): RDD<T> {
    return origins.source(this, source);
  }

  /** @internal The verbs make their RDDs here, since the class imports the verbs. */
  rddOf<T>(lineage: Lineage): RDD<T> {
    return new RDD(this, lineage);
  }

  /** @internal */
  sourceOfBatches<Split, T>(source: Source<Split, Batches<T>>): RDD<T> {
    return origins.sourceOfBatches(this, source);
  }

  /**
   * An RDD that is planned at the first action on it.
   * @internal
   */
  defer<T>(numPartitions: number, build: () => Promise<RDD<T>>): RDD<T> {
    return deferred(this, 'defer', { numPartitions }, build);
  }

  /**
   * @example
   * const names = sc.broadcast(['even', 'odd']);
   * await sc.range(2).map((n) => names.value[n % 2]).collect(); // → ['even', 'odd']
   */
  broadcast<T>(value: T): Broadcast<T> {
    return new DriverBroadcast(this, value);
  }

  /**
   * A sum that starts at `initial`.
   *
   * @example
   * const total = sc.accumulator(0);
   * await sc.range(5).foreach((n) => total.add(n));
   * total.value; // → 10
   */
  accumulator(initial: number): Accumulator<number>;
  accumulator(initial: bigint): Accumulator<bigint>;
  /** A total of any kind. Merging with `zero` must change nothing, because each task starts from a copy of it. */
  accumulator<T>(zero: T, merge: (total: T, term: T) => T): Accumulator<T>;
  accumulator<T>(initial: T, merge?: (total: T, term: T) => T): Accumulator<T> {
    const isSum = merge === undefined && (typeof initial === 'number' || typeof initial === 'bigint');
    const add = isSum ? (plus as never) : checkFunction('An accumulator of anything but numbers', merge as never);
    const zero = isSum ? ((typeof initial === 'bigint' ? 0n : 0) as T) : initial;
    return new DriverAccumulator(this.engine.shared, copyOf(initial), { zero, add, merge: add });
  }

  /** Gathers values, in the order of the partitions that add them. */
  collectionAccumulator<T>(): Accumulator<T[], T> {
    return new DriverAccumulator<T[], T>(this.engine.shared, [], { zero: [], add: append, merge: appendAll });
  }

  /**
   * Makes a file available to `SparkFiles.get`, on the driver and in tasks.
   *
   * @example
   * sc.addFile('fixtures/links.txt');
   * await sc.range(1).map(() => SparkFiles.get('links.txt')).collect();
   */
  addFile(path: string): void {
    addFile(this.engine.backend, path);
  }

  setCheckpointDir(path: string): void {
    this.checkpointDir = this.files.resolve(path);
  }

  getCheckpointDir(): string | undefined {
    return this.checkpointDir;
  }

  /** Takes Spark's names: DEBUG, INFO, WARN, ERROR, OFF and so on. */
  setLogLevel(level: string): void {
    this.events.emit({ type: 'logLevel', level: logLevelOf(level) });
  }

  /**
   * Writes to the application's log, under the name `source`.
   * @example sc.logger('report').warn('No sales on Sunday');
   */
  logger(source: string): Logger {
    return this.events.logger(source);
  }

  /** Runs steps of a larger piece of work, such as an optimiser's passes. Only the verbose log shows their jobs. */
  minorJobs<R>(work: () => Promise<R>): Promise<R> {
    return inScope({ minor: true }, work);
  }

  /** @internal The stages of `work` are called `step`. */
  describedAs<R>(step: string, work: () => Promise<R>): Promise<R> {
    return inScope({ step }, work);
  }

  /** @internal End it in a `finally`. */
  progress(name: string, unit: string, total?: number): progresses.Progress {
    return new progresses.Progress(this.events, name, unit, total);
  }

  /** Every action that is under way rejects. */
  cancelAllJobs(): void {
    this.engine.scheduler.cancelAllJobs(new TsparkError('The job was cancelled'));
  }

  /** Ends the executors. It happens by itself when the job ends. */
  stop(): void {
    if (this.engine.isStopped) return;
    this.engine.isStopped = true;
    setActiveContext(undefined);
    this.engine.scheduler.cancelAllJobs(new TsparkError('The SparkContext was stopped while a job was running'));
    try {
      for (const hook of [...this.stopHooks].reverse()) hook();
    } finally {
      this.engine.backend.stop();
    }
  }

  /** @internal */
  get files(): FileSystem {
    return this.engine.backend.files;
  }

  /** @internal */
  stagingFolder(): string {
    return this.engine.backend.stagingFolder();
  }

  /** @internal */
  requireShared(folder: string, title: string): (() => void) | undefined {
    return this.engine.backend.requireShared?.(folder, title);
  }

  /** @internal */
  removeIfKilled(path: string): () => void {
    return this.engine.backend.removeIfKilled(path);
  }

  /**
   * Returns the function that calls it off.
   * @internal
   */
  onStop(hook: () => void): () => void {
    this.stopHooks.add(hook);
    return () => void this.stopHooks.delete(hook);
  }
}

refuseExtraArguments(SparkContext, {
  // These are often handed to an event or a promise, which passes them something.
  except: ['stop', 'cancelAllJobs'],
  remedies: { union: 'Give it an array of RDDs.' },
});
