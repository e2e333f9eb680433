import { TsparkError } from '../../base/errors.js';
import { bound } from '../../closure/bound.js';
import { STAYS_ON_DRIVER } from '../../closure/protocol.js';
import type { ColumnBatch } from '../../columns/column-batch.js';
import type { Block } from '../../columns/router.js';
import type { OutputTable, Table } from '../../formats/table.js';
import type { Accumulator } from '../../rdd/accumulator.js';
import type { RDD } from '../../rdd/rdd.js';
import type { SaveOptions } from '../../rdd/save.js';
import { addFields } from '../core/arrays.js';
import { keep, shuffleByFirstColumn } from '../core/blocks.js';
import type { Id } from '../core/ids.js';
import { COUNT, demand } from '../core/params.js';
import { alsoSeen, type ChosenUsers, columnOfUsers, everyone, onlyListed, type Rated } from './chosen-users.js';
import { type Evaluation, evaluationOf, type Tally, tallyAll, tallyErrors } from './evaluate.js';
import type { FactorBlock } from './factors.js';
import * as folding from './fold-in.js';
import { type ALSParameters, type Objective, objectiveOf } from './parameters.js';
import { type CountedItems, wellKnown, withCounts } from './popularity.js';
import { type Scale, type ScoredBlock, scoreBlocks } from './predict.js';
import { NO_RARE_ITEMS, type RareTally, recommendAndWatch, undueShare } from './rare-items.js';
import type { RatingBlock } from './rating-block.js';
import { type ColumnNames, idsToBatches, type Rating, Ratings } from './ratings.js';
import { type ListPlan, type Lists, recommendTo, toEveryPartition } from './recommend.js';
import {
  factorRows,
  longRows,
  type Prediction,
  type Recommendation,
  scoreRows,
  toFactorPairs,
  toPredictions,
  toRecommendations,
  wideRows,
} from './results.js';
import * as similar from './similar.js';
import * as storage from './storage.js';
import type { Counts } from './training-set.js';

export interface TrainingSummary extends Counts {
  /** For implicit feedback, against the preferences: 1 for a positive count, else 0. */
  readonly trainRmse: number;
}

export interface RecommendOptions {
  /** Only these users; of a table, the column with the training's name for them, or else the first. Those that the model does not know are left out. */
  readonly users?: readonly Id[] | RDD<Id> | Table;
  /** Also offer items that the user rated in the training. */
  readonly includeSeen?: boolean;
  /** Further pairs never to offer, such as the ratings since the training. */
  readonly exclude?: Ratings | RDD<Rating>;
  /** Items with fewer ratings in the training are not offered. Default: the model's. */
  readonly minRatings?: number;
}

/** A result for `writeTable`. */
export interface ResultTable extends OutputTable {
  /** Once it is written: how many of the users or pairs asked for the model does not know. */
  unknown(): number;
  /** @internal Once it is written: the share of the places that items with one or two ratings take, if it is undue. */
  rareShare?(): number | undefined;
}

/** One record a partition. The users' factors line up with the rows of `rated`. */
export interface ModelParts {
  readonly users: RDD<FactorBlock>;
  readonly items: RDD<FactorBlock>;
  readonly rated: RDD<Rated>;
  /** Empty for a model of version 1. */
  readonly scale: Scale;
  /** What the items' ratings are counted in, if not in `rated`. */
  readonly trainedOn?: RDD<Rated>;
  readonly columns?: ColumnNames;
}

/** A factor for each user and item. They stay on the executors. */
export class ALSModel {
  /** @internal */
  readonly [STAYS_ON_DRIVER] = 'an ALS model';
  private readonly catalogues = new Map<number, RDD<CountedItems>>();
  private readonly objective: Objective;

  /** @internal */
  constructor(
    readonly parameters: ALSParameters,
    readonly summary: TrainingSummary,
    /** @internal */
    readonly parts: ModelParts,
  ) {
    this.objective = { ...objectiveOf(parameters), mean: parts.scale.meanRating };
  }

  /** @internal */
  get columnNames(): ColumnNames {
    return this.parts.columns ?? {};
  }

  /** The `top` best items of each user. Of equal scores, the lower id comes first. */
  recommend(top: number, options: RecommendOptions = {}): RDD<Recommendation> {
    return this.lists(top, options, this.counter()).flatMap<Recommendation>(bound(toRecommendations));
  }

