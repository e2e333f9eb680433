// Columns that no file holds: those of folders called key=value, and the one for --file-column.
import { columnsNamed } from '../../columns/column-names.js';
import type { FileSystem } from '../../fs/file-system.js';
import { baseFinder, type Input } from '../../fs/inputs.js';
import { partitionsOf } from '../../fs/partition-folders.js';
import { checkFileColumn } from '../table-files.js';
import type { Reading } from './reading.js';

/** By the name of each input, what its folders say. As in Spark, only those below the path that was given count. */
export function folderValues(
  files: FileSystem,
  given: readonly string[],
  inputs: readonly Input[],
): Map<string, Map<string, string>> {
  const baseOf = baseFinder(files, given);
  return new Map(
    inputs.map(({ name, path }) => {
      const partitions = partitionsOf(path, baseOf(path));
      return [name, new Map(partitions.map(({ column, value }) => [column, value ?? '']))];
    }),
  );
}

/** A file's own column of that name wins over a folder's. A file outside such a folder has empty cells. */
export function addColumns(
  reading: Reading,
  folders: ReadonlyMap<string, ReadonlyMap<string, string>> = new Map(),
): void {
  const { columns, options } = reading;
  const keys = [...new Set([...folders.values()].flatMap((values) => [...values.keys()]))];
  const indices = keys.map((key) => columnsNamed(columns, key)[0] ?? columns.push(key) - 1);
  const { fileColumn } = options;
  checkFileColumn(fileColumn, columns);
  if (fileColumn !== undefined) columns.push(fileColumn);
  reading.files = reading.files.map((table) => {
    const { name, archive = name } = table.file;
    const constants = new Map<number, string>();
    keys.forEach((key, position) => {
      const index = indices[position];
      if (table.fields[index] === undefined)
        constants.set(index, folders.get(archive)?.get(key) ?? constants.get(index) ?? '');
    });
    if (fileColumn !== undefined) constants.set(columns.length - 1, name);
    return { ...table, constants };
  });
}
