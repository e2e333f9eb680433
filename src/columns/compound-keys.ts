// Several key cells as one, which sorts as they do, column by column. A zero byte stands between them, so the bytes 0
// and 1 are written as 1 1 and 1 2.

import type { TextColumn } from './column-batch.js';
import { contiguousText } from './columns.js';
import * as kernel from './compound-keys-kernel.js';

const SEPARATOR = 0;
const ESCAPE = 1;
const LEAST_STAGED_ROWS = 64;

/** One column is its own key, and with none every row has the empty key. */
export function joinKeys(columns: readonly TextColumn[], rowCount: number): TextColumn {
  if (columns.length === 1) return columns[0];
  const isWorthStaging = columns.length > 0 && rowCount >= LEAST_STAGED_ROWS;
  return (isWorthStaging && kernel.joinPlainKeys(columns, rowCount)) || joinAnyKeys(columns, rowCount);
}

export function splitKeys(keys: TextColumn, columnCount: number): TextColumn[] {
  if (columnCount <= 1) return columnCount === 1 ? [keys] : [];
  return (
    (keys.starts.length >= LEAST_STAGED_ROWS && kernel.splitPlainKeys(keys, columnCount)) ||
    splitAnyKeys(keys, columnCount)
  );
}

export function joinAnyKeys(columns: readonly TextColumn[], rowCount: number): TextColumn {
  let capacity = 0;
  for (const { starts, ends } of columns) {
    for (let row = 0; row < rowCount; row++) capacity += 2 * (ends[row] - starts[row]) + 1;
  }
  const joined = new Uint8Array(capacity);
  const offsets = new Int32Array(rowCount + 1);
  for (let row = 0, length = 0; row < rowCount; row++) {
    for (let index = 0; index < columns.length; index++) {
      const { bytes, starts, ends } = columns[index];
      if (index > 0) joined[length++] = SEPARATOR;
      for (let at = starts[row], end = ends[row]; at < end; at++) {
        const byte = bytes[at];
        if (byte > ESCAPE) joined[length++] = byte;
        else {
          joined[length++] = ESCAPE;
          joined[length++] = byte + 1;
        }
      }
    }
    offsets[row + 1] = length;
  }
  return contiguousText(joined, offsets);
}

function splitAnyKeys(keys: TextColumn, columnCount: number): TextColumn[] {
  const { bytes: joined, starts, ends } = keys;
  let capacity = 0;
  for (let row = 0; row < starts.length; row++) capacity += ends[row] - starts[row];
  const bytes = new Uint8Array(capacity);
  const columns = Array.from(
    { length: columnCount },
    (): TextColumn => ({ type: 'text', bytes, starts: starts.slice(), ends: ends.slice() }),
  );
  for (let row = 0, length = 0; row < starts.length; row++) {
    for (let index = 0, at = starts[row]; index < columnCount; index++, at++) {
      columns[index].starts[row] = length;
      for (; at < ends[row] && joined[at] !== SEPARATOR; at++) {
        bytes[length++] = joined[at] === ESCAPE ? joined[++at] - 1 : joined[at];
      }
      columns[index].ends[row] = length;
    }
  }
  return columns;
}
