// Once every partition has been read, each learns what its own ids mean and what it must send in a pass.

import { bucketsOf } from '../../columns/buckets.js';
import type { TaskContext } from '../../task/task-context.js';
import { joined, runningTotals } from '../core/arrays.js';
import { type FeatureMap, featuresOf } from '../features/feature-map.js';
import { classOf, type LabelRule, NEGATIVE, POSITIVE } from '../features/labels.js';
import type { Names } from '../features/vocabulary.js';
import { gapOf } from './filling.js';
import { type Contents, contentsOf, type Link, partitionOfRow, type Stored } from './partition.js';

export interface Layout {
  readonly rows: number;
  /** The stored feature (see filling.ts) for each of the partition's own, or -1. */
  readonly features: Int32Array;
  /** Where each column's ids start in `features`. */
  readonly bases: readonly number[];
  /** Whether each column is of numbers. */
  readonly areNumbers: readonly boolean[];
  /** The class of each label code. */
  readonly classes: readonly number[];
  /** In the left side, the slots of each link. */
  readonly slotCounts: readonly number[];
  /** By the partition at the other end: in the left side, the slots that it fills; in a far table, the ids that it wants. */
  readonly routes: readonly (Int32Array | undefined)[];
}

/** A partition of the left side tells a partition of a far table which ids it wants. */
export interface Request {
  readonly from: number;
  readonly ids: Int32Array;
}

export interface LayoutRule {
  readonly map: { readonly value: FeatureMap };
  /** The places of the partition's columns in the map. */
  readonly places: readonly number[];
  readonly labelRule?: LabelRule;
  readonly links?: readonly Link[];
}

export function layOut({ map, places, labelRule, links = [] }: LayoutRule, records: Iterable<Stored>): [Layout] {
  const contents = contentsOf(records);
  const { rows, names, spellings, slotRows } = contents;
  const classes = spellings.map((label) => classOf(labelRule as LabelRule, label));
  return [
    {
      rows,
      ...featuresOfIds(map.value, places, names),
      areNumbers: places.map((place) => map.value.columns[place].kind === 'number'),
      classes: classes.length > 0 ? classes : [NEGATIVE, POSITIVE],
      slotCounts: slotRows.map((slots) => slots?.length ?? 0),
      routes: routesOf(contents, links).map(({ slots }) => slots),
    },
  ];
}

export function addRequests([layout]: Iterable<Layout>, requests: Iterable<Request>): [Layout] {
  const routes: Int32Array[] = [];
  for (const { from, ids } of requests) routes[from] = ids;
  return [{ ...layout, routes: Array.from(routes) }];
}

export function* sendRequests(
  links: readonly Link[],
  records: Iterable<Stored>,
  task: TaskContext,
): Generator<[number, Request]> {
  for (const [target, { slots, rows, firstRow }] of routesOf(contentsOf(records), links).entries()) {
    if (slots.length > 0)
      yield [target, { from: task.partitionId, ids: slots.map((slot) => rows[slot] - firstRow + 1) }];
  }
}

/** One for each partition of the far tables, taken together in order. */
function routesOf({ slotRows }: Contents, links: readonly Link[]) {
  return links.flatMap(({ firstRows }, link) => {
    const rows = slotRows[link];
    if (rows === undefined) return [];
    // No match is row -1, which the first partition answers for as its id 0.
    const targets = rows.map((row) => partitionOfRow(firstRows, row));
    const { offsets, items } = bucketsOf(targets, firstRows.length - 1);
    return firstRows
      .slice(0, -1)
      .map((firstRow, at) => ({ slots: items.slice(offsets[at], offsets[at + 1]), rows, firstRow }));
  });
}

function featuresOfIds(map: FeatureMap, places: readonly number[], names: Names): Pick<Layout, 'features' | 'bases'> {
  const columns = places.map((place, index) => {
    const own = names[index];
    if (!(own instanceof Int32Array)) return featuresOf(map, place, own);
    if (map.columns[place].kind === 'number') return Int32Array.of(map.firsts[place], gapOf(map, place));
    return own.map((bucket) => (bucket < 0 ? -1 : map.firsts[place] + bucket));
  });
  const bases = runningTotals(columns.map(({ length }) => length)).slice(0, -1);
  return { features: joined(Int32Array, columns), bases };
}
