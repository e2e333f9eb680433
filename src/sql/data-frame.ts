import { UsageError } from '../base/errors.js';
import { STAYS_ON_DRIVER } from '../closure/protocol.js';
import { isVector, nameOfType, type Schema, schemaOf, type TypedField } from '../columns/data-types.js';
import type { Table } from '../formats/table.js';
import type { StorageLevel } from '../plan/storage-level.js';
import { checkCount, SHOWN_AS, show } from '../rdd/checks.js';
import type { RDD } from '../rdd/rdd.js';
import { AS_TABLE } from '../table/table-of.js';
import { resultOf } from './catalog.js';
import { Column, type ColumnOrName, columnNamed, expressionOf, orderOf } from './column.js';
import * as writers from './data-frame-writer.js';
import { recordSource } from './exchange/record-source.js';
import { storable } from './exchange/staging.js';
import { analysisError } from './expressions/errors.js';
import { type ColumnName, call, type Expression, embedded, sortOrder } from './expressions/expression.js';
import { literal } from './expressions/literals.js';
import { newAttribute } from './expressions/typed.js';
import { fetchRows, firstRows, rddOf, schemaTree, showRows, streamRows } from './frame/actions.js';
import { joinTypeOf, withAdded, withNames, withValues } from './frame/columns.js';
import { GroupedData } from './frame/grouped-data.js';
import { DataFrameNaFunctions } from './frame/na-functions.js';
import { DataFrameStatFunctions, summarise } from './frame/stat-functions.js';
import * as parser from './parser/index.js';
import {
  aliased,
  type Dataset,
  fieldsOf,
  type NamedColumn,
  named,
  over,
  renamed,
  replacedBy,
  sameName,
  selectedOf,
  withOwnOrigins,
} from './plan/dataset.js';
import { distinctRows } from './plan/grouping.js';
import { join } from './plan/joins.js';
import { asColumns } from './plan/lift.js';
import { type Context, demand, find, frameOf, referenceTo, resolve } from './plan/names.js';
import { firstOfEach, limit, randomSeed, sample, sampleWithReplacement } from './plan/picking.js';
import { unpivot } from './plan/pivot.js';
import type { SetOperation } from './plan/query.js';
import { filter, select, sort } from './plan/select.js';
import { setOperation, unionByName } from './plan/sets.js';
import type { Compute, Hint } from './plan/steps.js';
import type { SparkSession } from './spark-session.js';
import type { Row } from './values.js';

/** Columns or their names, one by one or in arrays. */
type Columns = readonly (ColumnOrName | readonly ColumnOrName[])[];
type Names = readonly (string | readonly string[])[];
type Sorting = readonly (Columns[number] | { readonly ascending: boolean | readonly boolean[] })[];

/**
 * Rows with named and typed columns, which are computed when an action asks for them. `T` is what you take a row to be;
 * the schema says what it is.
 *
 * @example
 * await sales.where(F.col('qty').gt(2)).groupBy('city').agg(F.sum('qty')).show();
 */
export class DataFrame<T = Row> {
  readonly sparkSession: SparkSession;
  /** @internal */
  readonly dataset: Dataset;
  private rows: RDD<T> | undefined;

  /** @internal */
  constructor(session: SparkSession, dataset: Dataset) {
    this.sparkSession = session;
    this.dataset = withOwnOrigins(dataset);
  }

  get schema(): Schema {
    return schemaOf(this.fields);
  }

  get columns(): string[] {
    return this.dataset.columns.map(({ name }) => name);
  }

  get dtypes(): [name: string, type: string][] {
    return this.fields.map(({ name, type }) => [name, isVector(type) ? 'vector' : nameOfType(type)]);
  }

  /**
   * An object for each row. The executors read the rows, in parallel.
   * @example await people.rdd.map((row) => row.name).collect(); // → ['Ann', 'Bo']
   */
  get rdd(): RDD<T> {
    this.rows ??= rddOf(this.sparkSession.execution, this.dataset) as RDD<T>;
    return this.rows;
  }

