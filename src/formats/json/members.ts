import { TsparkError } from '../../base/errors.js';
import { formatCount } from '../../base/units.js';
import { bound } from '../../closure/bound.js';
import { partitionsForBytes } from '../../plan/parallelism.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import type { TaskContext } from '../../task/task-context.js';
import { type Digits, decimalHolding, NO_DIGITS, widerDigits } from '../cells/decimal-digits.js';
import type { TableOptions } from '../read-options.js';
import type { ColumnType } from '../table.js';
import type { Layout } from '../text/layout.js';
import { type Piece, splitRanges, totalBytes } from '../text/splits.js';
import { countDigits, surveyPieces } from './read.js';
import { CellForm } from './scanner.js';
import { type Kinds, MOST_MEMBERS } from './surveyor.js';
import { columnsAmong, hasLongFractions, typeOfKinds } from './types.js';

/** The members of a table's JSON files. Any line may bring a new one, or a new kind of value, so it takes a pass. */
export class JsonMembers {
  private readonly layouts: readonly Layout[];
  private readonly isAllJson: boolean;
  private kinds?: Promise<Kinds>;
  private longTypes?: Promise<Map<string, ColumnType>>;

  constructor(
    private readonly sc: SparkContext,
    layouts: readonly Layout[],
    private readonly options: TableOptions,
  ) {
    this.layouts = layouts.filter(({ dialect }) => dialect === undefined);
    this.isAllJson = this.layouts.length === layouts.length;
  }

  /** All of them, or none if the samples have shown the only ones that will be used. */
  async laterNames(): Promise<string[]> {
    const { wanted = [], onlyWanted } = this.options;
    const isSampled = (column?: string | number): boolean =>
      column === undefined ||
      this.layouts.some(
        ({ names }) => names.includes(`${column}`) || (Number(column) > 0 && Number(column) <= names.length),
      );
    return onlyWanted && wanted.every(isSampled) ? [] : columnsAmong(await this.survey());
  }

  /** Delimited files beside them have no types, and then neither has the table. */
  async types(columns: readonly string[]): Promise<ColumnType[]> {
    if (!this.isAllJson) return columns.map(() => undefined);
    const kinds = await this.survey();
    this.longTypes ??= this.typesOfLongFractions(
      [...kinds].flatMap(([name, own]) => (hasLongFractions(own) ? name : [])),
    );
    const longTypes = await this.longTypes;
    return columns.map((name) => typeOfKinds(kinds.get(name) ?? 0, longTypes.get(name)));
  }

  survey(): Promise<Kinds> {
    this.kinds ??= this.readThrough();
    return this.kinds;
  }

  /** The narrowest decimal for each member, where there is one. It takes a pass, if there are any such members. */
  private async typesOfLongFractions(names: readonly string[]): Promise<Map<string, ColumnType>> {
    if (this.options.roundsFractions || names.length === 0)
      return new Map(names.map((name) => [name, { kind: 'double' }]));
    const members = names.map((name) => ({ name, form: CellForm.jsonText }));
    const parts = await this.collect('digits', this.layouts, bound(countDigits, members));
    const digitsOf = (field: number): Digits => parts.map((part) => part[field]).reduce(widerDigits, NO_DIGITS);
    return new Map(names.map((name, field) => [name, decimalHolding(digitsOf(field))]));
  }

  private async readThrough(): Promise<Kinds> {
    const { layouts } = this;
    const all: Kinds = new Map();
    const add = (kinds: Kinds = new Map()): void => {
      for (const [name, kind] of kinds) all.set(name, (all.get(name) ?? 0) | kind);
      if (all.size <= MOST_MEMBERS) return;
      throw new TsparkError(`${layouts[0].file.name} has more than ${formatCount(MOST_MEMBERS)} different members.`, {
        remedy: 'Keep only those that the job needs, as with jq -c "{user, amount}".',
      });
    };
    for (const { kinds } of layouts) add(kinds);
    const unread = layouts.filter(({ kinds }) => kinds === undefined);
    if (unread.length > 0) for (const kinds of await this.collect('columns', unread, surveyPieces)) add(kinds);
    return all;
  }

  private collect<T>(
    name: string,
    layouts: readonly Layout[],
    read: (pieces: readonly Piece[], task: TaskContext) => Iterable<T>,
  ): Promise<T[]> {
    const { sc } = this;
    const ranges = layouts.map(({ file, start, end }) => ({ file, start, end }));
    const splits = splitRanges(ranges, partitionsForBytes(totalBytes(ranges), sc.settings));
    const found = sc.source({ name, splits, read });
    return sc.minorJobs(() => found.collect());
  }
}
