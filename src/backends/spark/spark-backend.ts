import { join } from 'node:path';
import { TsparkError } from '../../base/errors.js';
import { v8Flags } from '../../boot/v8-flags.js';
import type { GivenFlags } from '../../conf/flags.js';
import type { Settings } from '../../conf/settings.js';
import type { EventBus, Logger } from '../../events/event-bus.js';
import type { Backend, StageRun } from '../../plan/backend.js';
import { existingFile, isUri } from '../shared/added-file.js';
import { Reaper } from '../shared/reaper.js';
import { createScratchFolder, removeFolder } from '../shared/scratch-folder.js';
import { packRuntime } from './archives.js';
import { BridgeClient } from './bridge-client.js';
import { joinBridge, launchBridge } from './bridge-link.js';
import { HadoopFileSystem } from './hadoop-file-system.js';
import type { StageMessage } from './messages.js';
import { SharedFolders } from './shared-folders.js';
import { ShippedFiles } from './shipped-files.js';
import { SparkBlocks } from './spark-blocks.js';
import { bridgeJar, findSparkSubmit } from './spark-installation.js';
import { SparkLog } from './spark-log.js';
import { SparkStage } from './spark-stage.js';
import { nodePrograms, RUNTIME_ALIAS, reservationFlags, shippedScript, submitArguments } from './submit-arguments.js';
import { TaskEvents } from './task-events.js';
import { SPARK_BRIDGE } from './variables.js';
import { type Field, piecesOf } from './wire.js';

const RESOLUTIONS_SHOWN = 8;
const WAVE_TASKS_PER_SLOT = 2;

/** Runs tasks on Apache Spark, through a bridge in its driver's JVM and a Node worker beside each task slot. */
export class SparkBackend implements Backend {
  readonly files: HadoopFileSystem;
  private readonly log: Logger;
  private readonly scratchFolder: string;
  private readonly reaper = new Reaper();
  private readonly sparkLog: SparkLog;
  private readonly bridge: BridgeClient;
  private readonly blocks: SparkBlocks;
  private readonly tasks: TaskEvents;
  private readonly shipped: ShippedFiles;
  private readonly shared: SharedFolders;
  private readonly resolved = new Set<string>();
  private lastRunId = 0;

  constructor(
    private readonly settings: Settings,
    flags: GivenFlags,
    events: EventBus,
  ) {
    this.log = events.logger('Spark');
    this.scratchFolder = createScratchFolder(settings.localDir);
    this.reaper.remove(this.scratchFolder);
    this.sparkLog = new SparkLog(join(this.scratchFolder, 'spark.log'), this.log);
    this.blocks = new SparkBlocks(events);
    this.shipped = new ShippedFiles(this.scratchFolder, (path) => this.post('addFile', path));
    this.files = new HadoopFileSystem(
      (...call) => this.bridge.calls.call(...call),
      (given, uri) => this.logResolution(given, uri),
    );
    this.shared = new SharedFolders(this.files, {
      chosen: settings.properties['spark.tspark.stagingDir'],
      scratchFolder: this.scratchFolder,
      removeAtEnd: (path) => this.removeIfKilled(path),
    });
    this.tasks = new TaskEvents(settings, events, this.blocks, this.shared);

    const parent = process.env[SPARK_BRIDGE];
    const link = parent
      ? joinBridge(parent)
      : launchBridge(this.submitCommand(flags), this.scratchFolder, this.sparkLog);
    this.bridge = new BridgeClient(link, (name, event) => this.tasks.hear(name, event));
    this.start(parent ? settings.properties : {});
  }

  async askSql(request: readonly string[]): Promise<string> {
    const answer = await this.shared.forSql(
      (markers) => this.bridge.request('readMarkers', [{ list: markers }]),
      () => this.bridge.request('sql', [{ list: [...request] }]),
    );
    return answer.text();
  }

  stagingFolder(): string {
    return this.shared.stagingFolder();
  }

  requireShared(folder: string, title: string): () => void {
    return this.shared.share(folder, title);
  }

  /** The bridge outlives a killed driver long enough to see to it. */
  removeIfKilled(path: string): () => void {
    this.bridge.calls.send('removeAtEnd', path);
    return () => {
      if (this.bridge.isUsable) this.bridge.calls.send('keepAtEnd', path);
    };
  }

  addFile(given: string): string {
    const path = isUri(given) ? this.shipped.download(this.files, this.files.resolve(given)) : existingFile(given);
    this.shipped.add(path);
    return path;
  }

  async runStage(run: StageRun): Promise<void> {
    run.signal.throwIfAborted();
    const { executorCount, executor, maxTaskFailures } = this.settings;
    const stage = new SparkStage(run, this.prepare(run), {
      bridge: this.bridge,
      blocks: this.blocks,
      maxFailures: maxTaskFailures,
      waveSize: WAVE_TASKS_PER_SLOT * Math.max(executorCount, this.tasks.executors.size) * executor.cores,
      register: (job) => this.tasks.register(job),
      post: (...request) => this.post(...request),
    });
    try {
      await stage.complete();
      if (run.output.kind === 'shuffle') this.blocks.shuffles.add(run.output.shuffleId);
    } finally {
      this.tasks.forget(stage);
    }
  }

