// Sums that are exact in decimal, so 0.1 + 0.2 is 0.3 in whatever order the rows come. A value of up to 15 digits and
// 9 decimals is added as a whole number of billionths. Large whole parts, and all other values, go to a compensated sum
// of two doubles, which is exact for integers and good to about 30 digits otherwise.

import type { Column, TextColumn } from '../../../columns/column-batch.js';
import { numberColumn, withRoom } from '../../../columns/columns.js';
import { type Accumulator, cellsOfDoubles, doublesOfCells } from '../accumulator.js';
import { type AccumulatorKind, type AggregateDefinition, AS_NUMBER, doubleType } from '../definition.js';
import { columnOfNumbers, isLong, numbersOf, shortestInteger } from '../long-integers.js';
import { BILLION, DIGITS_LIMIT, exactDigits, finestScale, isExact, quotient, readsBack } from './decimals.js';
import { DECIMAL_SUMS } from './long-decimals.js';
import { SumsKernel } from './sums-kernel.js';

const ROWS = 0;
const BILLIONTHS = 1;
const USUAL_WIDTH = 2;

const HIGH = 0;
const LOW = 1;
const RARE_WIDTH = 2;
/** Where the rare part starts in a state. */
const RARE_AT = USUAL_WIDTH + 1;

/** So much state stays in the caches near the core. */
const CACHED_BYTES = 2 ** 18;

export const SUMS: AccumulatorKind = { request: AS_NUMBER, countsRows: true, create: () => new Sums() };

export const sum: AggregateDefinition<'sum'> = {
  name: 'sum',
  otherNames: ['total'],
  remembers: SUMS,
  remembersOfLongDecimals: DECIMAL_SUMS,
  // Any other sum is exact, and may need more digits than its column's type has.
  type: (input) => (input?.kind === 'double' || input?.kind === 'float' ? doubleType() : undefined),
};

export const mean: AggregateDefinition<'mean'> = {
  name: 'mean',
  otherNames: ['avg', 'average'],
  remembers: SUMS,
  type: doubleType,
};

/** Gives `sum` and `mean`, and the `count` of rows, which comes with them at no cost. */
class Sums implements Accumulator {
  private readonly kernel = new SumsKernel();
  private readonly carryLimit = this.kernel.exports.CARRY_LIMIT.value;
  /** What every row touches is kept apart, in the kernel's memory. */
  private usual: Float64Array = new Float64Array(0);
  /** These two are empty until a row needs them. */
  private missing = new Float64Array(0);
  private rare = new Float64Array(0);

  get sizeInBytes(): number {
    return this.usual.byteLength + this.missing.byteLength + this.rare.byteLength;
  }

  reserve(groupCount: number): void {
    const length = groupCount * USUAL_WIDTH;
    if (length > this.usual.length) this.usual = this.kernel.state(Math.max(length, 2 * this.usual.length));
    if (this.missing.length > 0) this.reserveMissing();
    if (this.rare.length > 0) this.reserveRare();
  }

  clear(): void {
    this.usual = this.usual.fill(0).subarray(0, 0);
    this.missing = new Float64Array(0);
    this.rare = new Float64Array(0);
  }

  add(groups: Int32Array, cells: Column): void {
    const { values, excess } = numbersOf(cells);
    const { maxRows } = this.kernel;
    for (let from = 0; from < groups.length; from += maxRows) {
      this.addPiece(groups.subarray(from, from + maxRows), values.subarray(from, from + maxRows));
    }
    if (excess !== undefined)
      for (let row = 0; row < groups.length; row++) this.addCompensated(groups[row], excess[row]);
  }

  merge(groups: Int32Array, states: Column): void {
    const { usual } = this;
    const { starts, ends } = states as TextColumn;
    const other = doublesOfCells(states);
    for (let row = 0; row < groups.length; row++) {
      const group = groups[row];
      const from = starts[row] >> 3;
      usual[group * USUAL_WIDTH + ROWS] += other[from + ROWS];
      usual[group * USUAL_WIDTH + BILLIONTHS] += other[from + BILLIONTHS];
      this.carryIfFull(group);
      const width = (ends[row] >> 3) - from;
      if (width === USUAL_WIDTH) continue;
      if (this.missing.length === 0) this.reserveMissing();
      this.missing[group] += other[from + USUAL_WIDTH];
      if (width === RARE_AT) continue;
      this.addCompensated(group, other[from + RARE_AT + HIGH]);
      this.rare[group * RARE_WIDTH + LOW] += other[from + RARE_AT + LOW];
    }
  }

  /** Each cell is a group's usual part, its missing cells and its rare part, as far as any row has needed those. */
  states(from: number, to: number): Column {
    const { usual, missing, rare } = this;
    const width = rare.length > 0 ? RARE_AT + RARE_WIDTH : missing.length > 0 ? RARE_AT : USUAL_WIDTH;
    if (width === USUAL_WIDTH) return cellsOfDoubles(usual.slice(from * width, to * width), width);
    const cells = new Float64Array((to - from) * width);
    spread(usual.subarray(from * USUAL_WIDTH, to * USUAL_WIDTH), USUAL_WIDTH, cells, width);
    spread(missing.subarray(from, to), 1, cells.subarray(USUAL_WIDTH), width);
    spread(rare.subarray(from * RARE_WIDTH, to * RARE_WIDTH), RARE_WIDTH, cells.subarray(RARE_AT), width);
    return cellsOfDoubles(cells, width);
  }

