import { UsageError } from '../base/errors.js';
import { parseType } from '../columns/data-types.js';
import {
  type ColumnName,
  call,
  type Expression,
  embedded,
  type SortOrder,
  sortOrder,
} from './expressions/expression.js';
import { literal } from './expressions/literals.js';
import type { Value } from './expressions/typed.js';
import type { WindowSpec } from './window.js';

/** A column, or a JavaScript value that stands for itself. */
export type ColumnOrValue = Column | Value | Date | readonly ColumnOrValue[];
/** A column, or the name of one. */
export type ColumnOrName = Column | string;

/**
 * An expression over the columns of a DataFrame. Where Spark's Python and Scala have operators, it has the Java API's
 * methods.
 *
 * @example
 * sales.where(F.col('qty').gt(2).and(F.col('city').isin('Oslo', 'Rome')));
 */
export class Column {
  /** @internal */
  readonly expression: Expression;
  /** @internal */
  readonly order: SortOrder | undefined;

  /** @internal */
  constructor(expression: Expression, order?: SortOrder) {
    this.expression = expression;
    this.order = order;
  }

  private call(name: string, ...others: ColumnOrValue[]): Column {
    return new Column(call(name, valueExpression(this), ...others.map(valueExpression)));
  }

  private sorted(descending: boolean, nullsFirst?: boolean): Column {
    return new Column(this.expression, sortOrder(this.expression, descending, nullsFirst));
  }

  plus(other: ColumnOrValue): Column {
    return this.call('+', other);
  }

  minus(other: ColumnOrValue): Column {
    return this.call('-', other);
  }

  multiply(other: ColumnOrValue): Column {
    return this.call('*', other);
  }

  divide(other: ColumnOrValue): Column {
    return this.call('/', other);
  }

  mod(other: ColumnOrValue): Column {
    return this.call('%', other);
  }

  gt(other: ColumnOrValue): Column {
    return this.call('>', other);
  }

  geq(other: ColumnOrValue): Column {
    return this.call('>=', other);
  }

  lt(other: ColumnOrValue): Column {
    return this.call('<', other);
  }

  leq(other: ColumnOrValue): Column {
    return this.call('<=', other);
  }

  equalTo(other: ColumnOrValue): Column {
    return this.call('=', other);
  }

  eqNullSafe(other: ColumnOrValue): Column {
    return this.call('<=>', other);
  }

  and(other: ColumnOrValue): Column {
    return this.call('and', other);
  }

  or(other: ColumnOrValue): Column {
    return this.call('or', other);
  }

  bitwiseAND(other: ColumnOrValue): Column {
    return this.call('&', other);
  }

  bitwiseOR(other: ColumnOrValue): Column {
    return this.call('|', other);
  }

  bitwiseXOR(other: ColumnOrValue): Column {
    return this.call('^', other);
  }

  contains(other: ColumnOrValue): Column {
    return this.call('contains', other);
  }

  startsWith(other: ColumnOrValue): Column {
    return this.call('startswith', other);
  }

  endsWith(other: ColumnOrValue): Column {
    return this.call('endswith', other);
  }

  startswith(other: ColumnOrValue): Column {
    return this.call('startswith', other);
  }

  endswith(other: ColumnOrValue): Column {
    return this.call('endswith', other);
  }

  like(pattern: Column | string): Column {
    return this.call('like', pattern);
  }

  ilike(pattern: Column | string): Column {
    return this.call('ilike', pattern);
  }

  rlike(pattern: Column | string): Column {
    return this.call('rlike', pattern);
  }

  not(): Column {
    return this.call('not');
  }

  isNull(): Column {
    return this.call('isnull');
  }

  isNotNull(): Column {
    return this.call('isnotnull');
  }

  isNaN(): Column {
    return this.call('isnan');
  }

  notEqual(other: ColumnOrValue): Column {
    return this.equalTo(other).not();
  }

  /**
   * Takes the values, or one array of them.
   * @example await sales.where(F.col('city').isin('Rome', 'Lima')).count(); // → 1
   */
  isin(...values: ColumnOrValue[]): Column {
    return this.call('in', ...(values.length === 1 && Array.isArray(values[0]) ? values[0] : values));
  }

  /**
   * Both bounds are included.
   * @example await sales.where(F.col('qty').between(1, 3)).count(); // → 2
   */
  between(low: ColumnOrValue, high: ColumnOrValue): Column {
    return this.geq(low).and(this.leq(high));
  }

  /** Positions start at 1. */
  substr(position: Column | number, length: Column | number): Column {
    return this.call('substr', position, length);
  }

  /** An array's element, from 0, or a map's value. */
  getItem(key: ColumnOrValue): Column {
    return new Column({ kind: 'item', expression: valueExpression(this), key: valueExpression(key) });
  }

  getField(name: string): Column {
    return this.getItem(name);
  }

  /** Adds or replaces a field of a struct. `a.b` is a field within a field. */
  withField(name: string, value: Column): Column {
    return this.changingField(name, valueExpression(value));
  }

  dropFields(...names: string[]): Column {
    return names.reduce<Column>((struct, name) => struct.changingField(name), this);
  }

  private changingField(name: string, value?: Expression): Column {
    const { parts: path } = columnNamed(name) as ColumnName;
    return new Column({ kind: 'fields', expression: valueExpression(this), path, value });
  }