  /** The same as rows of `user,rank,item,score`, or with `wide`, of `user,item_1,…`. */
  recommendTable(top: number, options: RecommendOptions & { readonly wide?: boolean } = {}): ResultTable {
    const unknown = this.counter();
    const rare = this.parts.users.context.accumulator(NO_RARE_ITEMS, addFields);
    const batches = this.lists(top, options, unknown, rare).map<ColumnBatch>(bound(options.wide ? wideRows : longRows));
    const places = Array.from({ length: this.widthFor(top) }, (_, place) => `item_${place + 1}`);
    const columns = ['user', ...(options.wide ? places : ['rank', 'item', 'score'])];
    return { columns, batches, unknown: () => unknown.value, rareShare: () => undueShare(rare.value) };
  }

  /** Rows of `item,rank,similar,score`: the `top` other items whose factors have the highest cosine with each item's. */
  similarTable(top: number, { minRatings }: Pick<RecommendOptions, 'minRatings'> = {}): OutputTable {
    const toDirections = bound(similar.directionsOf, this.parameters);
    const items = this.countedItems().map<CountedItems>(toDirections).map<ChosenUsers>(bound(similar.asUsers));
    const plan = { rank: this.parameters.rank, width: this.widthFor(top) };
    const offered = this.allItems(minRatings).map<FactorBlock>(toDirections);
    const lists = items.zipPartitions<FactorBlock, Lists>(offered, bound(recommendTo, plan)).named('similar');
    return { columns: ['item', 'rank', 'similar', 'score'], batches: lists.map<ColumnBatch>(bound(longRows)) };
  }

  /** Rows of `id,f_1,…`, and with biases, `bias`. */
  factorTable(side: 'users' | 'items'): OutputTable {
    const { rank, biases } = this.parameters;
    const [biasAt, centre] = side === 'users' ? [rank, 0] : [rank + 1, this.objective.mean ?? 0];
    const names = Array.from({ length: rank }, (_, place) => `f_${place + 1}`);
    const batches = this.parts[side].map<ColumnBatch>(bound(factorRows, this.parameters, biasAt, centre));
    return { columns: ['id', ...names, ...(biases ? ['bias'] : [])], keyCount: 1, batches };
  }

  /** A model of the same items, whose users are those of `ratings`, each solved for from these ratings alone. */
  async foldIn(ratings: Ratings | RDD<Rating>): Promise<ALSModel> {
    const { parameters, parts } = this;
    const blocks = Ratings.of(ratings).blocks(parts.users.getNumPartitions(), parameters.implicit);
    const folded = await folding.foldIn(this.objective, parts.items, blocks);
    const sc = folded.context;
    const tallies = await sc.describedAs('fold in users', () =>
      folded.map<folding.Tally>(bound(folding.tallyOf)).collect(),
    );
    const unknown = tallies.reduce((sum, tally) => sum + tally.unknown, 0);
    if (unknown > 0 && tallies.every(({ known }) => known === 0)) {
      throw new TsparkError('The model knows none of the items in the ratings to fold in', {
        remedy: "Check which column has the items, and that they are spelt as in the model's training.",
      });
    }
    if (unknown > 0) sc.logger('ALS').warn(`Users left out because the model knows none of their items: ${unknown}`);
    const [users, rated] = [folded as RDD<unknown> as RDD<FactorBlock>, folded as RDD<unknown> as RDD<Rated>];
    return new ALSModel(parameters, this.summary, {
      ...parts,
      users,
      rated,
      trainedOn: parts.trainedOn ?? parts.rated,
    });
  }

  /** A score for each pair, grouped by user. */
  predict(pairs: Ratings | RDD<Rating>): RDD<Prediction> {
    return this.scored(this.blocksOf(pairs)).flatMap<Prediction>(bound(toPredictions));
  }

  /** The same as rows of `user,item,score`. An unknown pair's score is empty. */
  predictTable(pairs: Ratings | RDD<Rating>): ResultTable {
    const unknown = this.counter();
    const batches = this.scored(this.blocksOf(pairs)).flatMap<ColumnBatch>(bound(scoreRows, unknown));
    return { columns: ['user', 'item', 'score'], batches, unknown: () => unknown.value };
  }

  /** Measures the model on held-out ratings. With `top`, it measures lists of that length too. */
  async evaluate(
    test: Ratings | RDD<Rating>,
    options: { readonly top?: number; readonly includeSeen?: boolean; readonly minRatings?: number } = {},
  ): Promise<Evaluation> {
    const blocks = keep(this.blocksOf(test));
    try {
      return await this.evaluateBlocks(blocks, options.top, options);
    } finally {
      blocks.unpersist();
    }
  }

  userFactors(): RDD<[user: string, factor: number[]]> {
    return this.parts.users.flatMap<[string, number[]]>(bound(toFactorPairs, this.parameters));
  }

  itemFactors(): RDD<[item: string, factor: number[]]> {
    return this.parts.items.flatMap<[string, number[]]>(bound(toFactorPairs, this.parameters));
  }

