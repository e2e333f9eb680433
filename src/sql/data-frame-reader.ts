import { TsparkError } from '../base/errors.js';
import { positionalNames } from '../columns/column-names.js';
import { type DataType, parseSchema, type Schema, type TypedField } from '../columns/data-types.js';
import type { ReadOptions } from '../formats/read-options.js';
import type { Table } from '../formats/table.js';
import { protectInputs } from '../fs/protected-inputs.js';
import { show } from '../rdd/checks.js';
import * as tables from '../table/read-table.js';
import { datasetOfRelation } from './catalog.js';
import type { DataFrame } from './data-frame.js';
import { recordSource } from './exchange/record-source.js';
import { columnsOf, tableSource } from './exchange/table-source.js';
import type { SourceColumn } from './exchange/typed-scan.js';
import { apply } from './expressions/analyse.js';
import { cast } from './expressions/casts.js';
import { literal } from './expressions/literals.js';
import type { Typed } from './expressions/typed.js';
import { STRING } from './expressions/types.js';
import { type Options, type ReaderOptions, readerOptions } from './frame/options.js';
import { type Dataset, named, sameName, scanOf } from './plan/dataset.js';
import { asColumns } from './plan/lift.js';
import type { SparkSession } from './spark-session.js';
import type { Row } from './values.js';

/** tspark's own options for reading, or Spark's names for them. */
export interface ReadCsvOptions extends ReadOptions {
  /** The types of some columns, by name, or the names and types of all of them. */
  readonly schema?: string | Schema;
  /** Gives each column the type that all its cells have. Otherwise they are strings. */
  readonly inferSchema?: boolean;
  readonly sep?: string;
  readonly nullValue?: string;
  readonly mode?: 'FAILFAST' | 'DROPMALFORMED';
  readonly multiLine?: boolean;
  /** Spark's patterns, for the columns that `schema` gives these types. */
  readonly dateFormat?: string;
  readonly timestampFormat?: string;
}

type Paths = string | readonly string[];

/**
 * Opens files and tables. Their rows are read by each action that needs them.
 *
 * @example
 * const purchases = await spark.read.option('inferSchema', true).csv('fixtures/purchases.csv');
 */
export class DataFrameReader {
  private formatName = 'parquet';
  private readonly given: Record<string, unknown> = {};

  /** @internal */
  constructor(private readonly session: SparkSession) {}

  /** `csv`, `json`, `parquet` or `text`. */
  format(name: string): this {
    this.formatName = name.toLowerCase();
    return this;
  }

  option(name: string, value: unknown): this {
    return this.options({ [name]: value });
  }

  options(options: Options): this {
    Object.assign(this.given, options);
    return this;
  }

  /** As in `id bigint, tags array<string>`. */
  schema(schema: string | Schema): this {
    return this.option('schema', schema);
  }

  /** Files, folders or globs, in the format that `format` named. */
  async load<T = Row>(paths?: Paths, options: Options = {}): Promise<DataFrame<T>> {
    const { session, formatName: format } = this;
    const { path = paths, ...rest } = readerOptions(format, { ...this.given, ...options });
    const given = [paths ?? path].flat();
    if (!given.every((each) => typeof each === 'string'))
      throw new TsparkError(
        `Reading ${format} needs a path, but got ${show(given.find((each) => typeof each !== 'string'))}`,
      );
    const read = { csv: this.delimited, json: this.jsonLines, parquet: this.parquetFiles, text: this.lines }[
      format as 'csv'
    ];
    return session.frameOf(await read.call(this, given, rest));
  }

  /**
   * Reads whatever the bundled jobs do, and detects the dialect and the header as they do.
   *
   * @example
   * const items = await spark.read.csv('fixtures/items.csv', { inferSchema: true });
   * await items.first(); // → { itemId: 'i1', price: 15.75, category: 'books' }
   */
  csv<T = Row>(paths: Paths, options: ReadCsvOptions = {}): Promise<DataFrame<T>> {
    return this.format('csv').load(paths, { ...options });
  }

  /**
   * The columns are the members that any row has.
   *
   * @example
   * await people.write.json('people.json');
   * await (await spark.read.json('people.json')).count(); // → 2
   */
  json<T = Row>(paths: Paths, options: Options = {}): Promise<DataFrame<T>> {
    return this.format('json').load(paths, options);
  }

  /**
   * Files, folders or globs. A folder may be partitioned in Hive's way.
   *
   * @example
   * await people.write.parquet('people.parquet');
   * (await spark.read.parquet('people.parquet')).columns; // → ['id', 'name']
   */
  parquet<T = Row>(...paths: Paths[]): Promise<DataFrame<T>> {
    return this.format('parquet').load(paths.flat());
  }

  /** Each line, as the column `value`. */
  text(paths: Paths, options: Options = {}): Promise<DataFrame<{ value: string }>> {
    return this.format('text').load(paths, options);
  }

  table<T = Row>(name: string): Promise<DataFrame<T>> {
    readerOptions('table', this.given);
    return this.session.table(name);
  }

  private async parquetFiles(paths: string[], { schema }: ReaderOptions): Promise<Dataset> {
    protectInputs(this.session.sparkContext, paths);
    const dataset = datasetOfRelation(await this.session.engine.parquet(paths));
    return schema === undefined
      ? dataset
      : conformed(dataset, parseSchema(schema), (value, { type }) => cast(value, type));
  }

