// Text that a source stores as a list of distinct cells, and a code for each row. A dictionary then hashes each cell once.
import type { TextColumn } from './column-batch.js';
import { gatherText } from './columns.js';

export interface Coding {
  readonly cells: TextColumn;
  /** -1 for a missing cell. */
  readonly codes: Int32Array;
}

/** Kept beside the columns, since those are copied with other rows or ends, and are sent to other tasks. */
const codings = new WeakMap<Int32Array, Coding & { readonly ends: Int32Array }>();

/** It keeps `codes`. */
export function codedText(cells: TextColumn, codes: Int32Array): TextColumn {
  const column = gatherText(cells, codes);
  codings.set(column.starts, { cells, codes, ends: column.ends });
  return column;
}

export function codingOf({ bytes, starts, ends }: TextColumn): Coding | undefined {
  const coding = codings.get(starts);
  return coding?.ends === ends && coding.cells.bytes === bytes ? coding : undefined;
}

const [UNSEEN, LISTED] = [-1, -2];

/** The ids that one dictionary has given to a source's cells. */
export class Translation {
  /** By code, plus one. */
  private readonly ids: Int32Array;

  constructor(readonly cells: TextColumn) {
    this.ids = new Int32Array(cells.starts.length + 1).fill(UNSEEN);
  }

  /** `intern` gets the cells that are new here, in the order of their first rows. */
  idsOf(codes: Int32Array, intern: (cells: TextColumn) => Int32Array): Int32Array {
    const result = new Int32Array(codes.length);
    const fresh = result.subarray(0, listUnseen(codes, this.ids, result));
    if (fresh.length > 0) remember(fresh, intern(gatherText(this.cells, fresh)), this.ids);
    translate(codes, this.ids, result);
    return result;
  }
}

function listUnseen(codes: Int32Array, ids: Int32Array, list: Int32Array): number {
  let count = 0;
  for (let row = 0; row < codes.length; row++) {
    if (ids[codes[row] + 1] !== UNSEEN) continue;
    ids[codes[row] + 1] = LISTED;
    list[count++] = codes[row];
  }
  return count;
}

function remember(codes: Int32Array, given: Int32Array, ids: Int32Array): void {
  for (let i = 0; i < codes.length; i++) ids[codes[i] + 1] = given[i];
}

function translate(codes: Int32Array, ids: Int32Array, result: Int32Array): void {
  for (let row = 0; row < codes.length; row++) result[row] = ids[codes[row] + 1];
}
