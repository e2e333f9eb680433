import type { Column, NumberColumn, TextColumn } from '../../../columns/column-batch.js';
import { numberColumn } from '../../../columns/columns.js';
import { type Accumulator, FixedAccumulator } from '../accumulator.js';
import { type AccumulatorKind, type AggregateDefinition, AS_TEXT, countType } from '../definition.js';

export const ROW_COUNTS: AccumulatorKind = { request: AS_TEXT, countsRows: true, create: () => new RowCounts() };
export const CELL_COUNTS: AccumulatorKind = { request: AS_TEXT, create: () => new CellCounts() };
/** It counts the cells that `mean` divides by. */
export const NUMBER_COUNTS: AccumulatorKind = { ...CELL_COUNTS, request: { as: 'text', dropsMarkers: true } };

export const count: AggregateDefinition<'count'> = {
  name: 'count',
  remembers: CELL_COUNTS,
  remembersOfNumbers: NUMBER_COUNTS,
  type: countType,
};

class RowCounts extends FixedAccumulator implements Accumulator {
  constructor() {
    super(1);
  }

  add(groups: Int32Array, _cells: Column): void {
    const { state } = this;
    for (let row = 0; row < groups.length; row++) state[groups[row]]++;
  }

  merge(groups: Int32Array, states: Column): void {
    const { state } = this;
    const { values } = states as NumberColumn;
    for (let row = 0; row < groups.length; row++) state[groups[row]] += values[row];
  }

  override states(from: number, to: number): Column {
    return this.results(from, to);
  }

  results(from: number, to: number): Column {
    return numberColumn(this.state.subarray(from, to));
  }
}

/** Counts the cells that are not empty. */
class CellCounts extends RowCounts {
  override add(groups: Int32Array, cells: Column): void {
    const { state } = this;
    const { starts, ends } = cells as TextColumn;
    for (let row = 0; row < groups.length; row++) if (starts[row] < ends[row]) state[groups[row]]++;
  }
}