  get write(): writers.DataFrameWriter {
    return new writers.DataFrameWriter(this as DataFrame<unknown>);
  }

  get na(): DataFrameNaFunctions<T> {
    return new DataFrameNaFunctions(this);
  }

  get stat(): DataFrameStatFunctions {
    return new DataFrameStatFunctions(this as DataFrame<unknown>);
  }

  /** A column of this very DataFrame, which a join's other side may have one of the same name beside. */
  col(name: string): Column {
    const expression = columnNamed(name);
    if (expression.kind === 'star')
      return new Column({ ...expression, frame: name === '*' ? frameOf(this.dataset.columns) : undefined });
    const { column, spelling, rest } = demand(expression as ColumnName, [this.dataset]);
    return new Column({ kind: 'column', parts: [spelling, ...rest], frame: frameOf([column]) });
  }

  /** @example await people.select('name', F.length('name').alias('size')).first(); // → { name: 'Ann', size: 3 } */
  select<Name extends keyof T & string>(...names: Name[]): DataFrame<Pick<T, Name>>;
  select(...columns: Columns): DataFrame;
  select(...columns: Columns): DataFrame<unknown> {
    const items = columns.flat().map((given): Expression => {
      // In DuckDB's dialect a column keeps its own spelling, and no character of a name is special.
      const own =
        typeof given === 'string' &&
        !this.sparkSession.speaksSpark &&
        this.columns.find((name) => sameName(name, given));
      return own ? { kind: 'column', parts: [own] } : expressionOf(given);
    });
    return this.with(select(this.dataset, { items }, this.context));
  }

  /**
   * Takes expressions in Spark SQL.
   * @example await sales.selectExpr('max(qty * price) AS most').first(); // → { most: 10 }
   */
  selectExpr(...expressions: Names): DataFrame {
    return this.select(expressions.flat().map((text) => new Column(parser.parseExpression(text))));
  }

  /**
   * Adds a column, or replaces the one that has the name.
   * @example await sales.withColumn('total', F.col('qty').multiply(F.col('price'))).show();
   */
  withColumn(name: string, column: Column): DataFrame {
    return this.withColumns({ [name]: column });
  }

  withColumns(columns: Readonly<Record<string, Column>>): DataFrame {
    const values = Object.entries(columns).map(([name, column]) => {
      if (column instanceof Column) return [name, expressionOf(column)] as const;
      throw new UsageError(`The new column ${name} must be a Column, not ${show(column)}`, {
        remedy: 'Use F.col, F.lit or F.expr.',
      });
    });
    return this.with(withValues(this.dataset, values, this.context));
  }

  /** @example people.withColumnRenamed('id', 'number').columns; // → ['number', 'name'] */
  withColumnRenamed(name: string, newName: string): DataFrame {
    return this.withColumnsRenamed({ [name]: newName });
  }

  withColumnsRenamed(names: Readonly<Record<string, string>>): DataFrame {
    return this.with(withNames(this.dataset, Object.entries(names)));
  }

  /**
   * A name that no column has is passed over, as in Spark.
   * @example people.drop('id').columns; // → ['name']
   */
  drop(...columns: Columns): DataFrame {
    const { dataset } = this;
    const dropped = columns.flat().flatMap((given) => {
      if (typeof given === 'string') return dataset.columns.filter(({ name }) => sameName(name, given));
      const expression = expressionOf(given);
      const match = expression.kind === 'column' ? find(expression, [dataset]) : undefined;
      return match?.rest.length === 0 ? [match.column] : [];
    });
    return this.with({
      step: dataset.step,
      columns: dataset.columns.filter((column) => !dropped.includes(column)),
      below: dataset,
    });
  }

  /** Gives every column a new name. */
  toDF(...names: Names): DataFrame {
    return this.with(names.length === 0 ? this.dataset : renamed(this.dataset, names.flat()));
  }

  /** A name to write before those of the columns, as in `a.id`. */
  alias(name: string): DataFrame<T> {
    return this.with(aliased(this.dataset, [name]));
  }