  /** Writes a folder, atomically, that `ALS.load` opens. */
  save(path: string, options: SaveOptions = {}): Promise<void> {
    return storage.save(this, this.parts, path, options);
  }

  /** @internal The same model, which finds its columns in other files by these names. */
  withColumnNames(columns: ColumnNames): ALSModel {
    return new ALSModel(this.parameters, this.summary, { ...this.parts, columns });
  }

  /** @internal */
  async evaluateBlocks(
    test: RDD<RatingBlock>,
    top?: number,
    { includeSeen = false, minRatings }: Pick<RecommendOptions, 'includeSeen' | 'minRatings'> = {},
  ): Promise<Evaluation> {
    const { objective } = this;
    const tallies =
      top === undefined
        ? this.scored(test).map<Tally>(bound(tallyErrors, objective))
        : this.scored(test).zipPartitions<[ChosenUsers, CountedItems], Tally>(
            [this.everyUser(includeSeen), this.allItems(minRatings)],
            bound(tallyAll, { ...objective, width: this.widthFor(top) }),
          );
    const sc = test.context;
    return evaluationOf(
      await sc.describedAs('test', () => sc.minorJobs(() => tallies.named('evaluate').collect())),
      top,
    );
  }

  /** @internal */
  releaseFactors(): void {
    this.parts.users.unpersist();
    this.parts.items.unpersist();
  }

  private lists(top: number, options: RecommendOptions, unknown: Accumulator<number>, rare?: Accumulator<RareTally>) {
    const { users, includeSeen = false, exclude, minRatings } = options;
    const { rank } = this.objective;
    let chosen = this.everyUser(includeSeen);
    if (users !== undefined) {
      const listed = shuffleByFirstColumn(this.batchesOfIds(users), chosen.getNumPartitions());
      chosen = chosen.zipPartitions<Block, ChosenUsers>(
        listed,
        bound(onlyListed, rank, this.columnNames.user, unknown),
      );
    }
    if (exclude !== undefined) {
      chosen = chosen.zipPartitions<RatingBlock, ChosenUsers>(this.blocksOf(exclude), bound(alsoSeen));
    }
    const plan: ListPlan = { rank, width: this.widthFor(top), ...this.limits() };
    const recommend = rare ? bound(recommendAndWatch, plan, rare) : bound(recommendTo, plan);
    return chosen
      .zipPartitions<CountedItems, Lists>(this.allItems(minRatings), recommend)
      .named('recommend')
      .setName('recommend');
  }

  private everyUser(includeSeen: boolean): RDD<ChosenUsers> {
    return this.parts.users.zipPartitions<Rated, ChosenUsers>(this.parts.rated, bound(everyone, includeSeen));
  }

  /** @internal */
  allItems(minRatings = this.parameters.minRatings): RDD<CountedItems> {
    demand('ALS', 'minRatings', minRatings, COUNT);
    const partitions = this.parts.users.getNumPartitions();
    const catalogue =
      this.catalogues.get(minRatings) ??
      this.countedItems()
        .map<CountedItems>(bound(wellKnown, this.objective.rank, minRatings))
        .mapPartitions<[number, CountedItems]>(bound(toEveryPartition, partitions))
        .named('sendItems')
        .exchange<CountedItems>(partitions);
    this.catalogues.set(minRatings, catalogue);
    return catalogue;
  }

  private countedItems(): RDD<CountedItems> {
    return withCounts(this.parts.items, this.parts.trainedOn ?? this.parts.rated);
  }

  private limits(): Scale {
    return this.parameters.biases ? this.parts.scale : {};
  }

  private batchesOfIds(ids: NonNullable<RecommendOptions['users']>): RDD<ColumnBatch> {
    if ('scan' in ids)
      return ids.scan([{ index: columnOfUsers(ids, this.columnNames.user), as: 'text', required: true }]);
    const rdd = 'mapPartitions' in ids ? ids : this.parts.users.context.parallelize(ids, 1);
    return rdd.mapPartitions<ColumnBatch>(bound(idsToBatches));
  }

  private blocksOf(pairs: Ratings | RDD<Rating>): RDD<RatingBlock> {
    return Ratings.of(pairs).blocks(this.parts.users.getNumPartitions(), false);
  }

  private scored(pairs: RDD<RatingBlock>): RDD<ScoredBlock> {
    return scoreBlocks(this.objective, this.limits(), this.parts, pairs);
  }

  private widthFor(top: number): number {
    demand('ALS', 'top', top, COUNT);
    return Math.min(top, this.summary.items);
  }

  private counter(): Accumulator<number> {
    return this.parts.users.context.accumulator(0);
  }
}
