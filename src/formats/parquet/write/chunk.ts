// One leaf's values wait here until their row group is full, and then become pages.

import * as zlib from 'node:zlib';
import { ByteBuffer } from '../../../base/byte-buffer.js';
import { MIB } from '../../../base/units.js';
import type { TextColumn } from '../../../columns/column-batch.js';
import { withRoom } from '../../../columns/columns.js';
import { Dictionary } from '../../../columns/dictionary.js';
import { bytesOf, owned, runKernel } from '../kernel/kernel.js';
import { type ChunkMetadata, Codec, Encoding, PAGE_HEADER, type PageHeader, PageType, Physical } from '../metadata.js';
import { writeStruct, writeVarint } from '../thrift.js';
import { cellsOf, findCells, type Values } from '../values.js';
import { plainCells } from './plain.js';
import type { LeafPlan } from './schema.js';
import { boundsOf } from './statistics.js';

export interface Sink {
  readonly position: number;
  write(bytes: Uint8Array): void;
}

/** Where a page starts or ends. */
interface Cut {
  readonly slot: number;
  readonly value: number;
  readonly byte: number;
}

const START: Cut = { slot: 0, value: 0, byte: 0 };
const PAGE_SLOTS = 32768;
const PAGE_BYTES = MIB;
const MOST_DICTIONARY_BYTES = MIB;
const FEWEST_FOR_A_DICTIONARY = 64;
/** A dictionary is given up when more than this share of the values so far are distinct. */
const MOST_DISTINCT = 0.7;
/** Where only time counts, a dictionary pays only if it is small. */
const MOST_DISTINCT_IF_TEMPORARY = 0.1;

export class ChunkBuilder {
  private definitions = new Uint8Array(0);
  private repetitions = new Uint8Array(0);
  /** As PLAIN has them, but a boolean takes a byte. */
  private values = new Uint8Array(0);
  private end = START;
  private cuts = [START];
  private hasTooManyValues = false;

  constructor(private readonly leaf: LeafPlan) {}

  get sizeInBytes(): number {
    return this.definitions.length + this.repetitions.length + this.values.length;
  }

  /** Adds whole rows. */
  append(values: Values, definitions: Uint8Array, repetitions?: Uint8Array): void {
    this.appendPlain(
      values instanceof Uint8Array ? values : plainCells(values, false).values,
      definitions,
      repetitions,
    );
  }

  appendPlain(values: Uint8Array, definitions: Uint8Array, repetitions?: Uint8Array): void {
    const { leaf } = this;
    const { slot, value, byte } = this.end;
    const count = leaf.width > 0 ? values.length / leaf.width : valuesAmong(definitions, leaf);
    const slots = slot + definitions.length;
    this.values = appended(this.values, byte, values);
    this.definitions = appended(this.definitions, slot, definitions);
    if (repetitions && leaf.repetition > 0) this.repetitions = appended(this.repetitions, slot, repetitions);
    this.end = { slot: slots, value: value + count, byte: byte + values.length };
    const start = this.cuts[this.cuts.length - 1];
    if (slots - start.slot >= PAGE_SLOTS || this.end.byte - start.byte >= PAGE_BYTES) this.cuts.push(this.end);
  }

  /**
   * It is then empty. A temporary file is read once and soon, so it has no compression, checksums or bounds, and no
   * dictionary for numbers, or for text that had no use for the last one.
   */
  writeTo(sink: Sink, isTemporary: boolean): ChunkMetadata {
    const { leaf, cuts, end } = this;
    if (cuts.at(-1) !== end) cuts.push(end);
    const pages = cuts.slice(1).map((to, page) => ({ from: cuts[page], to }));
    const mostDistinct = isTemporary ? MOST_DISTINCT_IF_TEMPORARY : MOST_DISTINCT;
    const dictionary =
      isTemporary && (leaf.width > 0 || this.hasTooManyValues) ? undefined : this.dictionaryOf(pages, mostDistinct);
    this.hasTooManyValues = dictionary === undefined;
    [this.end, this.cuts] = [START, [START]];
    const start = sink.position;
    let size = 0;
    if (dictionary !== undefined) {
      const { keys } = dictionary;
      const header = { type: PageType.dictionary, dictionary: { values: dictionary.size, encoding: Encoding.plain } };
      size += writePage(sink, isTemporary, header, [
        keys instanceof Uint8Array ? keys : owned(plainCells(keys, false).values),
      ]);
    }
    const dataOffset = sink.position;
    const encoding = dictionary ? Encoding.dictionary : Encoding.plain;
    for (const [page, { from, to }] of pages.entries()) {
      const data = { values: to.slot - from.slot, encoding, definitions: Encoding.runs, repetitions: Encoding.runs };
      const hasNoNulls = to.value - from.value === data.values;
      size += writePage(sink, isTemporary, { type: PageType.data, data }, [
        ...levels(this.repetitions.subarray(from.slot, to.slot), leaf.repetition),
        ...levels(this.definitions.subarray(from.slot, to.slot), leaf.definition, hasNoNulls),
        ...(dictionary ? ids(dictionary.ids[page], dictionary.size) : [this.plainBetween(from, to)]),
      ]);
    }
    // Comparing every cell of a column of text would cost as much as writing it.
    const distinct = dictionary?.keys ?? (leaf.width > 0 && end.value > 0 && this.values.subarray(0, end.byte));
    return {
      physical: leaf.physical,
      encodings: [...new Set([Encoding.plain, Encoding.runs, encoding])],
      path: leaf.path,
      codec: isTemporary ? Codec.none : Codec.snappy,
      values: end.slot,
      size,
      storedSize: sink.position - start,
      dataOffset,
      dictionaryOffset: dictionary && start,
      statistics: { nulls: end.slot - end.value, ...(distinct && !isTemporary && boundsOf(distinct, leaf.physical)) },
    };
  }