  /**
   * Takes a column, a condition in the session's SQL, or a function, which runs in tasks and costs more.
   *
   * @example
   * await sales.filter(F.col('qty').gt(2)).count(); // → 2
   * await sales.filter("city = 'Rome'").count(); // → 1
   */
  filter(condition: Column | string | ((row: T) => unknown)): DataFrame<T> {
    const { sparkSession: session, dataset } = this;
    if (typeof condition === 'function') {
      const { names, output } = resultOf(dataset);
      const fields = output.map(({ type }, index) => ({ name: names[index], type: storable(type) }));
      return this.with(replacedBy(dataset, recordSource(session.execution, this.rdd.filter(condition), fields)));
    }
    if (typeof condition === 'string' && !session.speaksSpark)
      return this.with(session.filteredByEngine(dataset, condition));
    const expression = typeof condition === 'string' ? parser.parseExpression(condition) : expressionOf(condition);
    return this.with(filter(dataset, expression, this.context));
  }

  where(condition: Column | string | ((row: T) => unknown)): DataFrame<T> {
    return this.filter(condition);
  }

  /** @example await sales.groupBy('city').count().orderBy('city').first(); // → { city: 'Oslo', count: 2n } */
  groupBy(...columns: Columns): GroupedData {
    return new GroupedData(this as DataFrame<unknown>, columns.flat().map(expressionOf), 'keys');
  }

  groupby(...columns: Columns): GroupedData {
    return this.groupBy(...columns);
  }

  /** Groups by all the columns, then by all but the last, and so on down to none. */
  rollup(...columns: Columns): GroupedData {
    return new GroupedData(this as DataFrame<unknown>, columns.flat().map(expressionOf), 'rollup');
  }

  /** Groups by every combination of the columns. */
  cube(...columns: Columns): GroupedData {
    return new GroupedData(this as DataFrame<unknown>, columns.flat().map(expressionOf), 'cube');
  }

  /**
   * Aggregates all the rows as one group.
   * @example await sales.agg(F.max('price').alias('dearest')).first(); // → { dearest: 4 }
   */
  agg(...aggregates: Parameters<GroupedData['agg']>): DataFrame {
    return this.groupBy().agg(...aggregates);
  }

  /**
   * A row for each of `values`, with its name and its value. Without `values`, for every column not among `ids`.
   * @example sales.unpivot('shop', ['qty', 'price'], 'measure', 'value').columns; // → ['shop', 'measure', 'value']
   */
  unpivot(
    ids: Columns[number],
    values: Columns[number] | null | undefined,
    variableColumnName: string,
    valueColumnName: string,
  ): DataFrame {
    const { dataset, context } = this;
    const { step, columns: kept } = select(dataset, { items: [ids].flat().map(expressionOf) }, context);
    const others = dataset.columns.filter(({ attribute }) => !kept.some((id) => id.attribute.id === attribute.id));
    const columns = values ? [values].flat().map(expressionOf) : others.map((column) => embedded(referenceTo(column)));
    const groups = columns.map((column) => ({ columns: [column] }));
    const clauses = { valueNames: [valueColumnName], labelName: variableColumnName, groups, includeNulls: true };
    return this.with(unpivot(over(dataset, step), clauses, context, kept));
  }

  /**
   * Joins on columns that both sides have, which then come once, or on a condition. `how` is `inner`, `left`, `right`,
   * `full`, `semi`, `anti` or `cross`, in any of Spark's spellings.
   *
   * @example
   * const countries = spark.createDataFrame([['Oslo', 'Norway']], ['city', 'country']);
   * await sales.join(countries, 'city', 'left').where('country IS NULL').count(); // → 1
   */
  join(other: DataFrame<unknown>, on?: Columns[number] | null, how = 'inner'): DataFrame {
    const keys = [on ?? []].flat();
    const isByNames = keys.length > 0 && keys.every((key) => typeof key === 'string');
    const conditions = isByNames ? [] : keys.map(expressionOf);
    const clauses = {
      type: joinTypeOf(how),
      using: isByNames ? (keys as string[]) : undefined,
      on: conditions.length === 0 ? undefined : conditions.reduce((all, one) => call('and', all, one)),
    };
    return this.with(join(this.dataset, datasetIn(other), clauses, this.context));
  }

