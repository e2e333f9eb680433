// Paths, folders and globs as a table of Parquet files.

import { basename } from 'node:path';
import { TsparkError } from '../../base/errors.js';
import { parseSchema } from '../../columns/data-types.js';
import type { FileSystem } from '../../fs/file-system.js';
import { baseFinder, type Input, listInputs, STANDARD_INPUT } from '../../fs/inputs.js';
import { discoverPartitions, type PartitionValue } from '../../fs/partition-folders.js';
import { protectInputs } from '../../fs/protected-inputs.js';
import * as tableFolders from '../../fs/table-folder.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { checkReadOptions, type TableOptions } from '../read-options.js';
import type { Table } from '../table.js';
import { tableFilesAmong } from '../table-files.js';
import * as staged from '../text/staged-inputs.js';
import { openParquetFiles } from './table.js';

const TEXT_OPTIONS = ['delimiter', 'quote', 'escape', 'encoding', 'skip', 'comment'] as const;

export async function openParquet(sc: SparkContext, named: readonly string[], given: TableOptions): Promise<Table> {
  const inputs = named.length > 0 ? named : [STANDARD_INPUT.path];
  const options = checkReadOptions(given);
  const name = inputs[0] === STANDARD_INPUT.path ? STANDARD_INPUT.name : basename(inputs[0]);
  protectInputs(sc, inputs);
  // They are not refused, since a job gives the same options to the text files that it joins.
  for (const option of TEXT_OPTIONS) {
    if (options[option] !== undefined)
      sc.logger('Input').warn(`--${option} does not apply to ${name}, which is Parquet.`);
  }
  const folder = sc.files.resolve(inputs[0]);
  if (
    inputs.length === 1 &&
    sc.files.stat(folder)?.kind === 'folder' &&
    tableFolders.tableManifestIn(sc.files, folder)
  ) {
    return openListedTable(sc, tableFolders.listTable(sc.files, folder), name, options);
  }
  const found = tableFilesAmong(
    sc,
    inputs.flatMap((input) => filesOf(sc.files, input)),
    inputs,
  );
  // Parquet is read from its end, so a pipe is kept whole first.
  for (const [index, file] of found.entries()) {
    if (!file.isStream) continue;
    const copy = await staged.stagingOf(sc).wholePipe(file);
    found[index] = { ...copy, base: copy.path };
  }
  if (found.length === 0) throw new TsparkError(`The Parquet files in ${inputs.join(', ')} are all empty.`);
  const { columns, values } = discoverPartitions(found);
  const files = found.map((file, index) => ({ ...file, partition: byName(columns, values[index]) }));
  return openParquetFiles(sc, files, { name, options });
}

/** A table's folder, as its manifest describes it. */
export function openListedTable(
  sc: SparkContext,
  listing: tableFolders.TableListing,
  name: string,
  options?: TableOptions,
): Table {
  const files = listing.files.map((file) => ({ ...file, partition: byName(listing.partitionBy, file.values) }));
  return openParquetFiles(sc, files, { name, options, fields: listing.schema && parseSchema(listing.schema) });
}

const byName = (columns: readonly string[], values: readonly PartitionValue[]) =>
  Object.fromEntries(columns.map((column, index) => [column, values[index]]));

function filesOf(files: FileSystem, input: string): (Input & { base: string })[] {
  const named = files.resolve(input);
  const baseOf = baseFinder(files, [input]);
  // As in Spark, an empty file in a folder is not data.
  return listInputs(files, [input])
    .filter(({ size, path, isStream }) => size > 0 || isStream || path === named)
    .map((file) => ({ ...file, base: baseOf(file.path) }));
}
