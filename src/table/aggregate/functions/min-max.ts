import type { Column } from '../../../columns/column-batch.js';
import { type Accumulator, FixedAccumulator } from '../accumulator.js';
import { type AccumulatorKind, type AggregateDefinition, AS_NUMBER, AS_TEXT, sameType } from '../definition.js';
import { columnOfNumbers, numbersOf, shortestInteger } from '../long-integers.js';
import { ChosenTexts } from './first-last.js';
import { GREATEST_DECIMALS, LEAST_DECIMALS } from './long-decimals.js';
import { GREATEST_RANKED, LEAST_RANKED } from './ranked-cells.js';

const VALUE = 0;
const EXCESS = 1;
const WIDTH = 2;

export const LEAST_TEXTS: AccumulatorKind = { request: AS_TEXT, create: () => new ChosenTexts('min') };
export const GREATEST_TEXTS: AccumulatorKind = { request: AS_TEXT, create: () => new ChosenTexts('max') };
export const LEAST_NUMBERS: AccumulatorKind = { request: AS_NUMBER, create: () => new Extremes(-1) };
export const GREATEST_NUMBERS: AccumulatorKind = { request: AS_NUMBER, create: () => new Extremes(1) };

export const min: AggregateDefinition<'min'> = {
  name: 'min',
  remembers: LEAST_TEXTS,
  remembersOfNumbers: LEAST_NUMBERS,
  remembersOfRanked: LEAST_RANKED,
  remembersOfLongDecimals: LEAST_DECIMALS,
  picksCell: true,
  type: sameType,
};

export const max: AggregateDefinition<'max'> = {
  name: 'max',
  remembers: GREATEST_TEXTS,
  remembersOfNumbers: GREATEST_NUMBERS,
  remembersOfRanked: GREATEST_RANKED,
  remembersOfLongDecimals: GREATEST_DECIMALS,
  picksCell: true,
  type: sameType,
};

/** The greatest number of each group, or with a sign of -1 the least. */
class Extremes extends FixedAccumulator implements Accumulator {
  constructor(private readonly sign: 1 | -1) {
    super(WIDTH);
  }

  override reserve(groupCount: number): void {
    const known = this.state.length;
    super.reserve(groupCount);
    this.state.fill(Number.NaN, known);
  }

  add(groups: Int32Array, cells: Column): void {
    const { state, sign } = this;
    const { values, excess } = numbersOf(cells);
    for (let row = 0; row < groups.length; row++) {
      const value = values[row];
      const at = groups[row] * WIDTH;
      if (sign * value < sign * state[at + VALUE] || Number.isNaN(value)) continue;
      const beyond = excess === undefined ? 0 : excess[row];
      if (value === state[at + VALUE] && sign * beyond <= sign * state[at + EXCESS]) continue;
      state[at + VALUE] = value;
      state[at + EXCESS] = beyond;
    }
  }

  merge(groups: Int32Array, states: Column): void {
    this.add(groups, states);
  }

  override states(from: number, to: number): Column {
    return this.results(from, to);
  }

  results(from: number, to: number): Column {
    const values = new Float64Array(to - from);
    const digitsByRow = new Map<number, string>();
    for (let row = 0; row < values.length; row++) {
      values[row] = this.state[(from + row) * WIDTH + VALUE];
      const excess = this.state[(from + row) * WIDTH + EXCESS];
      if (Math.abs(excess) > 0) digitsByRow.set(row, String(shortestInteger(values[row]) + BigInt(excess)));
    }
    return columnOfNumbers(values, digitsByRow);
  }
}