  crossJoin(other: DataFrame<unknown>): DataFrame {
    return this.join(other, null, 'cross');
  }

  /**
   * Nulls come first, unless the order descends.
   * @example await people.orderBy(F.desc('name')).first(); // → { id: 2n, name: 'Bo' }
   */
  orderBy(...columns: Sorting): DataFrame<T> {
    return this.sorted(columns, false);
  }

  sort(...columns: Sorting): DataFrame<T> {
    return this.sorted(columns, false);
  }

  sortWithinPartitions(...columns: Sorting): DataFrame<T> {
    return this.sorted(columns, true);
  }

  /** @example await sales.limit(2).count(); // → 2 */
  limit(count: number): DataFrame<T> {
    checkCount('The limit', count);
    return this.with(limit(this.dataset, literal(count)));
  }

  offset(count: number): DataFrame<T> {
    checkCount('The offset', count);
    return this.with(limit(this.dataset, undefined, literal(count)));
  }

  /** @example await sales.select('city').distinct().count(); // → 2 */
  distinct(): DataFrame<T> {
    const { step, output } = selectedOf(this.dataset);
    return this.with({ step: distinctRows(step, output), columns: this.dataset.columns });
  }

  /**
   * Keeps the first row of those that agree in the named columns. Without names it is `distinct`.
   * @example await sales.dropDuplicates('city').count(); // → 2
   */
  dropDuplicates(...names: Names): DataFrame<T> {
    if (names.length === 0) return this.distinct();
    const keys = names.flat().map((name) => this.column(name).attribute);
    return this.with(firstOfEach(this.dataset, keys));
  }

  /**
   * The rows of both, duplicates and all. Columns go by position.
   * @example await people.union(people).count(); // → 4
   */
  union(other: DataFrame<unknown>): DataFrame<T> {
    return this.combined('union', true, other);
  }

  unionAll(other: DataFrame<unknown>): DataFrame<T> {
    return this.union(other);
  }

  /**
   * With `allowMissingColumns`, a column that one side lacks is null there.
   * @example people.unionByName(sales.select('city'), true).columns; // → ['id', 'name', 'city']
   */
  unionByName(
    other: DataFrame<unknown>,
    allowMissingColumns: boolean | { allowMissingColumns: boolean } = false,
  ): DataFrame {
    const allows =
      typeof allowMissingColumns === 'object' ? allowMissingColumns.allowMissingColumns : allowMissingColumns;
    return this.with(unionByName(this.dataset, datasetIn(other), allows));
  }

  intersect(other: DataFrame<unknown>): DataFrame<T> {
    return this.combined('intersect', false, other);
  }

  intersectAll(other: DataFrame<unknown>): DataFrame<T> {
    return this.combined('intersect', true, other);
  }

  except(other: DataFrame<unknown>): DataFrame<T> {
    return this.combined('except', false, other);
  }

  subtract(other: DataFrame<unknown>): DataFrame<T> {
    return this.except(other);
  }

  exceptAll(other: DataFrame<unknown>): DataFrame<T> {
    return this.combined('except', true, other);
  }

  /**
   * About so large a fraction of the rows. A seed picks the same rows, however they are divided or ordered.
   * @example await spark.range(1000).sample(0.1, 7).count();
   */
  sample(fraction: number, seed?: number): DataFrame<T>;
  sample(withReplacement: boolean, fraction: number, seed?: number): DataFrame<T>;
  sample(options: { fraction: number; seed?: number; withReplacement?: boolean }): DataFrame<T>;
  sample(...args: unknown[]): DataFrame<T> {
    const [first] = args as [number | boolean | { fraction: number; seed?: number; withReplacement?: boolean }];
    const all =
      typeof first === 'object'
        ? [first.withReplacement, first.fraction, first.seed]
        : typeof first === 'boolean'
          ? args
          : [false, ...args];
    const [withReplacement, fraction, seed = randomSeed()] = all as [boolean, number, number?];
    return this.with(
      withReplacement ? sampleWithReplacement(this.dataset, fraction, seed) : sample(this.dataset, 0, fraction, seed),
    );
  }

