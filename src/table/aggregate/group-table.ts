import { KIB } from '../../base/units.js';
import type { ColumnBatch, TextColumn } from '../../columns/column-batch.js';
import { sliceColumn, withOwnOffsets } from '../../columns/columns.js';
import { Dictionary } from '../../columns/dictionary.js';
import { keptForStage } from '../../task/stage-memory.js';
import type { Accumulator } from './accumulator.js';
import type { AccumulatorKind } from './definition.js';
import type { Plan } from './plan.js';

/** Keys in the first column, then either the cells of input rows or one state for each accumulator. */
export interface KeyedBatch extends ColumnBatch {
  readonly isCombined: boolean;
}

const BATCH_GROUPS = 8192;
const BATCH_BYTES = 1024 * KIB;

interface Spare {
  readonly dictionary: Dictionary;
  readonly accumulators: readonly ({ readonly kind: AccumulatorKind; readonly accumulator: Accumulator } | undefined)[];
}

/** At most one. */
const spares = (): Spare[] => keptForStage('group table', () => []);

/** Groups in memory, in the order first seen. */
export class GroupTable {
  private readonly dictionary: Dictionary;
  private readonly accumulators: Accumulator[];

  /** A table that is not final gives only states. */
  constructor(
    private readonly plan: Plan,
    isFinal: boolean,
  ) {
    const askedOf = (index: number): string[] =>
      plan.outputs.flatMap(({ accumulator, name }) => (isFinal && accumulator === index ? [name] : []));
    const spare = spares().pop();
    this.dictionary = spare?.dictionary ?? new Dictionary();
    this.accumulators = plan.accumulators.map(({ kind }, index) => {
      const cleared = spare?.accumulators[index];
      return cleared?.kind === kind ? cleared.accumulator : kind.create(askedOf(index));
    });
  }

  /** Leaves its memory to the next table of the stage, and must not be used again. Fresh pages cost as much as filling them. */
  release(): void {
    this.dictionary.clear();
    const accumulators = this.accumulators.map((accumulator, index) => {
      accumulator.clear?.();
      return accumulator.clear && { kind: this.plan.accumulators[index].kind, accumulator };
    });
    spares()[0] = { dictionary: this.dictionary, accumulators };
  }

  get size(): number {
    return this.dictionary.size;
  }

  get sizeInBytes(): number {
    return this.accumulators.reduce((bytes, each) => bytes + each.sizeInBytes, this.dictionary.sizeInBytes);
  }

  /** Starts the groups that are new, and gives each key's group. */
  groupsOf(keys: TextColumn): Int32Array {
    const groups = this.dictionary.intern(keys);
    for (const accumulator of this.accumulators) accumulator.reserve(this.size);
    return groups;
  }

  absorb({ columns, isCombined }: KeyedBatch): void {
    const groups = this.groupsOf(columns[0] as TextColumn);
    this.accumulators.forEach((accumulator, index) => {
      if (isCombined) accumulator.merge(groups, columns[1 + index]);
      else accumulator.add(groups, columns[this.plan.accumulators[index].input]);
    });
  }

  *states(): Generator<KeyedBatch> {
    for (const [from, to] of this.ranges()) {
      const states = this.accumulators.map((accumulator) => accumulator.states(from, to));
      yield { length: to - from, columns: [this.keys(from, to), ...states], isCombined: true };
    }
  }

  /** The keys, then the plan's outputs. */
  *results(): Generator<ColumnBatch> {
    for (const [from, to] of this.ranges()) {
      const results = this.plan.outputs.map(({ accumulator, name }) =>
        this.accumulators[accumulator].results(from, to, name),
      );
      yield { length: to - from, columns: [this.keys(from, to), ...results] };
    }
  }

  /** The key of a group that holds so much of the table that dividing the groups would hardly shrink it. */
  dominantKey(ways: number): TextColumn | undefined {
    let [largest, largestBytes, allBytes] = [0, 0, 0];
    for (let group = 0; group < this.size; group++) {
      const bytes = this.bytesOf(group);
      if (bytes > largestBytes) [largest, largestBytes] = [group, bytes];
      allBytes += bytes;
    }
    return this.size <= ways || largestBytes > allBytes / 4 ? this.keys(largest, largest + 1) : undefined;
  }

  /** A copy, since the dictionary's memory is used again. */
  private keys(from: number, to: number): TextColumn {
    const keys = withOwnOffsets(sliceColumn(this.dictionary.keys(), from, to));
    return { ...keys, bytes: keys.bytes.slice() };
  }

  private bytesOf(group: number): number {
    let bytes = 0;
    for (const accumulator of this.accumulators) bytes += accumulator.bytesOf?.(group) ?? 0;
    return bytes;
  }

  private *ranges(): Generator<[from: number, to: number]> {
    const { size } = this;
    const mayBeLarge = this.accumulators.some((accumulator) => accumulator.bytesOf !== undefined);
    for (let from = 0; from < size; ) {
      const limit = Math.min(from + BATCH_GROUPS, size);
      const to = mayBeLarge ? this.endOfBatch(from, limit) : limit;
      yield [from, to];
      from = to;
    }
  }

  private endOfBatch(from: number, limit: number): number {
    let to = from;
    for (let bytes = 0; to < limit && bytes < BATCH_BYTES; to++) bytes += this.bytesOf(to);
    return to;
  }
}
