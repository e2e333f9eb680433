// Follows one record of a source down a chain, to find what is used of it.
import { callSiteOf } from '../../../plan/lineage.js';
import { type Chain, frozenIn, type JoinArguments, type Link } from '../chain.js';
import type { ColumnSource } from '../sources.js';
import { intoCombiner, type NumberShape } from './combining.js';
import { Interpreter } from './interpreter.js';
import {
  arrayOf,
  type Cell,
  knownValue,
  type Line,
  memberOf,
  type Row,
  release,
  releaseAll,
  UNKNOWN,
  Use,
  type Value,
} from './values.js';

export type Table = 'combiner' | 'join';

export interface KeyUsage {
  /** The cells that alone decide it. */
  readonly cells: readonly Cell[] | undefined;
  /** Whether other cells always give another key. */
  readonly isExact: boolean;
  /** Set if it is a cell that nothing else uses, so that the functions need not be given it. */
  readonly passed: Cell | undefined;
}

export interface Usage {
  /** What the functions were given, and so what they used of it. */
  readonly record: Row | Line;
  /** Why all of the record is needed, if it is. */
  readonly escape: string | undefined;
  /** The key that reaches a combiner, and the one that a join looks up. */
  readonly keys: Readonly<Record<Table, KeyUsage>>;
  /** Set if every value in the combiner's table is sure to have this shape. */
  readonly numbers: NumberShape | undefined;
  /** Whether what reaches the sink holds the record itself, which no function can have changed or kept. */
  readonly isIntact: boolean;
}

/** The records of `cells` are strings, each the cell of one column. */
type Origin = ColumnSource | { readonly kind: 'cells' };

export const rowIn = (record: Row | Line): Row => (record.kind === 'line' ? record.parts : record);

/** Without a `chain` to end in, what comes out of the last link is thrown away. */
export function usageOf(source: Origin, links: readonly Link[], chain?: Pick<Chain, 'sink' | 'covers'>): Usage {
  const changing = new Set<object>();
  for (;;) {
    const usage = attempt(new Interpreter(changing), source, links, chain);
    if (usage !== undefined) return usage;
  }
}

function recordOf(source: Origin): Row | Line {
  const row: Row = { kind: 'row', columns: source.kind === 'rows' ? source.properties : undefined, cells: new Map() };
  return source.kind === 'lines' ? { kind: 'line', parts: row } : row;
}

function attempt(
  interpreter: Interpreter,
  source: Origin,
  links: readonly Link[],
  chain: Pick<Chain, 'sink' | 'covers'> | undefined,
): Usage | undefined {
  const record = recordOf(source);
  const row = rowIn(record);
  let why: string | undefined;
  const blame = (place: string): void => {
    if (row.escape !== undefined) why ??= `${row.escape} in ${place}`;
  };
  let value = source.kind === 'cells' ? memberOf(record, knownValue(0)) : record;
  let joinKey = UNKNOWN;
  for (const link of links) {
    if (link.form === 'join') [joinKey, value] = throughJoin(link, value, interpreter);
    else value = through(link, value, interpreter);
    blame(callSiteOf(link.lineage));
  }

  const { key = UNKNOWN, leaving = [], numbers } = chain === undefined ? {} : intoSink(interpreter, value, chain);
  if (chain?.covers[0] !== undefined) blame(callSiteOf(chain.covers[0]));
  if (!interpreter.settle()) return undefined;
  const isIntact = row.escape === undefined && (value === record || (isPair(value) && partsOf(value)[1] === record));
  const [combiner, join] = usagesOfKeys([key, joinKey], leaving, row);
  return { record, escape: why ?? row.escape, keys: { combiner, join }, numbers, isIntact };
}

/** It lets go of `leaving`, and then of the keys. */
function usagesOfKeys(keys: readonly Value[], leaving: readonly Value[], row: Row): KeyUsage[] {
  const cells = keys.map((key) => (row.escape === undefined ? cellsDeciding(key) : undefined));
  const ownCell = (key: Value): Cell | undefined => (key.kind === 'primitive' ? key.cell : undefined);
  releaseAll([...leaving, ...keys.filter((key) => ownCell(key) === undefined)], 'leaves the loop');
  const usages = keys.map((key, index) => ({
    cells: cells[index],
    isExact: isMadeOfCells(key),
    passed: row.escape === undefined && ownCell(key)?.use === Use.none ? ownCell(key) : undefined,
  }));
  releaseAll(keys);
  return usages;
}

/** The key that is looked up, and the record that comes out. */
function throughJoin(link: Link, record: Value, interpreter: Interpreter): Value[] {
  const [key, value] = partsOf(record);
  const [, built] = link.given as JoinArguments;
  const sides = interpreter.made(arrayOf(built === 0 ? [UNKNOWN, value] : [value, UNKNOWN], link.given as object));
  return [key, interpreter.made(arrayOf([key, sides], link))];
}

function through(link: Link, record: Value, interpreter: Interpreter): Value {
  const { form, given, lineage } = link;
  const call = (argument: Value): Value => interpreter.call(knownValue(given), [argument], frozenIn(lineage).outlines);
  const pairOf = (key: Value, value: Value): Value => interpreter.made(arrayOf([key, value], link));
  switch (form) {
    case 'map':
      return call(record);
    case 'filter':
      release(call(record));
      return record;
    case 'flatMap':
      return release(call(record));
    case 'keyBy':
      return pairOf(call(record), record);
    case 'pairWith':
      return pairOf(record, UNKNOWN);
    case 'keys':
    case 'values':
      return partsOf(record)[form === 'keys' ? 0 : 1];
    default: {
      const [key, value] = partsOf(record);
      return pairOf(key, form === 'mapValues' ? call(value) : release(call(value)));
    }
  }
}

/** `leaving` escapes only after the last function has seen the record. */
function intoSink(
  interpreter: Interpreter,
  record: Value,
  { sink, covers }: Pick<Chain, 'sink' | 'covers'>,
): { key?: Value; leaving?: Value[]; numbers?: NumberShape } {
  const call = (fn: unknown, ...args: Value[]): Value =>
    interpreter.call(knownValue(fn), args, frozenIn(covers[0]).outlines);
  if (sink.kind === 'count' || sink.kind === 'batches') return {};
  if (sink.kind === 'aggregate') return { leaving: [call(sink.add, UNKNOWN, record)] };
  if (sink.kind === 'keyedBatches') return { leaving: [partsOf(record)[0]] };
  if (sink.kind !== 'combine') return { leaving: [record] };
  const [key, value] = partsOf(record);
  return { key, ...intoCombiner(sink.combiner, value, call) };
}

const isPair = (value: Value): boolean => value.kind === 'array' && value.members.size === 2 && !value.hasEscaped;

function partsOf(pair: Value): Value[] {
  if (pair.kind !== 'array' || !isPair(pair)) return [release(pair), UNKNOWN];
  // A reducer may yet change a pair that it can reach, but only after the loop has taken it apart.
  return [...pair.members.values()];
}

function cellsDeciding(key: Value): Cell[] | undefined {
  if (key.kind === 'primitive') return key.decidedBy && [...new Set(key.decidedBy)];
  if (!('members' in key) || key.hasEscaped) return undefined;
  const cells = [...key.members.values()].map(cellsDeciding);
  return cells.includes(undefined) ? undefined : [...new Set(cells.flat() as Cell[])];
}

function isMadeOfCells(key: Value): boolean {
  if (key.kind === 'primitive') return key.cell !== undefined || key.constant !== undefined;
  return 'members' in key && [...key.members.values()].every(isMadeOfCells);
}