  /**
   * Every row goes to exactly one of the parts, whose sizes are about in the proportions of the weights.
   *
   * @example
   * const [training, test] = spark.range(100).randomSplit([0.8, 0.2], 7);
   * (await training.count()) + (await test.count()); // → 100
   */
  randomSplit(weights: readonly number[], seed = randomSeed()): DataFrame<T>[] {
    const sumOf = (count: number): number => weights.slice(0, count).reduce((sum, weight) => sum + weight, 0);
    const total = sumOf(weights.length);
    if (!(total > 0 && Number.isFinite(total)) || weights.some((weight) => weight < 0)) {
      throw new UsageError(`randomSplit takes weights that are not negative and not all 0, but has ${show(weights)}`);
    }
    return weights.map((_, index) =>
      this.with(sample(this.dataset, sumOf(index) / total, sumOf(index + 1) / total, seed)),
    );
  }

  dropna(...options: Parameters<DataFrameNaFunctions<T>['drop']>): DataFrame<T> {
    return this.na.drop(...options);
  }

  fillna(...args: Parameters<DataFrameNaFunctions<T>['fill']>): DataFrame<T> {
    return this.na.fill(...args);
  }

  /**
   * The count, mean, standard deviation, least and greatest value of the named columns, or of all.
   * @example await sales.describe('qty', 'price').show();
   */
  describe(...names: Names): DataFrame {
    const columns = names.length === 0 ? this.dataset.columns : names.flat().map((name) => this.column(name));
    return this.with(summarise(this as DataFrame<unknown>, columns, ['count', 'mean', 'stddev', 'min', 'max']));
  }

  /** Like `describe`, with the quartiles too, or with the named statistics. */
  summary(...statistics: Names): DataFrame {
    const names =
      statistics.length > 0 ? statistics.flat() : ['count', 'mean', 'stddev', 'min', '25%', '50%', '75%', 'max'];
    return this.with(summarise(this as DataFrame<unknown>, this.dataset.columns, names));
  }

  /**
   * The engine keeps the rows from the next action on, in memory as far as they fit.
   * @example sales.where('qty > 2').cache().isCached; // → true
   */
  cache(): this {
    this.sparkSession.execution.cache(selectedOf(this.dataset));
    return this;
  }

  /** Whatever the level, it is `cache`. */
  persist(_level?: StorageLevel): this {
    return this.cache();
  }

  unpersist(_blocking?: boolean): this {
    this.sparkSession.execution.uncache(selectedOf(this.dataset));
    return this;
  }

  get isCached(): boolean {
    return this.sparkSession.execution.isCached(selectedOf(this.dataset));
  }

  /**
   * Takes the number of partitions, columns whose equal values are to be in one partition, or both.
   * @example sales.repartition(2, 'city').rdd.getNumPartitions(); // → 2
   */
  repartition(first: number | Columns[number], ...columns: Columns): DataFrame<T> {
    return typeof first === 'number'
      ? this.hinted('REPARTITION', first, columns)
      : this.hinted('REPARTITION', undefined, [first, ...columns]);
  }

  coalesce(partitions: number): DataFrame<T> {
    return this.hinted('COALESCE', partitions, []);
  }

  /** `broadcast` has Spark send these rows to every executor in a join. */
  hint(name: string): DataFrame<T> {
    if (!/^(broadcast|broadcastjoin|mapjoin)$/i.test(name))
      throw new UsageError(`The only hint is broadcast, not ${name}`);
    return this.hinted('BROADCAST', undefined, []);
  }

  /** Calls a function of a DataFrame in the middle of a chain. */
  transform<Result, Args extends unknown[]>(fn: (frame: this, ...args: Args) => Result, ...args: Args): Result {
    return fn(this, ...args);
  }

