import { bound } from '../../closure/bound.js';
import type { ColumnBatch, TextColumn } from '../../columns/column-batch.js';
import { cellText } from '../../columns/columns.js';
import { type DataType, isNumeric, isTime, isVector, type TypedField } from '../../columns/data-types.js';
import type { SourceFile } from '../../fs/inputs.js';
import { inferPartitionType, type PartitionValue } from '../../fs/partition-folders.js';
import { partitionsForBytes } from '../../plan/parallelism.js';
import type { RDD } from '../../rdd/rdd.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import type { ColumnRequest, TableOptions } from '../read-options.js';
import type { MarkGuess, ScanOptions, Table } from '../table.js';
import { checkFileColumn } from '../table-files.js';
import { SAMPLE_ROWS, TypedTable } from '../typed-table.js';
import type { Form } from './read/forms.js';
import { extentsOf, type FileLayout, readLayouts, splitRows } from './read/layout.js';
import { type FilePiece, readPiece, type ScannedColumn, scanPieces } from './read/scan.js';
import { type Node, typeOfNode } from './read/schema.js';
import { type TableColumn, unionOf } from './read/union.js';
import { detailOf } from './stored-types.js';

export interface ParquetInput extends SourceFile {
  /** The values that its folders give. They win over columns of the same names in the file. */
  readonly partition?: Readonly<Record<string, PartitionValue>>;
}

export interface ParquetSource {
  /** For messages. */
  readonly name: string;
  /** The table's columns, if something other than the files knows them. */
  readonly fields?: readonly TypedField[];
  readonly options?: TableOptions;
}

const LEAST_BYTES_PER_CELL = 10;
/** Roughly how much larger pages are as text. */
const TEXT_PER_PAGE_BYTE = 2;

/** The files as one table, in their order. It reads their footers. */
export function openParquetFiles(sc: SparkContext, files: readonly ParquetInput[], source: ParquetSource): Table {
  return new ParquetTable(sc, files, source);
}

class ParquetTable extends TypedTable {
  readonly name: string;
  readonly columns: string[];
  readonly sizeInBytes: number;
  readonly estimatedRows: number;
  override readonly paths: readonly string[];
  private readonly layouts: readonly FileLayout[];
  private readonly fields: TableColumn[];
  /** For each file, by the column's name in lower case. */
  private readonly partitions: readonly ReadonlyMap<string, PartitionValue>[];
  private readonly samples = new Map<number, string[]>();

  constructor(sc: SparkContext, files: readonly ParquetInput[], { name, fields, options }: ParquetSource) {
    super(sc, options);
    this.name = name;
    this.paths = files.map(({ path }) => path);
    this.layouts = readLayouts(sc.files, files);
    this.partitions = files.map(
      ({ partition = {} }) =>
        new Map(Object.entries(partition).map(([column, value]) => [column.toLowerCase(), value])),
    );
    this.fields = unionOf(this.layouts, fields);
    if (fields === undefined)
      for (const column of Object.keys(files[0]?.partition ?? {})) this.addPartitionColumn(column);
    if (options?.fileColumn !== undefined) this.addFileColumn(options.fileColumn);
    this.columns = this.fields.map((field) => field.name);
    const groups = this.layouts.flatMap((layout) => layout.groups);
    this.estimatedRows = groups.reduce((sum, { rows }) => sum + rows, 0);
    this.sizeInBytes = Math.max(
      this.estimatedRows * this.columns.length * LEAST_BYTES_PER_CELL,
      groups.reduce((sum, { size }) => sum + size, 0) * TEXT_PER_PAGE_BYTE,
    );
  }

  protected typeOf(index: number): DataType {
    return this.fields[index].type;
  }

  /** A column that one file stores as numbers and another as strings may have both marks. */
  override markGuess(index: number): MarkGuess | undefined {
    const mark = this.decimalMark(index);
    const storesNumbers = [...this.fields[index].nodes.values()].some((node) => isNumeric(typeOfNode(node).kind));
    return mark === ',' && storesNumbers ? { mark, storesNumbers, isGuessed: true } : undefined;
  }

