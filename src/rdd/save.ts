// Takes formatted bytes to any kind of destination. Tasks do the formatting and the compressing.
import type { Chunk } from '../base/byte-buffer.js';
import { UsageError } from '../base/errors.js';
import { bound } from '../closure/bound.js';
import type { OutputCodec } from '../formats/codecs/codecs.js';
import * as codecs from '../formats/codecs/codecs.js';
import { commitFile, commitFolder, commitPart, type StagedFolder } from '../fs/commit.js';
import { type Destination, type DestinationOptions, destinationOf } from '../fs/destination.js';
import { partName } from '../fs/names.js';
import { protectedInputs } from '../fs/protected-inputs.js';
import { pathToWrite } from '../fs/rehearsal.js';
import { writeToStream } from '../fs/stream.js';
import type { TaskContext } from '../task/task-context.js';
import { LocalIterator } from './local-iterator.js';
import type { RDD } from './rdd.js';
import { collect } from './run-action.js';
import type { SparkContext } from './spark-context.js';

export interface SaveOptions {
  /** Replace an output that exists. The old one stays whole until the new one is complete. */
  readonly overwrite?: boolean;
}

/** How each file of a folder is made. */
interface PartLayout {
  readonly folder: StagedFolder;
  /** What follows `part-00000` in the name. */
  readonly suffix: string;
  readonly codec?: OutputCodec;
  readonly header?: Uint8Array;
}

/** Where a path leads. It fails now if the output could not be committed, or would replace an input. */
export function outputOf(sc: SparkContext, path: string, options: Omit<DestinationOptions, 'inputs'>): Destination {
  return destinationOf(sc.files, pathToWrite(path, sc), { ...options, inputs: protectedInputs(sc) });
}

/** The compression that an output's name asks for. */
export function codecNamedBy({ name }: Destination): OutputCodec | undefined {
  return /\.gz\/*$/i.test(name) ? 'gzip' : /\.zst\/*$/i.test(name) ? 'zstd' : undefined;
}

/** Writes the chunks in order, as a job named after their RDD. Each file starts with `header`. */
export async function saveChunks(
  chunks: RDD<Chunk>,
  destination: Destination,
  header?: Uint8Array,
  compression?: OutputCodec | 'none',
): Promise<void> {
  const sc = chunks.context;
  const codec = compression === 'none' ? undefined : (compression ?? codecNamedBy(destination));
  if (destination.kind !== 'folder') {
    const pieces = chunks.mapPartitions(bound(bytesOfChunks, codec)).named(chunks.lineage.operatorName);
    return savePieces(
      sc,
      destination,
      withHeader(startOf({ header, codec }), new LocalIterator(pieces, pieces.lineage.operatorName, { lends: true })),
    );
  }
  await commitFolder(sc, destination, async (folder) => {
    const layout = { folder, suffix: codec === undefined ? '' : codecs.CODECS[codec].extension, codec, header };
    // The header is what tells a reader the columns of an empty table.
    if (chunks.getNumPartitions() === 0) commitPart(sc.files, folder, partName(0) + layout.suffix, [startOf(layout)]);
    await saveParts(chunks, layout);
  });
}

/** Has each partition's task write one file of a staged folder. */
export async function saveParts(chunks: RDD<Chunk>, layout: PartLayout): Promise<void> {
  await collect(chunks.lineage.operatorName, chunks.mapPartitionsWithIndex(bound(writePart, layout)));
}

/** Writes chunks that the driver makes to a file or a stream. */
export function saveFromDriver(
  sc: SparkContext,
  destination: Destination,
  chunks: Iterable<Chunk> | AsyncIterable<Chunk>,
): Promise<void> {
  if (destination.kind === 'folder') {
    throw new UsageError(`This output is a single file, so it cannot be the folder ${destination.name}`);
  }
  async function* pieces(): AsyncGenerator<Uint8Array> {
    for await (const { bytes } of chunks) yield compressed(bytes, codecNamedBy(destination));
  }
  return savePieces(sc, destination, pieces());
}

/** Writes a small file atomically. */
export async function saveText(sc: SparkContext, path: string, text: string, options: SaveOptions = {}): Promise<void> {
  await saveFromDriver(sc, outputOf(sc, path, options), [{ bytes: Buffer.from(text), records: 1 }]);
}

/** Asks for a piece only when the one before has been written. */
export function savePieces(
  sc: SparkContext,
  destination: Destination,
  pieces: AsyncIterable<Uint8Array>,
): Promise<void> {
  if (destination.kind === 'stream') return writeToStream(destination, pieces);
  return commitFile(sc, destination, async (write) => {
    for await (const bytes of pieces) write(bytes);
  });
}

/** The header waits for the first rows, so that a job that fails before them prints nothing. */
export async function* withHeader(header: Uint8Array, pieces: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let isFirst = true;
  for await (const bytes of pieces) {
    if (isFirst) yield header;
    isFirst = false;
    yield bytes;
  }
  if (isFirst) yield header;
}

/** @internal */
export function* bytesOfChunks(
  codec: OutputCodec | undefined,
  chunks: Iterable<Chunk>,
  task: TaskContext,
): Generator<Uint8Array> {
  for (const chunk of chunks) {
    const bytes = compressed(chunk.bytes, codec);
    task.metrics.outputBytes += bytes.length;
    task.metrics.outputRecords += chunk.records;
    yield bytes;
  }
}

/** @internal */
export function writePart(layout: PartLayout, partition: number, chunks: Iterable<Chunk>, task: TaskContext): never[] {
  function* pieces(): Generator<Uint8Array> {
    yield startOf(layout);
    yield* bytesOfChunks(layout.codec, chunks, task);
  }
  commitPart(task.files, layout.folder, partName(partition) + layout.suffix, pieces());
  return [];
}

/** Even an empty compressed file needs one member. */
function startOf({ header = new Uint8Array(0), codec }: Pick<PartLayout, 'header' | 'codec'>): Uint8Array {
  return compressed(header, codec);
}

/** Members may follow one another, so each chunk is compressed by itself, in parallel with the others. */
function compressed(bytes: Uint8Array, codec: OutputCodec | undefined): Uint8Array {
  return codec === undefined ? bytes : codecs.CODECS[codec].compress(bytes);
}