  /** @example await sales.count(); // → 3 */
  async count(): Promise<number> {
    const counted = select(this.dataset, { items: [call('count', embedded(literal(1)))] }, this.context);
    const [row] = await fetchRows(this.sparkSession.execution, 'count', resultOf(counted), true);
    return Number(Object.values(row)[0]);
  }

  /**
   * Every row, which must fit in the driver. Of two columns with one name, the second is `name_2` in a row.
   * @example await people.collect(); // → [{ id: 1n, name: 'Ann' }, { id: 2n, name: 'Bo' }]
   */
  collect(): Promise<T[]> {
    return fetchRows(this.sparkSession.execution, 'collect', resultOf(this.dataset)) as Promise<T[]>;
  }

  async take(count: number): Promise<T[]> {
    checkCount('The number of rows', count);
    return (await firstRows(this.sparkSession.execution, 'take', this.dataset, count)) as T[];
  }

  /** Undefined if there are no rows. */
  async first(): Promise<T | undefined> {
    return (await this.take(1))[0];
  }

  head(): Promise<T | undefined>;
  head(count: number): Promise<T[]>;
  head(count?: number): Promise<unknown> {
    return count === undefined ? this.first() : this.take(count);
  }

  async isEmpty(): Promise<boolean> {
    return (await this.limit(1).count()) === 0;
  }

  /**
   * The rows in order, for `for await`. The driver holds only a few at a time.
   * @example for await (const { name } of people.toLocalIterator()) console.log(name);
   */
  toLocalIterator(): AsyncIterableIterator<T> {
    return streamRows(this.sparkSession.execution, this.dataset) as AsyncIterableIterator<T>;
  }

  /**
   * Prints the first rows on standard output. Unless `truncate` is false, a cell shows 20 characters.
   * @example await sales.show(2, false);
   */
  show(count?: number, truncate?: boolean | number, vertical?: boolean): Promise<void>;
  show(truncate: boolean): Promise<void>;
  show(options: { n?: number; truncate?: boolean | number; vertical?: boolean }): Promise<void>;
  async show(...args: unknown[]): Promise<void> {
    const [first] = args as [number | boolean | { n?: number; truncate?: boolean; vertical?: boolean }];
    const all =
      typeof first === 'object'
        ? [first.n, first.truncate, first.vertical]
        : typeof first === 'boolean'
          ? [undefined, first]
          : args;
    const [count = 20, truncate = true, isVertical] = all as [number?, (boolean | number)?, boolean?];
    checkCount('The number of rows', count);
    const { execution, speaksSpark: isAsSpark } = this.sparkSession;
    const width = truncate === true ? 20 : Number(truncate) || Number.POSITIVE_INFINITY;
    console.log(await showRows(execution, this.dataset, count, { width, isAsSpark, isVertical }));
  }

  printSchema(): void {
    console.log(schemaTree(this.fields));
  }

  /**
   * Prints the engine's plan. With `extended`, the SQL that it was given comes first.
   * @example await sales.groupBy('city').count().explain();
   */
  async explain(extended: boolean | string = false): Promise<void> {
    const { execution, engine } = this.sparkSession;
    const relation = await execution.relation(resultOf(this.dataset));
    if (extended && extended !== 'simple') console.log(`== SQL ==\n${relation.query}\n`);
    console.log(await engine.explain(relation));
  }

  /**
   * Lets statements use the rows under a name.
   *
   * @example
   * people.createOrReplaceTempView('people');
   * await (await spark.sql('SELECT name FROM people WHERE id = 2')).first(); // → { name: 'Bo' }
   */
  createOrReplaceTempView(name: string): void {
    this.sparkSession.names.addView(name, this.dataset);
  }

  createTempView(name: string): void {
    if (this.sparkSession.names.viewNamed([name]) !== undefined) {
      throw analysisError(
        'TEMP_TABLE_OR_VIEW_ALREADY_EXISTS',
        `The temporary view ${name} already exists`,
        'Use createOrReplaceTempView.',
      );
    }
    this.createOrReplaceTempView(name);
  }

