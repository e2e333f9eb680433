import { TsparkError } from '../base/errors.js';
import { parseType, type Schema } from '../columns/data-types.js';
import { currentSite, inScope } from '../rdd/call-scope.js';
import { SHOWN_AS } from '../rdd/checks.js';
import type { RDD } from '../rdd/rdd.js';
import { SparkContext } from '../rdd/spark-context.js';
import type { TableLike } from '../table/table-of.js';
import { type Catalog, catalogOf, datasetOfRelation, type ReadFiles, resultOf } from './catalog.js';
import { valueExpression } from './column.js';
import * as commands from './commands/execute.js';
import { DataFrame } from './data-frame.js';
import * as readers from './data-frame-reader.js';
import * as creation from './exchange/create.js';
import type { Execution } from './execution.js';
import { literal } from './expressions/literals.js';
import { render } from './expressions/render.js';
import { type Later, later } from './later.js';
import * as dialects from './parser/dialect-check.js';
import type { SqlArguments } from './parser/index.js';
import { constantOf, range } from './plan/analyse.js';
import { type Dataset, replacedBy } from './plan/dataset.js';
import { SessionCatalog } from './session-catalog.js';
import { DIALECT_KEY, type RuntimeConfig, TIME_ZONE_KEY } from './settings.js';
import type { Relation, SqlEngine } from './sql-engine.js';
import { partsOfName, splitStatements, withDoubleQuotes } from './statements.js';
import type { Row } from './values.js';

const NO_ROWS: Relation = {
  query: "SELECT '' AS result WHERE 1 = 0",
  fields: [{ name: 'result', type: { kind: 'string' } }],
};

const sessions = new WeakMap<SparkContext, Map<typeof SparkSession, SparkSession>>();

export class SparkSessionBuilder {
  private readonly conf: Record<string, string> = {};
  private hive = false;

  /** @internal */
  constructor(private readonly kind: typeof SparkSession) {}

  appName(name: string): this {
    return this.config('spark.app.name', name);
  }

  master(url: string): this {
    return this.config('spark.master', url);
  }

  config(key: string, value: string | number | boolean): this {
    this.conf[key] = String(value);
    return this;
  }

  /** On a Spark master, tables are then those of Hive's metastore. The local warehouse needs no such switch. */
  enableHiveSupport(): this {
    this.hive = true;
    return this;
  }

  /**
   * The session of the running context, or of a new one with these settings.
   * @example SparkSession.builder().appName('report').getOrCreate().sparkContext === sc; // → true
   */
  getOrCreate(): SparkSession {
    const sc = SparkContext.getOrCreate({ conf: this.conf });
    const known = sessions.get(sc) ?? new Map();
    const session = known.get(this.kind) ?? new this.kind(sc, this.hive, this.conf['spark.sql.warehouse.dir']);
    sessions.set(sc, known.set(this.kind, session));
    session.configure(this.conf);
    return session;
  }
}

/** SQL, tables and DataFrames. This one takes SQL text in the dialect of the master's engine. */
export class SparkSession {
  readonly sparkContext: SparkContext;
  /** @internal */
  readonly names: Catalog;
  private hasWarned = false;
  /** Calls on DataFrames that were not yet made, such as one that makes a view. Statements wait for them. */
  private pending: Promise<unknown> = Promise.resolve();

  static builder(): SparkSessionBuilder {
    return new SparkSessionBuilder(SparkSession);
  }

  /** @internal */
  constructor(sc: SparkContext, hive: boolean, warehouse?: string) {
    this.sparkContext = sc;
    this.names = catalogOf(sc, { hive, warehouse });
  }

  get read(): readers.DataFrameReader {
    return new readers.DataFrameReader(this);
  }

  get conf(): RuntimeConfig {
    return this.names.conf;
  }

  get catalog(): SessionCatalog {
    return new SessionCatalog(this);
  }

  get udf() {
    return {
      /** Lets Spark SQL text call a closure by name. On a Spark master, only `F.expr` and the like can. */
      register: (name: string, fn: (...args: never[]) => unknown, type = 'string'): void => {
        this.names.udfs.set(name.toLowerCase(), { fn, type: parseType(type) });
      },
    };
  }

