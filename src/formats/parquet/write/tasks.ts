// What tasks run to write Parquet. Each writes files under names of its own, and the driver takes those of the attempts
// that succeed.
import { MIB } from '../../../base/units.js';
import type { ColumnBatch } from '../../../columns/column-batch.js';
import type { TypedField } from '../../../columns/data-types.js';
import { explainingFailures } from '../../../fs/failures.js';
import type { FileWriter } from '../../../fs/file-system.js';
import type { SourceFile } from '../../../fs/inputs.js';
import { childOf, temporaryName } from '../../../fs/names.js';
import type { TaskContext } from '../../../task/task-context.js';
import type { ColumnType } from '../../table.js';
import type { RowGroup } from '../metadata.js';
import * as layouts from '../read/layout.js';
import * as scans from '../read/scan.js';
import * as schemas from '../read/schema.js';
import type { Sink } from './chunk.js';
import { FILE_START, footerOf } from './footer.js';
import { GUESS_FOR_NO_ROWS, GUESSES, guessOf } from './guess.js';
import * as partitions from './partitions.js';
import { RowGroupBuilder } from './row-group.js';
import { type FileSchema, fileSchemaOf, storedType } from './schema.js';

export interface WritePlan {
  /** What messages call the output. */
  readonly name: string;
  /** Where the files go. */
  readonly scratch: string;
  readonly columns: readonly string[];
  readonly types: readonly ColumnType[];
  /** The columns that name folders, and so are not in the files. */
  readonly partitionBy: readonly number[];
  readonly isTemporary: boolean;
}

export interface WrittenFile extends SourceFile {
  /** Its `column=value` folders, if any. */
  readonly folder: string;
  /** Of the columns that have no type. The others' are 0. */
  readonly guesses: readonly number[];
}

const GROUP_ROWS = 2 ** 20;
/** Few enough that their memory is used again while it is still in the processor's cache. */
const TEMPORARY_GROUP_ROWS = 2 ** 16;
const MOST_WAITING_BYTES = 64 * MIB;
const LEAST_WAITING_BYTES = 2 * MIB;
const SHARE_OF_MEMORY = 1 / 8;
const MOST_OPEN_FILES = 64;

export function fieldsOf({ columns, types }: WritePlan, guesses: readonly number[]): TypedField[] {
  return columns.map((name, index) => ({ name, type: types[index] ?? GUESSES[guesses[index] ?? GUESS_FOR_NO_ROWS] }));
}

export const withoutPartitions = <T>({ partitionBy }: WritePlan, items: readonly T[]): T[] =>
  items.filter((_, index) => !partitionBy.includes(index));

/** When a batch shows that a guess was too narrow, the files so far are ended, and the next ones get the wider type. */
export function writeBatches(plan: WritePlan, batches: Iterable<ColumnBatch>, task: TaskContext): WrittenFile[] {
  const written: WrittenFile[] = [];
  let files: OpenFiles | undefined;
  for (const batch of batches) {
    if (batch.length === 0) continue;
    const { length, columns } = batch;
    const guesses = columns.map((column, index) =>
      plan.types[index] ? 0 : Math.max(guessOf(column), files?.guesses[index] ?? 0),
    );
    if (files === undefined || guesses.join() !== files.guesses.join()) {
      files?.finish();
      files = new OpenFiles(plan, guesses, written, task);
    }
    const data = { length, columns: withoutPartitions(plan, columns) };
    if (plan.partitionBy.length === 0) files.append([['', data]]);
    else {
      const { fields } = files;
      const keys = plan.partitionBy.map((index) => columns[index]);
      files.append(
        partitions.byFolder(
          data,
          keys,
          plan.partitionBy.map((index) => fields[index]),
        ),
      );
    }
    task.metrics.outputRecords += length;
  }
  files?.finish();
  return written;
}

