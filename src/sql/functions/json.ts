// JSON in strings. As in Spark, what is malformed or of another type gives null.

import {
  type DataType,
  isContainer,
  isFloating,
  isNumeric,
  isTime,
  nameOfType,
  parseSchema,
  parseType,
} from '../../columns/data-types.js';
import { castSql } from '../expressions/casts.js';
import { mismatch, refuseLocally } from '../expressions/errors.js';
import { as, fieldAt, letting, mapped, packed, quoted, unlessNull, when } from '../expressions/sql-text.js';
import { enclosed, stringOf } from '../expressions/to-string.js';
import { isCallOf, type Typed } from '../expressions/typed.js';
import { arrayOf, DOUBLE, INT, isIntegral, STRING, TIMESTAMP } from '../expressions/types.js';
import { formatted, parsed } from './date-patterns.js';
import { type CallSite, constantAt, constantOf, type Family } from './definition.js';
import { schemaOfJson } from './json-schema.js';
import { mapFrom } from './maps.js';

/** Spark also reads strings in single quotes, and DuckDB a comma before a closing bracket. */
export function validJson(text: string): string {
  const requoted = `replace(${text}, '''', '"')`;
  const outsideStrings = String.raw`regexp_replace(${text}, '"(?:[^"\\]|\\.)*"', '0', 'g')`;
  const hasLastComma = [text, outsideStrings]
    .map((part) => String.raw`regexp_matches(${part}, ',\s*[]}]')`)
    .join(' AND ');
  return `CASE WHEN ${hasLastComma} THEN NULL WHEN json_valid(${text}) THEN json(${text}) WHEN json_valid(${requoted}) THEN json(${requoted}) END`;
}

/** A string without its quotes, a fraction as Java writes it, and anything else as JSON. */
export const textInJson = (json: string, path: string): string =>
  letting(`json_extract(${json}, ${path})`, (value) => {
    const text = `json_extract_string(${value}, '$')`;
    const isFraction = `json_type(${value}) = 'DOUBLE' AND regexp_matches(${text}, '[.eE]')`;
    return when(isFraction, stringOf(as(text, DOUBLE), DOUBLE), text);
  });

