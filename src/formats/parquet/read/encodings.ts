// The values of a page, whatever their encoding, as they are stored and with no nulls among them.
import { viewOf } from '../../../base/byte-buffer.js';
import type { TextColumn } from '../../../columns/column-batch.js';
import { contiguousText, sliceColumn } from '../../../columns/columns.js';
import { owned, runKernel } from '../kernel/kernel.js';
import { Encoding } from '../metadata.js';
import { findCells, type Values } from '../values.js';
import { demand } from './file.js';
import type { PageBytes } from './page-bytes.js';

/** Gives the next so many values of a page. */
export type ValueSource = (count: number) => Values;

const USUAL_CELL_BYTES = 24;
const TOO_FEW = 'a page has too few values';

/** The page has at most `most` values, each of `width` bytes unless that is 0. */
export function valueSource(encoding: number, page: PageBytes, width: number, most: number): ValueSource {
  // A page of nulls may not even have its encoding's header.
  if (encoding === Encoding.plain || page.rest().length === 0) {
    page.keep();
    return width > 0 ? (count) => page.take(count * width) : plainCells(page);
  }
  const bytes = page.rest();
  if (encoding === Encoding.byteStreamSplit && width > 0) return slices(interleaved(bytes, width), width);
  if (encoding === Encoding.deltas && (width === 4 || width === 8))
    return slices(deltas(bytes, width, most).values, width);
  demand(
    encoding === Encoding.deltaLengths || encoding === Encoding.deltaStrings,
    `a page has the encoding ${encoding}`,
  );
  const cells = encoding === Encoding.deltaLengths ? cellsAfterLengths(bytes, most) : cellsWithPrefixes(bytes, most);
  return slices(width > 0 ? cells.bytes : cells, width);
}

function slices(values: Values, width: number): ValueSource {
  const length = values instanceof Uint8Array ? values.length / width : values.starts.length;
  let at = 0;
  return (count) => {
    const from = at;
    at += count;
    demand(at <= length, TOO_FEW);
    return values instanceof Uint8Array ? values.subarray(from * width, at * width) : sliceColumn(values, from, at);
  };
}

/** The kernel is given a little more than the last cells took, and more still if that is not enough. */
function plainCells(page: PageBytes): ValueSource {
  let bytesPerCell = USUAL_CELL_BYTES;
  return (count) => {
    for (let length = Math.ceil(bytesPerCell * count); ; length *= 2) {
      page.extendTo(length);
      const cells = findCells(page.held.subarray(0, length), count);
      demand(cells !== undefined || page.held.length >= length, TOO_FEW);
      if (cells === undefined) continue;
      if (count > 0) bytesPerCell = (1.125 * cells.bytes.length) / count;
      page.take(cells.bytes.length);
      return cells;
    }
  };
}

/** The first bytes of all the values come first, then the second ones, and so on. */
function interleaved(streams: Uint8Array, width: number): Uint8Array {
  const count = streams.length / width;
  demand(Number.isInteger(count), 'a page has a part of a value');
  const values = new Uint8Array(streams.length);
  for (let byte = 0, from = 0; byte < width; byte++) {
    for (let to = byte; to < values.length; to += width) values[to] = streams[from++];
  }
  return values;
}

function deltas(bytes: Uint8Array, width: number, most: number): { values: Uint8Array; rest: Uint8Array } {
  // `bytes` may lie in the kernel's own memory.
  const input = owned(bytes);
  const output = runKernel('decodeDeltas', [input], most * width + 4, width, most);
  demand(output, 'a page has impossible differences');
  const used = viewOf(output).getUint32(output.length - 4, true);
  return { values: owned(output.subarray(0, -4)), rest: input.subarray(used) };
}

function lengthsIn(bytes: Uint8Array, most: number): { lengths: Int32Array; rest: Uint8Array } {
  const { values, rest } = deltas(bytes, 4, most);
  const lengths = new Int32Array(values.buffer);
  demand(
    lengths.every((length) => length >= 0),
    'a cell has a negative length',
  );
  return { lengths, rest };
}

function offsetsOf(lengths: Int32Array): Int32Array {
  const offsets = new Int32Array(lengths.length + 1);
  let end = 0;
  for (let row = 0; row < lengths.length; row++) {
    end += lengths[row];
    offsets[row + 1] = end;
  }
  demand(end < 2 ** 31, 'a page holds over 2 GiB');
  return offsets;
}

function cellsAfterLengths(bytes: Uint8Array, most: number): TextColumn {
  const { lengths, rest } = lengthsIn(bytes, most);
  const offsets = offsetsOf(lengths);
  demand(offsets[lengths.length] <= rest.length, TOO_FEW);
  return contiguousText(rest, offsets);
}

/** Each cell is a start of the one before, and then a suffix. */
function cellsWithPrefixes(page: Uint8Array, most: number): TextColumn {
  const { lengths: prefixes, rest } = lengthsIn(page, most);
  const { bytes: suffixes, starts, ends } = cellsAfterLengths(rest, most);
  demand(starts.length === prefixes.length, TOO_FEW);
  const offsets = offsetsOf(prefixes.map((prefix, row) => prefix + ends[row] - starts[row]));
  const bytes = new Uint8Array(offsets[prefixes.length]);
  for (let row = 0, previous = 0; row < prefixes.length; previous = offsets[row++]) {
    let at = offsets[row];
    demand(prefixes[row] <= at - previous, 'a cell shares more than the one before it has');
    for (let i = 0; i < prefixes[row]; i++) bytes[at++] = bytes[previous + i];
    for (let i = starts[row]; i < ends[row]; i++) bytes[at++] = suffixes[i];
  }
  return contiguousText(bytes, offsets);
}
