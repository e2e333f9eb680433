// Stored values become the form that a scan wants, in the type that the column has across all the files.
import { TsparkError } from '../../../base/errors.js';
import { type Column, EMPTY_STRING, type TextColumn } from '../../../columns/column-batch.js';
import { cellText, numberColumn, textColumn } from '../../../columns/columns.js';
import { type DataType, isFloating, isNumeric } from '../../../columns/data-types.js';
import { shortestSingle } from '../../../columns/singles.js';
import { copyCells } from '../../../columns/text-builder.js';
import { detailOf, digitsOf } from '../stored-types.js';
import type { Values } from '../values.js';
import { fillWithLongs, floatsOf, instantsOf, longsOf, millisecondsOf } from './numbers.js';
import type { Leaf } from './schema.js';
import { spell, spellDecimals, spellFloats, spellInstants } from './spelling.js';

/**
 * `number` is also for booleans, and for times in milliseconds. `exact` gives text where a double would lose digits.
 * `typed` is as in `ColumnRequest`, and `member` is the text of a scalar inside JSON. The last two are as in its `unpacks`.
 */
export type Form = 'text' | 'number' | 'exact' | 'typed' | 'member' | 'vectors' | 'strings';

type Converter = (values: Values) => Column;

/** Below this, a decimal's digits survive in a double. */
const SAFE_DIGITS = 1e15;
const MOST_EXACT_POWER = 22;

/** `place` names the column and its file. */
export function converterOf(leaf: Leaf, type: DataType, form: Form, place: string): Converter {
  if (detailOf(leaf.type).isNull)
    return () => (form === 'number' || form === 'exact' ? numberColumn([]) : textColumn([]));
  if (isFloating(type)) return floatConverter(leaf, form, place);
  const text = speller(leaf, type);
  if (form === 'text' || form === 'member') return text;
  if (isNumeric(type.kind)) {
    const digits = (values: Values): Column => ({ ...text(values), numeric: true });
    if (form === 'typed' && type.kind === 'decimal') return digits;
    return (values) => {
      const doubles = doublesOf(values, leaf, form !== 'number');
      return doubles ? numberColumn(doubles) : digits(values);
    };
  }
  if (form === 'typed') return (values) => markingEmpty(text(values));
  if (type.kind === 'boolean') return (values) => numberColumn(values as Uint8Array);
  return (values) => numberColumn(millisecondsOf(instantsOf(values as Uint8Array, leaf)));
}

function speller(leaf: Leaf, type: DataType): (values: Values) => TextColumn {
  if (type.kind === 'decimal') return (values) => spellDecimals(values, leaf, digitsOf(type).scale);
  const timestamp = [type, leaf.type].find(({ kind }) => kind === 'timestamp');
  if (timestamp === undefined) return (values) => spell(values, leaf);
  return (values) => spellInstants(values as Uint8Array, leaf, detailOf(timestamp).clock === undefined);
}

function floatConverter(leaf: Leaf, form: Form, place: string): Converter {
  return (values) => {
    const floats = isFloating(leaf.type) ? floatsOf(values as Uint8Array, leaf.width) : asDoubles(values, leaf, place);
    if (form === 'text' || form === 'member') return spellFloats(floats, form === 'member');
    // In a column of numbers, NaN would be a null.
    if (form === 'typed' && floats.includes(Number.NaN)) return { ...spellFloats(floats, true), numeric: true };
    const isSingle = floats instanceof Float32Array;
    return {
      type: 'number',
      values: isSingle && form !== 'typed' ? Float64Array.from(floats).map(shortestSingle) : floats,
    };
  };
}

/** Integers or decimals. Undefined where only their text will do. */
function doublesOf(values: Values, leaf: Leaf, isExact: boolean): Float64Array | undefined {
  const { places = 0, isUnsigned } = leaf;
  const longs = longsOf(values, leaf);
  if (longs === undefined || places > MOST_EXACT_POWER) return undefined;
  const doubles = new Float64Array(longs.length / 2);
  const greatest = fillWithLongs(doubles, longs, isUnsigned);
  if (places === 0) return isExact && greatest > Number.MAX_SAFE_INTEGER ? undefined : doubles;
  if (greatest >= SAFE_DIGITS) return undefined;
  const unit = Number(`1e${places}`);
  for (let row = 0; row < doubles.length; row++) doubles[row] /= unit;
  return doubles;
}

/** For a column that is double in another file. */
function asDoubles(values: Values, leaf: Leaf, place: string): Float64Array {
  const doubles = doublesOf(values, leaf, true);
  if (doubles !== undefined) return doubles;
  const cells = spell(values, leaf);
  return Float64Array.from(cells.starts, (_, row) => {
    const cell = cellText(cells, row);
    if (cell.includes('.') || BigInt(Number(cell)) === BigInt(cell)) return Number(cell);
    throw new TsparkError(`${place} has ${cell}, which a double cannot hold, and another file has doubles there.`, {
      remedy: 'Write the column with one type in all the files.',
    });
  });
}

/** Empty cells become EMPTY_STRING, since the nulls are still to come. */
function markingEmpty(column: TextColumn): TextColumn {
  if (!hasEmptyCell(column)) return column;
  const packed = copyCells(column);
  const mark = packed.bytes.length;
  const bytes = new Uint8Array(mark + 1);
  bytes.set(packed.bytes);
  bytes[mark] = EMPTY_STRING;
  const starts = packed.starts.map((start, row) => (start === packed.ends[row] ? mark : start));
  return { type: 'text', bytes, starts, ends: packed.ends.map((end, row) => (starts[row] === mark ? mark + 1 : end)) };
}

function hasEmptyCell({ starts, ends }: TextColumn): boolean {
  for (let row = 0; row < starts.length; row++) if (starts[row] === ends[row]) return true;
  return false;
}
