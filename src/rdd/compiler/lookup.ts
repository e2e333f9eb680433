import type { JoinTable } from '../join/hash-join.js';
import { KeyIds } from './key-ids.js';

/** A join's broadcast side, as a compiled loop sees it. The match of a key that has none is `values.length`. */
export class Lookup {
  readonly values: readonly unknown[];
  readonly keys: KeyIds;

  constructor(
    readonly table: JoinTable,
    dictionaryBytes: number,
  ) {
    this.values = table.values;
    this.keys = new KeyIds(dictionaryBytes);
  }

  firstMatch(key: unknown): number {
    const { index, first, values, isUnique } = this.table;
    const number = index.indexOf(key);
    return number < 0 ? values.length : isUnique ? number : first[number];
  }

  /** -1 after the last. */
  matchAfter(match: number): number {
    return match < this.values.length ? this.table.next[match] : -1;
  }
}
