import { TsparkError } from '../../base/errors.js';
import {
  backticked,
  type DataType,
  nameOfType,
  parseSchema,
  type TypedField,
  withStringsFor,
} from '../../columns/data-types.js';
import { listInputs } from '../../fs/inputs.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { tableOfStored, unsharedStaging } from '../exchange/staging.js';
import {
  type Insertion,
  type Kept,
  type Relation,
  type SaveMode,
  type SqlEngine,
  type StoredRows,
  stagingPath,
  tableExists,
} from '../sql-engine.js';
import { memberName, type Row, rowOf } from '../values.js';

/** A type as Spark writes it in JSON. */
type SparkType =
  | string
  | { type: 'array'; elementType: SparkType }
  | { type: 'map'; keyType: SparkType; valueType: SparkType }
  | { type: 'struct'; fields: { name: string; type: SparkType }[] };

const UNREAD_LOCAL_FILE = /(CANNOT_READ_FILE_FOOTER|FAILED_READ_FILE|FileNotFoundException).*file:/s;
const SHARE_THE_FILE = 'If only the driver can read the file, put it in a folder that every machine sees.';
const KNOWN_SCALAR = /^(string|boolean|byte|short|integer|long|float|double|decimal\(.*|date|timestamp(_ntz)?|binary)$/;

/** SQL on a cluster. Spark SQL runs each statement, and its rows come to the driver through the bridge. */
export class SparkSqlEngine implements SqlEngine {
  readonly dialect = 'spark';
  readonly quote = backticked;
  private readonly settings: string[] = [];
  private viewCount = 0;

  constructor(
    private readonly sc: SparkContext,
    private readonly hive: boolean,
  ) {}

  run(statement: string, args: Readonly<Record<string, string>> = {}): Promise<Relation | undefined> {
    return this.define('statement', statement, ...Object.entries(args).flat());
  }

  table(name: string): Promise<Relation> {
    return this.define('table', name) as Promise<Relation>;
  }

  async hasTable(name: string): Promise<boolean> {
    return (await this.ask('hasTable', name)) === 'true';
  }

  async partitionColumns(name: string): Promise<string[]> {
    return (await this.hasTable(name)) ? (await this.ask('partitionColumns', name)).split('\n').filter(Boolean) : [];
  }

  parquet(paths: readonly string[]): Promise<Relation> {
    return this.define('parquet', ...paths.map((path) => this.sc.files.resolve(path))) as Promise<Relation>;
  }

  async createView(name: string, { query }: Relation): Promise<void> {
    await this.ask('define', name, 'query', query);
  }

  configure(key: string, value: string): void {
    this.settings.push(key, value);
  }

  staged(stored: StoredRows, fields: readonly TypedField[]): Promise<Relation> {
    const schema = fields.map(({ name, type }) => `${backticked(name)} ${nameOfType(type)}`).join(', ');
    return this.define('parts', schema, ...stored.map(({ path }) => this.sc.files.resolve(path))) as Promise<Relation>;
  }

  sideBySide(left: Relation, right: Relation): Promise<Relation> {
    return this.define('sideBySide', left.query, right.query) as Promise<Relation>;
  }

  /** Each row is a line of JSON, with strings for the numbers that it would round. */
  async *rows({ query, fields }: Relation, amount: string): AsyncIterable<Row[]> {
    const types = fields.map(({ type }) => nameOfType(withStringsFor(['bigint', 'decimal'], type)));
    const cursor = await this.ask('open', amount === 'streamed' ? 'streamed' : 'collected', query, ...types);
    const parse = (line: string): Row => {
      const members = JSON.parse(line);
      return rowOf(
        fields,
        fields.map((_, index) => members[memberName(index)]),
      );
    };
    try {
      for (let page = await this.ask('fetch', cursor); page !== ''; page = await this.ask('fetch', cursor)) {
        yield page.split('\n').map(parse);
      }
    } finally {
      if (!this.sc.engine.isStopped) await this.ask('close', cursor);
    }
  }

  async stage(relation: Relation): Promise<{ stored: StoredRows; rows: number }> {
    const folder = stagingPath(this.sc);
    const rows = await this.writeParquet(relation, folder, {});
    const stored = listInputs(this.sc.files, [folder]);
    if (tableOfStored(this.sc, stored, relation.fields).estimatedRows !== rows) throw unsharedStaging(folder);
    return { stored, rows };
  }

  async keep({ query }: Relation): Promise<Kept> {
    const kept = (await this.define('cached', query)) as Relation;
    return { ...kept, drop: async () => void (await this.ask('uncache', kept.query)) };
  }

  explain({ query }: Relation): Promise<string> {
    return this.ask('explain', query);
  }

  interrupt(): void {
    // A bridge that has ended has no query left to cancel.
    if (!this.sc.engine.isStopped) this.ask('cancel').catch(() => {});
  }

  writeParquet(
    { query, fields }: Relation,
    folder: string,
    { partitionBy = [], single = false }: { partitionBy?: readonly string[]; single?: boolean },
  ): Promise<number> {
    const rows = single ? `SELECT /*+ COALESCE(1) */ * FROM (${query}\n) t` : query;
    return this.addParquet({ query: rows, fields }, this.sc.files.resolve(folder), 'append', partitionBy);
  }

  async addParquet(
    { query }: Relation,
    path: string,
    mode: SaveMode,
    partitionBy: readonly string[] = [],
  ): Promise<number> {
    return Number(await this.ask('write', query, path, mode, ...partitionBy));
  }

  async saveTable(
    { query }: Relation,
    name: string,
    mode: SaveMode,
    partitionBy: readonly string[] = [],
  ): Promise<number> {
    if (mode === 'error' && (await this.hasTable(name))) throw tableExists(name);
    await this.ask('saveTable', query, name, mode, ...partitionBy);
    return 0;
  }

  async insert({ query }: Relation, name: string, { mode, partitions }: Insertion): Promise<number> {
    await this.ask('insert', query, name, mode, partitions === 'dynamic' ? 'dynamic' : '');
    return 0;
  }

  /** Makes a temporary view, which keeps the meaning that its names have now. */
  private async define(source: string, ...details: string[]): Promise<Relation | undefined> {
    const view = `tspark_query_${this.viewCount++}`;
    const { fields } = typeOf(JSON.parse(await this.ask('define', view, source, ...details))) as DataType & {
      kind: 'struct';
    };
    return fields.length === 0 ? undefined : { query: `SELECT * FROM ${view}`, fields };
  }

  private async ask(...request: string[]): Promise<string> {
    if (this.settings.length > 0) await this.ask('configure', ...this.settings.splice(0));
    try {
      return (await this.sc.engine.backend.askSql?.([this.hive ? 'hive' : 'in-memory', ...request])) as string;
    } catch (cause) {
      if (cause instanceof TsparkError) throw cause;
      // What follows is Spark's plan, in terms of our own views.
      const message = (cause as Error).message.split(';\n')[0].trim();
      throw new TsparkError(message, { cause, remedy: UNREAD_LOCAL_FILE.test(message) ? SHARE_THE_FILE : undefined });
    }
  }
}

function typeOf(type: SparkType): DataType {
  if (typeof type === 'string')
    return KNOWN_SCALAR.test(type) ? parseSchema([{ name: 'c', type }])[0].type : { kind: 'string' };
  if (type.type === 'array') return { kind: 'array', element: typeOf(type.elementType) };
  if (type.type === 'map') return { kind: 'map', key: typeOf(type.keyType), value: typeOf(type.valueType) };
  return { kind: 'struct', fields: type.fields.map((field) => ({ name: field.name, type: typeOf(field.type) })) };
}
