import { TsparkError, UsageError } from '../../base/errors.js';
import { countOf } from '../../base/units.js';
import { bound } from '../../closure/bound.js';
import { columnsNamed } from '../../columns/column-names.js';
import { routeByFirstColumn } from '../../columns/router.js';
import { zoneFormat } from '../../formats/cells/times.js';
import type { ColumnRequest } from '../../formats/read-options.js';
import type { OutputTable, Table } from '../../formats/table.js';
import { partitionsForBytes } from '../../plan/parallelism.js';
import { addFields } from '../core/arrays.js';
import { checkCoordinateNames } from '../dbscan/degrees.js';
import { chordOfArc } from '../dbscan/geometry.js';
import { batchesOf, examineUsers, placeColumns, type Rules, type Tally, totalOf } from './findings.js';
import { noRows, type Qualities, type Quality, type TimeReading, toLocalFixes, withClocks } from './fixes.js';
import { isUniversal, MINUTE } from './local-time.js';
import { readPointsOfInterest } from './points-of-interest.js';

const WEEKDAYS = ['sunday', 'monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday'];

/** The options of the home-work job, which docs/places.md explains. */
export interface HomeWorkOptions {
  readonly user: string;
  readonly lat: string;
  readonly lon: string;
  /** One column, or "DATE,CLOCK". */
  readonly time: string;
  readonly timezone?: string;
  readonly inputTimezone?: string;
  /** In metres. */
  readonly radius: number;
  /** In minutes. */
  readonly minStay: number;
  /** As "22-6" or "8:30-17". */
  readonly nightHours: string;
  readonly workHours: string;
  /** As "mon-fri". */
  readonly workDays: string;
  readonly minDays: number;
  readonly minConfidence: number;
  readonly pointsOfInterest?: Table;
  readonly nearest: number;
  /** Whether to count visits to the points of interest. */
  readonly countVisits?: boolean;
  /** What a clock that cannot be read does. Default: `fail`. */
  readonly onBadRow?: 'fail' | 'skip';
}

export interface HomeWorkResult {
  readonly places: OutputTable;
  readonly visits: OutputTable;
  readonly counts: Readonly<Tally>;
}

/** Finds each user's stays, and among them the usual place at night and the usual other place in working hours. */
export async function findHomeAndWork(table: Table, options: HomeWorkOptions): Promise<HomeWorkResult> {
  const rules = rulesOf(options);
  const reading = readingOf(options);
  const [time, clock] = timeColumnsOf(table, options.time);
  const rows = table.scan([
    ...placeRequestsOf(table, options),
    clock === undefined
      ? { index: time, as: 'time', zone: reading.inputZone, ignoresOffset: reading.zone === undefined }
      : { index: time, as: 'time', ignoresOffset: true },
    { index: clock ?? time, as: 'text', dropsMarkers: true },
  ]);
  const sc = rows.context;
  const log = sc.logger('home-work');
  const [firstTime = ''] = table.firstValues(clock ?? time);
  if (options.timezone === undefined && isUniversal(firstTime)) {
    const remedy = 'Say where the users live with --timezone.';
    log.warn(`The times are in UTC, so nights and working hours are too. ${remedy}`);
  }
  const pois = options.pointsOfInterest && (await readPointsOfInterest(options.pointsOfInterest));
  const partitions = partitionsForBytes(table.sizeInBytes, sc.settings);
  const qualities = sc.accumulator<Qualities>({}, (earlier, later) => ({ ...earlier, ...later }));
  const findings = (clock === undefined ? rows : rows.mapPartitions(bound(withClocks, reading)))
    .mapPartitions(bound(toLocalFixes, reading, qualities))
    .mapPartitions(bound(routeByFirstColumn, partitions, 0))
    .named('byUser')
    .exchange(partitions)
    .mapPartitions(bound(examineUsers, rules, pois && sc.broadcast(pois)))
    .named('homeAndWork')
    .persist('MEMORY_AND_DISK');
  const [{ tally }] = totalOf(await findings.mapPartitions(bound(totalOf)).named('homeAndWork').collect());
  const quality = Object.values(qualities.value).reduce(addFields, noRows());
  if (clock === undefined) refuseDates(table.columns[time], quality);
  for (const [count, reason] of [
    [tally.rows - tally.usedRows - quality.atZero - quality.datesAlone, 'a missing user, coordinate or time'],
    [quality.atZero, 'the position 0,0, which means that there was no fix'],
    [quality.datesAlone, 'a date with no time of day'],
  ] as const) {
    if (count > 0) log.warn(`Rows left out for ${reason}: ${count}`);
  }
  return {
    places: {
      columns: placeColumns(pois, rules.nearest),
      batches: findings.mapPartitions(bound(batchesOf, 'places' as const)),
    },
    visits: {
      columns: ['user', 'poi', 'visits'],
      batches: findings.mapPartitions(bound(batchesOf, 'visits' as const)),
    },
    counts: tally,
  };
}