  results(from: number, to: number, name: string): Column {
    const values = new Float64Array(to - from);
    if (name === 'count') {
      for (let row = 0; row < values.length; row++) values[row] = this.usual[(from + row) * USUAL_WIDTH + ROWS];
      return numberColumn(values);
    }
    if (this.rare.length === 0 && this.divideShortSums(from, values, name === 'mean')) return numberColumn(values);
    this.reserveRare();
    const { usual, rare } = this;
    const digitsByRow = new Map<number, string>();
    for (let row = 0, group = from; group < to; row++, group++) {
      const count = this.countOf(group);
      const divisor = name === 'mean' ? count : 1;
      const high = rare[group * RARE_WIDTH + HIGH];
      const low = rare[group * RARE_WIDTH + LOW];
      const billionths = usual[group * USUAL_WIDTH + BILLIONTHS];
      values[row] = count === 0 ? Number.NaN : quotient(high, low, billionths, divisor);
      if (count === 0 || !Number.isNaN(values[row]) || !isExact(high, low)) continue;
      const digits = exactDigits(high, low, billionths);
      values[row] = Number(digits) / divisor;
      if (name === 'sum' && !readsBack(digits, values[row])) digitsByRow.set(row, digits);
    }
    return columnOfNumbers(values, digitsByRow);
  }

  /** The usual case, in which one division rounds rightly. It gives up at a sum of over 15 digits. */
  private divideShortSums(from: number, values: Float64Array, isMean: boolean): boolean {
    const { usual } = this;
    for (let row = 0; row < values.length; row++) {
      const billionths = usual[(from + row) * USUAL_WIDTH + BILLIONTHS];
      const count = this.countOf(from + row);
      if (Math.abs(billionths) >= DIGITS_LIMIT) return false;
      values[row] = count === 0 ? Number.NaN : billionths / (isMean ? BILLION * count : BILLION);
    }
    return true;
  }

  /** How many of a group's cells have a value. */
  private countOf(group: number): number {
    return this.usual[group * USUAL_WIDTH + ROWS] - (this.missing.length > 0 ? this.missing[group] : 0);
  }

  private addPiece(groups: Int32Array, values: Float64Array): void {
    const areUsual = this.kernel.stage(groups, values);
    if (this.usual.byteLength > CACHED_BYTES) this.kernel.exports.prefetch(groups.length);
    for (let row = 0; row < groups.length; ) {
      row = this.kernel.exports.addUntilCarry(row, groups.length);
      this.carryIfFull(groups[row - 1]);
    }
    if (!areUsual) this.addUnusual(groups, values);
  }

  /** Missing cells, and values of a million or more or with many decimals. So far they were added as zero. */
  private addUnusual(groups: Int32Array, values: Float64Array): void {
    const rows = this.kernel.unusualRows(groups.length);
    for (let i = 0; i < rows.length; i++) {
      const value = values[rows[i]];
      const group = groups[rows[i]];
      if (Number.isNaN(value)) {
        if (this.missing.length === 0) this.reserveMissing();
        this.missing[group]++;
        continue;
      }
      const scale = finestScale(value);
      const scaled = Math.floor(value * scale + 0.5);
      const whole = scale > 1 && scaled / scale === value ? Math.trunc(value) : value;
      this.addCompensated(group, whole);
      if (whole !== value) {
        this.usual[group * USUAL_WIDTH + BILLIONTHS] += (scaled - whole * scale) * (BILLION / scale);
        this.carryIfFull(group);
      } else if (isLong(value)) this.addCompensated(group, Number(shortestInteger(value) - BigInt(value)));
    }
  }

  private carryIfFull(group: number): void {
    const at = group * USUAL_WIDTH + BILLIONTHS;
    if (Math.abs(this.usual[at]) < this.carryLimit) return;
    const whole = Math.trunc(this.usual[at] / BILLION);
    this.usual[at] -= whole * BILLION;
    this.addCompensated(group, whole);
  }

  /** Knuth's two-sum: what the addition rounds away is kept in the low part. */
  private addCompensated(group: number, value: number): void {
    if (this.rare.length === 0) this.reserveRare();
    const { rare } = this;
    const before = rare[group * RARE_WIDTH + HIGH];
    const sum = before + value;
    const added = sum - before;
    rare[group * RARE_WIDTH + HIGH] = sum;
    rare[group * RARE_WIDTH + LOW] += before - (sum - added) + (value - added);
  }

  private reserveMissing(): void {
    this.missing = withRoom(this.missing, this.usual.length / USUAL_WIDTH);
  }

  private reserveRare(): void {
    this.rare = withRoom(this.rare, (this.usual.length / USUAL_WIDTH) * RARE_WIDTH);
  }
}

/** Copies each run of `width` numbers to the start of the next `stride`. */
function spread(source: Float64Array, width: number, target: Float64Array, stride: number): void {
  for (let from = 0, to = 0; from < source.length; from += width, to += stride) {
    for (let i = 0; i < width; i++) target[to + i] = source[from + i];
  }
}
