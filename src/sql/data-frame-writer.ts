import { TsparkError, UsageError } from '../base/errors.js';
import { isFloating } from '../columns/data-types.js';
import { outputOf } from '../rdd/save.js';
import { resultOf } from './catalog.js';
import { checkDistinctNames, insertRows, partitionsLast, saveRows, writing } from './commands/writes.js';
import type { DataFrame } from './data-frame.js';
import * as printed from './exchange/printed.js';
import { apply } from './expressions/analyse.js';
import { cast } from './expressions/casts.js';
import { literal } from './expressions/literals.js';
import type { Typed } from './expressions/typed.js';
import { STRING } from './expressions/types.js';
import { dividerOf, partitionsOf } from './frame/actions.js';
import { type Options, type WriterOptions, writerOptions } from './frame/options.js';
import * as lines from './frame/save-lines.js';
import { type Dataset, named } from './plan/dataset.js';
import { asColumns } from './plan/lift.js';
import { gatheredBy } from './plan/picking.js';
import { saveParquet } from './save-parquet.js';
import type { SaveMode } from './sql-engine.js';
import { partsOfName } from './statements.js';

const MODES: readonly string[] = ['error', 'overwrite', 'append', 'ignore'] satisfies SaveMode[];

/** Options, among which `mode` and `partitionBy` may be. */
type SaveOptions = Options & { readonly mode?: SaveMode; readonly partitionBy?: string | readonly string[] };

/**
 * Writes a DataFrame to a folder or a table. An output appears whole or not at all.
 *
 * @example
 * await sales.write.mode('overwrite').partitionBy('city').parquet('sales');
 */
export class DataFrameWriter {
  private saveMode: SaveMode = 'error';
  private formatName = 'parquet';
  private partitionColumns: readonly string[] | undefined;
  private readonly given: Record<string, unknown> = {};

  /** @internal */
  constructor(private readonly frame: DataFrame<unknown>) {}

  /** What to do when the output exists. Default: `error`. */
  mode(mode: SaveMode | 'errorifexists'): this {
    const name = String(mode).toLowerCase();
    this.saveMode = (name === 'errorifexists' ? 'error' : name) as SaveMode;
    if (!MODES.includes(this.saveMode))
      throw new TsparkError(`There is no mode ${mode}`, { remedy: `Use ${MODES.join(', ')}.` });
    return this;
  }

  /** `parquet`, `csv`, `json` or `text`. */
  format(name: string): this {
    this.formatName = name.toLowerCase();
    return this;
  }

  option(name: string, value: unknown): this {
    return this.options({ [name]: value });
  }

  options({ mode, partitionBy, ...options }: SaveOptions): this {
    if (mode !== undefined) this.mode(mode);
    if (partitionBy !== undefined) this.partitionBy(partitionBy);
    Object.assign(this.given, options);
    return this;
  }

  /** A folder for each value of these columns. */
  partitionBy(...columns: (string | readonly string[])[]): this {
    this.partitionColumns = columns.flat();
    return this;
  }

  /**
   * An append goes by the names of the columns.
   * @example await sales.write.mode('append').partitionBy('city').saveAsTable('orders');
   */
  async saveAsTable(name: string, options: SaveOptions = {}): Promise<void> {
    this.options(options).tableOptions('saveAsTable');
    await saveRows(this.frame.sparkSession, 'saveAsTable', this.dataset(), name, this.saveMode, this.partitionColumns);
  }

  /** Adds to a table that exists, or overwrites it. The columns go by position. */
  async insertInto(name: string, overwrite?: boolean): Promise<void> {
    const { partitionOverwriteMode: overwriteMode } = this.tableOptions('insertInto');
    if (this.partitionColumns !== undefined)
      throw new UsageError("insertInto keeps the table's partitions, so it takes no partitionBy");
    const insert = { name: partsOfName(name), overwrite: overwrite ?? this.saveMode === 'overwrite', overwriteMode };
    await insertRows(this.frame.sparkSession, 'insertInto', this.frame.dataset, insert);
  }

