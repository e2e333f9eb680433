// What Parquet says of a column beyond Spark's types, and the type that files which differ have in common.
import {
  type DataType,
  isContainer,
  isFloating,
  isNumeric,
  isTime,
  type TypedField,
} from '../../columns/data-types.js';

/** It rides on a column's type, so that a column written back to Parquet is what it was. */
export interface TypeDetail {
  /** A timestamp is an instant, shown with +00, unless it is a `local` time with no zone or an `int96` instant. */
  readonly clock?: 'local' | 'int96';
  readonly hasNanos?: boolean;
  /** The column has no values, and so fits any type. */
  readonly isNull?: boolean;
}

export const detailOf = (type: DataType): TypeDetail => type as TypeDetail;
export const withDetail = (type: DataType, detail: TypeDetail): DataType => ({ ...type, ...detail });

export const MILLISECONDS_PER_DAY = 86_400_000;

export const INTEGER_BITS: Partial<Record<DataType['kind'], number>> = {
  tinyint: 8,
  smallint: 16,
  int: 32,
  bigint: 64,
};

export const decimalType = (precision: number, scale: number): DataType => ({
  kind: 'decimal',
  digits: `(${precision},${scale})`,
});

/** Of a decimal or an integer. */
export function digitsOf(type: DataType): { precision: number; scale: number } {
  const bits = INTEGER_BITS[type.kind];
  if (bits !== undefined) return { precision: Math.ceil((bits - 1) * Math.log10(2)), scale: 0 };
  const [precision = 10, scale = 0] = ('digits' in type && type.digits?.match(/\d+/g)?.map(Number)) || [];
  return { precision, scale };
}

/** The narrowest type that holds the values of both, if there is one. */
export function commonType(a: DataType, b: DataType): DataType | undefined {
  if (detailOf(a).isNull || detailOf(b).isNull) return detailOf(a).isNull ? b : a;
  if (isContainer(a) || isContainer(b)) return commonNested(a, b);
  if (isNumeric(a.kind) && isNumeric(b.kind)) return commonNumber(a, b);
  if (a.kind === 'timestamp' && b.kind === 'timestamp') {
    const [first, second] = [detailOf(a), detailOf(b)];
    const clock = first.clock === second.clock ? first.clock : undefined;
    return withDetail(a, { clock, hasNanos: first.hasNanos || second.hasNanos });
  }
  if (a.kind === b.kind) return a;
  if (isTime(a) && isTime(b)) return a.kind === 'date' ? b : a;
  return a.kind === 'string' ? a : b.kind === 'string' ? b : undefined;
}

function commonNumber(a: DataType, b: DataType): DataType {
  if (isFloating(a) || isFloating(b)) return a.kind === b.kind ? a : { kind: 'double' };
  const [first, second] = [digitsOf(a), digitsOf(b)];
  if (a.kind !== 'decimal' && b.kind !== 'decimal') return first.precision < second.precision ? b : a;
  const scale = Math.max(first.scale, second.scale);
  return decimalType(Math.max(first.precision - first.scale, second.precision - second.scale) + scale, scale);
}

function commonNested(a: DataType, b: DataType): DataType | undefined {
  if (a.kind === 'array' && b.kind === 'array') {
    const element = commonType(a.element, b.element);
    return element && { kind: 'array', element };
  }
  if (a.kind === 'map' && b.kind === 'map') {
    const [key, value] = [commonType(a.key, b.key), commonType(a.value, b.value)];
    return key && value && { kind: 'map', key, value };
  }
  if (a.kind !== 'struct' || b.kind !== 'struct') return undefined;
  const fields = new Map<string, TypedField>(a.fields.map((field) => [field.name, field]));
  for (const field of b.fields) {
    const type = commonType(fields.get(field.name)?.type ?? field.type, field.type);
    if (type === undefined) return undefined;
    fields.set(field.name, { name: field.name, type });
  }
  return { kind: 'struct', fields: [...fields.values()] };
}
