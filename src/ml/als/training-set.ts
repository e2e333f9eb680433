import { TsparkError } from '../../base/errors.js';
import { countOf, KIB } from '../../base/units.js';
import { bound } from '../../closure/bound.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { cellCount } from '../../columns/columns.js';
import { Dictionary } from '../../columns/dictionary.js';
import type { RDD } from '../../rdd/rdd.js';
import { inRuns } from '../../task/workspace.js';
import { keep, mergeAll } from '../core/blocks.js';
import { concatIds, inPartitionOrder } from '../core/ids.js';
import { rowCount, rowsOfEntries, type SparseRows, toSparseRows, translate } from '../core/sparse-rows.js';
import { type FactorBlock, type Routes, routesBetween } from './factors.js';
import type { Scale } from './predict.js';
import { joinPieces, type RatingBlock, transposedPieces, withLogCounts } from './rating-block.js';
import type { Ratings } from './ratings.js';

export interface Counts {
  /** Rows of the input, repeats included. */
  readonly ratings: number;
  readonly users: number;
  readonly items: number;
}

/** What one iteration leaves. It has factors only if they were asked for. */
export interface Iteration {
  readonly iteration: number;
  readonly squaredError: number;
  readonly factors?: { readonly users: RDD<FactorBlock>; readonly items: RDD<FactorBlock> };
}

export interface Side {
  readonly blocks: RDD<RatingBlock>;
  readonly routes: RDD<Routes>;
}

/** A side with so few ids that the driver can solve for it. */
export interface TinySide {
  readonly isUsers: boolean;
  /** In the order of their partitions. */
  readonly ids: TextColumn;
  readonly largeBlocks: RDD<RatingBlock>;
  readonly views: RDD<TinyView>;
  /** Of all the ratings. */
  readonly sumOfSquares: number;
}

/** A block of the large side as the tiny side sees it. */
export interface TinyView {
  /** Where each of the block's columns is among the tiny side's ids. */
  readonly positions: Int32Array;
  /** The transposes of runs of the block's rows, so short that their factors stay in the cache. */
  readonly windows: readonly SparseRows[];
}

interface Census {
  readonly rows: number;
  readonly entries: number;
  readonly repeats: number;
  readonly sum: number;
  readonly sumOfSquares: number;
  readonly lowest: number;
  readonly highest: number;
  /** Left out once there are too many for the driver. */
  readonly rowIds?: TextColumn;
  readonly columnIds?: TextColumn;
}

const RUN_ENTRIES = 1024;
const WINDOW_ENTRIES = 2 ** 14;
const WINDOW_ENTRIES_PER_ID = 64;
const MOST_TINY_IDS = 8192;
const MOST_TINY_ID_BYTES = 512 * KIB;

/** Ratings in cached blocks, ready for any number of trainings. Each layout is built when it is first needed. */
export class TrainingSet {
  private itemBlocks: RDD<RatingBlock> | undefined;
  private sides: { users: Side; items: Side } | undefined;
  private tiny: TinySide | undefined;
  private items = 0;
  private source: RDD<RatingBlock> | undefined;

  private constructor(
    readonly userBlocks: RDD<RatingBlock>,
    private readonly census: Census,
    private readonly addsRepeats: boolean,
  ) {}

  static async of(ratings: Ratings, highestRank: number, implicit: boolean): Promise<TrainingSet> {
    const blocks = keep(ratings.blocks(ratings.partitionsFor(highestRank), implicit));
    const census = await blocks.context.describedAs('read ratings', () => takeCensus(blocks));
    if (census.entries === 0) {
      throw new TsparkError('There are no ratings to train on', { remedy: 'Give ALS rows of user, item and rating.' });
    }
    const set = new TrainingSet(blocks, census, implicit);
    set.items = census.columnIds ? cellCount(census.columnIds) : (await takeCensus(set.byItem())).rows;
    set.announce();
    return set;
  }

  get counts(): Counts {
    const { rows, entries, repeats } = this.census;
    return { ratings: this.addsRepeats ? entries + repeats : entries, users: rows, items: this.items };
  }

  get entries(): number {
    return this.census.entries;
  }

  get scale(): Required<Scale> {
    const { sum, entries, lowest, highest } = this.census;
    return { meanRating: sum / entries, lowestRating: lowest, highestRating: highest };
  }

  /** The set to train on with this confidence. Release it instead of this one. */
  withConfidence(confidence: 'linear' | 'log'): TrainingSet {
    if (confidence === 'linear') return this;
    this.release();
    const set = new TrainingSet(keep(this.userBlocks.map<RatingBlock>(bound(withLogCounts))), this.census, true);
    set.items = this.items;
    set.source = this.userBlocks;
    return set;
  }

  bothSides(): { users: Side; items: Side } {
    const side = (blocks: RDD<RatingBlock>, askers: RDD<RatingBlock>): Side => ({
      blocks,
      routes: keep(routesBetween(blocks, askers)),
    });
    this.sides ??= { users: side(this.userBlocks, this.byItem()), items: side(this.byItem(), this.userBlocks) };
    return this.sides;
  }

