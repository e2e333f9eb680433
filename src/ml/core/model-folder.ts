// A saved model is a manifest and datasets of typed arrays. Executors write and read the parts of the large ones.

import type { Chunk } from '../../base/byte-buffer.js';
import { TsparkError } from '../../base/errors.js';
import { bound } from '../../closure/bound.js';
import { commitFolder, commitPart } from '../../fs/commit.js';
import type { StoredDestination } from '../../fs/destination.js';
import type { FileSystem } from '../../fs/file-system.js';
import { damaged, framed, readFrames, tooNew } from '../../fs/framed-file.js';
import { encodeManifest, type FolderFormat, readManifest } from '../../fs/manifest.js';
import { childOf, MANIFEST_FILE, partName } from '../../fs/names.js';
import { protectInputs } from '../../fs/protected-inputs.js';
import type { RDD } from '../../rdd/rdd.js';
import { outputOf, type SaveOptions, saveParts } from '../../rdd/save.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import type { TaskContext } from '../../task/task-context.js';
import { decodeArrays, encodeArrays, MODEL_PART, type NamedArrays } from './named-arrays.js';

const MODEL_FOLDER: FolderFormat = {
  format: 'tspark-model',
  formatVersion: 1,
  description: 'a saved model',
  writer: '--save-model',
};

export interface ModelKind {
  /** "als", "lda". */
  readonly kind: string;
  /** The version of this kind's parameters and arrays: the one written, and the newest read. */
  readonly version: number;
}

/** Records whose fields are typed arrays. An array of them is written by the driver, as one part. */
// biome-ignore lint/suspicious/noExplicitAny: an RDD is invariant in its records, whose shape only the model knows
export type Dataset = RDD<any> | readonly object[];

export interface ModelToSave extends ModelKind {
  /** Small JSON values: the rank, the column names. */
  readonly parameters: unknown;
  readonly datasets: Readonly<Record<string, Dataset>>;
  /** Puts more in the folder, before it is committed. */
  addTo?(folder: string): Promise<void>;
}

/** What a model on DataFrames keeps beside the algorithm's own parameters. */
interface StageState {
  readonly params?: object;
  /** What it learnt of its input, such as the ids' types. */
  readonly facts?: Readonly<Record<string, unknown>>;
}

export interface StageSaveOptions extends SaveOptions, StageState {}

export interface SavedStage extends StageState {
  readonly kind: string;
}

export interface StoredModel<Parameters> {
  readonly version: number;
  readonly parameters: Parameters;
  /** A dataset, in the partitions in which it was saved. */
  rdd<Shape extends NamedArrays<Shape>>(dataset: string): RDD<Shape>;
  /** A small dataset, read by the driver. */
  collect<Shape extends NamedArrays<Shape>>(dataset: string): Shape[];
}

interface ModelManifest<Parameters> extends ModelKind {
  readonly parameters: Parameters;
  /** How many parts each dataset has. */
  readonly datasets: Readonly<Record<string, number>>;
  readonly stage?: StageState;
}

/** Writes the folder atomically. */
export async function saveModel(
  sc: SparkContext,
  path: string,
  { kind, version, parameters, datasets, addTo }: ModelToSave,
  { overwrite, params, facts }: StageSaveOptions = {},
): Promise<void> {
  const destination = outputOf(sc, path, { overwrite, folder: true }) as StoredDestination;
  await commitFolder(sc, destination, async (folder) => {
    const parts: Record<string, number> = {};
    for (const [name, dataset] of Object.entries(datasets)) {
      const suffix = `-${name}`;
      if ('mapPartitions' in dataset) {
        await saveParts(dataset.mapPartitions<Chunk>(bound(encodePart)).named('saveModel'), { folder, suffix });
        parts[name] = dataset.getNumPartitions();
      } else {
        commitPart(sc.files, folder, partName(0) + suffix, framed(MODEL_PART, payloadsOf(dataset)));
        parts[name] = 1;
      }
    }
    await addTo?.(folder.path);
    const stage = params && { params, facts };
    const manifest: ModelManifest<unknown> = { kind, version, parameters, datasets: parts, stage };
    commitPart(sc.files, folder, MANIFEST_FILE, [encodeManifest(MODEL_FOLDER, manifest)]);
  });
}

/** The folder of a pipeline's stage. */
export const stagePath = (pipeline: string, index: number): string => childOf(pipeline, `stage-${index}`);

export function stageAt(sc: SparkContext, path: string): SavedStage {
  const { kind, stage } = readManifest<ModelManifest<unknown>>(sc.files, path, MODEL_FOLDER);
  return { kind, ...stage };
}

/** Reads and checks the manifest. Each part is checked as it is read. */
export function loadModel<Parameters>(sc: SparkContext, path: string, expected: ModelKind): StoredModel<Parameters> {
  const { kind, version, parameters, datasets } = readManifest<ModelManifest<Parameters>>(sc.files, path, MODEL_FOLDER);
  if (kind !== expected.kind) {
    throw new TsparkError(`${path} is a model of kind ${kind}, not ${expected.kind}`, {
      remedy: `Use it with ${kind}, or name a model that ${expected.kind} saved.`,
    });
  }
  if (version > expected.version) throw tooNew(path, version, expected.version);
  protectInputs(sc, [path]);

  const partsOf = (name: string): string[] => {
    if (!Object.hasOwn(datasets, name)) throw damaged(path, `it has no dataset called ${name}`);
    const folder = sc.files.resolve(path);
    return Array.from({ length: datasets[name] }, (_, partition) => childOf(folder, `${partName(partition)}-${name}`));
  };
  return {
    version,
    parameters,
    rdd: <Shape>(name: string) =>
      sc.source({ name: 'loadModel', splits: partsOf(name), read: bound(readPart) }) as RDD<unknown> as RDD<Shape>,
    collect: <Shape>(name: string) => partsOf(name).flatMap((part) => [...recordsOf(sc.files, part)]) as Shape[],
  };
}

function* payloadsOf(records: Iterable<object>): Generator<Uint8Array> {
  for (const record of records) yield encodeArrays(record as NamedArrays);
}

function* recordsOf(files: FileSystem, path: string): Generator<NamedArrays> {
  for (const payload of readFrames(files, path, MODEL_PART)) yield decodeArrays(payload);
}

/** @internal */
export function* encodePart(records: Iterable<object>): Generator<Chunk> {
  for (const bytes of framed(MODEL_PART, payloadsOf(records))) yield { bytes, records: 0 };
}

/** @internal */
export function readPart(path: string, task: TaskContext): Iterable<NamedArrays> {
  task.metrics.inputBytes += task.files.stat(path)?.size ?? 0;
  return recordsOf(task.files, path);
}
