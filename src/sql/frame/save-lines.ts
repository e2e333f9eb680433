// A DataFrame's rows as a folder of text files.

import { randomUUID } from 'node:crypto';
import type { Chunk } from '../../base/byte-buffer.js';
import { bound } from '../../closure/bound.js';
import type { ColumnBatch, TextColumn } from '../../columns/column-batch.js';
import { cellText, rowOfTexts, sliceBatch } from '../../columns/columns.js';
import { formatDelimited } from '../../formats/csv/writer-kernel.js';
import { type Table, typesOf } from '../../formats/table.js';
import { formatBatches, type LineLayout } from '../../formats/write/line-formats.js';
import { commitFolder, commitPart, type StagedFolder, stageFolder } from '../../fs/commit.js';
import { childOf, partName } from '../../fs/names.js';
import { partitionPath } from '../../fs/partition-folders.js';
import { pathToWrite } from '../../fs/rehearsal.js';
import { collect } from '../../rdd/run-action.js';
import { bytesOfChunks, outputOf } from '../../rdd/save.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import type { TaskContext } from '../../task/task-context.js';
import type { SaveMode } from '../sql-engine.js';

export interface Lines {
  readonly format: 'csv' | 'json' | 'text';
  /** The table's last columns, by which its rows are sorted. */
  readonly partitionBy: readonly string[];
  readonly delimiter: string;
  readonly header: boolean;
  readonly codec?: 'gzip' | 'zstd';
  /** How many tasks write. Default: by the size. */
  readonly partitions?: number;
}

interface Layout extends Lines, Omit<LineLayout, 'format'> {
  readonly folder: StagedFolder;
  /** What follows a part's number. */
  readonly suffix: string;
}

const EXTENSIONS = { gzip: '.gz', zstd: '.zst' };

/** A file in the staged folder, and the partition folder that it belongs in. */
interface Part {
  readonly name: string;
  readonly partition: string;
}

export async function saveLines(
  sc: SparkContext,
  open: () => Promise<Table>,
  path: string,
  mode: SaveMode,
  lines: Lines,
): Promise<void> {
  const { files } = sc;
  const target = files.resolve(pathToWrite(path, sc));
  const isAppend = mode === 'append' && files.stat(target)?.kind === 'folder';
  const destination = isAppend ? undefined : outputOf(sc, path, { folder: true, overwrite: mode === 'overwrite' });
  const table = await open();
  const names = table.columns.slice(0, table.columns.length - lines.partitionBy.length);
  const types = await typesOf(table);
  const suffix = `${isAppend ? `-${randomUUID()}` : ''}${lines.codec ? EXTENSIONS[lines.codec] : ''}`;
  const requests = table.columns.map(
    (_, index) => ({ index, as: 'text', typed: lines.format === 'json' && index < names.length }) as const,
  );
  let parts: Part[] = [];
  const write = async (folder: StagedFolder): Promise<void> => {
    const layout: Layout = { ...lines, names, types, folder, suffix };
    parts = await collect(
      lines.format,
      table.scan(requests, lines.partitions).mapPartitionsWithIndex(bound(writeParts, layout)),
    );
  };
  const move = (from: string, to: string): void => {
    for (const { name, partition } of parts.filter((part) => part.partition !== '' || from !== to)) {
      const folder = partition === '' ? to : childOf(to, partition);
      files.makeFolder(folder);
      files.rename(childOf(from, name), childOf(folder, name));
    }
  };
  if (destination?.kind !== 'folder')
    return stageFolder(sc, { name: path, path: target }, write, (staged) => move(staged, target));
  await commitFolder(sc, destination, (folder) => write(folder).then(() => move(folder.path, folder.path)));
}

/** @internal A file for each run of rows that have the same partition values. */
export function writeParts(layout: Layout, task: number, batches: Iterable<ColumnBatch>, context: TaskContext): Part[] {
  const runs = runsOf(layout, batches);
  const parts: Part[] = [];
  let next = runs.next();
  function* batchesIn(partition: string): Generator<ColumnBatch> {
    for (; !next.done && next.value.partition === partition; next = runs.next()) yield next.value.batch;
  }
  const isPartitioned = layout.partitionBy.length > 0;
  // The header is what tells a reader the columns of an empty table.
  while (!next.done || (!isPartitioned && task === 0 && parts.length === 0)) {
    const partition = next.done ? '' : next.value.partition;
    const name = `${partName(task)}${isPartitioned ? `-${parts.length}` : ''}${layout.suffix}`;
    commitPart(
      context.files,
      layout.folder,
      name,
      bytesOfChunks(layout.codec, chunksOf(layout, batchesIn(partition)), context),
    );
    parts.push({ name, partition });
  }
  return parts;
}

function* runsOf(
  { names, partitionBy }: Layout,
  batches: Iterable<ColumnBatch>,
): Generator<{ partition: string; batch: ColumnBatch }> {
  for (const { length, columns } of batches) {
    const own = { length, columns: columns.slice(0, names.length) };
    const keys = columns.slice(names.length) as TextColumn[];
    const valuesAt = (row: number): string[] => keys.map((key) => cellText(key, row));
    for (let from = 0, to = 0; from < length; from = to) {
      const values = valuesAt(from);
      to = keys.length === 0 ? length : from + 1;
      while (to < length && keys.every((key, index) => cellText(key, to) === values[index])) to++;
      yield { partition: partitionPath(partitionBy, values), batch: sliceBatch(own, from, to) };
    }
  }
}

function* chunksOf(
  { format, names, types, delimiter, header }: Layout,
  batches: Iterable<ColumnBatch>,
): Generator<Chunk> {
  if (format === 'json') return yield* formatBatches({ format: 'jsonl', names, types }, batches);
  if (format === 'csv') {
    if (header)
      for (const { bytes } of [...formatDelimited(delimiter, [rowOfTexts(names)])]) yield { bytes, records: 0 };
    return yield* formatDelimited(delimiter, batches);
  }
  for (const { length, columns } of batches) {
    const lines = Array.from({ length }, (_, row) => `${cellText(columns[0] as TextColumn, row)}\n`);
    yield { bytes: Buffer.from(lines.join('')), records: length };
  }
}
