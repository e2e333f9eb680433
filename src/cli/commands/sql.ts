import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { launch } from '../../app/launch.js';
import { TsparkError, UsageError } from '../../base/errors.js';
import { SUBMIT_FLAGS } from '../../conf/flags.js';
import type { Command } from '../command.js';

const NOT_FOR_SQL = ['class', 'files', 'deploy-mode', 'supervise'];

export default {
  name: 'sql',
  operands: '',
  summary: 'Run SQL over the warehouse and over files',
  description: [
    'Runs the statements of -e or -f in order, and writes the rows of each query to standard output. With --output, ' +
      "it writes the last statement's rows there instead.",
    'On a local master DuckDB runs them, over the Parquet tables under spark.sql.warehouse.dir (default: ' +
      "spark-warehouse). On a Spark master they go to Spark SQL and Hive's metastore.",
    'With --dialect spark the statements are Spark SQL on every master. Standard input is the table stdin, unless a ' +
      'table has that name.',
  ],
  // biome-ignore format: one flag a line
  flags: [
    { name: 'execute', aliases: ['e'], value: 'TEXT', group: 'Statements', summary: 'Statements, separated by semicolons' },
    { name: 'file', aliases: ['f'], value: 'FILE', group: 'Statements', summary: 'A file of statements; - is standard input' },
    { name: 'dialect', value: 'NAME', group: 'Statements', summary: "spark or duckdb. Default: that of the master's engine" },
    { name: 'output', value: 'PATH', group: 'Statements', summary: 'A file, a folder ending in /, table:db.name or a MongoDB URI' },
    { name: 'format', value: 'NAME', group: 'Statements', summary: 'csv (default), tsv, jsonl, table, excel or parquet' },
    { name: 'overwrite', group: 'Statements', summary: 'Replace an output that exists' },
    ...SUBMIT_FLAGS.filter(({ name }) => !NOT_FOR_SQL.includes(name)),
  ],
  examples: [
    [
      `tspark sql -e "select groupId, count(*) as n from 'fixtures/purchases.csv' group by all order by n desc limit 3"`,
      'Query a file',
    ],
    [
      `tspark sql -e "create or replace table purchases as from 'fixtures/purchases.csv'; describe purchases"`,
      'Keep it as a table',
    ],
    [
      `cat fixtures/purchases.csv | tspark sql --dialect spark -e 'select count(*) as n from stdin'`,
      'Query a pipe, in Spark SQL',
    ],
  ],
  async run(operands, flags): Promise<void> {
    if (flags.file !== undefined && flags.execute !== undefined)
      throw new UsageError('sql takes -e or -f, but not both.');
    const scripts = [...(flags.file ?? []).map(readScript), ...(flags.execute ?? [])];
    if (scripts.length === 0 || operands.length > 0) {
      throw new UsageError('sql takes its statements from -e TEXT or -f FILE.', {
        remedy: `Put -e before the text, and quotes around it: tspark sql -e 'SELECT 1'`,
      });
    }
    const options = {
      output: flags.output?.at(-1),
      format: flags.format?.at(-1),
      overwrite: flags.overwrite !== undefined,
      dialect: flags.dialect?.at(-1),
      hasInput: !flags.file?.includes('-'),
    };
    const job = { name: 'sql', path: join(__dirname, '../../sql/run-script.js'), bundled: true };
    await launch({ job, args: [JSON.stringify({ script: scripts.join('\n;\n'), ...options })], flags });
  },
} satisfies Command;

function readScript(path: string): string {
  try {
    return readFileSync(path === '-' ? 0 : path, 'utf8').replace(/^\ufeff/, '');
  } catch (cause) {
    throw new TsparkError(`Cannot read ${path}: ${(cause as Error).message}`, { cause });
  }
}
