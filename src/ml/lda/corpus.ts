import { TsparkError } from '../../base/errors.js';
import { DEFAULT_SEED, mix32 } from '../../base/random.js';
import { bound } from '../../closure/bound.js';
import { STAYS_ON_DRIVER } from '../../closure/protocol.js';
import { bucketsOf } from '../../columns/buckets.js';
import type { ColumnBatch, NumberColumn, TextColumn } from '../../columns/column-batch.js';
import { cellCount, numberColumn } from '../../columns/columns.js';
import { Dictionary } from '../../columns/dictionary.js';
import { copyCells } from '../../columns/text-builder.js';
import { partitionsOf } from '../../columns/text-hash.js';
import type { ColumnRequest, ReadOptions } from '../../formats/read-options.js';
import type { Table } from '../../formats/table.js';
import { readLineChunks } from '../../formats/text/line-chunks.js';
import { partitionsForBytes } from '../../plan/parallelism.js';
import type { RDD } from '../../rdd/rdd.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { runningTotals, sumOf } from '../core/arrays.js';
import { keep, shuffleByFirstColumn } from '../core/blocks.js';
import { drawsOf, rowsOnSide } from '../core/holdout.js';
import { hashesOf } from '../core/ids.js';
import { demand, SHARE } from '../core/params.js';
import { rowCount } from '../core/sparse-rows.js';
import { openPointFiles } from '../features/read-libsvm.js';
import {
  blockOfPoints,
  blockOfTerms,
  blockOfTexts,
  type DocumentBlock,
  numberDocuments,
  selectRows,
  termRowsOf,
} from './document-block.js';
import { halvesOfPhrases, type Phrasing } from './phrases.js';
import * as prose from './prose.js';
import { blockOfRecords, type Document } from './records.js';

/** A name, or a position from 1. */
type ColumnName = string | number;

interface Extent {
  readonly documents: number;
  readonly ids: number;
  readonly isText: boolean;
}

/** Documents as counts of terms. They are read at their first use, and then kept in the executors' cache. */
export class Corpus {
  /** @internal */
  readonly [STAYS_ON_DRIVER] = 'a corpus';

  /** @internal One block a partition. */
  readonly blocks: RDD<DocumentBlock>;

  private phrased: { phrasing: Phrasing; corpus: Corpus } | undefined;

  /** @internal Blocks have lost the order of their words, so `rephrase` reads the texts again. */
  constructor(
    blocks: RDD<DocumentBlock>,
    private readonly rephrase?: (phrasing: Phrasing) => Corpus,
  ) {
    this.blocks = blocks;
  }

  /** Splits a column into words. Rows with the same `doc` are one document; with no `doc`, rows are numbered from 1. */
  static fromText(table: Table, { text, doc }: { text: ColumnName; doc?: ColumnName }): Corpus {
    const requests: ColumnRequest[] = [{ index: table.indexOf(text), as: 'text' }];
    if (doc !== undefined) requests.push({ index: table.indexOf(doc), as: 'text', required: true });
    return ofTexts(table.scan(requests));
  }

  /** From plain text with one document a line, numbered from 1. */
  static async fromLines(
    sc: SparkContext,
    inputs: string | readonly string[],
    options: Pick<ReadOptions, 'encoding' | 'skip'> = {},
  ): Promise<Corpus> {
    return ofTexts((await readLineChunks(sc, inputs, options)).map<ColumnBatch>(bound(prose.batchOfLines)));
  }

  /** From plain text with one document a file, whose path is its id. */
  static fromFiles(
    sc: SparkContext,
    inputs: string | readonly string[],
    { encoding }: Pick<ReadOptions, 'encoding'> = {},
  ): Corpus {
    const files = sc.wholeTextFiles(inputs, { encoding });
    return ofTexts(files.map<ColumnBatch>(bound(prose.batchOfFile, sc.files.resolve('.'))));
  }

  /** @internal Whether the inputs are for `fromLines`, and not a table. */
  static isProse(sc: SparkContext, inputs: readonly string[], options: ReadOptions): Promise<boolean> {
    return prose.isProse(sc, inputs, options);
  }

  /** From rows of a document, a term and perhaps a count, in any order. Terms are taken as they are. */
  static fromTerms(
    table: Table,
    { doc, term, count }: { doc: ColumnName; term: ColumnName; count?: ColumnName },
  ): Corpus {
    const requests: ColumnRequest[] = [
      { index: table.indexOf(doc), as: 'text', required: true },
      { index: table.indexOf(term), as: 'text' },
    ];
    if (count !== undefined) requests.push({ index: table.indexOf(count), as: 'number', required: true, finite: true });
    const rows = table.scan(requests);
    return new Corpus(grouped(rows, partitionsForBytes(table.sizeInBytes, rows.context.settings), false));
  }

  /** From lines of `label index:count index:count`, numbered from 1. The indices are the terms. */
  static async fromLibsvm(
    sc: SparkContext,
    inputs: string | readonly string[],
    options: Pick<ReadOptions, 'encoding' | 'skip' | 'onBadRow'> = {},
  ): Promise<Corpus> {
    const { chunks, read, afterReading } = await openPointFiles(sc, inputs, options);
    const blocks = chunks.mapPartitions<DocumentBlock>(bound(blockOfPoints, read)).named('documents');
    return new Corpus(identified(blocks, afterReading));
  }

  static from(documents: Documents): Corpus {
    if (documents instanceof Corpus) return documents;
    if (typeof documents?.mapPartitions !== 'function') {
      throw new TsparkError('LDA takes a Corpus or an RDD of documents', {
        remedy: 'sc.parallelize makes an RDD of an array.',
      });
    }
    const records: RDD<Document> = documents.getNumPartitions() > 0 ? documents : documents.context.parallelize([], 1);
    return ofWords((phrasing) =>
      records.mapPartitions<DocumentBlock>(bound(blockOfRecords, phrasing)).named('documents'),
    );
  }

