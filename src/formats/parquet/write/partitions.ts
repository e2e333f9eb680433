import { type Column, type ColumnBatch, EMPTY_STRING, type TextColumn } from '../../../columns/column-batch.js';
import { cellText, gatherBatch } from '../../../columns/columns.js';
import { isFloating, type TypedField } from '../../../columns/data-types.js';
import { compareCells } from '../../../columns/text-order.js';
import { partitionPath } from '../../../fs/partition-folders.js';
import { asText } from '../../write/as-text.js';
import { spellFloats } from '../read/spelling.js';

/** The rows of a batch by their `column=value` folders. `keys` are the cells of the partition columns. */
export function byFolder(
  batch: ColumnBatch,
  keys: readonly Column[],
  fields: readonly TypedField[],
): [string, ColumnBatch][] {
  const cells = keys.map((key, index) =>
    key.type === 'number' && isFloating(fields[index].type) ? spellFloats(key.values, true) : asText(key),
  );
  const rowsByKey = new Map<string, number[]>();
  let rows: number[] = [];
  for (let row = 0; row < batch.length; row++) {
    if (row === 0 || !cells.every((column) => repeats(column, row))) {
      const key = JSON.stringify(cells.map((column, index) => partitionValue(keys[index], column, row, fields[index])));
      rows = rowsByKey.get(key) ?? [];
      rowsByKey.set(key, rows);
    }
    rows.push(row);
  }
  const names = fields.map(({ name }) => name);
  return Array.from(rowsByKey, ([key, rows]) => [
    partitionPath(names, JSON.parse(key)),
    gatherBatch(batch, Int32Array.from(rows)),
  ]);
}

const repeats = (column: TextColumn, row: number): boolean => compareCells(column, row, column, row - 1) === 0;

function partitionValue(key: Column, cells: TextColumn, row: number, { type }: TypedField): string {
  if ((key.type === 'number' && Number.isNaN(key.values[row])) || cells.bytes[cells.starts[row]] === EMPTY_STRING)
    return '';
  const cell = cellText(cells, row);
  return type.kind === 'timestamp' ? cell.replace('T', ' ').replace(/(\+00|Z)$/, '') : cell;
}
