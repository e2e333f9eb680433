import { viewOf } from '../../../base/byte-buffer.js';
import { codedText } from '../../../columns/coded-text.js';
import type { Column } from '../../../columns/column-batch.js';
import { cellCount, gatherColumn, textColumn } from '../../../columns/columns.js';
import { TextBuilder } from '../../../columns/text-builder.js';
import { rowNumbers } from '../../../columns/text-order.js';
import * as text from '../../write/as-text.js';
import { owned, runKernel } from '../kernel/kernel.js';
import { Encoding, type PageHeader, PageType, Physical } from '../metadata.js';
import type { Values } from '../values.js';
import { type ValueSource, valueSource } from './encodings.js';
import { demand } from './file.js';
import type { Pages } from './pages.js';
import { Runs } from './runs.js';
import type { Leaf } from './schema.js';

/** A slot is a value, a null, or an empty list. Outside lists it is a row. The levels are valid until the next read. */
export interface Slots {
  /** Missing where a slot has no value. */
  readonly cells: Column;
  /** Undefined when every slot has a value. */
  readonly definitions?: Int32Array;
  readonly repetitions?: Int32Array;
}

const BOOLEANS = Uint8Array.of(0, 1);
const MOST_SKIPPED_AT_ONCE = 1024;

/** Reads one column chunk, and holds only its current page and its dictionary, whose values are converted just once. */
export class LeafReader {
  private left = 0;
  private repetitions: Runs | undefined;
  private definitions: Runs | undefined;
  private values: ValueSource | Runs | undefined;
  private dictionary: Column | undefined;

  constructor(
    private readonly pages: Pages,
    private readonly leaf: Leaf,
    private readonly convert: (values: Values) => Column,
  ) {
    if (leaf.physical === Physical.boolean) this.dictionary = convert(BOOLEANS);
  }

  /** The slots that `read` can give at once. 0 at the end of the chunk. */
  available(): number {
    this.advance(0);
    return this.left;
  }

  /** Whole pages are passed without being read. */
  skip(slots: number): void {
    for (let rest = this.advance(slots); rest > 0; ) {
      const count = Math.min(rest, MOST_SKIPPED_AT_ONCE);
      const { present } = this.levels(count);
      if (this.values instanceof Runs) this.values.read(present);
      else this.values?.(present);
      rest -= count;
    }
  }

  read(count: number): Slots {
    const { definitions, repetitions, present } = this.levels(count);
    const { values } = this;
    const ids = values instanceof Runs ? values.read(present) : undefined;
    const source = ids ? (this.dictionary as Column) : this.convert((values as ValueSource)(present));
    const rows = definitions ? spread(definitions, this.leaf.definition, ids) : ids;
    return { cells: rows ? picked(source, rows, ids !== undefined) : source, definitions, repetitions };
  }

  private levels(count: number): Omit<Slots, 'cells'> & { present: number } {
    demand(count <= this.left, 'it has too few rows');
    this.left -= count;
    const { definition } = this.leaf;
    const repetitions = this.repetitions?.read(count);
    const definitions = this.definitions?.skipRun(definition, count) ? undefined : this.definitions?.read(count);
    const present = definitions ? occurrences(definitions, definition) : count;
    return { definitions: present < count ? definitions : undefined, repetitions, present };
  }

  /** Opens a page if none is open, after passing whole ones of up to `slots`. Returns how many remain to pass. */
  private advance(slots: number): number {
    let rest = slots;
    while (this.left === 0) {
      const header = this.pages.nextHeader();
      if (header === undefined) break;
      if (header.type === PageType.dictionary) {
        this.openDictionary(header);
        continue;
      }
      const page = header.type === PageType.dataV2 ? header.dataV2 : header.data;
      demand(page !== undefined && page.values >= 0, 'a page is of no known kind');
      if (page.values <= rest) rest -= page.values;
      else this.openPage(header, page.values, page.encoding);
    }
    return rest;
  }

  private openDictionary(header: PageHeader): void {
    const { rest } = this.pages.body(header);
    const count = header.dictionary?.values ?? -1;
    demand(count >= 0 && count <= header.size, 'its dictionary has too few values');
    this.dictionary = this.convert(valueSource(Encoding.plain, rest, this.leaf.width, count)(count));
  }

