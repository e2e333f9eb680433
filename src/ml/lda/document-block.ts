// A partition's documents are one sparse matrix of counts, with a dictionary of terms of its own.

import { TsparkError } from '../../base/errors.js';
import type { ColumnBatch, NumberColumn, TextColumn } from '../../columns/column-batch.js';
import { batchOf, cellCount, cellText, gatherText, numberColumn, textColumn, withRoom } from '../../columns/columns.js';
import { Dictionary } from '../../columns/dictionary.js';
import { unpackBatch } from '../../columns/packed-batch.js';
import type { Block } from '../../columns/router.js';
import { copyCells, TextBuilder } from '../../columns/text-builder.js';
import { rowNumbers } from '../../columns/text-order.js';
import type { LineChunk } from '../../formats/text/lines.js';
import { show } from '../../rdd/checks.js';
import type { TaskContext } from '../../task/task-context.js';
import {
  entriesIn,
  rowCount,
  rowsOfEntries,
  type SparseRows,
  type Triplets,
  toSparseRows,
} from '../core/sparse-rows.js';
import type { Pairs } from '../features/pairs.js';
import type { RowReader } from '../features/rows.js';
import { type Phrasing, withPhrases } from './phrases.js';
import { WordSplitter } from './words.js';

/** No term comes twice in a row, and every count is above 0. */
export interface DocumentBlock extends SparseRows {
  readonly ids: TextColumn;
  readonly terms: TextColumn;
  /** Whether the terms are words of a text. */
  readonly isText: boolean;
  /** Whether the ids are only the documents' places in the input. */
  readonly isNumbered?: boolean;
}

/** Sums of counts must stay far inside single precision. */
const LARGEST_COUNT = 1e12;
const BATCH_ROWS = 4096;

/** Gathers documents, and adds up the repeats of a term in each. */
export class BlockBuilder {
  readonly terms = new Dictionary();
  private readonly ids = new TextBuilder();
  private readonly account;
  private readonly phrases: Dictionary | 'every' | undefined;
  private splitter: WordSplitter | undefined;
  private offsets = new Int32Array(1);
  private columns = new Int32Array(0);
  private values = new Float32Array(0);
  /** For each term, one more than its latest entry. */
  private latest = new Int32Array(0);
  private rows = 0;

  constructor(task: TaskContext, phrasing?: Phrasing) {
    this.phrases = typeof phrasing === 'object' ? Dictionary.of(phrasing) : phrasing;
    this.account = task.memory.open();
  }

  addIds(ids: TextColumn): void {
    this.ids.appendRows(ids, rowNumbers(cellCount(ids)), 0, cellCount(ids));
  }

  addTexts(texts: TextColumn): void {
    this.splitter ??= new WordSplitter(this.terms, this.phrases !== undefined);
    const words = this.splitter.split(texts);
    const { offsets, columns } = this.phrases === undefined ? words : withPhrases(words, this.terms, this.phrases);
    this.addRows(offsets, columns);
  }

  /** With no `counts`, each is 1. */
  addRows(starts: Int32Array, terms: Int32Array, counts?: Float32Array): void {
    const size = this.offsets[this.rows];
    this.offsets = withRoom(this.offsets, this.rows + starts.length);
    this.columns = withRoom(this.columns, size + terms.length);
    this.values = withRoom(this.values, size + terms.length);
    this.latest = withRoom(this.latest, this.terms.size);
    for (let row = 1; row < starts.length; row++) this.addRow(terms, counts, starts[row - 1], starts[row]);
    this.account.resize(2 * this.columns.byteLength + this.terms.sizeInBytes + this.ids.sizeInBytes);
  }

  private addRow(terms: Int32Array, counts: Float32Array | undefined, from: number, to: number): void {
    const { offsets, columns, values, latest } = this;
    const first = offsets[this.rows];
    let size = first;
    for (let at = from; at < to; at++) {
      const term = terms[at];
      const count = counts === undefined ? 1 : counts[at];
      if (latest[term] > first) values[latest[term] - 1] += count;
      else if (count > 0) {
        columns[size] = term;
        values[size] = count;
        latest[term] = ++size;
      }
    }
    offsets[++this.rows] = size;
  }

  finish(): [DocumentBlock] {
    const size = this.offsets[this.rows];
    this.account.close();
    return [
      {
        ids: this.ids.column(),
        terms: copyCells(this.terms.keys()),
        isText: this.splitter !== undefined,
        offsets: this.offsets.slice(0, this.rows + 1),
        columns: this.columns.slice(0, size),
        values: this.values.slice(0, size),
      },
    ];
  }
}

/** The counts in single precision. A missing term gets the count 0, so that only its document remains. */
export function checkedCounts(
  terms: TextColumn,
  counts: ArrayLike<number> | undefined,
  documentAt: (entry: number) => string,
): Float32Array {
  const checked = new Float32Array(cellCount(terms));
  for (let at = 0; at < checked.length; at++) {
    if (terms.starts[at] === terms.ends[at]) continue;
    const count = counts === undefined ? 1 : counts[at];
    if (!(count >= 0 && count <= LARGEST_COUNT)) {
      throw new TsparkError(`The term ${show(cellText(terms, at))} has the count ${count} in ${documentAt(at)}`, {
        remedy: `A count must be from 0 to ${LARGEST_COUNT.toExponential()}. Correct the row or filter it out.`,
      });
    }
    checked[at] = count;
  }
  return checked;
}

