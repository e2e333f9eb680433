import { ArrayBuilder } from '../../columns/array-builder.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { contiguousText, gatherText, withRoom } from '../../columns/columns.js';
import { Slots } from '../../records/slots.js';
import { offsetsOf } from '../core/arrays.js';
import { ColumnDictionaries, type ColumnDictionary } from './column-dictionaries.js';
import { type FeatureColumn, hashNames } from './feature-map.js';
import type { Pairs } from './pairs.js';
import { type Cells, numbersOf, pairsOf } from './rows.js';
import { GAP, packIds, packNumbers, packValues, type Segment, VALUE } from './segment.js';
import type { Names } from './vocabulary.js';

/** Gathers one partition's cells into segments, numbering each column's names as it meets them. */
export class FeatureEncoder {
  private readonly columns: ColumnEncoder[];
  private readonly dictionaries = new ColumnDictionaries();

  constructor(columns: readonly FeatureColumn[]) {
    this.columns = columns.map((column) => new ColumnEncoder(column, this.dictionaries));
  }

  get sizeInBytes(): number {
    return this.columns.reduce((bytes, column) => bytes + column.sizeInBytes, this.dictionaries.sizeInBytes);
  }

  /** The entries that wait to be taken. */
  get entries(): number {
    return this.columns.reduce((count, column) => count + column.entries, 0);
  }

  add(cells: readonly Cells[]): void {
    for (const [index, column] of this.columns.entries()) column.add(cells[index]);
  }

  /** The rows added since the last time. */
  take(): Segment[] {
    return this.columns.map((column) => column.take());
  }

  /** Like `add`, when only the names are wanted. */
  learn(cells: readonly Cells[]): void {
    for (const [index, column] of this.columns.entries()) column.learn(cells[index]);
  }

  names(): Names {
    return this.columns.map((column) => column.names());
  }
}

/** A table may have tens of thousands of columns, so whatever they can share, they do. */
const NO_INTEGERS = new Int32Array(0);
const NO_NUMBERS = new Float64Array(0);
const NO_SLOTS = new Slots();
const NUMBER_FEATURES = Int32Array.of(VALUE, GAP);
/** A table by index is kept only while it is about as small as the dictionary. */
const mostIndicesFor = (names: number): number => 1024 + 16 * names;

class ColumnEncoder {
  private readonly known: ColumnDictionary | Slots;
  private readonly ids = new ArrayBuilder<Int32Array>(NO_INTEGERS);
  private readonly values = new ArrayBuilder<Float64Array>(NO_NUMBERS);
  private readonly ends = new ArrayBuilder<Int32Array>(NO_INTEGERS);
  /** For each id, the number of the last row that had it. */
  private lastRows = NO_INTEGERS;
  private rows = 0;
  /** For each name that is a small index, its id + 1. */
  private idsByIndex = NO_INTEGERS;

  constructor(
    private readonly column: FeatureColumn,
    dictionaries: ColumnDictionaries,
  ) {
    if (column.kind === 'number') this.known = NO_SLOTS;
    else this.known = column.buckets === undefined ? dictionaries.create() : new Slots();
  }

  get sizeInBytes(): number {
    return this.lastRows.byteLength + this.idsByIndex.byteLength + this.known.sizeInBytes;
  }

  get entries(): number {
    return Math.max(this.ids.length, this.values.length);
  }

  add(cells: Cells): void {
    if (this.column.kind === 'number') this.values.add(numbersOf(cells, this.column, Number.NaN));
    else if (this.column.kind === 'category') this.ids.add(this.idsOf(cells as TextColumn));
    else this.addPairs(pairsOf(cells, this.column));
  }

  take(): Segment {
    const { kind } = this.column;
    if (kind === 'number') return packNumbers(this.values.take());
    const ids = packIds(this.ids.take(), this.known.size);
    if (kind === 'category') return { kind, ids };
    return { kind, offsets: offsetsOf(this.ends.take()), ids, values: packValues(this.values.take()) };
  }

