import { cellCount } from '../../columns/columns.js';
import { Dictionary } from '../../columns/dictionary.js';
import type { TaskContext } from '../../task/task-context.js';
import { rowsIn } from '../core/ids.js';
import { longestRow } from '../core/sparse-rows.js';
import { type ChosenUsers, restrict } from './chosen-users.js';
import type { FactorBlock } from './factors.js';
import type { Objective } from './parameters.js';
import { type Counted, type CountedItems, mostRated } from './popularity.js';
import type { ScoredBlock } from './predict.js';
import { type ListPlan, type Lists, recommendTo } from './recommend.js';

/** Rows whose user or item was not in the training are in none of the figures. One with no rows is undefined. */
export interface Evaluation {
  /** For implicit feedback, against the preferences: 1 for a positive count, else 0. */
  readonly testRmse: number | undefined;
  readonly coldStartRows: number;
  /** The share of a user's `top` places that hold one of the user's test items, averaged over the users. */
  readonly precisionAtK?: number;
  readonly ndcgAtK?: number;
  /** The RMSE of always predicting the training's mean rating. Only for explicit ratings. */
  readonly baselineRmse?: number;
  /** The precision of offering everyone the most rated items. */
  readonly baselinePrecisionAtK?: number;
}

export interface Tally {
  rows: number;
  coldRows: number;
  squaredError: number;
  rankedUsers: number;
  hits: number;
  ndcg: number;
  /** NaN where there is no mean to predict. */
  baselineError: number;
  baselineHits: number;
}

type Target = Pick<Objective, 'implicit' | 'mean'>;

export function evaluationOf(tallies: readonly Tally[], top: number | undefined): Evaluation {
  const total = (field: keyof Tally): number => tallies.reduce((sum, tally) => sum + tally[field], 0);
  const [rows, users] = [total('rows'), total('rankedUsers')];
  const errors = {
    testRmse: rows > 0 ? Math.sqrt(total('squaredError') / rows) : undefined,
    coldStartRows: total('coldRows'),
  };
  const baselineRmse = Math.sqrt(total('baselineError') / rows);
  const figures = Number.isNaN(baselineRmse) ? errors : { ...errors, baselineRmse };
  if (top === undefined || users === 0) return figures;
  const [precisionAtK, baselinePrecisionAtK] = [total('hits') / (top * users), total('baselineHits') / (top * users)];
  return { ...figures, precisionAtK, ndcgAtK: total('ndcg') / users, baselinePrecisionAtK };
}

export function tallyErrors({ implicit, mean = Number.NaN }: Target, { values, scores }: ScoredBlock): Tally {
  let coldRows = 0;
  let squaredError = 0;
  let baselineError = implicit ? Number.NaN : 0;
  for (let entry = 0; entry < scores.length; entry++) {
    if (Number.isNaN(scores[entry])) {
      coldRows++;
      continue;
    }
    squaredError += (scores[entry] - (implicit ? Number(values[entry] > 0) : values[entry])) ** 2;
    baselineError += (mean - values[entry]) ** 2;
  }
  const ranking = { rankedUsers: 0, hits: 0, ndcg: 0, baselineHits: 0 };
  return { rows: scores.length - coldRows, coldRows, squaredError, baselineError, ...ranking };
}

export function tallyAll(
  plan: ListPlan & Target,
  [test]: Iterable<ScoredBlock>,
  [everyone]: Iterable<ChosenUsers>,
  catalogue: Iterable<CountedItems>,
  task: TaskContext,
): [Tally] {
  const tally = tallyErrors(plan, test);
  const mostSeen = longestRow(everyone.seen.offsets);
  let popular: Counted[] = [];
  function* counted(): Generator<CountedItems> {
    for (const items of catalogue) {
      popular = [mostRated([...popular, items], plan.width + mostSeen)];
      yield items;
    }
  }
  tallyLists(plan, test, everyone, counted(), tally, task);
  if (popular.length > 0)
    tally.baselineHits = new Ranking(test, plan.implicit).hitsOf(popular[0], everyone, plan.width);
  return [tally];
}

