import { contiguousText, withRoom } from '../../columns/columns.js';
import * as dictionaries from '../../columns/dictionary.js';
import { CACHED_KEYS, keepRead } from '../../records/prefetch.js';
import type { LoadedCells } from './text-cells.js';

/** Remembers where in a table the key lies that some cells decide, so that it need not be hashed again. */
export class KeyIds {
  /** By id: the key's position plus one, or 0. */
  positions = new Int32Array(0);
  /** By row of the batch: what `positions` held for it when the batch began. */
  known = new Int32Array(0);
  /** Whether every row so far had an id, so that one with no position is met for the first time. */
  isComplete = true;
  private combinations: dictionaries.Dictionary | undefined;
  private isFull = false;
  /** Each column's strings stand for its dictionary, whose ids mean nothing in the next one. */
  private dictionaries: readonly unknown[] = [];

  constructor(private readonly mostBytes: number) {}

  /** One id for each row, from the ids of its cells. Undefined if one of the columns has none. */
  idsOf(cells: readonly LoadedCells[], usesEveryString: boolean): Int32Array | undefined {
    const columns = cells.map(({ ids }) => ids);
    const hasIds = columns.length > 0 && !this.isFull && !columns.includes(undefined);
    if (hasIds && cells.some(({ strings }, column) => strings !== this.dictionaries[column])) this.startOn(cells);
    const ids = !hasIds ? undefined : columns.length === 1 ? columns[0] : this.combine(columns as Int32Array[]);
    if (ids === undefined) {
      this.isComplete = false;
      return undefined;
    }
    this.positions = withRoom(this.positions, this.combinations?.size ?? cells[0].strings.length);
    this.known = withRoom(this.known, ids.length);
    gather(this.positions, ids, this.known);
    for (const { ids: own, strings } of cells) {
      if (strings.length <= CACHED_KEYS) continue;
      const wanted = usesEveryString ? (own as Int32Array) : new Int32Array(ids.length);
      keepRead(
        countStrings(strings, wanted, usesEveryString ? ids.length : listNew(own as Int32Array, this.known, wanted)),
      );
    }
    return ids;
  }

  forget(): void {
    this.positions.fill(0);
    this.known.fill(0);
  }

  private startOn(cells: readonly LoadedCells[]): void {
    this.dictionaries = cells.map(({ strings }) => strings);
    this.combinations = undefined;
    this.forget();
  }

  /** A row's ids, side by side, are one cell for another dictionary. */
  private combine(columns: readonly Int32Array[]): Int32Array | undefined {
    const [{ length }] = columns;
    const width = columns.length;
    const words = new Int32Array(length * width);
    columns.forEach((ids, column) => {
      for (let row = 0; row < length; row++) words[row * width + column] = ids[row];
    });
    const offsets = new Int32Array(length + 1);
    for (let row = 0; row <= length; row++) offsets[row] = 4 * width * row;
    this.combinations ??= new dictionaries.Dictionary();
    const ids = this.combinations.intern(contiguousText(new Uint8Array(words.buffer), offsets));
    if (this.combinations.sizeInBytes <= this.mostBytes) return ids;
    this.isFull = true;
    this.combinations = undefined;
    return undefined;
  }
}

/** By itself, so that its cache misses overlap. */
function gather(positions: Int32Array, ids: Int32Array, known: Int32Array): void {
  for (let row = 0; row < ids.length; row++) known[row] = positions[ids[row]];
}

/** Lists the cells of the rows that have no position, and says how many those are. */
function listNew(cellIds: Int32Array, known: Int32Array, list: Int32Array): number {
  let count = 0;
  for (let row = 0; row < cellIds.length; row++) {
    list[count] = cellIds[row];
    count += (known[row] - 1) >>> 31;
  }
  return count;
}

function countStrings(strings: readonly string[], ids: Int32Array, length: number): number {
  let count = 0;
  for (let i = 0; i < length; i++) if (typeof strings[ids[i]] === 'string') count++;
  return count;
}
