import type { Column } from '../../../columns/column-batch.js';
import { numberColumn } from '../../../columns/columns.js';
import { type Accumulator, doublesOfCells, FixedAccumulator } from '../accumulator.js';
import { type AccumulatorKind, type AggregateDefinition, AS_NUMBER, doubleType } from '../definition.js';
import { numbersOf } from '../long-integers.js';

const COUNT = 0;
/** The group's first value. The mean is kept as a distance from it, so values far from zero lose no digits. */
const ORIGIN = 1;
const MEAN = 2;
/** The sum of squared distances from the mean. */
const SQUARES = 3;
const WIDTH = 4;

export const DEVIATIONS: AccumulatorKind = { request: AS_NUMBER, create: () => new Deviations() };

export const stdev: AggregateDefinition<'stdev'> = {
  name: 'stdev',
  otherNames: ['std', 'stddev'],
  remembers: DEVIATIONS,
  type: doubleType,
};

export const variance: AggregateDefinition<'var'> = {
  name: 'var',
  otherNames: ['variance', 'var_samp'],
  remembers: DEVIATIONS,
  type: doubleType,
};

/** The sample variance and standard deviation, by Welford's update and Chan's merge. */
class Deviations extends FixedAccumulator implements Accumulator {
  constructor() {
    super(WIDTH);
  }

  add(groups: Int32Array, cells: Column): void {
    const { state } = this;
    const { values } = numbersOf(cells);
    for (let row = 0; row < groups.length; row++) {
      if (Number.isNaN(values[row])) continue;
      const at = groups[row] * WIDTH;
      if (state[at + COUNT]++ === 0) state[at + ORIGIN] = values[row];
      const value = values[row] - state[at + ORIGIN];
      const distance = value - state[at + MEAN];
      state[at + MEAN] += distance / state[at + COUNT];
      state[at + SQUARES] += distance * (value - state[at + MEAN]);
    }
  }

  merge(groups: Int32Array, states: Column): void {
    const { state } = this;
    const other = doublesOfCells(states);
    for (let row = 0; row < groups.length; row++) {
      const at = groups[row] * WIDTH;
      const from = row * WIDTH;
      if (other[from + COUNT] === 0) continue;
      const count = state[at + COUNT];
      if (count === 0) state[at + ORIGIN] = other[from + ORIGIN];
      const distance = other[from + ORIGIN] - state[at + ORIGIN] + (other[from + MEAN] - state[at + MEAN]);
      state[at + COUNT] += other[from + COUNT];
      const share = other[from + COUNT] / state[at + COUNT];
      state[at + MEAN] += distance * share;
      state[at + SQUARES] += other[from + SQUARES] + distance * distance * count * share;
    }
  }

  results(from: number, to: number, name: string): Column {
    const { state } = this;
    const values = new Float64Array(to - from);
    for (let row = 0; row < values.length; row++) {
      const at = (from + row) * WIDTH;
      values[row] = state[at + COUNT] < 2 ? Number.NaN : state[at + SQUARES] / (state[at + COUNT] - 1);
    }
    return numberColumn(name === 'var' ? values : values.map(Math.sqrt));
  }
}
