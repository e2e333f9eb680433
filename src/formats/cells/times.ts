import { UsageError } from '../../base/errors.js';

export type DateOrder = 'dmy' | 'mdy';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
export const DATE_BYTES = 10;
/** The days before each month of a common year, and before the next year. */
const DAYS_BEFORE = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
const DAYS_BEFORE_1970 = 719_162;
const MONTHS = 'january february march april may june july august september october november december'.split(' ');

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/i;
const YEAR_FIRST = /^(\d{4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?)(?!\d)[日일.]?/;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?=$|[T_ -]|\d{4}(?:\d\d)?Z?$)/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)/;
const DAY_AND_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?,?[-/ ]?(\d{4}|\d\d)(?!\d)/i;
const NAME_AND_DAY = /^([a-z]{3,9})\.?[-/ ]+(\d\d?)(?:st|nd|rd|th)?,?[-/ ]+(\d{4})/i;
const YEAR_AND_NAME = /^(\d{4})[-/ ]([a-z]{3,9})[-/ ](\d\d?)/i;
/** `date` and Twitter put the year last: Sep 13 07:24:32 +0000 2014. */
const YEAR_AFTER_CLOCK = /^([a-z]{3} +\d\d?) (\d\d:.*) (\d{4})$/i;
const CLOCK =
  /^(?:[T_:-]|,? +(?:at )?)?(上午|下午)? ?(\d\d?)(?:[:.h时時]?(\d\d)分?(?:[:.]?(\d\d)(?:[.,](\d+))?秒?)?)? ?(?:([ap])\.?m\.?)? ?(.*)$/i;
const OFFSET = /^(?:Z|UTC?|GMT)? ?(?:([-+])(\d\d?)(?::?(\d\d))?)?(?: UTC| \(.*\)|\[.*\])?$/i;
const EPOCH = /^-?\d{9,19}(\.\d+)?$|^0$/;
/** How all of these start. It spares a column of ids, such as 3fa85f64, from being tried against each. */
const LIKELY_START = /^\s*(?:[a-z]{3}|-?\d{8}|0\s*$|(?:\d\d?|\d{4})[^\da-z]|\d\d?[a-z]{2}\D)/i;

/** Reads dates and times, as milliseconds since 1970. Those with no offset are in `zone`. */
export class TimeParser {
  private readonly toInstant: (wallTime: number) => number;

  constructor(
    private readonly order?: DateOrder,
    zone = 'UTC',
    private readonly ignoresOffset = false,
  ) {
    this.toInstant = zone === 'UTC' ? (wallTime) => wallTime : zoneRule(zone);
  }

  /** `2024-03-01`, and `2024-03-01 09:30:00` with or without `T` and `Z`, straight from the bytes. Anything else is NaN. */
  parseUsual(bytes: Uint8Array, at: number, end: number): number {
    const isUtc = end - at === 20 && bytes[at + 19] === 0x5a;
    const hasClock = isUtc || end - at === 19;
    if ((!hasClock && end - at !== DATE_BYTES) || bytes[at + 4] !== 0x2d || bytes[at + 7] !== 0x2d) return Number.NaN;
    let time = dateOf(100 * pairAt(bytes, at) + pairAt(bytes, at + 2), pairAt(bytes, at + 5), pairAt(bytes, at + 8));
    if (hasClock) {
      const isPunctuated =
        (bytes[at + 10] === 0x20 || bytes[at + 10] === 0x54) && bytes[at + 13] === 0x3a && bytes[at + 16] === 0x3a;
      if (!isPunctuated) return Number.NaN;
      time += clockOf(pairAt(bytes, at + 11), pairAt(bytes, at + 14), pairAt(bytes, at + 17));
    }
    return isUtc || Number.isNaN(time) ? time : this.toInstant(time);
  }

  /** Undefined when the cell is no time, or needs an order of day and month and there is none. */
  parse(cell: string): number | undefined {
    if (!LIKELY_START.test(cell)) return undefined;
    const text = cell.trim().replace(/\s+/g, ' ').replace(WEEKDAY, '').replace(YEAR_AFTER_CLOCK, '$1 $3 $2');
    const [date, length] = dateAtStart(text, this.order);
    if (Number.isNaN(date)) return EPOCH.test(text) ? fromEpoch(Number(text)) : undefined;
    if (length === text.length) return this.toInstant(date);

    const clock = CLOCK.exec(text.slice(length));
    if (clock === null) return undefined;
    const [, chineseHalf, hours, minutes, seconds = '0', fraction = '0', latinHalf, zone] = clock;
    const half = chineseHalf ?? latinHalf?.toLowerCase();
    if (half === undefined ? minutes === undefined && text[length] !== 'T' : Number(hours) > 12) return undefined;
    const hour = half === undefined ? Number(hours) : (Number(hours) % 12) + (half === 'p' || half === '下午' ? 12 : 0);
    const milliseconds = Number(`${fraction.padEnd(3, '0').slice(0, 3)}.${fraction.slice(3)}`);
    const time = date + clockOf(hour, Number(minutes ?? 0), Number(seconds)) + milliseconds;
    const offset = OFFSET.exec(zone);
    if (Number.isNaN(time) || offset === null) return undefined;
    if (zone === '') return this.toInstant(time);
    const [, sign, offsetHours = '0', offsetMinutes = '0'] = offset;
    if (Number(offsetHours) > 18 || Number(offsetMinutes) > 59) return undefined;
    if (this.ignoresOffset) return time;
    return time - (sign === '-' ? -1 : 1) * (Number(offsetHours) * HOUR + Number(offsetMinutes) * MINUTE);
  }
}

