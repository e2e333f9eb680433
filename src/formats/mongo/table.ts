// A collection as a table. A nested field is a column with a dotted name, and a scan fetches only the fields it needs.
import type { Document } from 'mongodb';
import { bound } from '../../closure/bound.js';
import type { ColumnBatch } from '../../columns/column-batch.js';
import { withoutRepeats } from '../../columns/column-names.js';
import { isNumeric } from '../../columns/data-types.js';
import { partitionsForBytes } from '../../plan/parallelism.js';
import type { RDD } from '../../rdd/rdd.js';
import { collect, foldOnDriver } from '../../rdd/run-action.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import type { ColumnRequest, TableOptions } from '../read-options.js';
import type { ColumnType, ScanOptions, Table } from '../table.js';
import { SAMPLE_ROWS, TypedTable } from '../typed-table.js';
import { type CellPlan, cellOf, readColumns, valueAt } from './cells.js';
import { measureColumns, NO_EXTENT, needsExtent, typeOfField, wider } from './column-types.js';
import { reach, withCollection } from './connection.js';
import { isMixed, type Kinds } from './kinds.js';
import { noteOrigins } from './origins.js';
import { documentsFound, planFinds, unpack } from './read.js';
import { type CollectionSize, sizeOf } from './size.js';
import { type Source, sourceOf } from './source.js';
import { type Field, Fields, surveyFields } from './survey.js';

interface ColumnField extends Field {
  readonly isFlattened: boolean;
}

export async function openCollection(sc: SparkContext, uri: string, options: TableOptions): Promise<Table> {
  const source = sourceOf(sc.settings, uri);
  await reach(source.location);
  const [head] = await planFinds(source, 1, SAMPLE_ROWS);
  const size = await withCollection(source.location, sizeOf);
  const fields = new Fields().merge(await surveyFields(undefined, head));
  const first = new CollectionTable(sc, source, size, fields.all(), options);
  const used = options.onlyWanted ? first.topFieldsOf(options.wanted ?? []) : undefined;
  if (used?.length !== 0) {
    const splits = await planFinds(source, partitionsForBytes(size.bytes, sc.settings));
    const found = sc.source({ name: 'fields', splits, read: bound(surveyFields, used) });
    await sc.minorJobs(() => foldOnDriver('fields', found, fields, (all, field) => all.merge([field])));
  }
  return new CollectionTable(sc, source, size, fields.all(), options).sampled(used);
}

class CollectionTable extends TypedTable {
  readonly name: string;
  readonly columns: string[];
  readonly sizeInBytes: number;
  readonly estimatedRows: number;
  private readonly fields: ColumnField[];
  private first: Document[] = [];
  private measuredTypes: Promise<ColumnType[]> | undefined;
  private readonly warnedOfMixing = new Set<string>();

  constructor(
    sc: SparkContext,
    private readonly source: Source,
    size: CollectionSize,
    fields: readonly Field[],
    options: TableOptions,
  ) {
    super(sc, options);
    this.name = source.location.name;
    this.sizeInBytes = size.bytes;
    this.estimatedRows = size.documents;
    this.fields = columnFieldsOf(fields);
    this.columns = withoutRepeats(this.fields.map(({ path }) => path.join('.')));
  }

  /** The top-level fields behind these columns. Undefined unless each is named exactly, and can be projected. */
  topFieldsOf(wanted: NonNullable<TableOptions['wanted']>): string[] | undefined {
    const fields = wanted.flatMap((name) =>
      name === undefined ? [] : [this.fields[this.columns.indexOf(String(name))]],
    );
    return fields.every((field) => field && isProjectable(field.path[0]))
      ? fields.map(({ path }) => path[0])
      : undefined;
  }

  async sampled(topFields: readonly string[] | undefined): Promise<this> {
    const sampled = this.fields.filter(({ path, kinds }) => topFields?.includes(path[0]) ?? !kinds.has('binData'));
    const [head] = await planFinds(this.narrowedTo(sampled), 1, SAMPLE_ROWS);
    for await (const documents of documentsFound(unpack(head), { bsonRegExp: true, enableUtf8Validation: false })) {
      this.first.push(...documents);
    }
    noteOrigins(
      this.sc,
      this.columns.map((_, index) => this.planOf({ index, as: 'text' })),
    );
    return this;
  }

  override types(): Promise<readonly ColumnType[]> {
    this.measuredTypes ??= this.measure();
    return this.measuredTypes;
  }

  protected override get isBlank(): boolean {
    return this.fields.length === 0;
  }

  protected typeOf(index: number): ColumnType {
    return typeOfField(this.fieldAt(index));
  }

  protected sample(index: number): readonly string[] {
    const plan = this.planOf({ index, as: 'text' });
    return this.first.map((document) => cellOf(plan, valueAt(plan, document)));
  }