  /** Spark 1's name for `createOrReplaceTempView`. */
  registerTempTable(name: string): void {
    this.createOrReplaceTempView(name);
  }

  /** Computes the rows for `aggregate`, `writeTable` and the other verbs. */
  [AS_TABLE](): Promise<Table> {
    return this.sparkSession.execution.table('table', resultOf(this.dataset));
  }

  /**
   * Adds or replaces columns that tasks compute. At each action that uses them, `compute` gets a table of `args`, and gives
   * typed batches of `fields`: a row for each row, in the same order. With `needsAllRows`, a row's result depends on the
   * others, so a limit must not reach the table.
   *
   * @internal
   */
  withComputed(
    args: readonly ColumnOrName[],
    fields: readonly TypedField[],
    compute: Compute,
    needsAllRows = false,
  ): DataFrame {
    const { step: input, output } = asColumns(this.dataset.step, this.typed(args));
    const added = fields.map(({ name, type }) => newAttribute(name, type));
    const columns = added.map((attribute) => named(attribute));
    const step = { kind: 'computed', input, args: output, added, compute, needsAllRows } as const;
    return this.with(withAdded(this.dataset, step, columns));
  }

  /** @internal */
  [SHOWN_AS](): string {
    return `DataFrame[${this.dtypes.map(([name, type]) => `${name}: ${type}`).join(', ')}]`;
  }

  /** @internal */
  get [STAYS_ON_DRIVER](): string {
    return 'a DataFrame';
  }

  /** @internal */
  get fields(): TypedField[] {
    return fieldsOf(this.dataset);
  }

  /** @internal */
  get context(): Context {
    return this.sparkSession.names.context;
  }

  /** @internal */
  with<U = Row>(dataset: Dataset): DataFrame<U> {
    return new DataFrame(this.sparkSession, dataset);
  }

  /** @internal A whole column, and no field of one. */
  column(name: string): NamedColumn {
    const { column, rest } = demand(columnNamed(name) as ColumnName, [this.dataset]);
    if (rest.length === 0) return column;
    throw new UsageError(`${name} is a field within a column, and a whole column is needed here`);
  }

  private typed(columns: Columns) {
    return columns.flat().map((column) => resolve(expressionOf(column), [this.dataset], this.context));
  }

  private sorted(given: Sorting, withinPartitions: boolean): DataFrame<T> {
    const last = given.at(-1);
    const { ascending } = (typeof last === 'object' && 'ascending' in last ? last : {}) as {
      ascending?: boolean | boolean[];
    };
    const keys = (given.slice(0, ascending === undefined ? undefined : -1) as Columns).flat().map(orderOf);
    if (Array.isArray(ascending) && ascending.length !== keys.length)
      throw new UsageError('ascending needs a value for each column');
    const descends = (index: number): boolean => !((Array.isArray(ascending) ? ascending[index] : ascending) ?? true);
    const order = keys.map((key, index) => (descends(index) ? sortOrder(key.expression, true) : key));
    return this.with(sort(this.dataset, order, this.context, withinPartitions));
  }

  private combined(operator: SetOperation['operator'], all: boolean, other: DataFrame<unknown>): DataFrame<T> {
    return this.with(setOperation(operator, all, this.dataset, datasetIn(other)));
  }

  private hinted(name: Hint, partitions: number | undefined, columns: Columns): DataFrame<T> {
    if (partitions !== undefined && !(Number.isInteger(partitions) && partitions > 0)) {
      throw new UsageError(`The number of partitions must be a whole number above 0, not ${partitions}`);
    }
    const { step: input, output: by } = asColumns(this.dataset.step, this.typed(columns));
    return this.with(over(this.dataset, { kind: 'hint', input, name, partitions, by }));
  }
}

function datasetIn(frame: DataFrame<unknown>): Dataset {
  if (frame instanceof DataFrame) return frame.dataset;
  throw new UsageError('Expected a DataFrame', {
    remedy: 'spark.read and spark.sql give promises of them: await them first.',
  });
}