  protected sample(index: number): string[] {
    let cells = this.samples.get(index);
    if (cells !== undefined || this.fields[index].refusal) return cells ?? [];
    const { columns, splits } = this.plan([{ index, as: 'text' }], SAMPLE_ROWS, 1);
    cells = splits[0]
      .flatMap((piece) => [...readPiece(columns, piece, this.sc.files)])
      .flatMap(({ length, columns: [column] }) =>
        Array.from({ length }, (_, row) => cellText(column as TextColumn, row)),
      );
    this.samples.set(index, cells);
    return cells;
  }

  protected read(
    requests: readonly ColumnRequest[],
    { partitions, limit = Number.POSITIVE_INFINITY }: ScanOptions,
  ): RDD<ColumnBatch> {
    // Rows that are left out do not count towards a limit.
    const rows = this.options.onBadRow === 'skip' ? this.estimatedRows : Math.min(limit, this.estimatedRows);
    const bytes = (this.sizeInBytes * rows) / Math.max(this.estimatedRows, 1);
    const { columns, splits } = this.plan(requests, rows, partitions ?? partitionsForBytes(bytes, this.sc.settings));
    return this.sc
      .source({ name: 'scan', splits, read: bound(scanPieces, columns), extentsOf })
      .setName(`read ${this.name}`);
  }

  private plan(
    requests: readonly ColumnRequest[],
    rows: number,
    count: number,
  ): { columns: ScannedColumn[]; splits: FilePiece[][] } {
    const columns = requests.map((request): ScannedColumn => {
      const { name, type, refusal } = this.fields[request.index];
      if (refusal !== undefined) throw refusal;
      // Markers of missing cells are looked for in text.
      const needsText = request.typed && isNumeric(type.kind) && this.nullValuesOf(request.index).length > 0;
      return { name, type, form: needsText ? 'member' : formFor(request, type) };
    });
    const sourcesOf = (file: number) => requests.map(({ index }) => this.sourceOf(this.fields[index], file));
    return { columns, splits: splitRows(this.layouts, sourcesOf, rows, count) };
  }

  private sourceOf({ name, nodes }: TableColumn, file: number): Node | string {
    if (name === this.options.fileColumn) return this.layouts[file].file.name;
    const value = this.partitions[file].get(name.toLowerCase());
    if (value !== undefined) return value ?? '';
    const node = nodes.get(this.layouts[file].columns);
    return node === undefined || (node.shape === 'leaf' && detailOf(node.type).isNull) ? '' : node;
  }

  private addFileColumn(name: string): void {
    checkFileColumn(
      name,
      this.fields.map((field) => field.name),
    );
    this.fields.push({ name, type: { kind: 'string' }, nodes: new Map() });
  }

  private addPartitionColumn(name: string): void {
    const folded = name.toLowerCase();
    const kind = inferPartitionType(this.partitions.map((values) => values.get(folded) ?? null));
    const index = this.fields.findIndex((field) => field.name.toLowerCase() === folded);
    // A column that the files have too keeps its place, and the type that was written with it.
    if (index < 0) this.fields.push({ name, type: { kind }, nodes: new Map() });
  }
}

function formFor({ as, typed, unpacks, exact, zone = 'UTC', ignoresOffset }: ColumnRequest, type: DataType): Form {
  if (unpacks === 'strings' || (unpacks === 'vectors' && isVector(type))) return unpacks;
  if (as === 'text') return typed ? 'typed' : 'text';
  if (as === 'number') return !isNumeric(type.kind) ? 'text' : exact ? 'exact' : 'number';
  if (as === 'boolean') return type.kind === 'boolean' ? 'number' : 'text';
  const isInstant = type.kind === 'timestamp' && detailOf(type).clock !== 'local' && !ignoresOffset;
  return isInstant || (isTime(type) && zone === 'UTC') ? 'number' : 'text';
}