  protected read(requests: readonly ColumnRequest[], { partitions, limit }: ScanOptions): RDD<ColumnBatch> {
    const { sc } = this;
    const plans = requests.map((request) => this.planOf(request));
    this.warnOfMixing(plans);
    const count = partitions ?? (limit === undefined ? partitionsForBytes(this.sizeInBytes, sc.settings) : 1);
    const batches = sc.defer(count, async () => {
      const splits = await planFinds(this.narrowedTo(plans), count, limit);
      return sc.source({ name: 'mongo', splits, read: bound(readColumns, plans) }).setName(`read ${this.name}`);
    });
    return batches.named('mongo');
  }

  private async measure(): Promise<ColumnType[]> {
    const { sc, columns } = this;
    const plans = columns
      .map((_, index) => this.planOf({ index, as: 'text' }))
      .filter(({ kinds }) => needsExtent(kinds));
    const splits =
      plans.length === 0
        ? []
        : await planFinds(this.narrowedTo(plans), partitionsForBytes(this.sizeInBytes, sc.settings));
    const measuring = sc.source({ name: 'types', splits, read: bound(measureColumns, plans) });
    const found = await sc.minorJobs(() => collect('types', measuring));
    const extents = new Map(
      plans.map(({ name }, place) => [name, found.map((each) => each[place]).reduce(wider, NO_EXTENT)]),
    );
    return columns.map((name, index) => typeOfField(this.fieldAt(index), extents.get(name)));
  }

  private fieldAt(index: number): ColumnField {
    return this.fields[index] ?? { path: [this.columns[index]], kinds: new Set(), isFlattened: false };
  }

  private planOf({ index, as, typed }: ColumnRequest): CellPlan {
    const field = this.fieldAt(index);
    const { path, isFlattened } = field;
    const kinds: Kinds = new Set([...field.kinds, ...(field.itemKinds ?? [])]);
    const plan = { name: this.columns[index], path, kinds, isFlattened };
    if (as !== 'text' || !typed) return { ...plan, form: as === 'number' ? 'number' : 'text' };
    const { kind } = typeOfField(field);
    return {
      ...plan,
      form: kind === 'variant' ? 'variant' : kind === 'array' ? 'list' : isNumeric(kind) ? 'numeric' : 'scalar',
    };
  }

  /** The user's own projection has the last word. */
  private narrowedTo(fields: readonly Pick<Field, 'path'>[]): Source {
    return { ...this.source, projection: this.source.projection ?? projectionOf(fields.map(({ path }) => path)) };
  }

  private warnOfMixing(plans: readonly CellPlan[]): void {
    const mixed = plans.filter(
      ({ name, form, kinds }) => form === 'text' && isMixed(kinds) && !this.warnedOfMixing.has(name),
    );
    if (mixed.length === 0) return;
    for (const { name } of mixed) this.warnedOfMixing.add(name);
    const names = [...new Set(mixed.map(({ name }) => name))].join(', ');
    this.sc
      .logger('Input')
      .warn(`Strings are mixed with other types in ${names}. One that looks like another type is shown in quotes.`);
  }
}

/** A subdocument gives way to its fields. One that never has any is a cell. */
function columnFieldsOf(fields: readonly Field[]): ColumnField[] {
  const parents = new Set(fields.map(({ path }) => path.slice(0, -1).join('\0')));
  return fields.flatMap((field) => {
    const isFlattened = field.isDocument === true && parents.has(field.path.join('\0'));
    if (isFlattened && field.kinds.size === 0 && field.itemKinds === undefined) return [];
    const kinds = field.isDocument && !isFlattened ? new Set([...field.kinds, 'object' as const]) : field.kinds;
    return [{ ...field, kinds, isFlattened }];
  });
}

const isProjectable = (name: string): boolean => /^[^$.][^.]*$/.test(name);

/** Undefined if only whole documents hold one of the fields. The server refuses a path beside its own parent. */
function projectionOf(paths: readonly (readonly string[])[]): Document | undefined {
  const reachable = paths.map((path) => {
    const end = path.findIndex((name) => !isProjectable(name));
    return end < 0 ? path : path.slice(0, end);
  });
  if (reachable.some((path) => path.length === 0)) return undefined;
  const names = new Set(reachable.map((path) => path.join('.')));
  const outermost = reachable.filter((path) => path.every((_, end) => !names.has(path.slice(0, end).join('.'))));
  const withoutId = outermost.length > 0 && outermost.every(([top]) => top !== '_id');
  const listed = outermost.length === 0 ? [['_id']] : outermost;
  return Object.fromEntries([...(withoutId ? [['_id', 0]] : []), ...listed.map((path) => [path.join('.'), 1])]);
}
