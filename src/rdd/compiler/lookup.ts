import { keptForStage } from '../../task/stage-memory.js';
import type { JoinTable } from '../join/hash-join.js';
import { KeyIds } from './key-ids.js';

/** Weak, so that a table that leaves the executor's storage is freed. */
const spares = (): WeakMap<JoinTable, Lookup> => keptForStage('lookups', () => new WeakMap());

/** A join's broadcast side, as a compiled loop sees it. The match of a key that has none is `values.length`. */
export class Lookup {
  readonly values: readonly unknown[];
  readonly keys: KeyIds;

  private constructor(
    private readonly table: JoinTable,
    dictionaryBytes: number,
  ) {
    this.values = table.values;
    this.keys = new KeyIds(dictionaryBytes);
  }

  /** No other loop gets it before `release`: two may take turns within their batches, as the sides of a `zip` do. */
  static take(table: JoinTable, dictionaryBytes: number): Lookup {
    const spare = spares().get(table);
    spares().delete(table);
    return spare ?? new Lookup(table, dictionaryBytes);
  }

  /** The next task is likely to look up the same keys. */
  release(): void {
    spares().set(this.table, this);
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