  isCached(rddId: number, partition: number): boolean {
    return this.blocks.isCached({ rddId, partition });
  }

  /** One of Spark's shuffles has all the outputs of one of ours, so they are computed together. */
  hasMapOutput(shuffleId: number): boolean {
    return this.blocks.shuffles.has(shuffleId);
  }

  putBroadcast(id: number, bytes: Uint8Array): void {
    this.post('putBroadcast', id, { list: [...piecesOf(bytes)] });
  }

  dropCached(rddId: number): void {
    const cacheId = this.blocks.dropCached(rddId);
    if (cacheId !== undefined) this.post('dropCached', cacheId);
  }

  dropShuffle(shuffleId: number): void {
    this.blocks.shuffles.delete(shuffleId);
    this.post('dropShuffle', shuffleId);
  }

  dropBroadcast(id: number, destroy: boolean): void {
    this.blocks.broadcasts.delete(id);
    this.post(destroy ? 'destroyBroadcast' : 'unpersistBroadcast', id);
  }

  stop(): void {
    this.bridge.close(new TsparkError('The SparkContext was stopped'));
    this.sparkLog.close();
    removeFolder(this.scratchFolder);
    this.reaper.dismiss();
  }

  private submitCommand(flags: GivenFlags): string[] {
    const sparkSubmit = findSparkSubmit(process.env);
    const archives = { [RUNTIME_ALIAS]: packRuntime(join(this.scratchFolder, 'runtime.tgz'), 'tasks') };
    const folder = this.scratchFolder;
    const jar = bridgeJar(sparkSubmit, this.log, folder);
    return [sparkSubmit, ...submitArguments(this.settings, flags, { jar, archives, folder })];
  }

  /** `lateSettings` are those that spark-submit may not have seen. */
  private start(lateSettings: Settings['properties']): void {
    const { memory, memoryOverhead, cores } = this.settings.executor;
    const reservations = reservationFlags(this.settings, (memory + memoryOverhead) / cores);
    const worker = [
      ...nodePrograms(this.settings),
      { list: [...v8Flags(memory / cores), ...reservations] },
      shippedScript('backends/spark/worker/main.js'),
    ];
    const conf = Object.entries(lateSettings).filter(([key]) => key !== 'spark.files');
    this.bridge.request('start', [...worker, { list: conf }], { keepsAlive: false }).then(
      (answer) => {
        const [version, appId, [ui]] = [answer.text(), answer.text(), answer.list(() => answer.text())];
        this.log.info(`Apache Spark ${version} runs this application as ${appId}${ui ? `, with its UI at ${ui}` : ''}`);
      },
      (error) =>
        this.bridge.isUsable && this.bridge.fail(this.sparkLog.failure(`Spark did not start: ${error.message}`)),
    );
  }

  /** Sends what the stage's tasks need beside their blocks, and describes it for the workers. */
  private prepare({ stage, program, output, tasks, broadcastIds }: StageRun): StageMessage {
    const { blocks, shipped } = this;
    shipped.addNewPackages();
    for (const id of broadcastIds) blocks.broadcasts.add(id);
    for (const { rddId } of tasks.flatMap((task) => task.cacheWrites)) blocks.cacheIdOf(rddId);
    const { cores, memory, memoryOverhead, executionMemory, storageMemory } = this.settings.executor;
    return {
      runId: ++this.lastRunId,
      stageId: stage.id,
      program,
      writesShuffle: output.kind === 'shuffle',
      executionMemory: Math.floor(executionMemory / cores),
      storageMemory: Math.floor(storageMemory / cores),
      residentLimit: (memory + memoryOverhead) / cores,
      cacheIds: new Map(blocks.cacheIds),
      broadcastIds: [...blocks.broadcasts],
      markers: this.shared.markers,
      files: [...shipped.names],
      packageArchives: [...shipped.packageArchives],
    };
  }

  /** A request that nobody waits for. */
  private post(name: string, ...fields: Field[]): void {
    this.bridge.request(name, fields, { keepsAlive: false }).catch((error) => {
      if (this.bridge.isUsable) this.log.warn(`Spark refused to ${name}: ${error.message}`);
    });
  }

  private logResolution(given: string, uri: string): void {
    // The user neither chose the paths of working files nor needs a URI repeated.
    if (this.resolved.has(uri) || given === uri || this.shared.isStaged(given)) return;
    this.resolved.add(uri);
    this.log[this.resolved.size <= RESOLUTIONS_SHOWN ? 'info' : 'debug'](`Resolved ${given} to ${uri}`);
  }
}
