import { bound } from '../../closure/bound.js';
import type { Broadcast } from '../../rdd/broadcast.js';
import type { RDD } from '../../rdd/rdd.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { addFields } from '../core/arrays.js';
import type { Encoding } from '../features/encoding.js';
import type { FeatureMap } from '../features/feature-map.js';
import { storedCount, withoutFlags } from './filling.js';
import { addRequests, type Layout, layOut, type Request, sendRequests } from './layout.js';
import { Moments } from './moments.js';
import type { Coefficients, LossAt } from './objective.js';
import { type FeatureSums, type Pass, scatter, type Weighing } from './part.js';
import type { Link, Stored } from './partition.js';
import * as tasks from './pass-tasks.js';
import { ScoreSummary } from './score-summary.js';

/** Cached partitions, with the places of their columns in the feature map. */
export interface StoredRows {
  readonly records: RDD<Stored>;
  readonly places: readonly number[];
}

export interface StoredData {
  readonly encoding: Encoding;
  /** Call it once the labels are known to be usable, since the feature map records their rule. */
  keepFeatureMap?(map: FeatureMap): Promise<void>;
  readonly unmatchedRows?: number;
  readonly left: StoredRows;
  /** How many values the left side holds. */
  readonly entries: number;
  readonly tables: readonly (StoredRows & { readonly link: Link })[];
}

/** Up to this size, a pass costs less than the stage that would run it. */
const MOST_ENTRIES_ON_DRIVER = 2 ** 19;

/**
 * Makes passes over cached training data, whose features are the stored ones of filling.ts.
 * Partitions' sums are added in a fixed order, so results are repeatable.
 */
export class TrainingSet {
  private readonly sc: SparkContext;
  private readonly map: Broadcast<FeatureMap>;
  private readonly cached: Pick<RDD<unknown>, 'unpersist' | 'cleanShuffleDependencies'>[] = [];
  private readonly left: RDD<tasks.LaidOut>;
  private readonly near: RDD<tasks.LaidOut>;
  private readonly far: RDD<tasks.LaidOut> | undefined;
  private readonly nothing: RDD<never>;
  private onDriver: tasks.LaidOut[][] | undefined;
  private linkage: Promise<tasks.Linkage> | undefined;

  constructor(private readonly data: StoredData) {
    const { left, tables } = data;
    const links = tables.map(({ link }) => link);
    this.sc = left.records.context;
    this.map = this.sc.broadcast(withoutFlags(data.encoding.map));
    this.cached.push(left.records, ...tables.map(({ records }) => records));
    this.nothing = this.sc.parallelize([], left.records.getNumPartitions());
    this.left = this.laidOut(this.layoutsOf(left, links), left.records);
    const near = tables.find(({ link }) => link.reach === 'near');
    this.near = near ? this.laidOut(this.layoutsOf(near), near.records) : (this.nothing as RDD<unknown> as RDD<Layout>);

    const far = tables.filter(({ link }) => link.reach === 'far');
    if (far.length === 0) return;
    const records = this.sc.union(far.map((table) => table.records));
    const requests = left.records
      .mapPartitions<[number, Request]>(bound(sendRequests, links))
      .exchange<Request>(records.getNumPartitions());
    const layouts = this.sc.union(far.map((table) => this.layoutsOf(table))).zipPartitions(requests, addRequests);
    this.far = this.laidOut(layouts, records);
  }

  /** Before many passes: takes small data to the driver, where they give the same sums. */
  async bringNear(): Promise<void> {
    const { entries, tables } = this.data;
    if (entries > MOST_ENTRIES_ON_DRIVER || tables.some(({ link }) => link.reach !== 'small')) return;
    this.onDriver = await this.left.glom().collect();
  }

  async moments(weighing: Weighing = {}): Promise<[Moments, tasks.Totals]> {
    const moments = new Moments(storedCount(this.map.value));
    const add = ({ features, sums }: FeatureSums): void => moments.add(features, sums);
    return [moments, await this.sum({ goal: 'moments', ...weighing }, add)];
  }