/** From batches of texts and, if there are any, their ids. */
export function blockOfTexts(
  phrasing: Phrasing | undefined,
  batches: Iterable<ColumnBatch>,
  task: TaskContext,
): [DocumentBlock] {
  const builder = new BlockBuilder(task, phrasing);
  for (const { columns } of batches) {
    builder.addTexts(columns[0] as TextColumn);
    if (columns.length > 1) builder.addIds(columns[1] as TextColumn);
  }
  return builder.finish();
}

/** From shuffled rows of document, term and perhaps count. */
export function blockOfTerms(isText: boolean, packed: Iterable<Block>, task: TaskContext): [DocumentBlock] {
  const builder = new BlockBuilder(task);
  const documents = new Dictionary();
  const pieces: Triplets[] = [];
  const account = task.memory.open();
  let entries = 0;
  for (const block of packed) {
    const [ids, terms, counts] = unpackBatch(block).columns as [TextColumn, TextColumn, NumberColumn?];
    const values = checkedCounts(terms, counts?.values, (row) => `the document ${show(cellText(ids, row))}`);
    pieces.push({ rows: documents.intern(ids), columns: builder.terms.intern(terms), values });
    entries += values.length;
    account.resize(20 * entries + documents.sizeInBytes);
  }
  const { offsets, columns, values } = toSparseRows(pieces.splice(0), documents.size);
  builder.addRows(offsets, columns, values);
  builder.addIds(documents.keys());
  account.close();
  return [{ ...builder.finish()[0], isText }];
}

export function blockOfPoints(
  read: RowReader<LineChunk>,
  chunks: Iterable<LineChunk>,
  task: TaskContext,
): [DocumentBlock] {
  const builder = new BlockBuilder(task);
  for (const { features, labels } of read(chunks, task)) {
    const { offsets, names, values } = features[0] as Pairs;
    const lineAt = (entry: number): string => {
      const row = offsets.findIndex((offset) => offset > entry) - 1;
      return `a line with the label ${show(cellText(labels as TextColumn, row))}`;
    };
    builder.addRows(offsets, builder.terms.intern(names), checkedCounts(names, values, lineAt));
  }
  return builder.finish();
}

/** Rows of document, term and count. Each document also gets a row with no term, so that an empty one is kept. */
export function* termRowsOf([
  { ids, terms, offsets, columns, values },
]: Iterable<DocumentBlock>): Generator<ColumnBatch> {
  const documents = rowNumbers(cellCount(ids));
  const rows = (owners: Int32Array, entries: Int32Array, counts: Float32Array): ColumnBatch =>
    batchOf([gatherText(ids, owners), gatherText(terms, entries), numberColumn(counts)]);
  yield rows(documents, new Int32Array(documents.length).fill(-1), new Float32Array(documents.length));
  const owners = rowsOfEntries(offsets);
  for (let from = 0; from < owners.length; from += BATCH_ROWS) {
    const to = from + BATCH_ROWS;
    yield rows(owners.subarray(from, to), columns.subarray(from, to), values.subarray(from, to));
  }
}

export function numberDocuments(
  documentsBefore: readonly number[],
  partition: number,
  [block]: Iterable<DocumentBlock>,
): [DocumentBlock] {
  const ids = Array.from({ length: rowCount(block) }, (_, row) => String(documentsBefore[partition] + row + 1));
  return [{ ...block, ids: textColumn(ids), isNumbered: true }];
}

/** The given rows, with their terms renumbered if `newTerms` is given. Terms that become -1 are dropped. */
export function selectRows(
  { offsets, columns, values }: SparseRows,
  rows: Int32Array,
  newTerms?: Int32Array,
): SparseRows {
  const most = entriesIn(offsets, rows);
  const [starts, terms, counts] = [new Int32Array(rows.length + 1), new Int32Array(most), new Float32Array(most)];
  let size = 0;
  for (let i = 0; i < rows.length; i++) {
    for (let entry = offsets[rows[i]], end = offsets[rows[i] + 1]; entry < end; entry++) {
      const term = newTerms === undefined ? columns[entry] : newTerms[columns[entry]];
      if (term < 0) continue;
      terms[size] = term;
      counts[size++] = values[entry];
    }
    starts[i + 1] = size;
  }
  return { offsets: starts, columns: terms.subarray(0, size), values: counts.subarray(0, size) };
}

export function concatRows(parts: readonly SparseRows[]): SparseRows {
  let rows = 0;
  const pieces = parts.map((part): Triplets => {
    const first = rows;
    rows += rowCount(part);
    return { ...part, rows: rowsOfEntries(part.offsets).map((row) => first + row) };
  });
  return toSparseRows(pieces, rows);
}

/** The block's documents, by default all, with each term as its index in the vocabulary. Other terms are dropped. */
export function inVocabulary(
  vocabulary: TextColumn,
  block: DocumentBlock,
  rows: Int32Array = rowNumbers(rowCount(block)),
): SparseRows {
  return selectRows(block, rows, Dictionary.of(vocabulary).lookup(block.terms));
}
