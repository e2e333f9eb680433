// The driver's part in making inputs readable. Tasks unpack files by themselves; the driver only keeps what comes down
// a pipe, and on one machine unpacks a file that is too large for one task, while tasks read what it has written.
import { closeSync, constants, createReadStream, fstatSync, openSync, statfsSync } from 'node:fs';
import * as net from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { UsageError } from '../../base/errors.js';
import { GIB, KIB, MIB } from '../../base/units.js';
import { bound } from '../../closure/bound.js';
import { isLocal, parseMaster } from '../../conf/master.js';
import type { FileSystem } from '../../fs/file-system.js';
import { explainingFailure, type Input, readBytes, type SourceFile, STANDARD_INPUT } from '../../fs/inputs.js';
import { checkUnchanged } from '../../fs/stamps.js';
import { indicesBetween, partitionsForBytes, sliceBounds } from '../../plan/parallelism.js';
import type { Progress } from '../../rdd/progress.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import type { Packing } from '../codecs/packing.js';
import * as packings from '../codecs/packing.js';
import type { Opening } from './bundles.js';
import * as bundles from './bundles.js';
import { isSheet, type TextSource, withContent } from './content.js';
import type { GrowingFile } from './growing-file.js';
import * as growing from './growing-file.js';
import { type Inspection, inspect, inspectEach, type TextFile } from './inspect.js';

export interface StagingOptions extends Omit<Inspection, 'headBytes'> {
  /** A long pipe may be read before it has ended, and so before its size is known. */
  readonly whileArriving?: boolean;
  /** Of many files, those that start in one of these ways may come as bundles. */
  readonly openings?: readonly Opening[];
  /** Only the heads will be read. */
  readonly isPeek?: boolean;
}

export const HEAD_BYTES = 512 * KIB;
const SHORTEST_HEAD_BYTES = 16 * KIB;
const BYTES_OF_ALL_HEADS = 2 * MIB;
/** The driver looks at up to so many itself. */
export const MANY_INPUTS = 1000;
const INPUTS_IN_A_TASK = 2000;
const BUNDLES_IN_A_PARTITION = 8;
/** A packed file is left to one task, unless it is more than this share of the input. */
const SHARE_OF_ONE_TASK = 1 / 4;
const SMALLEST_COPIED_BYTES = 4 * MIB;
const LONG_PIPE_BYTES = 16 * MIB;
/** What a pipe that is still open is planned for. */
const ENDLESS_BYTES = GIB;
const MOST_DOUBTS_SHOWN = 3;
const TURN_MS = 2;

export class Staging {
  private readonly spools = new Map<string, GrowingFile>();
  private readonly copies = new Map<string, GrowingFile>();
  private readonly warned = new Set<string>();

  private written = 0;
  private hasMetWorkbook = false;

  constructor(private readonly sc: SparkContext) {}

  get files(): FileSystem {
    return this.sc.files;
  }

  async textFiles(inputs: readonly Input[], options: StagingOptions = {}): Promise<TextFile[]> {
    const { encoding, sheet, decimal, isTable, splitsArrays } = options;
    const headBytes = Math.min(Math.max(BYTES_OF_ALL_HEADS / inputs.length, SHORTEST_HEAD_BYTES), HEAD_BYTES);
    const inspection = { encoding, sheet, decimal, isTable, splitsArrays, headBytes: Math.floor(headBytes) };
    this.spoolPipes(inputs);
    const mayNotWait = options.whileArriving && inputs.length === 1 && inputs[0].isStream;
    const endless = mayNotWait ? await this.endless(inputs[0], inspection) : undefined;
    if (endless !== undefined) return this.withDoubtsSettled([endless], [], inspection);

    const sources: Input[] = [];
    for (const input of inputs) sources.push(input.isStream ? await this.wholePipe(input) : input);
    const texts = this.withDoubtsSettled(
      await this.inspectAll(sources, inspection, options.openings),
      sources,
      inspection,
    );
    this.hasMetWorkbook ||= texts.some(({ file }) => isSheet(file));
    const total = texts.reduce((sum, { file }) => sum + file.size, 0);
    return texts.map((text) => {
      const { file } = text;
      if (!file.packing || file.size <= total * SHARE_OF_ONE_TASK || options.isPeek) return text;
      const copy = file.size >= SMALLEST_COPIED_BYTES && this.hasRoomFor(file) ? this.copyOf(file).path : undefined;
      return { ...text, file: { ...file, isDivisible: true, copy } };
    });
  }