  learn(cells: Cells): void {
    if (this.known instanceof Slots) return;
    this.known.intern(this.column.kind === 'sparse' ? pairsOf(cells, this.column).names : (cells as TextColumn));
  }

  /** A copy, which lets the dictionary go. */
  names(): Names[number] {
    if (this.known instanceof Slots) return this.column.kind === 'number' ? NUMBER_FEATURES : this.known.keys();
    const { bytes, ends } = this.known.keys();
    return contiguousText(bytes.slice(), offsetsOf(ends));
  }

  private addPairs(pairs: Pairs): void {
    const { names, offsets, values, rising } = pairs;
    const isDirect =
      rising !== undefined && rising.highest < mostIndicesFor(this.known.size) && this.column.buckets === undefined;
    const ids = isDirect ? this.idsOfIndices(rising, names) : this.idsOf(names);
    if (!isDirect && this.hasRepeats(ids, offsets)) sumRepeats(ids, pairs);
    const count = offsets[offsets.length - 1];
    for (let row = 1; row < offsets.length; row++) offsets[row] += this.ids.length;
    this.ends.add(offsets.subarray(1));
    this.ids.add(ids.subarray(0, count));
    this.values.add(values.subarray(0, count));
  }

  private idsOf(names: TextColumn): Int32Array {
    const { known, column } = this;
    return known instanceof Slots ? known.assign(hashNames(names, column.buckets as number)) : known.intern(names);
  }

  /** Only an index that is new goes to the dictionary. It overwrites the indices. */
  private idsOfIndices({ indices, highest }: NonNullable<Pairs['rising']>, names: TextColumn): Int32Array {
    this.idsByIndex = withRoom(this.idsByIndex, highest + 1);
    const { idsByIndex } = this;
    const unknown = lookUp(indices, idsByIndex);
    const found = this.idsOf(gatherText(names, unknown));
    for (let i = 0; i < found.length; i++) {
      idsByIndex[indices[unknown[i]]] = found[i] + 1;
      indices[unknown[i]] = found[i];
    }
    return indices;
  }

  private hasRepeats(ids: Int32Array, offsets: Int32Array): boolean {
    this.lastRows = withRoom(this.lastRows, this.known.size);
    const { lastRows, rows } = this;
    this.rows += offsets.length;
    for (let row = 1, at = 0; row < offsets.length; row++) {
      const stamp = (rows + row) | 0;
      for (const end = offsets[row]; at < end; at++) {
        if (lastRows[ids[at]] === stamp) return true;
        lastRows[ids[at]] = stamp;
      }
    }
    return false;
  }
}

let places = new Int32Array(0);
let misses = new Int32Array(0);

/** Replaces each index that has an id by it, and gives the places of the others, valid until the next call. */
function lookUp(indices: Int32Array, idsByIndex: Int32Array): Int32Array {
  misses = withRoom(misses, indices.length);
  let count = 0;
  for (let at = 0; at < indices.length; at++) {
    const id = idsByIndex[indices[at]];
    if (id === 0) misses[count++] = at;
    else indices[at] = id - 1;
  }
  return misses.subarray(0, count);
}

/** Adds up the values of an id that a row has twice, in place. */
function sumRepeats(ids: Int32Array, { offsets, values }: Pairs): void {
  let kept = 0;
  for (let row = 1, at = 0; row < offsets.length; row++) {
    const rowStart = kept;
    for (const end = offsets[row]; at < end; at++) {
      const id = ids[at];
      if (id >= places.length) places = withRoom(places, id + 1);
      const place = places[id];
      if (place >= rowStart && place < kept && ids[place] === id) {
        values[place] += values[at];
      } else {
        places[id] = kept;
        ids[kept] = id;
        values[kept++] = values[at];
      }
    }
    offsets[row] = kept;
  }
}