  private async lines(paths: string[], { table: { encoding } }: ReaderOptions): Promise<Dataset> {
    const lines = this.session.sparkContext.textFile(paths, { encoding });
    return scanOf(recordSource(this.session.execution, lines, [{ name: 'value', type: STRING }]));
  }

  private async jsonLines(paths: string[], options: ReaderOptions): Promise<Dataset> {
    const table = await tables.readTable(this.session.sparkContext, paths, { ...options.table, roundsFractions: true });
    if (table.format !== 'jsonl' && table.columns.length > 0) throw new TsparkError(`${paths[0]} is not JSON`);
    const declared = options.schema === undefined ? undefined : parseSchema(options.schema);
    const types = table.columns.map((name) => declared?.find((field) => field.name === name)?.type);
    const columns = await columnsOf(
      table,
      {},
      types.map((type) => type && asRead(type, options)),
    );
    if (declared !== undefined) return conformed(this.scan(table, columns, options), declared, parser(options));
    const sorted = byName(columns).map((column) => ({ ...column, type: withSortedFields(column.type) }));
    return this.scan(table, sorted, options);
  }

  private async delimited(paths: string[], options: ReaderOptions): Promise<Dataset> {
    const { sparkContext: sc, speaksSpark } = this.session;
    const declared = options.schema === undefined ? [] : parseSchema(options.schema);
    const table = await tables.readTable(sc, paths, { ...options.table, wanted: declared.map(({ name }) => name) });
    const isNumbered = String(table.columns) === String(positionalNames(table.columns.length));
    const isNamed = (name: string): boolean => table.columns.some((column) => sameName(column, name));
    const isByPosition =
      declared.length === table.columns.length && speaksSpark && !declared.every(({ name }) => isNamed(name));
    const indices = declared.map(({ name }, at) => (isByPosition ? at : table.indexOf(name)));
    const types = table.columns.map((_, index) => declared[indices.indexOf(index)]?.type);
    const inference = options.inferSchema ? { hasInts: speaksSpark, onlyNumbers: !speaksSpark } : undefined;
    const columns = await columnsOf(
      table,
      inference,
      types.map((type) => type && asRead(type, options)),
    );
    if (speaksSpark && declared.length > 0 && !options.inferSchema) {
      const chosen = declared.map(({ name }, at) => ({ ...columns[indices[at]], name }));
      return conformed(this.scan(table, chosen, options), declared, parser(options));
    }
    const renamed = columns.map((column) =>
      speaksSpark && isNumbered ? { ...column, name: `_c${column.index}` } : column,
    );
    const dataset = this.scan(table, renamed, options);
    if (options.dateFormat === undefined && options.timestampFormat === undefined) return dataset;
    const fields = dataset.columns.map(({ name, attribute }, index) => ({
      name,
      type: types[index] ?? attribute.type,
    }));
    return conformed(dataset, fields, parser(options));
  }

  private scan(table: Table, columns: readonly SourceColumn[], options: ReaderOptions): Dataset {
    if (columns.length === 0)
      throw new TsparkError(`${table.paths[0] ?? 'The input'} has no columns`, { remedy: 'Give it a schema.' });
    const source = tableSource(this.session.execution, table, columns, options.table.onBadRow === 'skip');
    for (const [at, { name }] of source.fields.entries()) {
      if (name === columns[at].name) continue;
      this.session.sparkContext
        .logger('SQL')
        .warn(`Names differ only in case, so ${columns[at].name} becomes ${name}.`);
    }
    return scanOf(source);
  }
}

const patternFor = ({ kind }: DataType, options: ReaderOptions): string | undefined =>
  kind === 'date' ? options.dateFormat : kind === 'timestamp' ? options.timestampFormat : undefined;

/** A time that has a pattern is read as text, for SQL to parse. */
const asRead = (type: DataType, options: ReaderOptions): DataType => (patternFor(type, options) ? STRING : type);

function parser(options: ReaderOptions): (value: Typed, field: TypedField) => Typed {
  return (value, { type }) => {
    const pattern = value.type.kind === 'string' ? patternFor(type, options) : undefined;
    return pattern === undefined ? value : apply(`to_${type.kind}`, value, literal(pattern));
  };
}

/** The columns of the schema, in its order. One that the rows lack is null. */
function conformed(
  dataset: Dataset,
  fields: readonly TypedField[],
  convert: (value: Typed, field: TypedField) => Typed,
): Dataset {
  const values = fields.map((field) => {
    const column = dataset.columns.find(({ name }) => sameName(name, field.name));
    return column === undefined ? literal(null, field.type) : convert(column.attribute, field);
  });
  const { step, output } = asColumns(dataset.step, values);
  return { step, columns: output.map((attribute, index) => named(attribute, fields[index].name)) };
}

/** Spark puts the members of JSON in the order of their names. */
const byName = <Field extends TypedField>(fields: readonly Field[]): Field[] =>
  fields.toSorted((a, b) => (a.name < b.name ? -1 : 1));

function withSortedFields(type: DataType): DataType {
  if (type.kind === 'array') return { kind: 'array', element: withSortedFields(type.element) };
  if (type.kind !== 'struct') return type;
  return {
    kind: 'struct',
    fields: byName(type.fields).map((field) => ({ ...field, type: withSortedFields(field.type) })),
  };
}