  /** --sheet applies to whichever of the inputs are workbooks, so one must be. */
  checkSheetMet(): void {
    if (!this.hasMetWorkbook) throw new UsageError('--sheet is for Excel workbooks, and no input is one.');
  }

  /** Writes a copy that errors still call by the original's name. */
  async write(name: string, chunks: AsyncIterable<Uint8Array>): Promise<SourceFile> {
    return whole(name, this.startWriting(name, chunks));
  }

  /** The whole text as a plain file, for a driver that has to read it all. */
  async unpacked(file: TextSource): Promise<TextSource> {
    if (file.packing === undefined) return file;
    const spool = [...this.spools.values()].find(({ path }) => path === file.path);
    return whole(file.name, this.copyOf({ ...file, isDivisible: undefined, copy: undefined }, spool));
  }

  private async inspectAll(inputs: readonly Input[], inspection: Inspection, openings?: readonly Opening[]) {
    const { sc } = this;
    if (inputs.length <= MANY_INPUTS) return [...inspectEach(sc.files, inputs, inspection)];
    const count = Math.ceil(inputs.length / INPUTS_IN_A_TASK);
    const sliceOf = (index: number): Uint8Array =>
      bundles.packList(inputs.slice(...sliceBounds(inputs.length, index, count)));
    // Partitions are made of whole bundles, and should come out nearly equal.
    const bytes = inputs.reduce((sum, { size }) => sum + size, 0);
    const mostBytes = Math.max(
      bytes / partitionsForBytes(bytes, sc.settings) / BUNDLES_IN_A_PARTITION,
      SHORTEST_HEAD_BYTES,
    );
    const read = bound(
      bundles.inspectInTask,
      { ...inspection, looksForTotals: openings?.some(({ storedAs }) => storedAs) },
      openings && { openings, mostBytes },
    );
    const texts = sc.source({ name: 'inspect', splits: indicesBetween(0, count).map(sliceOf), read });
    return sc.minorJobs(() => texts.collect());
  }

  /** A file with too few words to show its encoding takes that of another file, if it is one that would fit. */
  private withDoubtsSettled(texts: TextFile[], sources: readonly Input[], inspection: Inspection): TextFile[] {
    if (texts.every(({ doubt }) => doubt === undefined)) return texts;
    const encodingOf = ({ file }: TextFile) => file.packing?.steps.find((step) => step.kind === 'text')?.encoding;
    const sure = new Set(texts.filter(({ doubt }) => doubt === undefined).map(encodingOf));
    const byPath = new Map(sources.map((source) => [source.path, source]));
    let shown = 0;
    return texts.map((text) => {
      const { doubt, file } = text;
      const encoding = doubt?.fitting.find((name) => sure.has(name));
      const source = byPath.get(file.path);
      if (encoding !== undefined && source !== undefined) {
        const again = inspect(this.sc.files, source, { ...inspection, encoding });
        return again.find((other) => other.file.name === file.name) ?? text;
      }
      if (doubt !== undefined && shown++ < MOST_DOUBTS_SHOWN) this.warnOnce(doubt.warning);
      return text;
    });
  }

  /** Undefined if the pipe is short, or cannot be read from its head. Which it is never depends on its speed. */
  private async endless(input: Input, inspection: Inspection): Promise<TextFile | undefined> {
    const { sc } = this;
    const spool = this.spool(input);
    await spool.reach(LONG_PIPE_BYTES);
    if (spool.size < LONG_PIPE_BYTES || sc.settings.parallelism !== undefined) return undefined;
    const arrived = { ...input, path: spool.path, size: LONG_PIPE_BYTES };
    if (withContent(sc.files, arrived, (content) => readBytes(content, 0, 2)).toString() === 'PK') return undefined;
    const [text] = inspect(sc.files, arrived, inspection);
    if (text.firstLine === undefined) return undefined;
    const packing = { from: 0, to: Number.POSITIVE_INFINITY, steps: text.file.packing?.steps ?? [] };
    const file = { ...text.file, packing, size: ENDLESS_BYTES, isDivisible: true, isEndless: true };
    // Other machines see a file only once it is whole. They get the same pieces, and so give the same result.
    if (!this.isLocal) await spool.reach();
    if (packing.steps.length === 0) return { ...text, file: { ...file, copy: spool.path } };
    return { ...text, file: { ...file, copy: this.isLocal ? this.copyOf(file, spool).path : undefined } };
  }

  /** The first bytes of the first input, which is a pipe. */
  async signatureOf(inputs: readonly Input[]): Promise<Buffer> {
    this.spoolPipes(inputs);
    const spool = this.spool(inputs[0]);
    await spool.reach(growing.SIGNATURE_BYTES);
    return spool.signature;
  }

