// Column types, by Spark's names: `bigint`, `decimal(10,2)`, `array<string>`, `struct<a:int>`, `map<string,double>`.
import { TsparkError } from '../base/errors.js';

export interface Field {
  readonly name: string;
  readonly type: string;
}

export type Schema = readonly Field[];

export type DataType =
  | { readonly kind: ScalarKind; readonly digits?: string }
  | { readonly kind: 'array'; readonly element: DataType }
  | { readonly kind: 'map'; readonly key: DataType; readonly value: DataType }
  | { readonly kind: 'struct'; readonly fields: readonly TypedField[] };

export interface TypedField {
  readonly name: string;
  readonly type: DataType;
}

// biome-ignore format: one line is enough
const SCALARS = ['string', 'boolean', 'tinyint', 'smallint', 'int', 'bigint', 'float', 'double', 'decimal', 'date', 'timestamp', 'binary'] as const;
/**
 * A variant is JSON of any shape, as in a member of JSON Lines that is a number in one row and a list in another. Only
 * SQL's expressions give the other two: `void` is the type of a bare NULL, and an interval's `digits` are its units.
 */
export type ScalarKind = (typeof SCALARS)[number] | 'variant' | 'void' | 'interval';

// biome-ignore format: one line is enough
const SYNONYMS = new Map<string, ScalarKind>([['byte', 'tinyint'], ['short', 'smallint'], ['integer', 'int'], ['long', 'bigint'], ['real', 'float'], ['numeric', 'decimal'], ['dec', 'decimal'], ['timestamp_ltz', 'timestamp'], ['varchar', 'string'], ['char', 'string'], ['text', 'string'], ['timestamp_ntz', 'timestamp']]);

/** What Spark stores for a vector of spark.ml. A schema may call it `vector`. */
export const VECTOR: DataType = {
  kind: 'struct',
  fields: [
    { name: 'type', type: { kind: 'tinyint' } },
    { name: 'size', type: { kind: 'int' } },
    { name: 'indices', type: { kind: 'array', element: { kind: 'int' } } },
    { name: 'values', type: { kind: 'array', element: { kind: 'double' } } },
  ],
};

const vectorTypes = new WeakMap<DataType, boolean>();

export function isVector(type: DataType): boolean {
  if (type.kind !== 'struct') return false;
  if (!vectorTypes.has(type)) vectorTypes.set(type, nameOfType(type) === nameOfType(VECTOR));
  return vectorTypes.get(type) as boolean;
}

/** From `id bigint, tags array<string>`, or from fields. */
export function parseSchema(schema: string | Schema): TypedField[] {
  const fields =
    typeof schema === 'string'
      ? new TypeParser(schema).whole((parser) => parser.fields())
      : schema.map(({ name, type }) => ({ name, type: parseType(type) }));
  const names = fields.map(({ name }) => name.toLowerCase());
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated !== undefined) throw new TsparkError(`The schema has two columns called ${repeated}`);
  if (fields.length === 0) throw new TsparkError('A schema needs at least one column');
  return fields;
}

export const parseType = (text: string): DataType => new TypeParser(text).whole((parser) => parser.type());

export const schemaOf = (fields: readonly TypedField[]): Schema =>
  fields.map(({ name, type }) => ({ name, type: nameOfType(type) }));

export const backticked = (name: string): string => `\`${name.replaceAll('`', '``')}\``;

export function nameOfType(type: DataType): string {
  if (type.kind === 'array') return `array<${nameOfType(type.element)}>`;
  if (type.kind === 'map') return `map<${nameOfType(type.key)},${nameOfType(type.value)}>`;
  if (type.kind !== 'struct') return type.kind + (type.digits ?? '');
  const quoted = (name: string): string => (/^[a-z_]\w*$/i.test(name) ? name : backticked(name));
  return `struct<${type.fields.map((field) => `${quoted(field.name)}:${nameOfType(field.type)}`).join(',')}>`;
}

