// What the analysis knows of a value. Anything that it loses sight of *escapes*: it is then taken to be used whole.

/** How much of a cell the code can tell apart, from least to most. */
export const Use = { none: 0, compared: 1, number: 2, whole: 3 } as const;
export type Use = (typeof Use)[keyof typeof Use];

export interface Cell {
  readonly column: number;
  use: Use;
}

export interface Primitive {
  readonly kind: 'primitive';
  /** The cells that alone decide it. Undefined if something else may. */
  readonly decidedBy: readonly Cell[] | undefined;
  readonly isNumber?: boolean;
  /** Set if it is this cell's string itself. */
  readonly cell?: Cell;
  readonly constant?: { readonly value: unknown };
}

/** An array or an object that a literal in the code made. */
export interface Container {
  readonly kind: 'array' | 'object';
  readonly members: ReadonlyMap<string, Value>;
  /** The piece of code that made it. */
  readonly origin: object;
  wasRead?: boolean;
  hasEscaped?: boolean;
}

/** A row of a table, or the parts of a line that was split. */
export interface Row {
  readonly kind: 'row';
  /** Undefined for the parts of a line, which go by number. */
  readonly columns: readonly { readonly name: string; readonly type: string }[] | undefined;
  readonly cells: Map<number, Cell>;
  isIterated?: boolean;
  isMeasured?: boolean;
  /** How it escaped, in words that follow "the row". */
  escape?: string;
}

export interface Line {
  readonly kind: 'line';
  readonly parts: Row;
  separator?: string;
}

/** A function, or a namespace such as Math, that the driver holds too. */
export interface Known {
  readonly kind: 'known';
  readonly object: object;
}

export type Value = { readonly kind: 'unknown' } | Primitive | Container | Row | Line | Known;

export const IS_SPREAD = 'is spread';

export const UNKNOWN: Value = { kind: 'unknown' };

/** Longer rows of parts would cost more to make than they save. */
const MOST_PARTS = 256;

export function knownValue(value: unknown): Value {
  if (typeof value === 'function' || value === Math) return { kind: 'known', object: value as object };
  if ((typeof value === 'object' && value !== null) || typeof value === 'bigint') return UNKNOWN;
  return { kind: 'primitive', decidedBy: [], isNumber: typeof value === 'number', constant: { value } };
}

const cellValue = (cell: Cell): Primitive => ({ kind: 'primitive', decidedBy: [cell], cell });

export function arrayOf(items: readonly Value[], origin: object): Container {
  return { kind: 'array', members: new Map(items.map((item, index) => [String(index), item])), origin };
}

export const constantOf = (value: Value): unknown => (value.kind === 'primitive' ? value.constant?.value : undefined);
export const isNumber = (value: Value): boolean => value.kind === 'primitive' && value.isNumber === true;

export function release(value: Value, how = 'is used whole'): Value {
  if (value.kind === 'primitive') use(value, Use.whole);
  else if (value.kind === 'row') value.escape ??= how;
  else if (value.kind === 'line') release(value.parts, how);
  else if ('members' in value && !value.hasEscaped) {
    value.hasEscaped = true;
    releaseAll([...value.members.values()], how);
  }
  return UNKNOWN;
}

export function releaseAll(values: readonly Value[], how?: string): Value {
  for (const value of values) release(value, how);
  return UNKNOWN;
}

export function use(value: Value, how: Use): void {
  if (value.kind !== 'primitive') release(value);
  else if (value.cell !== undefined && how > value.cell.use) value.cell.use = how;
}

/** The primitive that a pure operation makes of `operands`, which the caller has noted the uses of. */
export function resultOf(operands: readonly Value[], isNumber = false): Primitive {
  const cells = operands.map((operand) => (operand.kind === 'primitive' ? operand.decidedBy : undefined));
  return { kind: 'primitive', decidedBy: cells.includes(undefined) ? undefined : (cells.flat() as Cell[]), isNumber };
}

/** For an operation that gives a primitive if all its operands are, and that can tell any two of them apart. */
export function derivedFrom(operands: readonly Value[], isNumber = false): Value {
  releaseAll(operands);
  return operands.every(({ kind }) => kind === 'primitive') ? resultOf(operands, isNumber) : UNKNOWN;
}

export function memberOf(owner: Value, key: Value): Value {
  const constant = constantOf(key);
  if (typeof constant !== 'string' && typeof constant !== 'number') {
    return releaseAll([owner, key], 'is indexed by a computed name');
  }
  const name = String(constant);
  if (owner.kind === 'row') return owner.columns === undefined ? partOf(owner, name) : fieldOf(owner, name);
  if (owner.kind === 'primitive' && (name === 'length' || typeof constant === 'number')) return derivedFrom([owner]);
  if (owner.kind === 'known' && (owner.object === Math || owner.object === Number)) {
    return knownValue(Reflect.get(owner.object, name));
  }
  if (!('members' in owner) || !owner.members.has(name)) return release(owner);
  owner.wasRead = true;
  return owner.members.get(name) as Value;
}

function fieldOf(row: Row, name: string): Value {
  const column = row.columns?.findLastIndex((candidate) => candidate.name === name) ?? -1;
  // What every object inherits may be a getter, as __proto__ is.
  if (column < 0) return name in Object.prototype ? release(row) : UNKNOWN;
  const value = cellValue(cellOf(row, column));
  return row.columns?.[column].type === 'text' ? value : release(value);
}

function partOf(parts: Row, name: string): Value {
  if (name === 'length') {
    parts.isMeasured = true;
    return resultOf([UNKNOWN], true);
  }
  return /^(0|[1-9]\d*)$/.test(name) && Number(name) < MOST_PARTS ? cellValue(cellOf(parts, +name)) : release(parts);
}

function cellOf({ cells }: Row, column: number): Cell {
  if (!cells.has(column)) cells.set(column, { column, use: Use.none });
  return cells.get(column) as Cell;
}
