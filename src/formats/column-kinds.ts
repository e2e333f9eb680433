// What the columns of any table really hold, over every row.
import { bound } from '../closure/bound.js';
import { textColumn } from '../columns/columns.js';
import type { RDD } from '../rdd/rdd.js';
import { revisable } from '../rdd/revisable.js';
import type { SparkContext } from '../rdd/spark-context.js';
import {
  addCells,
  type ColumnKind,
  emptyProfile,
  isNumberKind,
  kindOf,
  mergeProfiles,
  type Profile,
  profileBatches,
} from './cells/kinds.js';
import type { ColumnRequest } from './read-options.js';
import type { Table } from './table.js';

export type { ColumnKind };
export type ColumnProfile = Profile & { readonly kind: ColumnKind };

const profiles = new WeakMap<Table, Map<number, Promise<Profile>>>();
let assumptions = 0;

/** By the source's own types or --types, or else by the first rows. */
export function guessKind(table: Table, index: number): ColumnKind {
  const known = table.knownKind?.(index);
  if (known !== undefined) return known;
  const kind = kindOf(addCells(emptyProfile(), textColumn(table.firstValues(index))));
  // A table made from others may know better than the cells show.
  if (table.looksNumeric(index)) return isNumberKind(kind) || kind === 'id' ? kind : 'decimal';
  return isNumberKind(kind) ? 'text' : kind;
}

/** Counts the cells of each kind. It takes one pass for all the columns that have not been counted before. */
export async function profileColumns(table: Table, indices: readonly number[]): Promise<ColumnProfile[]> {
  const known = profiles.get(table) ?? new Map<number, Promise<Profile>>();
  profiles.set(table, known);
  const fresh = [...new Set(indices)].filter((index) => !known.has(index));
  if (fresh.length > 0) {
    const found =
      table.profile?.(fresh) ??
      table
        .scan(fresh.map((index) => ({ index, as: 'text' })))
        .mapPartitions<Profile[]>(bound(profileBatches, fresh.length));
    const parts = found.context.minorJobs(() => found.collect());
    for (const [place, index] of fresh.entries()) {
      known.set(
        index,
        parts.then((all) => all.map((part) => part[place]).reduce(mergeProfiles, emptyProfile())),
      );
    }
    parts.catch(() => profiles.delete(table));
  }
  const found = await Promise.all(indices.map((index) => known.get(index) as Promise<Profile>));
  return found.map((profile) => ({ ...profile, kind: kindOf(profile) }));
}

/** It takes one pass, over the columns that have no type and whose first rows have no text. */
export async function columnKinds(table: Table, indices: readonly number[]): Promise<ColumnKind[]> {
  const open = indices.filter((index) => table.knownKind?.(index) === undefined && guessKind(table, index) !== 'text');
  const found = await profileColumns(table, open);
  return indices.map((index) => (open.includes(index) ? found[open.indexOf(index)].kind : guessKind(table, index)));
}

/** What `build` is told of the columns. */
export interface Kinds {
  of(index: number): ColumnKind;
  /** The request for a column of numbers. With `isWhole`, that it is `integer` is checked too. */
  numbers(index: number, isWhole?: boolean): ColumnRequest;
}

/**
 * An RDD that depends on which columns are numbers, with no pass to find that out. `build` is told what the first rows
 * suggest, and the scan that it makes checks that. If a row says otherwise, it is called again with the truth. So
 * whether a column is numbers holds for every row, but the finer kind may be only that of the first ones.
 * `isTentative` says that no row is final until the scan has been through them all, as before a shuffle or in a sample.
 */
export function assumingKinds<T>(
  sc: SparkContext,
  table: Table,
  indices: readonly number[],
  { partitions, isTentative = false }: { readonly partitions: number; readonly isTentative?: boolean },
  build: (kinds: Kinds) => RDD<T> | Promise<RDD<T>>,
): RDD<T> {
  const question = { subject: `kinds ${assumptions++}`, topic: 'which columns are numbers' };
  const kinds = new Map(indices.map((index) => [index, guessKind(table, index)]));
  const having = (test: (kind: ColumnKind) => boolean): number[] =>
    indices.filter((index) => table.knownKind?.(index) === undefined && test(kinds.get(index) as ColumnKind));
  const assumed = new Set(having(isNumberKind));
  const learn = async (columns: readonly number[]): Promise<void> => {
    for (const [place, kind] of (await columnKinds(table, columns)).entries()) kinds.set(columns[place], kind);
    for (const index of columns) assumed.delete(index);
  };
  const numbers: Kinds['numbers'] = (index, isWhole = false) => {
    return { index, as: 'number', assumes: assumed.has(index) ? { question, isWhole } : undefined };
  };
  const plan = async (): Promise<RDD<T>> => {
    await learn(having((kind) => kind === 'empty'));
    return build({ of: (index) => kinds.get(index) as ColumnKind, numbers });
  };
  const retracts = !isTentative && assumed.size > 0;
  return revisable(
    { subject: question.subject, retracts },
    () => learn([...assumed]),
    () => sc.defer(partitions, plan),
  );
}