  /**
   * Runs one statement. A query's rows are computed by each action on the result.
   *
   * @example
   * const rows = await spark.sql<{ next: number }>('SELECT :n + 1 AS next', { n: 41 });
   * await rows.first(); // → { next: 42 }
   */
  async sql<T = Row>(text: string, args?: SqlArguments): Promise<DataFrame<T>> {
    const statements = splitStatements(text, this.dialect);
    if (statements.length !== 1)
      throw new TsparkError(`spark.sql takes one statement, but was given ${statements.length}`);
    const rows = await inScope({ site: currentSite() }, () => this.runStatement(statements[0], args));
    return this.frameOf(rows ?? datasetOfRelation(NO_ROWS));
  }

  /**
   * @example
   * await people.write.saveAsTable('staff');
   * await (await spark.table('staff')).count(); // → 2
   */
  async table<T = Row>(name: string): Promise<DataFrame<T>> {
    await this.pending;
    return this.frameOf(await this.names.open(partsOfName(name), this.readFiles));
  }

  /**
   * The column `id`, with the numbers from `start` up to `end`.
   * @example await spark.range(2).collect(); // → [{ id: 0n }, { id: 1n }]
   */
  range(end: number): DataFrame<{ id: bigint }>;
  range(start: number, end: number, step?: number): DataFrame<{ id: bigint }>;
  range(...bounds: (number | undefined)[]): DataFrame<{ id: bigint }> {
    const given = bounds.filter((bound) => bound !== undefined);
    if (!given.every(Number.isSafeInteger) || given[2] === 0)
      throw new TsparkError(`range cannot count by ${given.join(', ')}`);
    return this.frameOf(range(given.map((bound) => literal(bound))));
  }

  /**
   * Rows are objects by column name, or arrays in the columns' order. A schema reads `id bigint, tags array<string>`. With
   * names alone or nothing, the types are those of all the rows. An RDD or a table must then be read first, so await it.
   *
   * @example
   * spark.createDataFrame([[1, 'Ann']], ['id', 'name']).dtypes; // → [['id', 'bigint'], ['name', 'string']]
   * const squares = await spark.createDataFrame(sc.range(3).map((n) => ({ n, square: n * n })));
   * squares.columns; // → ['n', 'square']
   */
  createDataFrame<T = Row>(rows: readonly unknown[], schema?: string | Schema | readonly string[]): DataFrame<T>;
  createDataFrame<T = Row>(rows: RDD<unknown> | readonly unknown[], schema: string | Schema): DataFrame<T>;
  createDataFrame<T = Row>(
    rows: RDD<unknown> | TableLike,
    schema?: string | Schema | readonly string[],
  ): Later<DataFrame<T>>;
  createDataFrame(rows: creation.Rows, schema?: string | Schema | readonly string[]): unknown {
    const dataset = creation.datasetOfRows(this.execution, rows instanceof DataFrame ? rows.rdd : rows, schema);
    if (!(dataset instanceof Promise)) return this.frameOf(dataset);
    return later(
      dataset.then((made) => this.frameOf(made)),
      (result, method) => {
        if (/View$|TempTable$/.test(method)) this.pending = Promise.allSettled([this.pending, result]);
      },
    );
  }

  stop(): void {
    this.sparkContext.stop();
  }

  /** @internal */
  [SHOWN_AS](): string {
    return `SparkSession(${this.sparkContext.master})`;
  }

  /** @internal */
  get engine(): SqlEngine {
    return this.names.engine;
  }

  /** @internal */
  get execution(): Execution {
    return this.names.execution;
  }

  /** @internal Whether SQL text, and the finer points of reading and showing rows, follow Spark on every master. */
  get speaksSpark(): boolean {
    return this.conf.dialect === 'spark';
  }

  /** @internal */
  get dialect(): 'spark' | 'duckdb' {
    return this.speaksSpark ? 'spark' : this.engine.dialect;
  }