  /** Holds out about `fraction` of the documents. Copies of a text stay on one side. */
  split(fraction: number, seed = DEFAULT_SEED): [training: Corpus, test: Corpus] {
    demand('LDA', 'share held out', fraction, SHARE);
    const part = (whole: Corpus, isHeldOut: boolean): Corpus =>
      new Corpus(
        whole.blocks.map<DocumentBlock>(bound(shareOf, fraction, seed, isHeldOut)).named('split'),
        whole.rephrase && ((phrasing) => part(whole.withPhrases(phrasing), isHeldOut)),
      );
    return [part(this, false), part(this, true)];
  }

  /** @internal The same documents with phrases for terms. Terms that came ready stay as they are. */
  withPhrases(phrasing: Phrasing | undefined): Corpus {
    if (phrasing === undefined || this.rephrase === undefined) return this;
    if (this.phrased?.phrasing !== phrasing) this.phrased = { phrasing, corpus: this.rephrase(phrasing) };
    return this.phrased.corpus;
  }
}

export type Documents =
  | Corpus
  | RDD<Document>
  | RDD<string>
  | RDD<Extract<Document, { text: string }>>
  | RDD<Extract<Document, { terms: unknown }>>;

const ofTexts = (texts: RDD<ColumnBatch>): Corpus =>
  ofWords((phrasing) => texts.mapPartitions<DocumentBlock>(bound(blockOfTexts, phrasing)).named('splitWords'));

const ofWords = (blocksOf: (phrasing?: Phrasing) => RDD<DocumentBlock>): Corpus =>
  new Corpus(identified(blocksOf()), (phrasing) => new Corpus(identified(blocksOf(phrasing))));

function grouped(rows: RDD<ColumnBatch>, partitions: number, isText: boolean): RDD<DocumentBlock> {
  const blocks = shuffleByFirstColumn(rows, partitions).mapPartitions<DocumentBlock>(bound(blockOfTerms, isText));
  return keep(blocks.named('documents'));
}

/** Numbers the documents if they have no ids, and merges those that have the same. Mostly only the ids need move. */
function identified(blocks: RDD<DocumentBlock>, afterReading?: () => void): RDD<DocumentBlock> {
  const sc = keep(blocks).context;
  const partitions = blocks.getNumPartitions();
  return sc.defer(partitions, async () => {
    const extents = await blocks.map<Extent>(bound(extentOf)).collect();
    afterReading?.();
    const before = runningTotals(extents.map((extent) => extent.documents));
    const documents = before[partitions];
    const ids = sumOf(extents.map((extent) => extent.ids));
    if (ids === 0) return blocks.mapPartitionsWithIndex<DocumentBlock>(bound(numberDocuments, before));
    if (ids < documents)
      throw new TsparkError(`Only ${ids} of the ${documents} documents have an id`, {
        remedy: 'Give an id to all of them, or to none.',
      });

    const routed = blocks.mapPartitions<[number, TextColumn]>(bound(routeIds, partitions)).exchange(partitions);
    const distinct = await sc.minorJobs(() => routed.mapPartitions<number>(bound(countDistinct)).collect());
    if (sumOf(distinct) === documents) return blocks;
    sc.logger('LDA').info('Rows that have the same id are taken as one document');
    const isText = extents.some((extent) => extent.isText);
    return grouped(blocks.mapPartitions<ColumnBatch>(bound(termRowsOf)), partitions, isText);
  });
}

export function extentOf(block: DocumentBlock): Extent {
  return { documents: rowCount(block), ids: cellCount(block.ids), isText: block.isText };
}

/** The rows of `texts` that belong to each partition, by their hashes. */
export function* byPartition(texts: TextColumn, partitions: number): Generator<[number, Int32Array]> {
  const { offsets, items } = bucketsOf(partitionsOf(texts, partitions), partitions);
  for (let target = 0; target < partitions; target++)
    yield [target, items.subarray(offsets[target], offsets[target + 1])];
}

export function* routeIds(partitions: number, [{ ids }]: Iterable<DocumentBlock>): Generator<[number, TextColumn]> {
  for (const [target, rows] of byPartition(ids, partitions)) yield [target, copyCells(ids, rows)];
}

export function countDistinct(pieces: Iterable<TextColumn>): [number] {
  const distinct = new Dictionary();
  for (const ids of pieces) distinct.intern(ids);
  return [distinct.size];
}

export function shareOf(fraction: number, seed: number, isHeldOut: boolean, block: DocumentBlock): DocumentBlock {
  const rows = rowsOnSide(
    drawsOf([block.isText || block.isNumbered ? contentsOf(block) : block.ids], seed),
    fraction,
    isHeldOut,
  );
  return { ...block, ...selectRows(block, rows), ids: copyCells(block.ids, rows) };
}

/** For each document, a number that follows from its words, whichever of them are joined as phrases. */
function contentsOf({ terms, offsets, columns, values }: DocumentBlock): NumberColumn {
  const hashes = new Int32Array(cellCount(terms));
  for (const part of halvesOfPhrases(terms)) {
    for (const [term, hash] of hashesOf(part, 0).entries())
      if (part.starts[term] < part.ends[term]) hashes[term] += mix32(hash);
  }
  const contents = new Float64Array(offsets.length - 1);
  for (let row = 0; row < contents.length; row++) {
    let sum = 0;
    for (let at = offsets[row]; at < offsets[row + 1]; at++)
      sum = (sum + Math.imul(hashes[columns[at]], Math.ceil(values[at]))) | 0;
    contents[row] = sum;
  }
  return numberColumn(contents);
}
