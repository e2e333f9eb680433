// The least or greatest cell by value, given back as it was written. Each cell travels behind its rank.
import { viewOf } from '../../../base/byte-buffer.js';
import type { Column, ColumnBatch, TextColumn } from '../../../columns/column-batch.js';
import { cellText, contiguousText, withRoom } from '../../../columns/columns.js';
import { compareCells } from '../../../columns/text-order.js';
import { JSON_NUMBER } from '../../../formats/cells/numbers.js';
import { type AccumulatorKind, AS_TEXT } from '../definition.js';
import { type Numbers, numbersOf } from '../long-integers.js';
import { ChosenTexts } from './first-last.js';

/** A rank is the value, what a long integer has beyond it, and a byte that says whether results may be numbers. */
const [EXCESS_AT, FLAG_AT, RANK_BYTES] = [8, 16, 17];
const WORD_BYTES = 4;

export const LEAST_RANKED: AccumulatorKind = { request: AS_TEXT, create: () => new RankedCells(-1) };
export const GREATEST_RANKED: AccumulatorKind = { request: AS_TEXT, create: () => new RankedCells(1) };

/** A text column of a scan that is to be ranked. */
export interface Ranking {
  readonly cells: number;
  /** The column of its values. */
  readonly values: number;
  /** JSON writes the results without quotes, if it can. */
  readonly areNumbers: boolean;
}

/** The columns of values come last, and are dropped. */
export function* rankCells(rankings: readonly Ranking[], batches: Iterable<ColumnBatch>): Generator<ColumnBatch> {
  for (const { length, columns } of batches) {
    const ranked = columns.slice(0, Math.min(...rankings.map(({ values }) => values)));
    for (const { cells, values, areNumbers } of rankings) {
      const texts = columns[cells] as TextColumn;
      ranked[cells] = withRanks(texts, numbersOf(columns[values]), areNumbers);
    }
    yield { length, columns: ranked };
  }
}

function withRanks({ bytes, starts, ends }: TextColumn, { values, excess }: Numbers, areNumbers: boolean): TextColumn {
  let size = WORD_BYTES;
  for (let row = 0; row < values.length; row++) size += RANK_BYTES + ends[row] - starts[row];
  const ranked = new Uint8Array(size);
  const [source, target] = [viewOf(bytes), viewOf(ranked)];
  const offsets = new Int32Array(values.length + 1);
  const lastWord = bytes.length - WORD_BYTES;
  for (let row = 0, at = 0; row < values.length; offsets[++row] = at) {
    if (Number.isNaN(values[row])) continue;
    target.setFloat64(at, values[row], true);
    target.setFloat64(at + EXCESS_AT, excess === undefined ? 0 : excess[row], true);
    ranked[at + FLAG_AT] = areNumbers ? 1 : 0;
    at += RANK_BYTES;
    const start = starts[row];
    const length = ends[row] - start;
    if (start + length > lastWord) ranked.set(bytes.subarray(start, start + length), at);
    else for (let i = 0; i < length; i += WORD_BYTES) target.setInt32(at + i, source.getInt32(start + i, true), true);
    at += length;
  }
  return contiguousText(ranked, offsets);
}

/** The greatest cell of each group, or with a sign of -1 the least. Equal values go by their spelling. */
class RankedCells extends ChosenTexts {
  /** The value of each group's choice, which rules out most cells with no look at the choice itself. */
  private values = new Float64Array(0);

  constructor(private readonly sign: 1 | -1) {
    super(sign === 1 ? 'max' : 'min');
  }

  override get sizeInBytes(): number {
    return super.sizeInBytes + this.values.byteLength;
  }

  override reserve(groupCount: number): void {
    super.reserve(groupCount);
    const known = this.values.length;
    this.values = withRoom(this.values, groupCount).fill(Number.NaN, known);
  }

  override add(groups: Int32Array, column: Column): void {
    const cells = column as TextColumn;
    const { starts, ends } = cells;
    const { values, sign } = this;
    const ranks = viewOf(cells.bytes);
    for (let row = 0; row < groups.length; row++) {
      if (starts[row] === ends[row]) continue;
      const group = groups[row];
      const value = ranks.getFloat64(starts[row], true);
      if (sign * value < sign * values[group]) continue;
      if (value === values[group] && sign * this.compareEqual(cells, ranks, row, group) <= 0) continue;
      values[group] = value;
      this.choose(group, ranks, starts[row], ends[row]);
    }
  }

  private compareEqual(cells: TextColumn, ranks: DataView, row: number, group: number): number {
    const { chosen } = this;
    const bySpelling = compareCells(cells, row, chosen, group, RANK_BYTES);
    if (bySpelling === 0) return 0;
    const chosenExcess = this.view.getFloat64(chosen.starts[group] + EXCESS_AT, true);
    return ranks.getFloat64(cells.starts[row] + EXCESS_AT, true) - chosenExcess || bySpelling;
  }

  override states(from: number, to: number): Column {
    return super.results(from, to);
  }

  override results(from: number, to: number): Column {
    const ranked = super.results(from, to) as TextColumn;
    const { bytes, starts, ends } = ranked;
    const cells = { ...ranked, starts: starts.map((start, row) => Math.min(start + RANK_BYTES, ends[row])) };
    const isNumber = (start: number, row: number): boolean =>
      start === ends[row] || (bytes[start + FLAG_AT] === 1 && JSON_NUMBER.test(cellText(cells, row)));
    return { ...cells, numeric: starts.every(isNumber) };
  }
}
