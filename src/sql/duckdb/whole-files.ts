// DuckDB takes the types of Parquet files from the first of them, and those of a CSV file from its first rows. It then
// rounds any later fraction in a column of integers, in silence. So its dialect's queries are told the true types.

import { doubleQuoted } from '../statements.js';
import { type Database, literal } from './database.js';

const STRING = "'(?:[^']|'')*'";
/** A path after FROM, in any quotes or none, or a reader with no options. Other strings and quoted names match too, so that they are passed over. */
const SOURCE = new RegExp(
  `(?<=\\b(?:from|join)\\s*)(${STRING}|"[^"]*"|\\b\\w+(?:\\.\\w+)+)|\\bread_(parquet|csv)(?:_auto)?\\s*\\(\\s*(${STRING}|\\[(?:\\s*${STRING}\\s*,?)+\\])\\s*\\)|${STRING}|"[^"]*"`,
  'gi',
);

export async function typedByEveryRow(database: Database, query: string): Promise<string> {
  const replacements: string[] = [];
  for (const [text, path = '', reader, listed] of query.matchAll(SOURCE)) {
    const paths = listed ?? (path.startsWith("'") ? path : literal(path.replaceAll('"', '')));
    const format = (reader ?? /\.(parquet|[ct]sv)(\.gz|\.zst)?'$/i.exec(paths)?.[1])?.toLowerCase();
    const mend = format === 'parquet' ? allParquetTypes : allCsvTypes;
    // What cannot be read is for the query itself to report.
    replacements.push((format && (await mend(database, paths).catch(() => undefined))) || text);
  }
  return query.replace(SOURCE, () => replacements.shift() as string);
}

async function allParquetTypes(database: Database, paths: string): Promise<string | undefined> {
  if (!/[*?[]/.test(paths)) return undefined;
  const united = `read_parquet(${paths}, union_by_name = true)`;
  const [first, all] = await Promise.all(
    [`read_parquet(${paths})`, united].map((source) => database.cells(`DESCRIBE FROM ${source}`)),
  );
  return String(first) === String(all) ? undefined : united;
}

async function allCsvTypes(database: Database, paths: string): Promise<string | undefined> {
  // A pipe can be read only once.
  if (/^'\/(dev|proc)\//.test(paths)) return undefined;
  const fields = await database.fieldsOf(`FROM read_csv(${paths})`);
  const integers = fields.filter(({ type }) => type.kind === 'bigint').map(({ name }) => name);
  if (integers.length === 0) return undefined;
  const asDoubles = (names: string[]): string =>
    `read_csv(${paths}, types = {${names.map((name) => `${literal(name)}: 'double'`)}})`;
  const tests = integers.map(doubleQuoted).map((column) => `bool_or(${column} <> trunc(${column}))`);
  const [hasFractions] = await database.cells(`SELECT ${tests} FROM ${asDoubles(integers)}`);
  const fractional = integers.filter((_, index) => hasFractions[index]);
  return fractional.length === 0 ? undefined : asDoubles(fractional);
}
