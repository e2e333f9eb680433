// Numbers as the text that `String` gives, without making strings. number-text.as.ts finds the digits.
import { join } from 'node:path';
import { ByteBuffer } from '../base/byte-buffer.js';
import { instantiateKernel, type Kernel } from '../base/kernel.js';
import type { NumberColumn, TextColumn } from './column-batch.js';
import { contiguousText } from './columns.js';
import { shortestSingle } from './singles.js';

interface Exports extends Record<'MAX_ROWS' | 'VALUES' | 'OFFSETS' | 'TEXT', { readonly value: number }> {
  spellValues(from: number, rows: number): number;
  spell(value: number, at: number): number;
}

class Speller {
  readonly exports: Kernel<Exports> = instantiateKernel(join(__dirname, 'number-text.wasm'));
  readonly textAt = this.exports.TEXT.value;
  readonly text = Buffer.from(this.exports.memory.buffer, this.textAt);
  readonly values = new Float64Array(this.text.buffer, this.exports.VALUES.value, this.exports.MAX_ROWS.value);
  readonly offsets = new Int32Array(this.text.buffer, this.exports.OFFSETS.value, this.values.length + 1);

  /** The values' text is then in `text`, between their `offsets`. */
  spellAll(given: NumberColumn['values']): void {
    const { exports, values, offsets } = this;
    const rows = given.length;
    values.set(given);
    if (given instanceof Float32Array) for (let row = 0; row < rows; row++) values[row] = shortestSingle(values[row]);
    for (let row = exports.spellValues(0, rows); row < rows; row = exports.spellValues(row + 1, rows)) {
      offsets[row + 1] = offsets[row] + this.text.write(String(values[row]), offsets[row], 'latin1');
    }
  }
}

let speller: Speller | undefined;
const spelt = new ByteBuffer();

/** NaN is an empty cell. A single-precision value has the fewest digits that read back as it. */
export function textOfNumbers(values: NumberColumn['values']): TextColumn {
  speller ??= new Speller();
  const { text, offsets: own, values: room } = speller;
  const offsets = new Int32Array(values.length + 1);
  for (let from = 0; from < values.length; from += room.length) {
    const piece = values.subarray(from, from + room.length);
    speller.spellAll(piece);
    offsets.set(own.subarray(1, piece.length + 1), from + 1);
    if (from > 0) for (let row = from + 1; row <= from + piece.length; row++) offsets[row] += spelt.length;
    spelt.reserve(own[piece.length]);
    spelt.bytes.set(text.subarray(0, own[piece.length]), spelt.length);
    spelt.length += own[piece.length];
  }
  return { ...contiguousText(spelt.take(), offsets), numeric: true };
}

export function writeDouble(out: ByteBuffer, value: number): void {
  speller ??= new Speller();
  const { exports, text, textAt } = speller;
  const length = exports.spell(value, textAt) - textAt;
  if (length < 0) {
    out.pushAscii(String(value));
    return;
  }
  out.reserve(length);
  for (let i = 0; i < length; i++) out.bytes[out.length + i] = text[i];
  out.length += length;
}
