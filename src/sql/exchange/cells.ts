// From values in JavaScript to the columns of typed batches, and back. It runs in tasks.

import { type Column, type ColumnBatch, EMPTY_STRING, type TextColumn } from '../../columns/column-batch.js';
import {
  type DataType,
  isContainer,
  isNumeric,
  isVector,
  nameOfType,
  type TypedField,
} from '../../columns/data-types.js';
import { columnOfVectors, vectorAt, vectorsIn } from '../../columns/vector-column.js';
import { Vector } from '../../columns/vectors.js';
import { JSON_NUMBER } from '../../formats/cells/numbers.js';
import { typedText } from '../../formats/cells/typed-text.js';
import { fromJson, isAbsent, type Notation, type Row, STRING_OR_NUMBER, scalarText, written } from '../values.js';

const JSON_NOTATION: Notation = {
  none: () => 'null',
  scalar: (text, { kind }) =>
    kind === 'boolean' || (isNumeric(kind) && JSON_NUMBER.test(text)) ? text : JSON.stringify(text),
  array: (items) => `[${items}]`,
  map: (entries) => `{${entries.map(([key, value]) => `${key[0] === '"' ? key : JSON.stringify(key)}:${value}`)}}`,
  struct: (fields) => `{${fields.map(([name, value]) => `${JSON.stringify(name)}:${value}`)}}`,
};

const GREATEST: Readonly<Record<string, number>> = {
  tinyint: 127,
  smallint: 32_767,
  int: 2 ** 31 - 1,
  bigint: Number.MAX_SAFE_INTEGER,
};

/** Fails unless every value is null or of the field's type. */
export function columnOfValues(values: readonly unknown[], { name, type }: TypedField): Column {
  if (isVector(type) && values.every((value) => value instanceof Vector || isAbsent(value)))
    return columnOfVectors(values);
  const numbers = isNumeric(type.kind) && type.kind !== 'decimal' ? numbersOf(values, GREATEST[type.kind]) : undefined;
  if (numbers !== undefined) return { type: 'number', values: numbers };
  const spell = (value: unknown): string =>
    isContainer(type) ? written(value, type, name, JSON_NOTATION) : scalarText(value, type, name);
  const column = typedText(values.map((value) => (isAbsent(value) ? null : spell(value))));
  return isNumeric(type.kind) ? { ...column, numeric: true } : column;
}

/** Undefined if some value needs its text: NaN, which here would be a null, or one that may not fit. */
function numbersOf(values: readonly unknown[], greatestInteger: number | undefined): Float64Array | undefined {
  const numbers = new Float64Array(values.length);
  for (let row = 0; row < values.length; row++) {
    const value = values[row];
    if (isAbsent(value)) {
      numbers[row] = Number.NaN;
      continue;
    }
    const number = typeof value === 'bigint' ? Number(value) : value;
    if (typeof number !== 'number' || Number.isNaN(number)) return undefined;
    if (greatestInteger !== undefined && !(Number.isInteger(number) && Math.abs(number) <= greatestInteger))
      return undefined;
    numbers[row] = number;
  }
  return numbers;
}

/** Reads the cells of a column that a `typed` request gave. */
export function valueReader(column: Column, type: DataType): (row: number) => unknown {
  const vectors = vectorsIn(column);
  if (vectors !== undefined) return (row) => vectorAt(vectors, row);
  if (column.type === 'number') {
    const { values } = column;
    if (type.kind === 'bigint') return (row) => (Number.isNaN(values[row]) ? null : BigInt(values[row]));
    return (row) => (Number.isNaN(values[row]) ? null : values[row]);
  }
  const { starts, ends, bytes } = column as TextColumn;
  const text = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  const parse = parserOf(type);
  return (row) => {
    const [start, end] = [starts[row], ends[row]];
    if (start === end) return null;
    return parse(bytes[start] === EMPTY_STRING ? '' : text.toString(undefined, start, end));
  };
}

function parserOf(type: DataType): (cell: string) => unknown {
  if (type.kind === 'string') return (cell) => cell;
  if (!isContainer(type)) return (cell) => fromJson(cell, type, 'escaped');
  // JSON.parse would round these.
  const quotesNumbers = /bigint|decimal/.test(nameOfType(type));
  const quoted = (cell: string): string =>
    cell.replace(STRING_OR_NUMBER, (token, number) => (number ? `"${token}"` : token));
  return (cell) => fromJson(JSON.parse(quotesNumbers ? quoted(cell) : cell), type, 'escaped');
}

export function* rowsOfBatches(fields: readonly TypedField[], batches: Iterable<ColumnBatch>): Generator<Row> {
  // Copies of one template share a shape, and own even a property called __proto__.
  const template: Row = Object.fromEntries(fields.map(({ name }) => [name, null]));
  for (const { length, columns } of batches) {
    const rows = Array.from({ length }, () => ({ ...template }));
    for (const [index, { name, type }] of fields.entries()) {
      const valueAt = valueReader(columns[index], type);
      for (let row = 0; row < length; row++) rows[row][name] = valueAt(row);
    }
    yield* rows;
  }
}