  /** The smaller side, if it has at most `mostIds`. */
  tinySide(mostIds: number): TinySide | undefined {
    const isUsers = this.census.rows < this.items;
    const known = isUsers ? this.census.rowIds : this.census.columnIds;
    if (known === undefined || cellCount(known) > mostIds) return undefined;
    if (this.tiny === undefined) {
      // Users stay in the order of their blocks' rows, with which their factors must line up.
      const ids = isUsers ? known : inPartitionOrder(known, this.userBlocks.getNumPartitions());
      const largeBlocks = isUsers ? this.byItem() : this.userBlocks;
      const views = keep(largeBlocks.mapPartitions<TinyView>(bound(viewFromTinySide, ids)).named('transpose'));
      this.tiny = { isUsers, ids, largeBlocks, views, sumOfSquares: this.census.sumOfSquares };
    }
    return this.tiny;
  }

  /** Frees what only training needs. */
  release(): void {
    const { source, itemBlocks, sides, tiny } = this;
    for (const rdd of [source, itemBlocks, sides?.users.routes, sides?.items.routes, tiny?.views]) rdd?.unpersist();
  }

  private byItem(): RDD<RatingBlock> {
    const partitions = this.userBlocks.getNumPartitions();
    this.itemBlocks ??= keep(
      this.userBlocks
        .mapPartitions<[number, RatingBlock]>(bound(transposedPieces, partitions))
        .named('transpose')
        .exchange(partitions)
        .mapPartitions<RatingBlock>(bound(joinPieces))
        .named('blockItems'),
    );
    return this.itemBlocks;
  }

  private announce(): void {
    const log = this.userBlocks.context.logger('ALS');
    const { ratings, users, items } = this.counts;
    log.info(`${countOf(ratings, 'rating')} of ${countOf(items, 'item')} by ${countOf(users, 'user')}`);
    if (this.census.repeats === 0) return;
    const rule = this.addsRepeats ? 'their counts are added up' : 'each counts as a rating of its own';
    log.warn(`${countOf(this.census.repeats, 'row repeats', 'rows repeat')} an earlier user-item pair; ${rule}`);
  }
}

function takeCensus(blocks: RDD<RatingBlock>): Promise<Census> {
  return mergeAll(blocks.map<Census>(bound(censusOf)).named('census'), bound(mergeCensus), 2 * MOST_TINY_ID_BYTES);
}

export function censusOf(block: RatingBlock): Census {
  const { rowIds, columnIds, columns, values, repeats } = block;
  const scale = Float64Array.of(0, Infinity, -Infinity, 0);
  inRuns(values.length, RUN_ENTRIES, (from, to) => addToScale(scale, values, from, to));
  const [sum, lowest, highest, sumOfSquares] = scale;
  return {
    rows: rowCount(block),
    entries: columns.length,
    repeats,
    sum,
    sumOfSquares,
    lowest,
    highest,
    rowIds: ifFew(rowIds),
    columnIds: ifFew(columnIds),
  };
}

/** `scale` holds the sum, the lowest, the highest and the sum of squares. */
function addToScale(scale: Float64Array, values: Float32Array, from: number, to: number): void {
  for (let entry = from; entry < to; entry++) {
    scale[0] += values[entry];
    if (values[entry] < scale[1]) scale[1] = values[entry];
    if (values[entry] > scale[2]) scale[2] = values[entry];
    scale[3] += values[entry] * values[entry];
  }
}

export function mergeCensus(left: Census, right: Census): Census {
  const columnIds = left.columnIds && right.columnIds && concatIds([left.columnIds, right.columnIds]);
  return {
    rows: left.rows + right.rows,
    entries: left.entries + right.entries,
    repeats: left.repeats + right.repeats,
    sum: left.sum + right.sum,
    sumOfSquares: left.sumOfSquares + right.sumOfSquares,
    lowest: Math.min(left.lowest, right.lowest),
    highest: Math.max(left.highest, right.highest),
    rowIds: left.rowIds && right.rowIds && ifFew(concatIds([left.rowIds, right.rowIds])),
    columnIds: columnIds && ifFew(Dictionary.of(columnIds).keys()),
  };
}

function ifFew(ids: TextColumn): TextColumn | undefined {
  return cellCount(ids) <= MOST_TINY_IDS && ids.bytes.length <= MOST_TINY_ID_BYTES ? ids : undefined;
}

export function viewFromTinySide(tinyIds: TextColumn, [block]: Iterable<RatingBlock>): [TinyView] {
  const positions = Dictionary.of(tinyIds).lookup(block.columnIds);
  const [rows, columns] = [translate(block.columns, positions), rowsOfEntries(block.offsets)];
  const length = Math.max(WINDOW_ENTRIES, WINDOW_ENTRIES_PER_ID * cellCount(tinyIds));
  const windows = Array.from({ length: Math.max(1, Math.ceil(rows.length / length)) }, (_, index) => {
    const [from, to] = [index * length, (index + 1) * length];
    const entries = {
      rows: rows.subarray(from, to),
      columns: columns.subarray(from, to),
      values: block.values.subarray(from, to),
    };
    return toSparseRows([entries], cellCount(tinyIds));
  });
  return [{ positions, windows }];
}
