import { UsageError } from '../../base/errors.js';
import { type DataType, isFloating, isNumeric } from '../../columns/data-types.js';
import type { DataFrame } from '../data-frame.js';
import { apply } from '../expressions/analyse.js';
import { cast } from '../expressions/casts.js';
import { literal } from '../expressions/literals.js';
import type { Typed } from '../expressions/typed.js';
import { type NamedColumn, named, over } from '../plan/dataset.js';
import { asColumns, filtered } from '../plan/lift.js';

type Cell = string | number | bigint | boolean;
type Names = string | readonly string[];
type Replacements = ReadonlyMap<Cell, Cell | null> | Readonly<Record<string, Cell | null>>;

export interface DropOptions {
  /** Whether a row goes when `any` of its values are missing, which is the default, or only when `all` are. */
  readonly how?: 'any' | 'all';
  /** Keeps the rows that have at least so many values. */
  readonly thresh?: number;
  readonly subset?: Names;
}

const isRecord = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const suits = (value: unknown, { kind }: DataType): boolean =>
  typeof value === 'number' || typeof value === 'bigint' ? isNumeric(kind) : typeof value === kind;

/** Missing values, which are null and NaN. */
export class DataFrameNaFunctions<T> {
  /** @internal */
  constructor(private readonly frame: DataFrame<T>) {}

  /**
   * Drops rows with missing values. The options may also be given as they are: `drop('all', ['a', 'b'])`.
   * @example await spark.createDataFrame([[1], [null]], 'n int').na.drop().count(); // → 1
   */
  drop(...given: (DropOptions | 'any' | 'all' | number | readonly string[] | undefined | null)[]): DataFrame<T> {
    const nameOf = (value: unknown): string =>
      Array.isArray(value) ? 'subset' : typeof value === 'number' ? 'thresh' : 'how';
    const parts = given.map((value) =>
      isRecord(value) || value === undefined || value === null ? value : { [nameOf(value)]: value },
    );
    const { how = 'any', thresh, subset, ...others }: DropOptions = Object.assign({}, ...parts);
    if (how !== 'any' && how !== 'all') throw new UsageError(`how is any or all, not ${how}`);
    for (const name of Object.keys(others)) throw new UsageError(`There is no option ${name} to drop rows`);
    const counts = this.columns(subset).map(({ attribute }) =>
      apply('if', apply('isnull', present(attribute)), literal(0), literal(1)),
    );
    const count = counts.reduce((sum, one) => apply('+', sum, one), literal(0));
    const { dataset } = this.frame;
    const least = literal(thresh ?? (how === 'any' ? counts.length : 1));
    return this.frame.with(over(dataset, filtered(dataset.step, apply('>=', count, least))));
  }

  /**
   * One value fills the columns of its own kind: numbers, strings or booleans. An object has a value for each name.
   * @example await spark.createDataFrame([[null]], 'n int').na.fill({ n: 0 }).first(); // → { n: 0 }
   */
  fill(value: Cell | Readonly<Record<string, Cell>>, subset?: Names | { subset: Names }): DataFrame<T> {
    const values = new Map<NamedColumn, Cell>();
    if (isRecord(value) && !(value instanceof Date)) {
      for (const [name, one] of Object.entries(value)) values.set(this.frame.column(name), one);
    } else if (/string|number|bigint|boolean/.test(typeof value)) {
      for (const column of this.columns(subset))
        if (suits(value, column.attribute.type)) values.set(column, value as Cell);
    } else throw new UsageError('fill takes a string, a number, a boolean, or an object of them');
    return this.changed((column) => {
      const { attribute } = column;
      return values.has(column)
        ? apply('coalesce', present(attribute), cast(literal(values.get(column)), attribute.type))
        : undefined;
    });
  }

  /**
   * Takes values and their replacements, or a Map or object from the one to the other.
   * @example await people.na.replace('Ann', 'Anna').first(); // → { id: 1n, name: 'Anna' }
   */
  replace(
    from: Cell | readonly Cell[],
    to: Cell | null | readonly (Cell | null)[],
    subset?: Names | { subset: Names },
  ): DataFrame<T>;
  replace(replacements: Replacements, subset?: Names | { subset: Names }): DataFrame<T>;
  replace(subset: Names, replacements: Replacements): DataFrame<T>;
  replace(first: unknown, second?: unknown, third?: unknown): DataFrame<T> {
    const [given, subset] = isRecord(first)
      ? [first, second ?? third]
      : isRecord(second)
        ? [second, first]
        : [undefined, third];
    const pairs = given === undefined ? paired(first, second) : pairsIn(given as Replacements);
    const columns = this.columns(subset === '*' ? undefined : (subset as Names));
    return this.changed((column) => {
      const { attribute } = column;
      const cases = pairs
        .filter(([from]) => columns.includes(column) && suits(from, attribute.type))
        .flatMap(([from, to]) => [apply('=', attribute, literal(from)), cast(literal(to), attribute.type)]);
      return cases.length === 0 ? undefined : apply('when', ...cases, attribute);
    });
  }

  private columns(given: Names | { subset: Names } | undefined): readonly NamedColumn[] {
    const names = isRecord(given) ? (given as { subset: Names }).subset : given;
    return names === undefined ? this.frame.dataset.columns : [names].flat().map((name) => this.frame.column(name));
  }

  private changed(change: (column: NamedColumn) => Typed | undefined): DataFrame<T> {
    const { dataset } = this.frame;
    const { step, output } = asColumns(
      dataset.step,
      dataset.columns.map((column) => change(column) ?? column.attribute),
    );
    const columns = dataset.columns.map((column, i) =>
      output[i] === column.attribute ? column : named(output[i], column.name),
    );
    return this.frame.with({ step, columns, below: dataset });
  }
}

/** Null for NaN. */
export const present = (value: Typed): Typed =>
  isFloating(value.type) ? apply('if', apply('isnan', value), literal(null), value) : value;

function paired(from: unknown, to: unknown): [Cell, Cell | null][] {
  const values = [from].flat() as Cell[];
  if (to === undefined || (Array.isArray(to) && to.length !== values.length)) {
    throw new UsageError('replace needs one replacement for all the values, or one for each');
  }
  return values.map((value, index) => [value, Array.isArray(to) ? to[index] : to]);
}

/** An object's keys are strings, whatever they stand for. */
function pairsIn(replacements: Replacements): [Cell, Cell | null][] {
  if (replacements instanceof Map) return [...replacements];
  return Object.entries(replacements).flatMap(([key, to]): [Cell, Cell | null][] => {
    const others =
      typeof to === 'string'
        ? []
        : /^(true|false)$/.test(key)
          ? [key === 'true']
          : String(Number(key)) === key
            ? [Number(key)]
            : [];
    return [...(typeof to === 'string' || to === null ? [key] : []), ...others].map((from) => [from, to]);
  });
}
