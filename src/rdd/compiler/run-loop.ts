// What a task runs for a compiled chain.
import { bindingOf } from '../../closure/bound.js';
import type { Operator, PartitionInput } from '../../plan/task.js';
import { type Batches, batched, recordsOf } from '../../records/batches.js';
import { copyOf } from '../../records/copy.js';
import { keepRead } from '../../records/prefetch.js';
import { checkRecord, checkResult } from '../../records/promises.js';
import { asIterable } from '../../task/fuse.js';
import { keptForStage } from '../../task/stage-memory.js';
import type { Broadcast } from '../broadcast.js';
import { checkPair } from '../checks.js';
import { broadcastTable } from '../join/operators.js';
import type { Combiner } from '../operators/combine.js';
import type { NumberShape } from './analysis/combining.js';
import type { Sink } from './chain.js';
import { generated } from './generate.js';
import { Lookup } from './lookup.js';
import { BatchSink, CombiningSink, FoldingSink, type LoopSink, RecordSink } from './loop-sinks.js';
import { plainNumbers } from './plain-numbers.js';
import { spreadable } from './spreadable.js';
import { CellDecoder, SMALL_DICTIONARY_BYTES, TextCells } from './text-cells.js';

export interface Loop {
  readonly code: string;
  /** Set if one of the links is a join, with the code to use if no key of its table has two values. */
  readonly join: { readonly link: number; readonly codeForOneMatch: string } | undefined;
  /** Tells apart the loops that have the same code, but call other functions. */
  readonly identity: string;
  /** For each link, whether the loop wants the first argument of its operator's function, and not the function. */
  readonly isBound: readonly boolean[];
  readonly sink: Sink['kind'];
  /** Set if the input's records are column batches. */
  readonly textColumns: readonly number[] | undefined;
  readonly keyColumns: readonly number[];
  /** How many dictionaries the keys take: one for each column, and one for each combination of them. */
  readonly keyDictionaries: number;
  readonly numbers: NumberShape | undefined;
}

/** Makes ready what the rows of a batch are read from. */
type Load = (batch: unknown, given: unknown[], sink: LoopSink, cells: TextCells[], tools: object) => object;
type Prefetch = (loaded: object, given: unknown[], sink: LoopSink) => number;
/** Goes on until the sink asks for a pause. It returns the next row, or is a generator that yields at each pause. */
type Step = (loaded: object, from: number, given: unknown[], sink: LoopSink, tools: object) => number | Iterable<void>;

/** The dictionaries' part of a task's memory. They are given up, and not spilled, when they outgrow it. */
const KEY_SHARE = 1 / 3;
const OTHER_SHARE = 1 / 8;
/** Each is an instance of a kernel. */
const MOST_SMALL_DICTIONARIES = 12;

class SplitLine {
  constructor(private readonly parts: unknown) {}

  split(): unknown {
    return this.parts;
  }
}

const TOOLS = { asIterable, checkPair, checkRecord, checkResult, CellDecoder, plainNumbers, SplitLine, spreadable };

export function* runLoop(loop: Loop, { inputs: [input], parts = [], task }: PartitionInput): Batches {
  const { isBound, textColumns, join } = loop;
  const given = isBound.map((bound, index) => (bound ? argumentsOf(parts[index])[0] : functionOf(parts[index])));
  const keyBytes = (KEY_SHARE * task.memory.limit) / Math.max(1, loop.keyDictionaries);
  let { code } = loop;
  let lookup: Lookup | undefined;
  if (join !== undefined) {
    const table = broadcastTable(argumentsOf(parts[join.link])[2] as Broadcast<Uint8Array[]>);
    lookup = Lookup.take(table, keyBytes);
    given[join.link] = lookup;
    if (table.isUnique) code = join.codeForOneMatch;
  }
  const [load, prefetch, step] = generated<[Load, Prefetch, Step]>(code, loop.identity);
  const cells = cellsFor(loop, keyBytes, task.memory.limit);

  function* into(sink: LoopSink): Batches {
    for (const batch of (textColumns === undefined ? input : recordsOf(input)) as Iterable<{ length: number }>) {
      const loaded = load(batch, given, sink, cells, TOOLS);
      keepRead(prefetch(loaded, given, sink));
      for (let row = 0; row < batch.length; ) {
        const next = step(loaded, row, given, sink, TOOLS);
        if (typeof next !== 'number') for (const _pause of next) yield* sink.ready(batch);
        row = typeof next === 'number' ? next : batch.length;
        yield* sink.ready(batch);
      }
    }
    lookup?.release();
  }

  if (loop.sink === 'combine') {
    const sink = new CombiningSink(argumentsOf(parts[isBound.length])[0] as Combiner, loop.numbers, keyBytes, task);
    yield* into(sink);
    yield* sink.drain();
  } else if (loop.sink === 'count' || loop.sink === 'aggregate') {
    const [zero, add] = loop.sink === 'count' ? [0] : argumentsOf(parts[isBound.length]);
    const sink = new FoldingSink(copyOf(zero), add);
    yield* into(sink);
    yield [sink.total];
  } else if (loop.sink === 'batches' || loop.sink === 'keyedBatches') {
    yield* into(new BatchSink(loop.sink === 'keyedBatches'));
  } else {
    yield* batched((batcher) => into(new RecordSink(batcher)));
  }
}

function cellsFor({ textColumns = [], keyColumns }: Loop, keyBytes: number, taskBytes: number): TextCells[] {
  const smallBytes = Math.min(SMALL_DICTIONARY_BYTES, (OTHER_SHARE * taskBytes) / MOST_SMALL_DICTIONARIES);
  const cells: TextCells[] = [];
  textColumns.forEach((column, rank) => {
    // The next task is likely to meet the same keys.
    cells[column] = keyColumns.includes(column)
      ? keptForStage(`key column ${column}`, () => new TextCells(keyBytes)).restarted()
      : new TextCells(rank < MOST_SMALL_DICTIONARIES ? smallBytes : 0);
  });
  return cells;
}

const functionOf = (operator: Operator): object => (operator as { apply: object }).apply;
const argumentsOf = (operator: Operator): readonly unknown[] => bindingOf(functionOf(operator))?.args ?? [];
