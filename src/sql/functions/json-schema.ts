import { backticked } from '../../columns/data-types.js';
import { mismatch } from '../expressions/errors.js';
import type { Typed } from '../expressions/typed.js';
import { STRING_OR_NUMBER } from '../values.js';
import { constantOf } from './definition.js';

/** The type that Spark infers from a sample, in its words. */
export function schemaOfJson(sample: Typed): string {
  const text = constantOf(sample);
  if (typeof text !== 'string') throw mismatch('schema_of_json takes a constant string');
  // JSON.parse would take 1.0 for a whole number.
  const marked = text.replace(STRING_OR_NUMBER, (token, number) => {
    if (number === undefined) return token;
    if (/^-?\d{19,}$/.test(number)) throw mismatch(`schema_of_json cannot tell the type of ${number}`);
    return /[.e]/i.test(number) ? '0.5' : '0';
  });
  try {
    return typeOfAll([JSON.parse(marked)]);
  } catch {
    throw mismatch(`schema_of_json is given ${text}, which is not JSON`);
  }
}

function typeOfAll(given: readonly unknown[]): string {
  const values = given.filter((value) => value !== null && value !== undefined);
  const areAll = (test: (value: unknown) => boolean): boolean => values.length > 0 && values.every(test);
  if (areAll((value) => typeof value === 'boolean')) return 'BOOLEAN';
  if (areAll((value) => typeof value === 'number')) return areAll(Number.isInteger) ? 'BIGINT' : 'DOUBLE';
  if (areAll(Array.isArray)) return `ARRAY<${typeOfAll(values.flat())}>`;
  if (!areAll((value) => typeof value === 'object' && !Array.isArray(value))) return 'STRING';
  const objects = values.map((value) => new Map(Object.entries(value as object)));
  const fields = [...new Set(objects.flatMap((object) => [...object.keys()]))].sort().map((name) => {
    const type = typeOfAll(objects.map((object) => object.get(name)));
    return `${/^[a-z_]\w*$/i.test(name) ? name : backticked(name)}: ${type}`;
  });
  return `STRUCT<${fields.join(', ')}>`;
}
