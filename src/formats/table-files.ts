// What the tables that are made of files do alike.
import { UsageError } from '../base/errors.js';
import { type Input, withoutDocumentation } from '../fs/inputs.js';
import type { SparkContext } from '../rdd/spark-context.js';

/** The files of a table, among those that were `found` under the `named` paths. */
export function tableFilesAmong<File extends Input>(sc: SparkContext, found: File[], named: readonly string[]): File[] {
  const { data, leftOut } = withoutDocumentation(found, named);
  logLeftOut(sc, leftOut);
  return data;
}

export function logLeftOut(sc: SparkContext, names?: string): void {
  if (names) sc.logger('Input').warn(`Left out, as documentation: ${names}`);
}

export function checkFileColumn(name: string | undefined, columns: readonly string[]): void {
  if (name === undefined || !columns.includes(name)) return;
  throw new UsageError(`--file-column ${name}: the input already has a column of that name.`);
}
