// Spark's explicit objective lets an item with one high rating outscore everything, so lists are watched for that.

import { Dictionary } from '../../columns/dictionary.js';
import { copyCells } from '../../columns/text-builder.js';
import { rowNumbers } from '../../columns/text-order.js';
import type { TaskContext } from '../../task/task-context.js';
import type { ChosenUsers } from './chosen-users.js';
import type { CountedItems } from './popularity.js';
import { type ListPlan, type Lists, recommendTo } from './recommend.js';

/** Counts over the first lists of each partition, and over all items' ratings as each partition saw them. */
export type RareTally = Readonly<Record<'places' | 'rarePlaces' | 'ratings' | 'rareRatings', number>>;

export const NO_RARE_ITEMS: RareTally = { places: 0, rarePlaces: 0, ratings: 0, rareRatings: 0 };
const MOST_RATINGS_OF_RARE = 2;
const WORRYING_SHARE = 0.25;

/** The share of the places that rare items take, if that is far more than their share of the ratings. */
export function undueShare({ places, rarePlaces, ratings, rareRatings }: RareTally): number | undefined {
  const share = rarePlaces / places;
  return share >= Math.max(WORRYING_SHARE, Math.min(0.9, (1.2 * rareRatings) / ratings)) ? share : undefined;
}

export function* recommendAndWatch(
  plan: ListPlan,
  total: { add(tally: RareTally): void },
  chosen: Iterable<ChosenUsers>,
  catalogue: Iterable<CountedItems>,
  task: TaskContext,
): Generator<Lists> {
  const rare = new Dictionary();
  const tally = { ...NO_RARE_ITEMS };
  function* watched(): Generator<CountedItems> {
    for (const items of catalogue) {
      const { rowIds, counts } = items;
      const rows = rowNumbers(counts.length).filter((row) => counts[row] <= MOST_RATINGS_OF_RARE);
      rare.intern(copyCells(rowIds, rows));
      tally.ratings += counts.reduce((sum, count) => sum + count, 0);
      tally.rareRatings += rows.reduce((sum, row) => sum + counts[row], 0);
      yield items;
    }
  }
  for (const lists of recommendTo(plan, chosen, watched(), task)) {
    if (tally.places === 0 && rare.size > 0) {
      const found = rare.lookup(lists.items);
      const places = lists.best.filter((item) => item >= 0);
      tally.places = places.length;
      tally.rarePlaces = places.filter((item) => found[item] >= 0).length;
    }
    yield lists;
  }
  total.add(tally);
}
