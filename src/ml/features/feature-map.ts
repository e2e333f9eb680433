import { mix32 } from '../../base/random.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { cellText } from '../../columns/columns.js';
import { runningTotals } from '../core/arrays.js';
import { ColumnDictionaries, type ColumnDictionary } from './column-dictionaries.js';

/** A column that gives features: its number, its category, or the pairs in its `name:value name:value` cells. */
export interface FeatureColumn {
  /** Empty for points that are not rows of a table. */
  readonly name: string;
  readonly kind: 'number' | 'category' | 'sparse';
  /** Set when its names are hashed, to this many features. */
  readonly buckets?: number;
  /** What a missing number gives. Default: 0. */
  readonly missing?: 'mean' | 'fail';
  /** Set for a column of a joined table. */
  readonly origin?: ColumnOrigin;
}

/** A joined column's name may have its file's in front, so it is found again by what does not change with the file. */
export interface ColumnOrigin {
  /** Which --join, from 1. */
  readonly table: number;
  readonly file: string;
  /** The input's column that the table is joined on. */
  readonly on: string;
  /** Its name in its own table. */
  readonly column: string;
}

export interface MappedColumn extends FeatureColumn {
  /** The categories or the pairs' names, one for each feature, unless they are hashed. */
  readonly names?: TextColumn;
  /** What stands for a missing number. */
  readonly mean?: number;
  /** Whether the number is followed by a second feature, which is 1 where it is missing. */
  readonly flag?: boolean;
}

/** Numbers the features from 0, a column after another. It is plain data. */
export interface FeatureMap {
  readonly columns: readonly MappedColumn[];
  /** Each column's first feature, and then the number of features. */
  readonly firsts: readonly number[];
}

const dictionaries = new WeakMap<FeatureMap, { maker: ColumnDictionaries; byColumn: ColumnDictionary[] }>();

export function featureMapOf(columns: readonly MappedColumn[]): FeatureMap {
  return { columns, firsts: runningTotals(columns.map(widthOf)) };
}

export function widthOf({ names, buckets, flag }: MappedColumn): number {
  return buckets ?? names?.starts.length ?? (flag ? 2 : 1);
}

export function featureCount({ firsts }: FeatureMap): number {
  return firsts[firsts.length - 1];
}

/** The feature of each name in a column, or -1 for a name that is empty or that the map has not seen. */
export function featuresOf(map: FeatureMap, column: number, names: TextColumn): Int32Array {
  const { buckets } = map.columns[column];
  const features = buckets === undefined ? lookUp(map, column, names) : hashNames(names, buckets);
  const first = map.firsts[column];
  for (let i = 0; i < features.length; i++) if (features[i] >= 0) features[i] += first;
  return features;
}

/** pandas writes True where JSON has true, so in a column of such words case does not count. */
function lookUp(map: FeatureMap, column: number, names: TextColumn): Int32Array {
  const places = dictionaryOf(map, column).lookup(names);
  const known = map.columns[column].names as TextColumn;
  if (known.starts.length > 2 || !places.includes(-1)) return places;
  const words = Array.from(known.starts, (_, place) => cellText(known, place).toLowerCase());
  if (words.some((word) => word !== 'true' && word !== 'false')) return places;
  return places.map((place, row) => (place < 0 ? words.indexOf(cellText(names, row).toLowerCase()) : place));
}

function dictionaryOf(map: FeatureMap, column: number): ColumnDictionary {
  const known = dictionaries.get(map) ?? { maker: new ColumnDictionaries(), byColumn: [] };
  dictionaries.set(map, known);
  known.byColumn[column] ??= known.maker.create(map.columns[column].names);
  return known.byColumn[column];
}

/** Each name's bucket, or -1 for an empty name. Saved maps depend on this hash (FNV-1a, mixed), so it cannot change. */
export function hashNames({ bytes, starts, ends }: TextColumn, buckets: number): Int32Array {
  const hashed = new Int32Array(starts.length);
  for (let i = 0; i < starts.length; i++) {
    let hash = 0x811c9dc5 | 0;
    for (let at = starts[i]; at < ends[i]; at++) hash = Math.imul(hash ^ bytes[at], 0x01000193);
    hashed[i] = starts[i] === ends[i] ? -1 : (mix32(hash) >>> 1) % buckets;
  }
  return hashed;
}

/** `age`, `age (missing)`, `city=Oslo`, or `city#17` for a bucket. */
export function* featureNames({ columns }: FeatureMap): Generator<string> {
  for (const { name, names, buckets, flag } of columns) {
    const prefix = name === '' ? '' : `${name}=`;
    if (buckets !== undefined) for (let bucket = 0; bucket < buckets; bucket++) yield `${name}#${bucket}`;
    else if (names !== undefined) for (let i = 0; i < names.starts.length; i++) yield prefix + cellText(names, i);
    else yield* flag ? [name, `${name} (missing)`] : [name];
  }
}