function readingOf({ timezone, inputTimezone = timezone, onBadRow }: HomeWorkOptions): TimeReading {
  if (timezone === undefined && inputTimezone !== undefined) {
    throw new UsageError('--input-timezone needs --timezone, the zone where the users live');
  }
  for (const zone of [timezone, inputTimezone]) if (zone !== undefined) zoneFormat(zone);
  return { zone: timezone, inputZone: inputTimezone, skipsBadRows: onBadRow === 'skip' };
}

/** A column that is really called "a,b" wins. */
function timeColumnsOf(table: Table, given: string): [time: number, clock?: number] {
  const names = columnsNamed(table.columns, given).length > 0 ? [given] : given.split(',').map((name) => name.trim());
  if (names.length > 2) throw new UsageError(`--time takes one column, or a date's and a clock's, but got '${given}'`);
  return names.map((name) => table.indexOf(name)) as [number, number?];
}

function placeRequestsOf(table: Table, options: HomeWorkOptions): ColumnRequest[] {
  const [user, lat, lon] = [options.user, options.lat, options.lon].map((name) => table.indexOf(name));
  checkCoordinateNames(table.columns[lat], table.columns[lon]);
  return [
    { index: user, as: 'text' },
    { index: lat, as: 'number' },
    { index: lon, as: 'number' },
  ];
}

/** Many programs write a date as its midnight. */
function refuseDates(column: string, { datesAlone, atMidnight, atOtherTimes }: Quality): void {
  if (atOtherTimes > 0 || (datesAlone === 0 && atMidnight <= 1)) return;
  const found = datesAlone > 0 ? 'dates with no time of day' : `only midnights, in ${countOf(atMidnight, 'row')}`;
  throw new TsparkError(`The column ${column} has ${found}, so nights cannot be told from working hours`, {
    remedy: `If the clock is in another column, give both: --time ${column},CLOCK.`,
  });
}

function rulesOf(options: HomeWorkOptions): Rules {
  const { minDays, minConfidence, nearest, countVisits = false } = options;
  return {
    radius: chordOfArc(options.radius),
    shortestStay: options.minStay * MINUTE,
    night: { ...parseHours('--night-hours', options.nightHours), weekdays: [...WEEKDAYS.keys()] },
    work: { ...parseHours('--work-hours', options.workHours), weekdays: parseDays(options.workDays) },
    minDays,
    minConfidence,
    nearest,
    wantsVisits: countVisits,
  };
}

function parseHours(flag: string, text: string): { from: number; to: number } {
  const [from, to, ...extra] = text.split('-').map((clock) => {
    const [, hours, minutes = 0] = /^(\d\d?)(?::([0-5]\d))?$/.exec(clock) ?? [];
    return Number(hours) + Number(minutes) / 60;
  });
  if (from < 24 && to <= 24 && extra.length === 0) return { from, to };
  throw new UsageError(`${flag} takes two times of day, such as 22-6 or 8:30-17, but got '${text}'`);
}

function parseDays(text: string): number[] {
  return text.split(',').flatMap((range) => {
    const names = range.toLowerCase().split('-');
    const days = names.map((name) => WEEKDAYS.findIndex((day) => name.length > 1 && day.startsWith(name)));
    if (days.includes(-1) || days.length > 2) {
      throw new UsageError(`--work-days takes days such as mon-fri or sun-tue,thu, but got '${text}'`);
    }
    const [first, last = first] = days;
    return Array.from({ length: ((last - first + 7) % 7) + 1 }, (_, offset) => (first + offset) % 7);
  });
}