  /** @internal */
  configure(settings: Readonly<Record<string, string>>): void {
    const { conf, engine } = this;
    for (const [key, value] of Object.entries(settings)) {
      if (key === DIALECT_KEY) conf.note(key, value);
      else if (/^spark\.sql\.(?!warehouse|catalogImpl)/.test(key) && conf.get(key, '') !== value) {
        conf.note(key, value);
        if (this.speaksSpark) engine.configure(key, value);
      }
    }
    if (!this.speaksSpark) return;
    conf.checkAll();
    if (conf.get(TIME_ZONE_KEY, '') === '') conf.set(TIME_ZONE_KEY, 'UTC');
  }

  /** @internal Undefined if the statement gives no rows. */
  async runStatement(statement: string, args?: SqlArguments): Promise<Dataset | undefined> {
    await this.pending;
    const { engine, names } = this;
    if (this.dialect !== engine.dialect) return commands.runText(this, statement, args);
    if (args !== undefined && engine.dialect === 'duckdb')
      throw new TsparkError("Only Spark's dialect takes parameters");
    this.warnIfUnlikeSpark(statement);
    await names.handOverViews();
    const literals = Object.entries(args ?? {}).map(([name, value]) => [
      name,
      render(constantOf(valueExpression(value), names.context), 'spark', { subquery: String }),
    ]);
    const run = (): Promise<Relation | undefined> => engine.run(statement, Object.fromEntries(literals));
    const verb =
      /^(insert|create\b.*?\btable\b.*\bas|cache)\b/is.test(statement) && /^\w+/.exec(statement)?.[0].toLowerCase();
    const relation = await (verb ? this.execution.job(verb, run) : run());
    if (relation === undefined) this.execution.writes++;
    return relation && datasetOfRelation(relation, true);
  }

  /** @internal For a condition in the engine's own dialect. */
  filteredByEngine(dataset: Dataset, condition: string): Dataset {
    this.warnIfUnlikeSpark(condition);
    const where = this.engine.dialect === 'duckdb' ? withDoubleQuotes(condition) : condition;
    const result = resultOf(dataset);
    const relation = async (): Promise<Relation> => {
      const { query, fields, tables } = await this.execution.relation(result);
      return { query: `SELECT * FROM (${query}\n) t WHERE (${where}\n)`, fields, tables };
    };
    const fields = result.output.map(({ type }, index) => ({ name: result.names[index], type }));
    return replacedBy(dataset, { fields, isLive: true, relation });
  }

  /** @internal */
  frameOf<T>(dataset: Dataset): DataFrame<T> {
    return new DataFrame(this, dataset);
  }

  /** @internal As in Spark, csv.`path` has no header and only strings. */
  readonly readFiles: ReadFiles = async (format, path, options = {}) => {
    const defaults = /^csv$/i.test(format) ? { header: false, delimiter: ',', trim: false, skip: 0 } : {};
    return (await this.read.format(format).options(defaults).options(options).load(path)).dataset;
  };

  private warnIfUnlikeSpark(text: string): void {
    if (this.hasWarned || this.engine.dialect === 'spark' || this.conf.dialect !== undefined) return;
    const reason = dialects.differsOnSpark(text);
    if (reason === undefined) return;
    this.hasWarned = true;
    const remedy = `Choose a dialect with --dialect or ${DIALECT_KEY}: spark or duckdb.`;
    this.sparkContext
      .logger('SQL')
      .warn(`This SQL runs in DuckDB's dialect, and would mean something else on Spark: ${reason}. ${remedy}`);
  }
}

/**
 * The session of `tspark/sql`. It has the members of the session of `tspark`, and takes SQL text as Spark SQL on every
 * master.
 * @example await SparkSession.builder().getOrCreate().range(3).count(); // → 3
 */
export class StrictSparkSession extends SparkSession {
  static override builder(): SparkSessionBuilder {
    return new SparkSessionBuilder(StrictSparkSession);
  }

  /** @internal */
  override get speaksSpark(): boolean {
    return this.conf.dialect !== 'duckdb';
  }
}
