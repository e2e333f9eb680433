import { TsparkError } from '../base/errors.js';
import { protectInputs } from '../fs/protected-inputs.js';
import { inScope } from '../rdd/call-scope.js';
import { outputOf } from '../rdd/save.js';
import type { SparkContext } from '../rdd/spark-context.js';
import { sinkFormatOf } from '../table/formats.js';
import * as tables from '../table/read-table.js';
import { checkOutput, type WriteOptions, writeTable } from '../table/write-table.js';
import { resultOf } from './catalog.js';
import { saveRows, writing } from './commands/writes.js';
import { asPrinted } from './exchange/printed.js';
import * as sources from './exchange/table-source.js';
import * as functions from './functions/table.js';
import * as parser from './parser/index.js';
import { type Dataset, scanOf } from './plan/dataset.js';
import { saveParquet } from './save-parquet.js';
import { DIALECT_KEY } from './settings.js';
import { SparkSession } from './spark-session.js';
import { pathsReadBy, readsTable, splitStatements } from './statements.js';
import { tableNameIn, warehouse } from './warehouse/format.js';
import * as jobTables from './warehouse/job-tables.js';

export interface Script extends WriteOptions {
  readonly script: string;
  readonly dialect?: string;
  /** False if the script itself came from standard input. */
  readonly hasInput: boolean;
}

const STDIN = 'stdin';
const NOT_UNDERSTOOD = /^Parser Error|Function with name|No function matches|cannot run on a local master/;
const SPARKS_FILE = /\b(csv|json|parquet|text)\.`/i;

/** The job behind `tspark sql`. It runs statements in order, and prints each one's rows. With an output, only the last one's are written. */
export default async function runScript(sc: SparkContext, [call]: readonly string[]): Promise<void> {
  let { script, dialect, hasInput, ...options }: Script = JSON.parse(call);
  const spark = new SparkSession(sc, true);
  spark.configure(dialect === undefined ? {} : { [DIALECT_KEY]: dialect });
  const statements = splitStatements(script, spark.dialect);
  protectInputs(sc, statements.flatMap(pathsReadBy));
  await checkOutput(sc, options);
  const run = async (statement: string, isLast: boolean): Promise<void> => {
    if (hasInput && readsTable(statement, STDIN) && !(await spark.catalog.tableExists(STDIN))) {
      hasInput = false;
      await addInput(spark);
    }
    const rows = await spark.runStatement(statement);
    if (options.output !== undefined && !isLast) return;
    if (rows !== undefined) return writeRows(spark, rows, options);
    if (options.output === undefined) return;
    throw new TsparkError('The last statement has run, but gives no rows for --output', {
      remedy: 'End with a query.',
    });
  };
  for (const [index, statement] of statements.entries()) {
    try {
      await inScope({ site: `statement ${index + 1}` }, () => run(statement, index === statements.length - 1));
    } catch (error) {
      if (!(error instanceof TsparkError) || error.exitCode !== 1) throw error;
      const place = `statement ${index + 1}: ${statement.replace(/\s+/g, ' ').slice(0, 100)}`;
      const remedy = [error.remedy, dialectHint(spark, statement, error)].filter(Boolean).join(' ') || undefined;
      throw new TsparkError(error.message, { place: [...error.place, place], remedy, cause: error });
    }
  }
}

/** Only where no dialect was chosen, DuckDB could not make sense of the statement, and Spark's grammar can. */
function dialectHint(spark: SparkSession, statement: string, { message }: TsparkError): string | undefined {
  if (spark.conf.dialect !== undefined || spark.dialect === 'spark') return undefined;
  if (!NOT_UNDERSTOOD.test(message) && !SPARKS_FILE.test(statement)) return undefined;
  const [, missing] = /Function with name (\w+) does not exist/.exec(message) ?? [];
  if (missing !== undefined && !functions.hasFunction(missing)) return undefined;
  try {
    parser.parseStatement(statement);
  } catch {
    return undefined;
  }
  return "This ran in DuckDB's dialect. If it is Spark SQL, add --dialect spark.";
}

async function addInput({ sparkContext: sc, execution, names }: SparkSession): Promise<void> {
  const table = await tables.readTable(sc, '-');
  if (table.columns.length === 0)
    throw new TsparkError(`Standard input is empty, so the table ${STDIN} has no columns`);
  names.addView(STDIN, scanOf(sources.tableSource(execution, table, await sources.columnsOf(table, {}))));
}

async function writeRows(spark: SparkSession, rows: Dataset, options: WriteOptions): Promise<void> {
  const { sparkContext: sc, engine, execution } = spark;
  const { output = '-', overwrite } = options;
  const format = sinkFormatOf(options.format, output);
  if (format === warehouse) {
    const name = tableNameIn(output);
    if (!overwrite) return saveRows(spark, 'query', rows, name, 'error');
    return saveRows(
      spark,
      'query',
      rows,
      name,
      'overwrite',
      await jobTables.partitionsToKeep(sc, name, resultOf(rows).names),
    );
  }
  if (format?.name !== 'parquet') {
    const table = await execution.table('query', resultOf(rows));
    return writeTable(sc, format?.isAddress ? table : await asPrinted(table), options);
  }
  const destination = outputOf(sc, output, { overwrite });
  await writing(spark, 'query', rows, (relation) => saveParquet(sc, engine, relation, destination));
}
