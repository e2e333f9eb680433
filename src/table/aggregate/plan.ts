import type { Assumption, ColumnRequest } from '../../formats/read-options.js';
import type { AccumulatorKind, AggregateDefinition } from './definition.js';
import { ROW_COUNTS } from './functions/count.js';
import type { Ranking } from './functions/ranked-cells.js';

/** What a task needs to know about an aggregation. */
export interface Plan {
  /** The scan gives this many key columns first. */
  readonly keyCount: number;
  readonly accumulators: readonly AccumulatorPlan[];
  /** Outputs share an accumulator where they can, as a sum and a mean do. */
  readonly outputs: readonly Output[];
}

export interface AccumulatorPlan {
  readonly kind: AccumulatorKind;
  /** The column that it reads, once the keys have been joined into column 0. */
  readonly input: number;
}

export interface Output {
  readonly name: string;
  readonly definition: AggregateDefinition;
  readonly accumulator: number;
}

/** An aggregate whose column has been found. With no column, it counts rows. */
export interface ResolvedAggregate extends Omit<Output, 'accumulator'> {
  readonly index: number | undefined;
  readonly kind: AccumulatorKind;
  /** What the choice of `kind` rests on, for the scan to check. */
  readonly assumes?: Assumption;
  /** Set when it takes its cells with their ranks. */
  readonly ranking?: { readonly values: ColumnRequest; readonly areNumbers: boolean };
}

/** Whether what it remembers is still to be chosen by what its column holds. */
export function dependsOnKind({ index, kind, definition }: ResolvedAggregate): boolean {
  return index !== undefined && kind === definition.remembers && definition.remembersOfNumbers !== undefined;
}

type Input = ColumnRequest & Pick<ResolvedAggregate, 'ranking'>;

/** The requests for the values by which cells are ranked come last. */
export function planAggregation(
  keys: readonly number[],
  aggregates: readonly ResolvedAggregate[],
): { plan: Plan; requests: ColumnRequest[]; rankings: Ranking[] } {
  const inputs: Input[] = [];
  const accumulators: AccumulatorPlan[] = [];
  const inputOf = (request: Input): number =>
    1 + positionIn(inputs, request, (other) => JSON.stringify(other) === JSON.stringify(request));
  const accumulatorOf = (kind: AccumulatorKind, input: number): number =>
    positionIn(accumulators, { kind, input }, (other) => other.kind === kind && other.input === input);

  const ofColumns = aggregates.map(({ kind, index, assumes, ranking }) =>
    index === undefined ? undefined : accumulatorOf(kind, inputOf({ index, ...kind.request, assumes, ranking })),
  );
  const outputs = aggregates.map(({ name, definition }, place) => ({
    name,
    definition,
    accumulator:
      ofColumns[place] ?? positionIn(accumulators, { kind: ROW_COUNTS, input: 0 }, ({ kind }) => kind.countsRows),
  }));
  const requests = [
    ...keys.map((index): ColumnRequest => ({ index, as: 'text' })),
    ...inputs.map(({ ranking, ...request }) => request),
  ];
  const rankings = inputs.flatMap(({ ranking }, place): Ranking[] => {
    if (ranking === undefined) return [];
    const values = requests.push(ranking.values) - 1;
    return [{ cells: keys.length + place, values, areNumbers: ranking.areNumbers }];
  });
  return { plan: { keyCount: keys.length, accumulators, outputs }, requests, rankings };
}

/** Adds the item unless one that will serve is there. */
function positionIn<T>(items: T[], item: T, serves: (other: T) => unknown): number {
  const position = items.findIndex(serves);
  return position >= 0 ? position : items.push(item) - 1;
}
