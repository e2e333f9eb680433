import type { Column, ColumnBatch, NumberColumn, TextColumn } from '../../../columns/column-batch.js';
import { cellCount, gatherColumn } from '../../../columns/columns.js';
import { isContainer } from '../../../columns/data-types.js';
import { vectorsIn } from '../../../columns/vector-column.js';
import * as text from '../../write/as-text.js';
import type { RowGroup } from '../metadata.js';
import { ChunkBuilder, type Sink } from './chunk.js';
import { encodeCells } from './encode.js';
import { plainColumn } from './plain.js';
import { type FileSchema, isJsonText } from './schema.js';
import * as nested from './shred.js';
import * as vectorLeaves from './vectors.js';

/** What the objects of a chunk take, however few its values. */
const CHUNK_OVERHEAD_BYTES = 1024;

/** Rows that wait to be written. */
export class RowGroupBuilder {
  rows = 0;
  private readonly chunks: ChunkBuilder[][];

  constructor(private readonly schema: FileSchema) {
    this.chunks = schema.leaves.map((leaves) => leaves.map((leaf) => new ChunkBuilder(leaf)));
  }

  get sizeInBytes(): number {
    return this.chunks.flat().reduce((sum, chunk) => sum + chunk.sizeInBytes + CHUNK_OVERHEAD_BYTES, 0);
  }

  append({ length, columns }: ColumnBatch): void {
    for (const [index, column] of columns.entries()) this.appendColumn(column, index);
    this.rows += length;
  }

  /** It is then empty, and keeps its room for the next rows. */
  writeTo(sink: Sink, isTemporary: boolean): RowGroup {
    const chunks = this.chunks.flat().map((chunk) => ({ offset: 0, metadata: chunk.writeTo(sink, isTemporary) }));
    const { rows } = this;
    this.rows = 0;
    return { chunks, rows, size: chunks.reduce((sum, { metadata }) => sum + metadata.size, 0) };
  }

  private appendColumn(column: Column, index: number): void {
    const [field, leaves, chunks] = [this.schema.fields[index], this.schema.leaves[index], this.chunks[index]];
    const vectors = vectorsIn(column);
    if (vectors !== undefined) {
      vectorLeaves.appendVectors(vectors, chunks);
      return;
    }
    if (isContainer(field.type) && !isJsonText(field.type)) {
      nested.shred(text.asText(column, true), field).forEach(({ cells, definitions, repetitions }, leaf) => {
        chunks[leaf].append(encodeCells(cells.column(), leaves[leaf]), definitions.take(), repetitions.take());
      });
      return;
    }
    const cells = column.type === 'list' ? text.asText(column, isJsonText(field.type)) : column;
    const plain = plainColumn(cells, leaves[0]);
    if (plain !== undefined) {
      chunks[0].appendPlain(plain.values, plain.definitions);
      return;
    }
    const definitions = new Uint8Array(cellCount(cells));
    const count = cells.type === 'text' ? markFilled(cells, definitions) : markNumbers(cells, definitions);
    const present =
      count === definitions.length ? cells : (gatherColumn(cells, markedRows(definitions, count)) as typeof cells);
    chunks[0].append(encodeCells(present, leaves[0]), definitions);
  }
}

function markFilled({ starts, ends }: TextColumn, marks: Uint8Array): number {
  let count = 0;
  for (let row = 0; row < marks.length; row++) {
    marks[row] = Number(starts[row] < ends[row]);
    count += marks[row];
  }
  return count;
}

function markNumbers({ values }: NumberColumn, marks: Uint8Array): number {
  let count = 0;
  for (let row = 0; row < marks.length; row++) {
    marks[row] = Number(!Number.isNaN(values[row]));
    count += marks[row];
  }
  return count;
}

function markedRows(marks: Uint8Array, count: number): Int32Array {
  const rows = new Int32Array(count);
  for (let row = 0, next = 0; next < count; row++) if (marks[row] === 1) rows[next++] = row;
  return rows;
}