  /** Writes a folder in the format that `format` named. */
  async save(folder?: string, given: SaveOptions = {}): Promise<void> {
    const { formatName: format, saveMode: mode, frame } = this.options(given);
    const options = writerOptions(format, this.given);
    const path = folder ?? options.path;
    if (path === undefined) throw new UsageError('save needs a path');
    const { sparkContext: sc, engine, conf } = frame.sparkSession;
    const isDynamic =
      /dynamic/i.test(options.partitionOverwriteMode ?? conf.overwriteMode) && this.partitionColumns !== undefined;
    const exists = sc.files.stat(sc.files.resolve(path)) !== undefined;
    if (mode === 'ignore' && exists) return;
    const keepsSome = exists && (mode === 'append' || (mode === 'overwrite' && isDynamic));
    if (format !== 'parquet') {
      if (keepsSome && mode === 'overwrite')
        throw new UsageError(`Only Parquet can have some of its partitions replaced, and not ${format}`);
      return this.saveLines(path, format as 'csv', options);
    }
    const destination = keepsSome ? undefined : outputOf(sc, path, { folder: true, overwrite: mode === 'overwrite' });
    const { partitionColumns: partitionBy } = this;
    const dataset = this.dataset();
    await writing(frame.sparkSession, 'parquet', dataset, (rows) =>
      destination
        ? saveParquet(sc, engine, rows, destination, partitionBy)
        : engine.addParquet(rows, sc.files.resolve(path), mode as 'append', partitionBy),
    );
  }

  /** A folder of Parquet files. */
  parquet(path: string, options?: SaveOptions): Promise<void> {
    return this.format('parquet').save(path, options);
  }

  /**
   * A folder of CSV files, each with a header unless `header` is false.
   * @example await sales.write.option('sep', ';').csv('sales-as-csv');
   */
  csv(path: string, options?: SaveOptions): Promise<void> {
    return this.format('csv').save(path, options);
  }

  /** A folder of JSON Lines. */
  json(path: string, options?: SaveOptions): Promise<void> {
    return this.format('json').save(path, options);
  }

  /** A line for each row, of one column of strings. */
  text(path: string, options?: SaveOptions): Promise<void> {
    return this.format('text').save(path, options);
  }

  private tableOptions(action: string): WriterOptions {
    const options = writerOptions(this.formatName, this.given);
    if (this.formatName === 'parquet' && options.path === undefined) return options;
    throw new UsageError(`${action} keeps Parquet files in the warehouse, so it takes no other format and no path`);
  }

  private dataset(): Dataset {
    const { dataset, sparkSession } = this.frame;
    checkDistinctNames(dataset);
    return sparkSession.speaksSpark || this.formatName !== 'parquet'
      ? partitionsLast(dataset, this.partitionColumns)
      : dataset;
  }

  private saveLines(path: string, format: lines.Lines['format'], options: WriterOptions): Promise<void> {
    const { sparkContext: sc, execution, speaksSpark } = this.frame.sparkSession;
    const dataset = this.dataset();
    const count = dataset.columns.length - (this.partitionColumns?.length ?? 0);
    if (format === 'text' && (count !== 1 || dataset.columns[0].attribute.type.kind !== 'string')) {
      throw new UsageError(
        `text writes one column of strings, but there are ${this.frame.dtypes.map((column) => column.join(' ')).join(', ')}`,
      );
    }
    const own = dataset.columns.slice(0, count).map(({ attribute, name }) => ({ ...spelt(attribute, options), name }));
    const cells = speaksSpark ? asSparkWrites(format, own) : own;
    const keys = dataset.columns.slice(count).map(({ attribute, name }) => ({ ...cast(attribute, STRING), name }));
    const values = [...cells, ...keys];
    const { step, output } = asColumns(dataset.step, values);
    const rows: Dataset = {
      step: gatheredBy(step, output.slice(cells.length)),
      columns: output.map((attribute, index) => named(attribute, values[index].name)),
    };
    const { delimiter = ',', header = true, codec } = options;
    const partitionBy = keys.map(({ name }) => name);
    const partitions = dividerOf(dataset.step).kind === 'hint' ? partitionsOf(sc, dataset) : undefined;
    const open = () => execution.table(format, resultOf(rows)).then(printed.asPrinted);
    return lines.saveLines(sc, open, path, this.saveMode, {
      format: speaksSpark && format === 'json' ? 'text' : format,
      partitionBy,
      delimiter,
      header,
      codec,
      partitions,
    });
  }
}

type Named = Typed & { readonly name: string };

/** Spark's `2.0` is read back as a double, where `2` would become a whole number. Its JSON leaves out nulls. */
function asSparkWrites(format: lines.Lines['format'], columns: readonly Named[]): Named[] {
  if (format !== 'json')
    return columns.map((column) => (isFloating(column.type) ? { ...cast(column, STRING), name: column.name } : column));
  const row = apply('named_struct', ...columns.flatMap((column) => [literal(column.name), column]));
  return [{ ...apply('to_json', row), name: 'tspark line' }];
}

function spelt(column: Typed, { dateFormat, timestampFormat, nullValue }: WriterOptions): Typed {
  const pattern =
    column.type.kind === 'date' ? dateFormat : column.type.kind === 'timestamp' ? timestampFormat : undefined;
  const value = pattern === undefined ? column : apply('date_format', column, literal(pattern));
  return nullValue ? apply('coalesce', cast(value, STRING), literal(nullValue)) : value;
}