  private openPage(header: PageHeader, slots: number, encoding: number): void {
    const { data, dataV2 } = header;
    const { levels, rest } = this.pages.body(header);
    const afterLength = (): Uint8Array => rest.take(viewOf(rest.take(4)).getUint32(0, true));
    const levelsUpTo = (highest: number, apart: Uint8Array, levelEncoding?: number): Runs | undefined => {
      if (highest === 0) return undefined;
      demand(dataV2 || levelEncoding === Encoding.runs, `its levels have the encoding ${levelEncoding}`);
      return Runs.of(dataV2 ? apart : afterLength(), 32 - Math.clz32(highest), highest + 1);
    };
    this.repetitions = levelsUpTo(this.leaf.repetition, levels.subarray(0, dataV2?.repetitionBytes), data?.repetitions);
    this.definitions = levelsUpTo(this.leaf.definition, levels.subarray(dataV2?.repetitionBytes), data?.definitions);
    if (this.leaf.physical === Physical.boolean) {
      const bytes = rest.rest();
      this.values = encoding === Encoding.runs && bytes.length > 0 ? Runs.of(afterLength(), 1, 2) : Runs.ofBits(bytes);
    } else if (encoding === Encoding.dictionary || encoding === Encoding.plainDictionary) {
      rest.keep();
      rest.extendTo(1);
      const [bits = 0] = rest.take(Math.min(rest.held.length, 1));
      this.values = new Runs(rest, bits, this.dictionary ? cellCount(this.dictionary) : 0);
      // A chunk of nulls may have no dictionary.
      this.dictionary ??= this.convert(this.leaf.width > 0 ? new Uint8Array(0) : textColumn([]));
    } else this.values = valueSource(encoding, rest, this.leaf.width, slots);
    this.left = slots;
  }
}

export function readAcrossPages(reader: LeafReader, rows: number): Column {
  const parts: Column[] = [];
  for (let rest = rows; rest > 0; ) {
    const count = Math.min(rest, reader.available());
    demand(count > 0, 'it has too few rows');
    parts.push(reader.read(count).cells);
    rest -= count;
  }
  return joinCells(parts, rows);
}

/** Pieces of one leaf, with `rows` cells in all. */
export function joinCells(parts: readonly Column[], rows: number): Column {
  if (parts.length === 1) return parts[0];
  if (parts.every((part) => part.type === 'number')) {
    const values = parts[0].values instanceof Float32Array ? new Float32Array(rows) : new Float64Array(rows);
    let at = 0;
    for (const part of parts) {
      values.set(part.values, at);
      at += part.values.length;
    }
    return { type: 'number', values };
  }
  const builder = new TextBuilder(rows);
  for (const part of parts) builder.appendRows(text.asText(part), rowNumbers(cellCount(part)), 0, cellCount(part));
  return { ...builder.column(), numeric: parts.some((part) => part.type === 'text' && part.numeric) };
}

function picked(source: Column, rows: Int32Array, isDictionary: boolean): Column {
  if (source.type === 'text' && isDictionary) return codedText(source, rows.slice());
  // The kernel is faster, but takes a copy of the source.
  if (source.type !== 'number' || source.values instanceof Float32Array || source.values.length > rows.length)
    return gatherColumn(source, rows);
  const values = runKernel('lookUpNumbers', [source.values, rows], 8 * rows.length, source.values.length) as Uint8Array;
  return { type: 'number', values: new Float64Array(owned(values).buffer as ArrayBuffer) };
}

function occurrences(levels: Int32Array, level: number): number {
  let count = 0;
  for (let i = 0; i < levels.length; i++) count += Number(levels[i] === level);
  return count;
}

/** For each slot, its value's id or place, or -1. */
function spread(definitions: Int32Array, highest: number, ids: Int32Array | undefined): Int32Array {
  const rows = new Int32Array(definitions.length);
  for (let slot = 0, next = 0; slot < rows.length; slot++) {
    rows[slot] = definitions[slot] !== highest ? -1 : ids === undefined ? next++ : ids[next++];
  }
  return rows;
}