  private cellsBetween(from: Cut, to: Cut): TextColumn {
    const bytes = this.values.subarray(from.byte, to.byte);
    return this.leaf.width > 0
      ? cellsOf(bytes, this.leaf.width)
      : (findCells(bytes, to.value - from.value) as TextColumn);
  }

  private dictionaryOf(
    pages: readonly { from: Cut; to: Cut }[],
    mostDistinct: number,
  ): { keys: Values; size: number; ids: Int32Array[] } | undefined {
    const { physical, width } = this.leaf;
    if (physical === Physical.boolean || this.end.value < FEWEST_FOR_A_DICTIONARY) return undefined;
    const dictionary = new Dictionary();
    const ids: Int32Array[] = [];
    for (const { from, to } of pages) {
      ids.push(dictionary.intern(this.cellsBetween(from, to)));
      const isTooLarge = dictionary.keys().bytes.length > MOST_DICTIONARY_BYTES;
      if (isTooLarge || dictionary.size > mostDistinct * to.value) return undefined;
    }
    const keys = dictionary.keys();
    return { keys: width > 0 ? owned(keys.bytes) : keys, size: dictionary.size, ids };
  }

  private plainBetween(from: Cut, to: Cut): Uint8Array {
    const values = this.values.subarray(from.byte, to.byte);
    if (this.leaf.physical !== Physical.boolean) return values;
    const bits = new Uint8Array(Math.ceil(values.length / 8));
    for (let i = 0; i < values.length; i++) bits[i >> 3] |= values[i] << (i & 7);
    return bits;
  }
}

function valuesAmong(definitions: Uint8Array, { definition }: LeafPlan): number {
  if (definition === 1 && !Buffer.from(definitions.buffer, definitions.byteOffset, definitions.length).includes(0))
    return definitions.length;
  let count = 0;
  for (let slot = 0; slot < definitions.length; slot++) count += Number(definitions[slot] === definition);
  return count;
}

function appended(array: Uint8Array<ArrayBuffer>, at: number, more: Uint8Array): Uint8Array<ArrayBuffer> {
  const larger = withRoom(array, at + more.length);
  larger.set(more, at);
  return larger;
}

function runsOf(values: Int32Array, bits: number): Uint8Array {
  return owned(runKernel('encodeRuns', [values], 5 * values.length + 64, bits) as Uint8Array);
}

function levels(values: Uint8Array, highest: number, areAllHighest = false): Uint8Array[] {
  if (highest === 0) return [];
  const runs = areAllHighest
    ? oneRun(values.length, highest)
    : runsOf(new Int32Array(values), 32 - Math.clz32(highest));
  return [bytesOf(Uint32Array.of(runs.length)), runs];
}

function oneRun(count: number, level: number): Uint8Array {
  const out = new ByteBuffer();
  writeVarint(out, 2 * count);
  out.push(level);
  return out.take();
}

function ids(values: Int32Array, dictionarySize: number): Uint8Array[] {
  const bits = Math.max(1, 32 - Math.clz32(dictionarySize - 1));
  return [Uint8Array.of(bits), runsOf(values, bits)];
}

/** Returns its size without compression. */
function writePage(
  sink: Sink,
  isTemporary: boolean,
  header: Omit<PageHeader, 'size' | 'storedSize'>,
  pieces: Uint8Array[],
): number {
  const size = pieces.reduce((sum, piece) => sum + piece.length, 0);
  const body = isTemporary ? undefined : runKernel('compressSnappy', pieces, size + (size >> 2) + 32);
  const out = new ByteBuffer();
  writeStruct(out, PAGE_HEADER, {
    ...header,
    size,
    storedSize: body?.length ?? size,
    checksum: body && zlib.crc32(body) | 0,
  });
  const stored = body ? [body] : pieces;
  sink.write(Buffer.concat([out.bytes.subarray(0, out.length), ...stored.slice(0, -1)]));
  sink.write(stored[stored.length - 1]);
  return out.length + size;
}