/** The order that a date such as 25/03/2024 shows; `either` for 03/04/2024; undefined when order plays no part. */
export function orderShownBy(cell: string): DateOrder | 'either' | undefined {
  const match = YEAR_LAST.exec(cell.trim().replace(WEEKDAY, ''));
  if (match === null) return undefined;
  const [first, second] = [Number(match[1]), Number(match[3])];
  if (first === second || (first > 12 && second > 12)) return undefined;
  // No country writes the month first with dots.
  return second > 12 ? 'mdy' : first > 12 || match[2] === '.' ? 'dmy' : 'either';
}

export function isDate(cell: string): boolean {
  return (['dmy', 'mdy'] as const).some((order) => !Number.isNaN(dateAtStart(cell, order)[0]));
}

export function isDateAlone(cell: string): boolean {
  const text = cell.trim().replace(/\s+/g, ' ').replace(WEEKDAY, '');
  return text !== '' && dateAtStart(text, 'dmy')[1] === text.length;
}

function dateAtStart(text: string, order: DateOrder | undefined): [date: number, length: number] {
  let match = YEAR_FIRST.exec(text) ?? COMPACT.exec(text);
  if (match) return [dateOf(Number(match[1]), Number(match[2]), Number(match[3])), match[0].length];
  match = YEAR_LAST.exec(text);
  if (match) {
    const [first, second] = [Number(match[1]), Number(match[3])];
    if (order === undefined && first !== second) return [Number.NaN, 0];
    const [month, day] = order === 'mdy' ? [first, second] : [second, first];
    return [dateOf(yearOf(match[4]), month, day), match[0].length];
  }
  match = DAY_AND_NAME.exec(text);
  if (match) return [dateOf(yearOf(match[3]), monthOf(match[2]), Number(match[1])), match[0].length];
  match = NAME_AND_DAY.exec(text);
  if (match) return [dateOf(Number(match[3]), monthOf(match[1]), Number(match[2])), match[0].length];
  match = YEAR_AND_NAME.exec(text);
  return match ? [dateOf(Number(match[1]), monthOf(match[2]), Number(match[3])), match[0].length] : [Number.NaN, 0];
}

/** Two digits mean 1969 to 2068, as in POSIX. */
function yearOf(digits: string): number {
  const year = Number(digits);
  return digits.length === 4 ? year : year + (year < 69 ? 2000 : 1900);
}

function monthOf(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

/** NaN for a day that the calendar does not have. `Date.UTC` is several times as slow. */
function dateOf(year: number, month: number, day: number): number {
  if (!(year >= 100 && month >= 1 && month <= 12 && day >= 1)) return Number.NaN;
  const leapDay = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 1 : 0;
  if (day > DAYS_BEFORE[month] - DAYS_BEFORE[month - 1] + (month === 2 ? leapDay : 0)) return Number.NaN;
  const past = year - 1;
  const daysBeforeYear = 365 * past + (past >> 2) - ((past / 100) | 0) + ((past / 400) | 0);
  return (daysBeforeYear - DAYS_BEFORE_1970 + DAYS_BEFORE[month - 1] + (month > 2 ? leapDay : 0) + day - 1) * DAY;
}

function clockOf(hour: number, minute: number, second: number): number {
  const time = hour * HOUR + minute * MINUTE + second * 1000;
  return minute < 60 && second <= 60 && time <= DAY ? time : Number.NaN;
}

function pairAt(bytes: Uint8Array, at: number): number {
  const tens = bytes[at] - 0x30;
  const units = bytes[at + 1] - 0x30;
  return tens >= 0 && tens <= 9 && units >= 0 && units <= 9 ? 10 * tens + units : Number.NaN;
}

/** Seconds, milliseconds, microseconds or nanoseconds: whichever gives a year up to 5138. */
function fromEpoch(count: number): number {
  const size = Math.abs(count);
  return size < 1e11 ? count * 1000 : size < 1e14 ? count : size < 1e17 ? count / 1e3 : count / 1e6;
}

export function zoneFormat(timeZone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch (cause) {
    throw new UsageError(`${JSON.stringify(timeZone)} is not a time zone.`, {
      remedy: 'Use an IANA name, such as Asia/Shanghai or America/New_York.',
      cause,
    });
  }
}

/** How far the zone's clocks are ahead of UTC at an instant. */
export function zoneOffsets(zone: string): (instant: number) => number {
  const format = zoneFormat(zone);
  return (instant) => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([-+−])(\d+):(\d+)(?::(\d+))?/.exec(format.format(instant)) ?? [];
    return (sign === '+' ? 1 : -1) * (Number(hours) * HOUR + Number(minutes) * MINUTE + Number(seconds) * 1000);
  };
}

/** As in Java, a time that the clocks skip or repeat takes the offset from before the change. */
function zoneRule(zone: string): (wallTime: number) => number {
  const offsetAt = zoneOffsets(zone);
  // Intl is slow, so it is asked once for each day, and for each time only around a change.
  const offsetsAround = new Map<number, readonly [before: number, after: number]>();
  return (wallTime) => {
    const day = Math.floor(wallTime / DAY);
    let offsets = offsetsAround.get(day);
    if (offsets === undefined) {
      offsets = [offsetAt((day - 1) * DAY), offsetAt((day + 2) * DAY)];
      offsetsAround.set(day, offsets);
    }
    const [before, after] = offsets;
    const isAfter = before !== after && offsetAt(wallTime - before) === after && offsetAt(wallTime - after) === after;
    return wallTime - (isAfter ? after : before);
  };
}
