// Stored values as text, in the spelling of SQL's cast to a string.

import { ByteBuffer, viewOf } from '../../../base/byte-buffer.js';
import { countOf } from '../../../base/units.js';
import type { TextColumn } from '../../../columns/column-batch.js';
import { cellText, contiguousText, textColumn } from '../../../columns/columns.js';
import { writeDouble } from '../../../columns/number-text.js';
import { shortestSingle } from '../../../columns/singles.js';
import { BYTE_SPELLINGS } from '../../cells/typed-text.js';
import { owned, type Routine, runKernel } from '../kernel/kernel.js';
import { cellsOf, type Values } from '../values.js';
import { bigIntegersOf, floatsOf, instantsOf, longsOf } from './numbers.js';
import type { Leaf } from './schema.js';

/** An offset, and the longest timestamp. */
const MOST_BYTES_PER_CELL = 52;
const MOST_PLACES_IN_A_LONG = 18;

export function spell(values: Values, leaf: Leaf): TextColumn {
  const { type, spelling, width, places = 0 } = leaf;
  const bytes = values as Uint8Array;
  if (spelling === 'time') return spellLongs('spellTimes', longsOf(values, leaf) as Int32Array, places);
  if (spelling !== undefined) return spellEach(cellsOf(values, width), spelling === 'uuid' ? uuidOf : intervalOf);
  switch (type.kind) {
    case 'string':
      return cellsOf(values, width);
    case 'binary':
      return escapeBytes(cellsOf(values, width));
    case 'boolean':
      return textColumn(Array.from(bytes, (value) => String(value === 1)));
    case 'float':
    case 'double':
      return spellFloats(floatsOf(bytes, width));
    case 'date':
      return spellLongs('spellDates', longsOf(values, leaf) as Int32Array);
    default:
      return spellDecimals(values, leaf, places);
  }
}

export function spellInstants(values: Uint8Array, leaf: Leaf, showsUtc: boolean): TextColumn {
  const instants = instantsOf(values, leaf);
  return spellInKernel('spellTimestamps', instants, instants.length / 4, Number(showsUtc));
}

/** Integers or decimals, with `scale` places, which are no fewer than they have. */
export function spellDecimals(values: Values, leaf: Leaf, scale: number): TextColumn {
  const { places = 0, isUnsigned = false } = leaf;
  if (scale > places) {
    const own = spellDecimals(values, leaf, places);
    const zeros = (places === 0 ? '.' : '') + '0'.repeat(scale - places);
    return textColumn(Array.from(own.starts, (_, row) => cellText(own, row) + zeros));
  }
  const longs = places <= MOST_PLACES_IN_A_LONG && longsOf(values, leaf);
  if (longs) return spellLongs('spellDecimals', longs, places, Number(isUnsigned));
  return textColumn(
    bigIntegersOf(values, leaf).map((value) => {
      const digits = String(value < 0 ? -value : value).padStart(places + 1, '0');
      return (value < 0 ? '-' : '') + (places === 0 ? digits : `${digits.slice(0, -places)}.${digits.slice(-places)}`);
    }),
  );
}

/** As in `1.0`, `1e+16`, `1.5e-05`, `nan` and `inf`. With `asJavaScript` the last two are `NaN` and `Infinity`. */
export function spellFloats(values: Float32Array | Float64Array, asJavaScript = false): TextColumn {
  const out = new ByteBuffer();
  const offsets = new Int32Array(values.length + 1);
  const isSingle = values instanceof Float32Array;
  for (let row = 0; row < values.length; row++) {
    const value = isSingle ? shortestSingle(values[row]) : values[row];
    const size = Math.abs(value);
    if (size >= 1e-4 && size < 1e16) {
      writeDouble(out, value);
      if (Number.isInteger(value)) out.pushAscii('.0');
    } else if (size === 0) out.pushAscii(Object.is(values[row], -0) ? '-0.0' : '0.0');
    else if (Number.isFinite(value)) out.pushAscii(value.toExponential().replace(/(?<=e[-+])\d$/, '0$&'));
    else out.pushAscii(asJavaScript ? String(value) : String(value).toLowerCase().replace('inity', ''));
    offsets[row + 1] = out.length;
  }
  return contiguousText(out.take(), offsets);
}

function spellLongs(routine: Routine, longs: Int32Array, ...settings: number[]): TextColumn {
  return spellInKernel(routine, longs, longs.length / 2, ...settings);
}

function spellInKernel(routine: Routine, input: Int32Array, count: number, ...settings: number[]): TextColumn {
  const output = owned(runKernel(routine, [input], count * MOST_BYTES_PER_CELL, ...settings) as Uint8Array);
  return contiguousText(output.subarray(4 * (count + 1)), new Int32Array(output.buffer, 0, count + 1));
}

function spellEach({ bytes, starts, ends }: TextColumn, spellOne: (cell: Uint8Array) => string): TextColumn {
  return textColumn(Array.from(starts, (start, row) => spellOne(bytes.subarray(start, ends[row]))));
}

function uuidOf(cell: Uint8Array): string {
  return Buffer.from(cell)
    .toString('hex')
    .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
}

function intervalOf(cell: Uint8Array): string {
  const [months, days, milliseconds] = [0, 4, 8].map((at) => viewOf(cell).getInt32(at, true));
  const units = Object.entries({ year: Math.trunc(months / 12), month: months % 12, day: days });
  const parts = units.flatMap(([unit, count]) => (count === 0 ? [] : countOf(count, unit).replaceAll(',', '')));
  const time = cellText(spellLongs('spellTimes', Int32Array.of(milliseconds, 0), 3), 0);
  return (milliseconds === 0 && parts.length > 0 ? parts : [...parts, time]).join(' ');
}

function escapeBytes({ bytes, starts, ends }: TextColumn): TextColumn {
  const out = new ByteBuffer();
  const offsets = new Int32Array(starts.length + 1);
  for (let row = 0; row < starts.length; row++) {
    for (let at = starts[row]; at < ends[row]; at++) out.pushAscii(BYTE_SPELLINGS[bytes[at]]);
    offsets[row + 1] = out.length;
  }
  return contiguousText(out.take(), offsets);
}