export function tallyLists(
  plan: ListPlan & Target,
  test: ScoredBlock,
  everyone: ChosenUsers,
  catalogue: Iterable<FactorBlock>,
  tally: Tally,
  task: TaskContext,
): void {
  const ranking = new Ranking(test, plan.implicit);
  const chosen = restrict(plan.rank, everyone, test.userRows);
  for (const lists of recommendTo(plan, [chosen], catalogue, task)) ranking.score(lists, tally);
}

/** Holds lists against the test's items, which for implicit feedback are those with a positive count. */
class Ranking {
  /** Lists come for the test's known users, in order. */
  private row = -1;
  private readonly items: Dictionary;
  /** For each of the test's items, the latest row in which it is relevant. */
  private readonly relevantTo: Int32Array;
  // The test's arrays, apart from their block, whose shape varies.
  private readonly userRows: Int32Array;
  private readonly offsets: Int32Array;
  private readonly columns: Int32Array;
  private readonly values: Float32Array;
  private readonly scores: Float32Array;

  constructor(
    test: ScoredBlock,
    private readonly implicit: boolean,
  ) {
    ({
      userRows: this.userRows,
      offsets: this.offsets,
      columns: this.columns,
      values: this.values,
      scores: this.scores,
    } = test);
    this.items = Dictionary.of(test.columnIds);
    this.relevantTo = new Int32Array(cellCount(test.columnIds)).fill(-1);
  }

  score({ items, best, width }: Lists, tally: Tally): void {
    const columns = this.items.lookup(items);
    const gains = Float64Array.from({ length: width }, (_, place) => 1 / Math.log2(place + 2));
    for (let start = 0; start < best.length; start += width) {
      do this.row++;
      while (this.userRows[this.row] < 0);
      const relevant = this.markRelevant(this.row);
      if (relevant === 0) continue;
      let gain = 0;
      let idealGain = 0;
      for (let place = 0; place < width; place++) {
        const item = best[start + place];
        if (place < relevant) idealGain += gains[place];
        if (item < 0 || columns[item] < 0 || this.relevantTo[columns[item]] !== this.row) continue;
        gain += gains[place];
        tally.hits++;
      }
      tally.ndcg += gain / idealGain;
      tally.rankedUsers++;
    }
  }

  /** The hits of giving each user the first `width` of these items that the user has not seen. */
  hitsOf({ rowIds }: Counted, { seen }: ChosenUsers, width: number): number {
    const [inTest, inSeen] = [this.items.lookup(rowIds), rowsIn(seen.columnIds, rowIds)];
    const seenBy = new Int32Array(cellCount(seen.columnIds)).fill(-1);
    return this.countHits(inTest, inSeen, seen.offsets, seen.columns, seenBy, width);
  }

  private countHits(
    inTest: Int32Array,
    inSeen: Int32Array,
    offsets: Int32Array,
    seen: Int32Array,
    seenBy: Int32Array,
    width: number,
  ): number {
    const { userRows, relevantTo } = this;
    let hits = 0;
    for (let row = 0; row < userRows.length; row++) {
      const user = userRows[row];
      if (user < 0 || this.markRelevant(row) === 0) continue;
      for (let entry = offsets[user]; entry < offsets[user + 1]; entry++) seenBy[seen[entry]] = row;
      for (let item = 0, places = 0; item < inTest.length && places < width; item++) {
        if (inSeen[item] >= 0 && seenBy[inSeen[item]] === row) continue;
        places++;
        if (inTest[item] >= 0 && relevantTo[inTest[item]] === row) hits++;
      }
    }
    return hits;
  }

  private markRelevant(row: number): number {
    const { offsets, columns, values, scores } = this;
    let count = 0;
    for (let entry = offsets[row]; entry < offsets[row + 1]; entry++) {
      const isRelevant = !Number.isNaN(scores[entry]) && (values[entry] > 0 || !this.implicit);
      if (!isRelevant || this.relevantTo[columns[entry]] === row) continue;
      this.relevantTo[columns[entry]] = row;
      count++;
    }
    return count;
  }
}