  /**
   * A generator such as `posexplode` takes a name for each of its columns.
   * @example sales.select(F.col('qty').plus(1).alias('more')).columns; // → ['more']
   */
  alias(name: string, ...more: string[]): Column {
    const { expression } = this;
    const unnamed = expression.kind === 'alias' ? expression.expression : valueExpression(this);
    return new Column({ kind: 'alias', expression: unnamed, names: [name, ...more] });
  }

  as(name: string, ...more: string[]): Column {
    return this.alias(name, ...more);
  }

  name(name: string): Column {
    return this.alias(name);
  }

  /**
   * To a type such as `'int'` or `'decimal(10,2)'`. A value that does not fit is an error.
   * @example sales.select(F.col('price').cast('decimal(5,2)')).dtypes; // → [['price', 'decimal(5,2)']]
   */
  cast(type: string): Column {
    return new Column({ kind: 'cast', expression: valueExpression(this), type: parseType(type) });
  }

  /** A value that does not fit gives null. */
  try_cast(type: string): Column {
    return new Column({ kind: 'cast', expression: valueExpression(this), type: parseType(type), isTry: true });
  }

  /**
   * A further branch of `F.when`.
   *
   * @example
   * const size = F.when(F.col('qty').gt(4), 'large').when(F.col('qty').gt(2), 'medium').otherwise('small');
   * await sales.select(size.alias('size')).first(); // → { size: 'medium' }
   */
  when(condition: Column, value: ColumnOrValue): Column {
    return this.branched('when', condition, value);
  }

  otherwise(value: ColumnOrValue): Column {
    return this.branched('otherwise', value);
  }

  private branched(method: string, ...more: ColumnOrValue[]): Column {
    const { expression } = this;
    if (expression.kind !== 'call' || expression.name !== 'when' || expression.args.length % 2 === 1) {
      throw new UsageError(`${method} can only follow when`);
    }
    return new Column(call('when', ...expression.args, ...more.map(valueExpression)));
  }

  /**
   * Without a window, it is over all the rows.
   *
   * @example
   * await sales.withColumn('sold', F.sum('qty').over(Window.partitionBy('city'))).where('sold = 4').count(); // → 2
   */
  over(window?: WindowSpec): Column {
    const { expression } = this;
    if (expression.kind !== 'call' || expression.over !== undefined) {
      throw new UsageError('over must directly follow an aggregate or a window function');
    }
    return new Column({ ...expression, over: window?.definition ?? { partitionBy: [], orderBy: [] } });
  }

  asc(): Column {
    return this.sorted(false);
  }

  desc(): Column {
    return this.sorted(true);
  }

  asc_nulls_first(): Column {
    return this.sorted(false, true);
  }

  asc_nulls_last(): Column {
    return this.sorted(false, false);
  }

  desc_nulls_first(): Column {
    return this.sorted(true, true);
  }

  desc_nulls_last(): Column {
    return this.sorted(true, false);
  }

  /** JavaScript's operators would otherwise make a column into text or NaN, and go on. */
  [Symbol.toPrimitive](): never {
    throw new UsageError("A Column cannot be used with JavaScript's operators", {
      remedy: 'Use its methods, such as plus, gt and equalTo, or F.expr.',
    });
  }
}

/**
 * `city`, `sales.city`, `address.street`, `*` or `sales.*`. Backticks keep a dot within a name.
 *
 * @internal
 */
export function columnNamed(name: string): Expression {
  const parts = /^(?:`(?:[^`]|``)*`|[^.`]+)(?:\.(?:`(?:[^`]|``)*`|[^.`]+))*$/.test(name)
    ? (name.match(/`(?:[^`]|``)*`|[^.`]+/g) as string[])
    : [name];
  const plain = parts.map((part) => (/^`.*`$/s.test(part) ? part.slice(1, -1).replaceAll('``', '`') : part));
  if (parts.at(-1) !== '*') return { kind: 'column', parts: plain };
  return { kind: 'star', qualifier: parts.length > 1 ? plain.slice(0, -1) : undefined };
}

/** What PySpark's habits give in JavaScript, by its type. */
const SLIPS: Readonly<Record<string, string>> = {
  boolean: 'Compare and negate columns with equalTo, notEqual and not, since ===, !== and ! give booleans.',
  undefined: "A column is df.col('name'), not df.name.",
};

/** @internal */
export function expressionOf(column: ColumnOrName): Expression {
  if (typeof column === 'string') return columnNamed(column);
  if (column instanceof Column) return valueExpression(column);
  throw new UsageError(`Expected a column or its name, but got ${column === null ? null : typeof column}`, {
    remedy: SLIPS[typeof column],
  });
}

/** @internal */
export const orderOf = (column: ColumnOrName): SortOrder =>
  (column instanceof Column && column.order) || sortOrder(expressionOf(column));

/** @internal */
export function valueExpression(value: ColumnOrValue): Expression {
  if (value instanceof Column) {
    if (value.order !== undefined) throw new UsageError('asc and desc are only for sorting, and come last');
    return value.expression;
  }
  if (Array.isArray(value)) return call('array', ...value.map(valueExpression));
  const isPlain =
    value === null ||
    value instanceof Date ||
    value instanceof Uint8Array ||
    /^(string|number|bigint|boolean)$/.test(typeof value);
  if (!isPlain) throw new UsageError(`Expected a column or a value, but got ${typeof value}`);
  return embedded(literal(value as Value | Date));
}