  lossOver(weighing: Weighing): LossAt {
    return (coefficients) =>
      this.withModel(coefficients, async (model) => {
        const weights = new Float64Array(coefficients.weights.length);
        const add = ({ features, sums }: FeatureSums): void => scatter(sums, features, weights);
        const totals = await this.sum({ goal: 'loss', model, ...weighing }, add);
        return { loss: totals.loss, weights, intercept: totals.derivative };
      });
  }

  scores(coefficients: Coefficients): Promise<tasks.Scores> {
    return this.withModel(coefficients, async (model) => {
      const scores = { training: new ScoreSummary(), heldOut: new ScoreSummary() };
      await this.run({ goal: 'scores', model }, (outcome) => {
        for (const name of ['training', 'heldOut'] as const) scores[name].merge((outcome as tasks.Scores)[name]);
      });
      return scores;
    });
  }

  release(): void {
    for (const rdd of this.cached) rdd.unpersist();
    this.map.unpersist();
  }

  private async sum(pass: Pass, add: (sums: FeatureSums) => void): Promise<tasks.Totals> {
    let totals = tasks.noTotals();
    await this.run(pass, (outcome) => {
      if ('sums' in outcome) add(outcome);
      else totals = addFields(totals, outcome as tasks.Totals);
    });
    return totals;
  }

  private async run(pass: Pass, take: (outcome: tasks.Outcome) => void): Promise<void> {
    const { far, left } = this;
    this.linkage ??= this.link();
    if (this.onDriver !== undefined) {
      const linkage = await this.linkage;
      for (const [index, partition] of this.onDriver.entries())
        tasks.sweepHere(pass, linkage, partition, index).forEach(take);
      // Signals and timers get their turn.
      return new Promise((resume) => setImmediate(resume));
    }
    const margins =
      far === undefined || pass.goal === 'moments'
        ? (this.nothing as RDD<unknown> as RDD<tasks.Message>)
        : far
            .mapPartitions<[number, tasks.Message]>(bound(tasks.sendMargins, pass))
            .named('margins')
            .exchange<tasks.Message>(left.getNumPartitions());
    const swept = left
      .zipPartitions([this.near, margins], bound(tasks.sweepLeft, pass, await this.linkage))
      .named(pass.goal);
    const outcomes =
      far === undefined || pass.goal === 'scores'
        ? (swept.values() as RDD<tasks.Outcome>)
        : far.zipPartitions(swept.exchange(far.getNumPartitions()), bound(tasks.sweepFarTable, pass)).named(pass.goal);
    for await (const outcome of outcomes.toLocalIterator()) take(outcome);
    outcomes.cleanShuffleDependencies();
  }

  private async link(): Promise<tasks.Linkage> {
    const { tables } = this.data;
    const smallTables: (tasks.LaidOut[] | undefined)[] = [];
    for (const table of tables) {
      const isSmall = table.link.reach === 'small';
      smallTables.push(
        isSmall ? await this.layoutsOf(table).zipPartitions(table.records, tasks.withLayout).collect() : undefined,
      );
    }
    const links = tables.map(({ link }) => link);
    const farLinks = links.flatMap(({ reach, firstRows }, link) =>
      reach === 'far' ? firstRows.slice(1).fill(link) : [],
    );
    return { links, farLinks, smallTables: this.sc.broadcast(smallTables) };
  }

  private async withModel<T>(model: Coefficients, work: (model: { value: Coefficients }) => Promise<T>): Promise<T> {
    if (this.onDriver !== undefined) return work({ value: model });
    const broadcast = this.sc.broadcast(model);
    try {
      return await work(broadcast);
    } finally {
      broadcast.destroy();
    }
  }

  private layoutsOf({ records, places }: StoredRows, links: readonly Link[] = []): RDD<Layout> {
    return records.mapPartitions<Layout>(
      bound(layOut, { map: this.map, places, labelRule: this.data.encoding.labelRule, links }),
    );
  }

  private laidOut(layouts: RDD<Layout>, records: RDD<Stored>): RDD<tasks.LaidOut> {
    this.cached.push(layouts.persist('MEMORY_AND_DISK'));
    return layouts.zipPartitions(records, tasks.withLayout);
  }
}
