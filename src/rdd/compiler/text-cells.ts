import { isAscii } from 'node:buffer';
import type { RawBuffer } from '../../codec/format.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { sliceColumn, withOwnOffsets } from '../../columns/columns.js';
import * as dictionaries from '../../columns/dictionary.js';

/** V8 copies a slice shorter than this. A longer one would keep the whole text alive. */
export const SHORTEST_SHARED_SLICE = 13;
/** Fewer cells than this do not pay for setting up a dictionary. */
export const FEWEST_CELLS = 256;
/** A dictionary of this size stays in the processor's cache, and so beats making each string anew. */
export const SMALL_DICTIONARY_BYTES = 2 ** 19;
/** A string's header, and its place in an array. */
const STRING_BYTES = 32;

/** Makes a new string for each cell that is asked for. */
export class CellDecoder {
  private readonly bytes: RawBuffer;
  private readonly starts: Int32Array;
  private readonly ends: Int32Array;
  private isAscii: boolean | undefined;
  private text: string | undefined;

  constructor({ bytes, starts, ends }: TextColumn) {
    this.bytes = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) as RawBuffer;
    this.starts = starts;
    this.ends = ends;
  }

  at(row: number): string {
    const start = this.starts[row];
    const end = this.ends[row];
    if (this.text !== undefined && end - start < SHORTEST_SHARED_SLICE) return this.text.slice(start, end);
    return this.decode(start, end);
  }

  private decode(start: number, end: number): string {
    const { bytes } = this;
    // A few cells of a large table, as a join gives, are not worth a pass over all of its bytes.
    this.isAscii ??= bytes.length <= 1024 * this.starts.length && isAscii(bytes);
    if (!this.isAscii) return bytes.toString(undefined, start, end);
    if (end - start < SHORTEST_SHARED_SLICE) this.text = bytes.latin1Slice(0, bytes.length);
    return bytes.latin1Slice(start, end);
  }
}

/** One batch of a column. While there are `ids`, cell i is `strings[ids[i]]`. */
export interface LoadedCells {
  readonly decoder: CellDecoder;
  readonly strings: readonly string[];
  readonly ids: Int32Array | undefined;
}

/** The strings of one column, batch after batch. Equal cells share a string, until there are too many to keep. */
export class TextCells {
  private dictionary: dictionaries.Dictionary | undefined;
  private strings: string[] = [];
  private isFull: boolean;

  constructor(private readonly mostBytes = SMALL_DICTIONARY_BYTES) {
    this.isFull = mostBytes === 0;
  }

  /** Gives a column that had too many strings another chance. */
  restarted(): this {
    this.isFull = false;
    return this;
  }

  load(column: TextColumn): LoadedCells {
    const isWorthwhile = this.dictionary !== undefined || (!this.isFull && column.starts.length >= FEWEST_CELLS);
    const ids = isWorthwhile ? this.intern(column) : undefined;
    return { decoder: new CellDecoder(column), strings: this.strings, ids };
  }

  private intern(column: TextColumn): Int32Array | undefined {
    this.dictionary ??= new dictionaries.Dictionary();
    const { dictionary, strings } = this;
    const ids = dictionary.intern(column);
    if (dictionary.size === strings.length) return ids;
    const keys = dictionary.keys();
    if (dictionary.sizeInBytes + keys.bytes.length + STRING_BYTES * dictionary.size > this.mostBytes) {
      this.isFull = true;
      this.dictionary = undefined;
      this.strings = [];
      return undefined;
    }
    const added = withOwnOffsets(sliceColumn(keys, strings.length, dictionary.size));
    appendStrings(strings, new CellDecoder(added), added.starts.length);
    return ids;
  }
}

function appendStrings(strings: string[], decoder: CellDecoder, count: number): void {
  for (let row = 0; row < count; row++) strings.push(decoder.at(row));
}

/** The variables of `cellCode`, from an expression that gives `LoadedCells`. */
export const cellVariables = (tag: number, loaded: string): [name: string, value: string][] => [
  [`$loaded${tag}`, loaded],
  ...['decoder', 'strings', 'ids'].map((field): [string, string] => [`$${field}${tag}`, `$loaded${tag}.${field}`]),
];

/** Code for the string in row `$row`. It is spelt out, since V8 inlines only so much into one loop. */
export const cellCode = (tag: number): string =>
  `($ids${tag} === undefined ? $decoder${tag}.at($row) : $strings${tag}[$ids${tag}[$row]])`;
