// Java's format strings, and numbers with thousands separators.

import { type DataType, isContainer, isFloating, isTime, nameOfType } from '../../columns/data-types.js';
import { analysisError, refuseLocally } from '../expressions/errors.js';
import { as, letting, quoted, unlessNull, when } from '../expressions/sql-text.js';
import { stringOf } from '../expressions/to-string.js';
import {
  BIGINT,
  DOUBLE,
  decimal,
  INTEGER_BITS,
  isExact,
  isIntegral,
  MAX_PRECISION,
  STRING,
} from '../expressions/types.js';
import { hosted } from '../hosted/call.js';
import { constantAt, type Definition, type Family } from './definition.js';
import { roundedExactly } from './math.js';

/** Puts commas into the whole part of a number's digits. */
const grouped = (digits: string): string =>
  letting(digits, (plain) => {
    const whole = String.raw`regexp_extract(${plain}, '\d+')`;
    const spaced = String.raw`ltrim(reverse(regexp_replace(reverse(${whole}), '\d{3}', '\0,', 'g')), ',')`;
    return `regexp_replace(${plain}, '\\d+', ${spaced})`;
  });

const withPlaces = (places: number): DataType => decimal(MAX_PRECISION, places);

/** Java rounds a double's printed digits half up, and keeps the sign of what rounds to zero. */
function fixedPoint(value: string, places: number): string {
  const digits = stringOf(as(as(`abs(${value})`, STRING), withPlaces(places)), withPlaces(places));
  return when(`isfinite(${value})`, `${when(`signbit(${value})`, "'-'", "''")} || ${digits}`, stringOf(value, DOUBLE));
}

function converted(
  value: string,
  type: DataType,
  letter: string,
  places: number | undefined,
  specifier: string,
): string {
  if (type.kind === 'void') return as('NULL', STRING);
  if (letter === 's' && !isTime(type) && !isContainer(type) && type.kind !== 'binary' && type.kind !== 'interval') {
    return places === undefined ? stringOf(value, type) : `substring(${stringOf(value, type)}, 1, ${places})`;
  }
  if (letter === 'b' && type.kind === 'boolean') return as(`coalesce(${value}, false)`, STRING);
  if (letter === 'd' && isIntegral(type)) return as(value, STRING);
  if (letter === 'x' && isIntegral(type)) {
    return `lower(right(hex(${as(value, BIGINT)}), ${INTEGER_BITS[type.kind] / 4}))`;
  }
  if (letter === 'f' && isFloating(type)) return fixedPoint(as(value, DOUBLE), places ?? 6);
  return refuseLocally(
    `The format ${specifier} for a value of ${nameOfType(type)}`,
    'Cast the value, or use %s, %d, %f or %x.',
  );
}

function padded(text: string, flags: string, width: number): string {
  return letting(text, (piece) => {
    const room = `${width} - length(${piece})`;
    if (flags.includes('-')) return `${piece} || repeat(' ', ${room})`;
    const withZeros = String.raw`regexp_replace(${piece}, '^[-+]?', '\0' || repeat('0', ${room}))`;
    const withSpaces = `repeat(' ', ${room}) || ${piece}`;
    return flags.includes('0')
      ? when(`${piece} IN ('null', 'NaN', 'Infinity', '-Infinity')`, withSpaces, withZeros)
      : withSpaces;
  });
}

const formatString: Definition = {
  takes: 'string!, any...',
  gives: STRING,
  duckdb: (args, site) => {
    const format = constantAt<string>(site, 0, 'format');
    if (format === null) return as('NULL', STRING);
    let taken = 0;
    const pieces = [...format.matchAll(/[^%]+|%(?:(\d+)\$)?([-+,0]*)(\d*)(?:\.(\d+))?(.?)/gs)].map((match) => {
      const [specifier, position, flags, width, places, letter] = match;
      if (letter === undefined) return quoted(specifier);
      if (letter === '%' || letter === 'n') return quoted(letter === 'n' ? '\n' : '%');
      const index = position === undefined ? ++taken : Number(position);
      if (index < 1 || index >= args.length)
        throw analysisError('INVALID_PARAMETER_VALUE', `The format ${format} has no value for ${specifier}`);
      const digits = places === undefined ? undefined : Number(places);
      let text = converted(args[index], site.types[index], letter.toLowerCase(), digits, specifier);
      if (flags.includes(',')) text = grouped(text);
      if (flags.includes('+')) text = String.raw`regexp_replace(${text}, '^[\dI]', '+\0')`;
      text = `coalesce(${text}, '${'null'.slice(0, digits)}')`;
      if (letter !== letter.toLowerCase()) text = `upper(${text})`;
      return width === '' ? text : padded(text, flags, Number(width));
    });
    return `(${["''", ...pieces].join(' || ')})`;
  },
};

export const formats = {
  format_string: formatString,
  printf: formatString,
  format_number: {
    takes: 'number, any!',
    gives: STRING,
    duckdb: ([value], site) => {
      const places = constantAt<number | string>(site, 1, 'number of places');
      const [type] = site.types;
      if (typeof places === 'string') {
        const number = isExact(type) ? stringOf(value, type) : as(value, DOUBLE);
        return hosted('formatByPattern', number, quoted(places || '#,###'), String(!isExact(type)));
      }
      if (places === null || places < 0) return as('NULL', STRING);
      if (isExact(type)) {
        const size = stringOf(
          roundedExactly(`abs(${value})`, type, places, 'halfEven', withPlaces(places)),
          withPlaces(places),
        );
        return `(${when(`${value} < 0`, "'-'", "''")} || ${grouped(size)})`;
      }
      const special = `replace(${stringOf(value, type)}, 'Infinity', '∞')`;
      return unlessNull(
        [value],
        when(`isfinite(${value})`, grouped(`printf('%.${places}f', ${as(value, DOUBLE)})`), special),
      );
    },
  },
} satisfies Family;