/** Copies a file whose guesses were narrower than another's. That is far cheaper than computing its rows again. */
export function widenFile(
  plan: WritePlan,
  guesses: readonly number[],
  file: WrittenFile,
  task: TaskContext,
): [WrittenFile[]] {
  const [layout] = layouts.readLayouts(task.files, [file]);
  const columns = layout.columns.map(({ name, node }) => ({
    name,
    type: schemas.typeOfNode(node),
    form: 'typed' as const,
  }));
  const nodes = layout.columns.map(({ node }) => node);
  const [[piece]] = layouts.splitRows([layout], () => nodes, Number.POSITIVE_INFINITY, 1);
  const written: WrittenFile[] = [];
  // A variant is read back as the text of its JSON, which must not be quoted again.
  const types = plan.types.map((type) => type && storedType(type));
  const files = new OpenFiles({ ...plan, types }, guesses, written, task);
  for (const batch of scans.readPiece(columns, piece, task.files)) files.append([[file.folder, batch]]);
  files.finish();
  return [written];
}

/** The files of one schema that a task is writing, by their folders. */
class OpenFiles {
  readonly fields: readonly TypedField[];
  private readonly schema: FileSchema;
  private readonly waiting = new Map<string, RowGroupBuilder>();
  private readonly open = new Map<string, OpenFile>();
  private readonly mostWaitingBytes: number;
  private readonly account;
  private waitingBytes = 0;

  constructor(
    private readonly plan: WritePlan,
    readonly guesses: readonly number[],
    private readonly written: WrittenFile[],
    private readonly task: TaskContext,
  ) {
    this.fields = fieldsOf(plan, guesses);
    this.schema = fileSchemaOf(withoutPartitions(plan, this.fields));
    this.mostWaitingBytes = Math.min(
      Math.max(task.memory.limit * SHARE_OF_MEMORY, LEAST_WAITING_BYTES),
      MOST_WAITING_BYTES,
    );
    this.account = task.memory.open(this.mostWaitingBytes);
    task.onCompletion(() => {
      for (const file of this.open.values()) file.close();
    });
  }

  append(batches: Iterable<readonly [folder: string, batch: ColumnBatch]>): void {
    for (const [folder, batch] of batches) {
      this.waitingBytes -= this.waiting.get(folder)?.sizeInBytes ?? 0;
      const group = this.waiting.get(folder) ?? new RowGroupBuilder(this.schema);
      this.waiting.set(folder, group);
      group.append(batch);
      this.waitingBytes += group.sizeInBytes;
      if (this.waitingBytes > this.mostWaitingBytes) this.flush();
      else if (group.rows >= (this.plan.isTemporary ? TEMPORARY_GROUP_ROWS : GROUP_ROWS)) this.write(folder, group);
    }
    this.account.resize(this.waitingBytes);
  }

  finish(): void {
    this.flush();
    for (const folder of this.open.keys()) this.end(folder);
    this.account.close();
  }

  private flush(): void {
    for (const [folder, group] of this.waiting) if (group.rows > 0) this.write(folder, group);
    this.waiting.clear();
    this.waitingBytes = 0;
  }

  private write(folder: string, group: RowGroupBuilder): void {
    const file = this.open.get(folder) ?? new OpenFile(this.plan, this.task);
    this.open.set(folder, file);
    file.groups.push(group.writeTo(file, this.plan.isTemporary));
    if (this.open.size > MOST_OPEN_FILES) this.end(folder);
  }

  private end(folder: string): void {
    const file = this.open.get(folder) as OpenFile;
    file.write(footerOf(this.schema, file.groups));
    this.open.delete(folder);
    file.close();
    this.written.push({ name: this.plan.name, path: file.path, size: file.position, folder, guesses: this.guesses });
    this.task.metrics.outputBytes += file.position;
  }
}

class OpenFile implements Sink {
  readonly path: string;
  readonly groups: RowGroup[] = [];
  position = 0;
  private readonly name: string;
  private readonly writer: FileWriter;

  constructor({ name, scratch }: WritePlan, { files }: TaskContext) {
    this.name = name;
    this.path = childOf(scratch, temporaryName());
    this.writer = explainingFailures(name, () => files.create(this.path));
    this.write(FILE_START);
  }

  write(bytes: Uint8Array): void {
    explainingFailures(this.name, () => this.writer.write(bytes));
    this.position += bytes.length;
  }

  close(): void {
    explainingFailures(this.name, () => this.writer.close());
  }
}
