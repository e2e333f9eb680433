// From traces to the rows of the results.

import type { Column, ColumnBatch } from '../../columns/column-batch.js';
import { batchOf, cellText, numberColumn, textColumn } from '../../columns/columns.js';
import type { PackedBatch } from '../../columns/packed-batch.js';
import type { TaskContext } from '../../task/task-context.js';
import { addFields } from '../core/arrays.js';
import { degreesOf } from '../dbscan/geometry.js';
import { nearestTo, type PointsOfInterest } from './points-of-interest.js';
import { findStays, type Stay } from './stays.js';
import { tracesOf } from './traces.js';
import { type Hours, isAt, type Place, usualPlace } from './usual-place.js';

const ROWS_PER_BATCH = 4096;

export interface Rules {
  readonly radius: number;
  readonly shortestStay: number;
  readonly night: Hours;
  readonly work: Hours;
  readonly minDays: number;
  readonly minConfidence: number;
  readonly nearest: number;
  readonly wantsVisits: boolean;
}

export interface Tally {
  rows: number;
  usedRows: number;
  users: number;
  stays: number;
  homes: number;
  workplaces: number;
}

export interface Findings {
  readonly places: ColumnBatch | undefined;
  readonly visits: ColumnBatch | undefined;
  readonly tally: Tally;
}

type Row = (string | number)[];

export const emptyTally = (): Tally => ({ rows: 0, usedRows: 0, users: 0, stays: 0, homes: 0, workplaces: 0 });

export function* examineUsers(
  rules: Rules,
  shared: { readonly value: PointsOfInterest } | undefined,
  fixes: Iterable<PackedBatch>,
  task: TaskContext,
): Generator<Findings> {
  const pois = shared?.value;
  const places: Row[] = [];
  const visits: Row[] = [];
  let tally = emptyTally();
  const take = (): Findings => {
    const findings = { places: batchOfRows(places.splice(0)), visits: batchOfRows(visits.splice(0)), tally };
    tally = emptyTally();
    return findings;
  };
  function* counted(): Generator<PackedBatch> {
    for (const batch of fixes) {
      tally.rows += batch.length;
      yield batch;
    }
  }
  const isConfident = (place: Place): boolean => rounded(place.confidence, 3) >= rules.minConfidence;
  const ifSure = (place: Place | undefined): Place | undefined =>
    place && place.days >= rules.minDays && isConfident(place) ? place : undefined;

  for (const trace of tracesOf(counted(), task)) {
    const stays = findStays(trace, rules.radius, rules.shortestStay);
    const atNight = usualPlace(stays, rules.night, rules.radius);
    const home = ifSure(atNight);
    // A home with too few nights to be reported is still no workplace.
    const likelyHome = atNight && isConfident(atNight) ? atNight : undefined;
    const work = ifSure(usualPlace(stays, rules.work, rules.radius, likelyHome));
    if (home) places.push([trace.user, 'home', ...describe(home, pois, rules.nearest)]);
    if (work) places.push([trace.user, 'work', ...describe(work, pois, rules.nearest)]);
    if (pois && rules.wantsVisits) {
      const outings = stays.filter(
        ({ centre }) => !isAt(home, centre, rules.radius) && !isAt(work, centre, rules.radius),
      );
      for (const visit of countVisits(outings, pois, rules.radius)) visits.push([trace.user, ...visit]);
    }
    tally.users++;
    tally.usedRows += trace.times.length;
    tally.stays += stays.length;
    tally.homes += Number(home !== undefined);
    tally.workplaces += Number(work !== undefined);
    if (places.length + visits.length >= ROWS_PER_BATCH) yield take();
  }
  yield take();
}

export function placeColumns(pois: PointsOfInterest | undefined, nearest: number): string[] {
  const fields = pois?.categories ? ['poi', 'category', 'distance'] : ['poi', 'distance'];
  const nearby = Array.from({ length: pois ? nearest : 0 }, (_, rank) => fields.map((field) => `${field}_${rank + 1}`));
  return ['user', 'place', 'lat', 'lon', 'days', 'confidence', ...nearby.flat()];
}

function describe({ centre, days, confidence }: Place, pois: PointsOfInterest | undefined, nearest: number): Row {
  const cells: Row = [...degreesOf(centre).map((degrees) => rounded(degrees, 6)), days, rounded(confidence, 3)];
  if (pois === undefined) return cells;
  const texts = pois.categories ? [pois.names, pois.categories] : [pois.names];
  const found = nearestTo(pois, centre, nearest);
  for (const { row, metres } of found) cells.push(...texts.map((column) => cellText(column, row)), Math.round(metres));
  for (let rank = found.length; rank < nearest; rank++) cells.push(...texts.map(() => ''), Number.NaN);
  return cells;
}

/** A stay is a visit to the nearest point of interest, if that is within the radius. */
function countVisits(stays: readonly Stay[], pois: PointsOfInterest, radius: number): Map<string, number> {
  const visits = new Map<string, number>();
  for (const { centre } of stays) {
    const [nearest] = nearestTo(pois, centre, 1);
    if (nearest === undefined || nearest.metres > radius) continue;
    const name = cellText(pois.names, nearest.row);
    visits.set(name, (visits.get(name) ?? 0) + 1);
  }
  return visits;
}

function rounded(value: number, places: number): number {
  return Math.round(value * 10 ** places) / 10 ** places;
}

function batchOfRows(rows: readonly Row[]): ColumnBatch | undefined {
  const columns = rows[0]?.map((first, index): Column => {
    const cells = rows.map((row) => row[index]);
    return typeof first === 'string' ? textColumn(cells as string[]) : numberColumn(cells as number[]);
  });
  return columns && batchOf(columns);
}

/** @internal */
export function* batchesOf(table: 'places' | 'visits', all: Iterable<Findings>): Generator<ColumnBatch> {
  for (const findings of all) if (findings[table]) yield findings[table];
}

export function totalOf(all: Iterable<Pick<Findings, 'tally'>>): [Pick<Findings, 'tally'>] {
  let total = emptyTally();
  for (const { tally } of all) total = addFields(total, tally);
  return [{ tally: total }];
}