  async wholePipe(input: Input): Promise<Input> {
    const spool = this.spool(input);
    await spool.reach();
    if (spool.size === 0) {
      this.warnOnce(`Nothing came from ${input.name}. If an earlier command failed, this result is not to be trusted.`);
    }
    return { ...input, path: spool.path, size: spool.size };
  }

  /** One program may feed several pipes, and would wait for ever if only one were read. */
  private spoolPipes(inputs: readonly Input[]): void {
    for (const input of inputs) if (input.isStream) this.spool(input);
  }

  /** A stream can be read only once, so its copy serves every later use. */
  private spool(input: SourceFile): GrowingFile {
    const spool = this.spools.get(input.path) ?? this.startWriting(input.name, openStream(input));
    this.spools.set(input.path, spool);
    return spool;
  }

  /** A file that is opened twice is unpacked once. */
  private copyOf(file: TextSource, spool?: GrowingFile): GrowingFile {
    const key = JSON.stringify([file.path, file.stamp, file.packing]);
    const copy = this.copies.get(key) ?? this.startWriting(file.name, this.chunksOf(file, spool));
    this.copies.set(key, copy);
    return copy;
  }

  /** With turns of the event loop between its chunks, so that tasks are given out and signals are heard. */
  private async *chunksOf(file: TextSource, spool?: GrowingFile): AsyncGenerator<Buffer> {
    const { name, path, packing } = file;
    const stored = explainingFailure(name, () => this.sc.files.open(path));
    const unpacking = new packings.Unpacking(name, stored, packing as Packing);
    try {
      for (let lastTurn = 0, isAtEnd = false; !isAtEnd; ) {
        await spool?.reach(unpacking.storedBytes + 1);
        const bytes = unpacking.nextSlice();
        isAtEnd = bytes.length === 0;
        for (const chunk of isAtEnd ? unpacking.finish() : unpacking.decode(bytes)) {
          yield chunk;
          if (performance.now() - lastTurn > TURN_MS) lastTurn = await nextTurn().then(() => performance.now());
        }
      }
      checkUnchanged(this.files, file);
    } finally {
      unpacking.close();
      stored.close();
    }
  }

  private startWriting(name: string, chunks: AsyncIterable<Uint8Array>): GrowingFile {
    const { sc } = this;
    const path = `${sc.stagingFolder()}/input-${this.written++}`;
    const file = new growing.GrowingFile(sc.files, path, name, withProgress(sc, name, chunks));
    sc.onStop(() => file.abandon());
    return file;
  }

  private get isLocal(): boolean {
    return isLocal(parseMaster(this.sc.settings.master));
  }

  /** Without a copy, each executor unpacks the file for itself, as on a cluster. */
  private hasRoomFor({ size }: TextSource): boolean {
    if (!this.isLocal) return false;
    const { bavail, bsize } = statfsSync(this.sc.stagingFolder());
    return 2 * size < bavail * bsize;
  }

  private warnOnce(warning: string): void {
    if (!this.warned.has(warning)) this.sc.logger('Input').warn(warning);
    this.warned.add(warning);
  }
}

/** A bar appears once there is enough to wait for. */
async function* withProgress(sc: SparkContext, name: string, chunks: AsyncIterable<Uint8Array>) {
  let progress: Progress | undefined;
  let bytes = 0;
  try {
    for await (const chunk of chunks) {
      bytes += chunk.length;
      if (bytes > LONG_PIPE_BYTES) progress ??= sc.progress(name, 'byte');
      progress?.advanceTo(bytes);
      yield chunk;
    }
  } finally {
    progress?.end();
  }
}

async function whole(name: string, file: GrowingFile): Promise<SourceFile> {
  await file.reach();
  return { name, path: file.path, size: file.size };
}

function openStream({ name, path }: SourceFile): AsyncIterable<Uint8Array> {
  if (path === STANDARD_INPUT.path) {
    if (!process.stdin.isTTY) return process.stdin;
    throw new UsageError('No input was given, and standard input is a terminal.', {
      remedy: 'Name a file or a folder, or pipe the data in. --help shows the usage.',
    });
  }
  // A blocking open or read of a pipe would keep the process from exiting on a signal.
  const fd = explainingFailure(name, () => openSync(path, constants.O_RDONLY | constants.O_NONBLOCK));
  if (fstatSync(fd).isFIFO()) return new net.Socket({ fd, writable: false });
  closeSync(fd);
  return createReadStream(path);
}
