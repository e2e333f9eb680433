import { EMPTY_STRING, type TextColumn } from '../../columns/column-batch.js';
import { textColumn } from '../../columns/columns.js';

/** In a cell of bytes, printable ASCII stays and the others become `\xFF`. */
export const BYTE_SPELLINGS = Array.from({ length: 256 }, (_, byte) =>
  String.fromCharCode(byte).replace(/[^ -~]|[\\'"]/, `\\x${byte.toString(16).toUpperCase().padStart(2, '0')}`),
);

/** Cells as `ColumnRequest.typed` describes them, in which an empty string is not a missing cell. */
export function typedText(cells: readonly (string | null)[]): TextColumn {
  // Each empty string is given one byte, which becomes its mark.
  const column = textColumn(cells.map((cell) => (cell === '' ? ' ' : (cell ?? ''))));
  for (let row = 0; row < cells.length; row++) if (cells[row] === '') column.bytes[column.starts[row]] = EMPTY_STRING;
  return column;
}