/** Spark's path as DuckDB's, or undefined if it is malformed. */
function pathOf(path: string): string | undefined {
  const step = /\.([^.[]+)|\['([^']+)'\]|\[(?:\d+|\*)\]/g;
  if (path.replace(step, '') !== '$' || path[0] !== '$') return undefined;
  if (/\.\*|\[\*\].*\[\*\]|"/.test(path)) refuseLocally(`The JSON path ${path}`);
  return path.replace(step, (whole, dotted, bracketed) =>
    whole[1] === "'" || dotted ? `."${dotted ?? bracketed}"` : whole,
  );
}

interface JsonOptions {
  readonly date?: string;
  readonly timestamp?: string;
  readonly keepsNulls?: boolean;
}

/** From `map('dateFormat', 'dd/MM/yyyy')`. */
function optionsIn({ name, args }: CallSite, index: number): JsonOptions {
  const texts = args[index]?.args.map(constantOf) ?? [];
  const meanings = texts.map((key, at): JsonOptions => {
    const value = texts[at + 1];
    if (typeof key !== 'string') throw mismatch(`The options of ${name} must be a map of constant strings`);
    if (at % 2 === 1 || /^(mode,permissive|ignorenullfields,true)$/i.test(`${key},${value}`)) return {};
    if (/^(date|timestamp)format$/i.test(key)) return { [key.toLowerCase().replace('format', '')]: value };
    return /^ignorenullfields,false$/i.test(`${key},${value}`)
      ? { keepsNulls: true }
      : refuseLocally(`${name} with the option ${key} = ${value}`);
  });
  return Object.assign({}, ...meanings);
}

function read(json: string, type: DataType, options: JsonOptions): string {
  const ifIts = (kinds: string, sql: string): string =>
    when(`json_type(${json}) IN (${kinds.split(' ').map(quoted)})`, sql);
  const text = type.kind === 'string' ? textInJson(json, "'$'") : `json_extract_string(${json}, '$')`;
  const member = (key: string): string =>
    `json_extract(${json}, '/' || replace(replace(${key}, '~', '~0'), '/', '~1'))`;
  const pattern = isTime(type) ? options[type.kind as 'date'] : undefined;
  const converted = pattern
    ? as(parsed(text, pattern), type)
    : castSql(text, STRING, isContainer(type) ? STRING : type, true);
  if (type.kind === 'string') return text;
  if (type.kind === 'boolean') return ifIts('BOOLEAN', converted);
  if (isIntegral(type)) return ifIts('BIGINT UBIGINT', converted);
  if (isNumeric(type.kind)) return ifIts(`BIGINT UBIGINT DOUBLE${isFloating(type) ? '' : ' VARCHAR'}`, converted);
  if (isTime(type))
    return when(
      `json_type(${json}) = 'VARCHAR'`,
      converted,
      type.kind === 'date' ? 'NULL' : ifIts('BIGINT UBIGINT', `make_timestamp(TRY_CAST(${text} AS BIGINT) * 1000000)`),
    );
  if (type.kind === 'struct') {
    return ifIts(
      'OBJECT',
      packed(
        type.fields.map((field) => [
          field.name,
          letting(member(quoted(field.name)), (value) => read(value, field.type, options)),
        ]),
      ),
    );
  }
  // One element that does not fit spoils its array or map.
  const all = (items: string, itemType: DataType, build: (values: string) => string): string => {
    const fits = (item: string): string =>
      `json_type(${item}) = 'NULL' OR ${read(item, itemType, options)} IS NOT NULL`;
    return when(
      `NOT list_contains(${mapped(items, (item) => `${item} IS NULL OR ${fits(item)}`)}, false)`,
      build(mapped(items, (item) => read(item, itemType, options))),
    );
  };
  if (type.kind === 'array')
    return ifIts(
      'ARRAY',
      all(`json_extract(${json}, '$[*]')`, type.element, (values) => values),
    );
  if (type.kind !== 'map' || type.key.kind !== 'string') refuseLocally(`from_json with ${nameOfType(type)}`);
  return ifIts(
    'OBJECT',
    all(mapped(`json_keys(${json})`, member), type.value, (values) => mapFrom(`json_keys(${json})`, values)),
  );
}

function fromJson(text: string, type: DataType, options: JsonOptions): string {
  const whole = letting(validJson(text), (json) => {
    if (type.kind === 'struct')
      return `coalesce(${read(json, type, options)}, ${packed(type.fields.map((field) => [field.name, as('NULL', field.type)]))})`;
    if (type.kind !== 'array' || type.element.kind !== 'struct') return read(json, type, options);
    return when(`json_type(${json}) = 'OBJECT'`, `[${read(json, type.element, options)}]`, read(json, type, options));
  });
  return when(`regexp_matches(${text}, '\\S')`, whole);
}

function schemaIn([, schema]: readonly Typed[]): DataType {
  const text = isCallOf(schema, 'schema_of_json') ? schemaOfJson(schema.args[0]) : constantOf(schema);
  if (typeof text !== 'string') throw mismatch('The schema of from_json must be a constant string');
  return /^\s*(array|map|struct)\s*</i.test(text) ? parseType(text) : { kind: 'struct', fields: parseSchema(text) };
}

/** Null for a null. A struct leaves out its null fields. */
function written(value: string, type: DataType, options: JsonOptions): string {
  const string = (sql: string): string => as(`to_json(${sql})`, STRING);
  const orNull = (part: string, partType: DataType): string => `coalesce(${written(part, partType, options)}, 'null')`;
  switch (type.kind) {
    case 'struct': {
      const members = type.fields.map((field) => {
        const part = fieldAt(value, field.name);
        const text = options.keepsNulls ? orNull(part, field.type) : written(part, field.type, options);
        return `${quoted(`${JSON.stringify(field.name)}:`)} || ${text}`;
      });
      return unlessNull([value], enclosed('{}', ',', `[${members.join(', ')}]`));
    }
    case 'array':
      return enclosed(
        '[]',
        ',',
        mapped(value, (item) => orNull(item, type.element)),
      );
    case 'map': {
      const member = (entry: string): string =>
        `${string(stringOf(fieldAt(entry, 'key'), type.key))} || ':' || ${orNull(fieldAt(entry, 'value'), type.value)}`;
      return enclosed('{}', ',', mapped(`map_entries(${value})`, member));
    }
    case 'timestamp':
      return string(formatted(value, options.timestamp ?? "yyyy-MM-dd'T'HH:mm:ss.SSSXXX"));
    case 'date':
      return string(options.date ? formatted(as(value, TIMESTAMP), options.date) : stringOf(value, type));
    case 'binary':
      return string(`to_base64(${value})`);
    case 'float':
    case 'double':
      return letting(stringOf(value, type), (text) => when(`isfinite(${value})`, text, string(text)));
    default:
      return isNumeric(type.kind) || type.kind === 'boolean' ? stringOf(value, type) : string(stringOf(value, type));
  }
}

export const json = {
  get_json_object: {
    takes: 'string, string!',
    gives: STRING,
    duckdb: ([text], site) => {
      const path = pathOf(constantAt<string>(site, 1, 'path') ?? '');
      if (path === undefined) return as('NULL', STRING);
      if (!path.includes('[*]')) return textInJson(validJson(text), quoted(path));
      // A single match has no brackets.
      return letting(as(`json_extract(${validJson(text)}, ${quoted(path)})`, arrayOf(STRING)), (found) =>
        when(
          `len(${found}) > 1`,
          enclosed(
            '[]',
            ',',
            mapped(found, (item) => `coalesce(${item}, 'null')`),
          ),
          `${found}[1]`,
        ),
      );
    },
  },
  from_json: {
    takes: 'string, string!, map?',
    gives: (_, args) => schemaIn(args),
    duckdb: ([text], site) => fromJson(text, site.type, optionsIn(site, 2)),
    shown: ([text], args) => (schemaIn(args).kind === 'map' ? 'entries' : `from_json(${text})`),
  },
  to_json: {
    takes: 'any, map?',
    when: ([type]) => isContainer(type),
    gives: STRING,
    duckdb: ([value], site) => written(value, site.types[0], optionsIn(site, 1)),
    shown: ([value]) => `to_json(${value})`,
  },
  schema_of_json: {
    takes: 'string!',
    gives: STRING,
    duckdb: (_, { args }) => quoted(schemaOfJson(args[0])),
  },
  json_array_length: {
    takes: 'string',
    gives: INT,
    duckdb: ([text]) =>
      letting(validJson(text), (json) => when(`json_type(${json}) = 'ARRAY'`, as(`json_array_length(${json})`, INT))),
  },
  json_object_keys: {
    takes: 'string',
    gives: arrayOf(STRING),
    duckdb: ([text]) => letting(validJson(text), (json) => when(`json_type(${json}) = 'OBJECT'`, `json_keys(${json})`)),
  },
} satisfies Family;
