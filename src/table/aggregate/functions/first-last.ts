import { viewOf } from '../../../base/byte-buffer.js';
import type { Column, TextColumn } from '../../../columns/column-batch.js';
import { sliceColumn, textColumn, withRoom } from '../../../columns/columns.js';
import { compareCells } from '../../../columns/text-order.js';
import type { Accumulator } from '../accumulator.js';
import { type AccumulatorKind, type AggregateDefinition, AS_TEXT, sameType } from '../definition.js';

type Choice = 'first' | 'last' | 'min' | 'max';

const LEAST_BYTES = 4096;

export const FIRST_TEXTS: AccumulatorKind = { request: AS_TEXT, create: () => new ChosenTexts('first') };
export const LAST_TEXTS: AccumulatorKind = { request: AS_TEXT, create: () => new ChosenTexts('last') };

export const first: AggregateDefinition<'first'> = {
  name: 'first',
  remembers: FIRST_TEXTS,
  picksCell: true,
  type: sameType,
};
export const last: AggregateDefinition<'last'> = {
  name: 'last',
  remembers: LAST_TEXTS,
  picksCell: true,
  type: sameType,
};

/** One cell of each group: its first, its last, or its least or greatest by code point. */
export class ChosenTexts implements Accumulator {
  /** Cell i is the choice of group i so far. A longer choice goes at `usedBytes`, and leaves a gap behind. */
  protected chosen: TextColumn = textColumn([]);
  protected view = viewOf(this.chosen.bytes);
  private usedBytes = 0;

  constructor(private readonly choice: Choice) {}

  get sizeInBytes(): number {
    return this.chosen.bytes.length + 2 * this.chosen.starts.byteLength;
  }

  reserve(groupCount: number): void {
    const { bytes, starts, ends } = this.chosen;
    this.chosen = { type: 'text', bytes, starts: withRoom(starts, groupCount), ends: withRoom(ends, groupCount) };
  }

  add(groups: Int32Array, column: Column): void {
    const cells = column as TextColumn;
    const source = viewOf(cells.bytes);
    for (let row = 0; row < groups.length; row++) {
      if (cells.starts[row] < cells.ends[row] && this.prefers(groups[row], cells, row)) {
        this.choose(groups[row], source, cells.starts[row], cells.ends[row]);
      }
    }
  }

  merge(groups: Int32Array, states: Column): void {
    this.add(groups, states);
  }

  states(from: number, to: number): Column {
    return this.results(from, to);
  }

  results(from: number, to: number): Column {
    return sliceColumn(this.chosen, from, to);
  }

  bytesOf(group: number): number {
    return this.chosen.ends[group] - this.chosen.starts[group];
  }

  private prefers(group: number, cells: TextColumn, row: number): boolean {
    if (this.choice === 'last' || this.bytesOf(group) === 0) return true;
    if (this.choice === 'first') return false;
    const order = compareCells(cells, row, this.chosen, group);
    return this.choice === 'min' ? order < 0 : order > 0;
  }

  protected choose(group: number, source: DataView, from: number, to: number): void {
    const length = to - from;
    if (length > this.bytesOf(group)) {
      if (this.usedBytes + length > this.chosen.bytes.length) this.closeGaps(length);
      this.chosen.starts[group] = this.usedBytes;
      this.usedBytes += length;
    }
    const { starts, ends } = this.chosen;
    ends[group] = copyBytes(source, from, to, this.view, starts[group]);
  }

  /** Moves the cells to new bytes with as much room again, and `extra`. */
  private closeGaps(extra: number): void {
    const { starts, ends } = this.chosen;
    let needed = extra;
    for (let group = 0; group < starts.length; group++) needed += this.bytesOf(group);
    // A byte for each group makes this pass over all of them rare even when few have a cell.
    const bytes = new Uint8Array(Math.max(2 * needed + starts.length, LEAST_BYTES));
    const [old, view] = [this.view, viewOf(bytes)];
    let at = 0;
    for (let group = 0; group < starts.length; group++) {
      const end = copyBytes(old, starts[group], ends[group], view, at);
      starts[group] = at;
      ends[group] = end;
      at = end;
    }
    this.chosen = { type: 'text', bytes, starts, ends };
    this.view = view;
    this.usedBytes = at;
  }
}

/** Returns where the copy ends. */
function copyBytes(source: DataView, start: number, end: number, target: DataView, at: number): number {
  const length = end - start;
  if (length < 4) {
    for (let i = 0; i < length; i++) target.setUint8(at + i, source.getUint8(start + i));
    return at + length;
  }
  // The last word overlaps the one before, so that no neighbour is touched.
  for (let i = 0; i < length - 4; i += 4) target.setInt32(at + i, source.getInt32(start + i, true), true);
  target.setInt32(at + length - 4, source.getInt32(end - 4, true), true);
  return at + length;
}
