// Chooses what an aggregate remembers, where that depends on what its column holds.
import { isNumberKind, numbersIn, timesIn, valuesIn } from '../../formats/cells/kinds.js';
import { assumingKinds, columnKinds, type Kinds, profileColumns } from '../../formats/column-kinds.js';
import type { Table } from '../../formats/table.js';
import type { RDD } from '../../rdd/rdd.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { dependsOnKind, type ResolvedAggregate } from './plan.js';

type Choice = Pick<ResolvedAggregate, 'kind' | 'assumes' | 'ranking'>;

/** What `build` makes of the aggregates, once each has been fitted to its column. */
export function planByKinds<T>(
  sc: SparkContext,
  table: Table,
  aggregates: readonly ResolvedAggregate[],
  partitions: number,
  build: (chosen: readonly ResolvedAggregate[]) => RDD<T>,
): RDD<T> {
  const indices = aggregates.filter(dependsOnKind).map(({ index }) => index as number);
  return assumingKinds(sc, table, indices, { partitions, isTentative: true }, async (kinds) => {
    const chosen: ResolvedAggregate[] = [];
    for (const given of aggregates) {
      chosen.push({
        ...given,
        ...(dependsOnKind(given) && (await chooseByKind(sc, table, given, given.index as number, kinds))),
      });
    }
    return build(chosen);
  });
}

async function chooseByKind(
  sc: SparkContext,
  table: Table,
  { name, definition }: ResolvedAggregate,
  index: number,
  kinds: Kinds,
): Promise<Choice> {
  const { remembers, remembersOfNumbers = remembers, remembersOfRanked } = definition;
  const kind = kinds.of(index);
  if (remembersOfRanked === undefined) {
    const isNumeric = isNumberKind(kind) || (kind === 'id' && (await columnKinds(table, [index]))[0] === 'id');
    return isNumeric ? { kind: remembersOfNumbers, assumes: kinds.numbers(index).assumes } : { kind: remembers };
  }
  const ranked = (by: 'number' | 'time', areNumbers = false): Choice => {
    const values = { index, as: by, exact: true, assumes: kinds.numbers(index).assumes };
    return { kind: remembersOfRanked, ranking: { values, areNumbers } };
  };
  const isKnown = table.knownKind?.(index) !== undefined;
  // Plain integers, and numbers that are held as numbers, are written as they would be spelt.
  if (kind === 'integer' || (isKnown && kind === 'decimal')) {
    return { kind: remembersOfNumbers, assumes: kinds.numbers(index, true).assumes };
  }
  if (kind === 'decimal') return ranked('number', true);
  if (isKnown) return kind === 'time' ? ranked('time') : { kind: remembers };

  const [profile] = await profileColumns(table, [index]);
  const [numbers, times, values] = [numbersIn(profile), timesIn(profile), valuesIn(profile)];
  if (2 * Math.max(numbers, times) < Math.max(values, 1)) return { kind: remembers };
  const by = numbers >= times ? 'number' : 'time';
  if (Math.max(numbers, times) < values) {
    const column = table.columns[index];
    sc.logger('Aggregate').warn(
      `${name} compares ${column} by value, as most of it is ${by}s. --types ${column}=text compares it as text.`,
    );
  }
  return ranked(by, by === 'number' && !profile.hasOddNumbers);
}