/** The same shape, with strings in the place of some kinds of scalar. */
export function withStringsFor(kinds: readonly ScalarKind[], type: DataType): DataType {
  const inner = (part: DataType): DataType => withStringsFor(kinds, part);
  if (type.kind === 'array') return { kind: 'array', element: inner(type.element) };
  if (type.kind === 'map') return { kind: 'map', key: { kind: 'string' }, value: inner(type.value) };
  if (type.kind === 'struct') return { ...type, fields: type.fields.map((f) => ({ ...f, type: inner(f.type) })) };
  return kinds.includes(type.kind) ? { kind: 'string' } : type;
}

class TypeParser {
  private at = 0;

  constructor(private readonly text: string) {}

  whole<T>(read: (parser: this) => T): T {
    const result = read(this);
    this.expect(/$/y, 'a comma');
    return result;
  }

  fields(): TypedField[] {
    const fields: TypedField[] = [];
    do {
      const name = this.expect(/`(?:[^`]|``)+`|"[^"]+"|[\p{L}\p{N}_]+/uy, "a column's name");
      this.accept(/:/y);
      fields.push({ name: /^[`"]/.test(name) ? name.slice(1, -1).replaceAll('``', '`') : name, type: this.type() });
      this.accept(/not\s+null/iy);
    } while (this.accept(/,/y) !== undefined);
    return fields;
  }

  type(): DataType {
    const word = this.expect(/\w+/y, 'a type').toLowerCase();
    if (word === 'vector') return VECTOR;
    if (word === 'array' || word === 'map' || word === 'struct') {
      this.expect(/</y, '<');
      const type = this.contentOf(word);
      this.expect(/>/y, '>');
      return type;
    }
    const kind = SCALARS.find((scalar) => scalar === word) ?? SYNONYMS.get(word);
    if (kind === undefined) {
      throw new TsparkError(`There is no type ${word}, in "${this.text}"`, {
        remedy: `Use ${SCALARS.join(', ')}, vector, array<T>, map<K,V> or struct<name:T>.`,
      });
    }
    const digits = this.accept(/\(\s*\d+\s*(,\s*\d+\s*)?\)/y)?.replace(/\s/g, '') ?? '(10,0)';
    return kind === 'decimal' ? { kind, digits: digits.includes(',') ? digits : digits.replace(')', ',0)') } : { kind };
  }

  private contentOf(kind: 'array' | 'map' | 'struct'): DataType {
    if (kind === 'array') return { kind, element: this.type() };
    if (kind === 'struct') return { kind, fields: this.fields() };
    const key = this.type();
    this.expect(/,/y, 'a comma');
    return { kind, key, value: this.type() };
  }

  private accept(pattern: RegExp): string | undefined {
    while (/\s/.test(this.text.charAt(this.at))) this.at++;
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  private expect(pattern: RegExp, what: string): string {
    const found = this.accept(pattern);
    if (found === undefined) throw new TsparkError(`Expected ${what} at character ${this.at + 1} of "${this.text}"`);
    return found;
  }
}

/** As SQL does, it ignores case. */
export function fieldNamed(fields: readonly TypedField[], name: string, purpose: string): TypedField {
  const field = fields.find((field) => field.name.toLowerCase() === name.toLowerCase());
  if (field === undefined) throw new TsparkError(`There is no column ${name} ${purpose}`);
  return field;
}

export const isFloating = ({ kind }: DataType): boolean => kind === 'float' || kind === 'double';
export const isTime = ({ kind }: DataType): boolean => kind === 'date' || kind === 'timestamp';

export const isNumeric = (kind: DataType['kind']): boolean => /int$|float|double|decimal/.test(kind);

/** Whether its values have parts, or may have. */
export const isContainer = ({ kind }: DataType): boolean => kind === 'array' || kind === 'map' || kind === 'struct';

/** A variant may hold a container too. */
export const isNested = (type: DataType): boolean => isContainer(type) || type.kind === 'variant';
