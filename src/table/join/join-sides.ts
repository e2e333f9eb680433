// Plans the joins of a left side to its tables. The smallest tables are broadcast, as many as fit. The others are joined by
// shuffling, narrowest first, and the broadcast ones come last: so the fewest bytes are shuffled.

import { countOf, formatBytes, MIB } from '../../base/units.js';
import { bound } from '../../closure/bound.js';
import type { ColumnBatch, NumberColumn, TextColumn } from '../../columns/column-batch.js';
import type { Logger } from '../../events/event-bus.js';
import { partitionsForBytes } from '../../plan/parallelism.js';
import type { Accumulator } from '../../rdd/accumulator.js';
import type { Broadcast } from '../../rdd/broadcast.js';
import { broadcastLimit, describeHotKeys } from '../../rdd/join/strategy.js';
import type { RDD } from '../../rdd/rdd.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { emptyBatch } from './blocks.js';
import { broadcastJoin, collectTable } from './broadcast-join.js';
import { TABLE_SHARE_OF_MEMORY } from './join-partition.js';
import { lookupBytes } from './lookup-table.js';
import { partitionedJoin, type Routing } from './partitioned-join.js';
import { type ProbeKind, withMarks } from './probe.js';
import { countsOf, type JoinCounts, reportTallies } from './report.js';
import { bytesPerRow, type Side, type TableSide } from './side.js';
import { emptyTally, mergeTallies, type Tally } from './tally.js';

export interface JoinedSides {
  /** The left side's columns, then each table's without its key. */
  readonly batches: RDD<ColumnBatch>;
  /** The batches again, if they have `shared` cells. */
  readonly sharing?: RDD<ColumnBatch>;
  /** Call it after one action on the batches. It logs what did not match, and frees what the joins held. */
  finish(): JoinCounts;
  /** The two halves of `finish`. */
  report(): void;
  release(): JoinCounts;
}

/** A task's rows wait on disk until they are written, so a join's last stage is cut finer than its input would need. */
const OUTPUT_PER_INPUT_BYTE = 4;
/** Narrower rows of a table are cheaper to format again than to look up. */
const LEAST_SHARED_BYTES = 128;
/** Hashing shares keys out only roughly evenly. */
const HEADROOM = 1.5;
const MAX_PARTITIONS = 4096;
/** Matches are read at random, which is far quicker in a table that the processor's caches hold. */
const CACHED_TABLE_BYTES = 8 * MIB;
/** With more partitions than this, smaller shuffle blocks would cost what the caches gain. */
const MOST_FOR_CACHING = 64;
/** A hot key is spread until it adds at most this much to a partition of average size. */
const HOT_LOAD = 1 / 4;

export function joinSides(
  sc: SparkContext,
  left: Side,
  tables: readonly TableSide[],
  how: ProbeKind,
): Promise<JoinedSides> {
  return new JoinPlanner(sc, left, tables, how).plan();
}

class JoinPlanner {
  private readonly logger: Logger;
  private readonly broadcasts = new Map<TableSide, Broadcast<ColumnBatch>>();
  private room: number;

  constructor(
    private readonly sc: SparkContext,
    private readonly left: Side,
    private readonly tables: readonly TableSide[],
    private readonly how: ProbeKind,
  ) {
    this.logger = sc.logger('Join');
    this.room = broadcastLimit(sc.settings);
  }

  async plan(): Promise<JoinedSides> {
    const { sc, left, tables, how, broadcasts } = this;
    for (const table of tables.toSorted((a, b) => memoryOf(a) - memoryOf(b))) await this.tryBroadcast(table);
    const shuffled = tables.filter((table) => !broadcasts.has(table)).sort((a, b) => bytesPerRow(a) - bytesPerRow(b));
    const order = [...shuffled, ...broadcasts.keys()];
    const shared = this.mostShared(order.slice(Math.max(0, shuffled.length - 1)));
    const tallies = new Map(tables.map((table) => [table, sc.accumulator(emptyTally(), mergeTallies)]));

    let rows = left.batches(shuffled.length > 0 ? undefined : this.partitionsAfter(order)).mapPartitions(withMarks);
    for (const [step, table] of order.entries()) {
      const rule = {
        key: 1 + table.leftKey,
        how,
        isLast: step === order.length - 1,
        numbersMatches: table === shared,
      };
      const tally = tallies.get(table) as Accumulator<Tally>;
      const broadcast = broadcasts.get(table);
      if (broadcast !== undefined) {
        rows = broadcastJoin(rows, broadcast, rule, tally);
      } else {
        const routing = await this.routingFor(table, table === shuffled.at(-1) ? order : order.slice(0, step + 1));
        rows = partitionedJoin(rows, table.batches(), routing, { ...rule, emptyTable: emptyBatch(table.types) }, tally);
        rows.setName(`join ${table.name}`);
      }
    }
    const batches = rows.mapPartitions<ColumnBatch>(bound(pickColumns, this.columnsAfter(order, shared))).named('join');
    const totals = (): Tally[] => Array.from(tallies.values(), ({ value }) => value);
    const report = (): void =>
      reportTallies(
        this.logger,
        [left, ...tables].map(({ name }) => name),
        totals(),
        how,
        tables.map((table) => broadcasts.get(table)?.value.columns[0] as TextColumn | undefined),
      );
    const release = (): JoinCounts => {
      for (const broadcast of broadcasts.values()) broadcast.unpersist();
      batches.cleanShuffleDependencies();
      return countsOf(totals());
    };
    const finish = (): JoinCounts => {
      report();
      return release();
    };
    return { batches, sharing: shared && batches, report, release, finish };
  }

  private async tryBroadcast(table: TableSide): Promise<void> {
    if (memoryOf(table) > this.room) return;
    const collected = await this.sc.minorJobs(() => collectTable(table, this.room));
    if (collected === undefined) return;
    this.logger.info(`Broadcasts ${table.name}: its ${formatBytes(collected.bytes)} fit in ${formatBytes(this.room)}`);
    this.broadcasts.set(table, this.sc.broadcast(collected.rows));
    this.room -= collected.bytes;
  }

  /** `joined` are the tables whose columns the rows have when they leave this join's stage. */
  private async routingFor(table: TableSide, joined: readonly TableSide[]): Promise<Routing> {
    const { parallelism, executor } = this.sc.settings;
    const share = (executor.executionMemory / executor.cores) * TABLE_SHARE_OF_MEMORY;
    const toFit = (HEADROOM * memoryOf(table)) / share;
    const toCache = Math.min(MOST_FOR_CACHING, memoryOf(table) / CACHED_TABLE_BYTES);
    const forTable = Math.min(MAX_PARTITIONS, 2 ** Math.ceil(Math.log2(Math.max(toFit, toCache))));
    const partitions = parallelism ?? Math.max(forTable, this.partitionsAfter(joined));
    const size = memoryOf(table) > this.room ? `about ${formatBytes(memoryOf(table))}` : 'rows';
    const reason = this.room < 0 ? 'broadcasts are off' : `its ${size} do not fit in ${formatBytes(this.room)}`;
    this.logger.info(`Partitions ${table.name} and ${this.left.name} ${countOf(partitions, 'way')}: ${reason}`);

    const frequent = await table.frequentLeftKeys();
    const hotKeys = frequent.hotIn(partitions);
    if (hotKeys.length > 0) this.logger.info(`Spreads the hot keys of ${table.name}: ${describeHotKeys(hotKeys)}`);
    else if (frequent.hottest.length > 0) {
      this.logger.info(`No key of ${table.name} needs spreading. The hottest: ${describeHotKeys(frequent.hottest)}`);
    }
    const waysFor = (share: number): number => Math.min(partitions, Math.ceil((share * partitions) / HOT_LOAD));
    return { partitions, hotKeys: hotKeys.map(({ key, share }) => ({ key, ways: waysFor(share) })) };
  }

  private partitionsAfter(joined: readonly TableSide[]): number {
    const { left, sc } = this;
    const bytes = joined.reduce((sum, table) => sum + left.rows * bytesPerRow(table), left.bytes);
    const partitions = partitionsForBytes(Math.max(left.bytes, bytes / OUTPUT_PER_INPUT_BYTE), sc.settings);
    return Math.max(partitions, left.leastPartitions ?? 1);
  }

  /** Of the tables joined in the last stage, the one whose cells a writer would gain most by formatting only once. */
  private mostShared(tables: readonly TableSide[]): TableSide | undefined {
    const isWorthIt = (table: TableSide): boolean =>
      table.types.length > 1 &&
      table.types.every((type) => type === 'text') &&
      this.left.shown !== 0 &&
      bytesPerRow(table) >= LEAST_SHARED_BYTES &&
      this.left.rows >= 2 * table.rows;
    return tables.filter(isWorthIt).sort((a, b) => bytesPerRow(b) - bytesPerRow(a))[0];
  }

  private columnsAfter(order: readonly TableSide[], shared: TableSide | undefined): ResultColumns {
    const ownersOf = (table: TableSide) => [
      ...table.types.slice(1).map(() => table),
      ...(table === shared ? ['numbers'] : []),
    ];
    const { shown = Infinity } = this.left;
    const owners = [
      'marks',
      ...this.left.types.map((_, index) => (index < shown ? this.left : 'key')),
      ...order.flatMap(ownersOf),
    ];
    const places = [this.left, ...this.tables].flatMap((side) =>
      owners.flatMap((owner, at) => (owner === side ? [at] : [])),
    );
    if (shared === undefined) return { places };
    const from = places.indexOf(owners.indexOf(shared));
    return { places, shared: { from, to: from + shared.types.length - 1, numbers: owners.indexOf('numbers') } };
  }
}

/** Where the result's columns lie in the joined rows, and the numbers of the matches whose cells are shared. */
interface ResultColumns {
  readonly places: readonly number[];
  readonly shared?: { readonly from: number; readonly to: number; readonly numbers: number };
}

const memoryOf = ({ rows, bytes, types }: Side): number => lookupBytes(rows, bytes + 3 * rows * types.length);

/** @internal */
export function* pickColumns(
  { places, shared }: ResultColumns,
  batches: Iterable<ColumnBatch>,
): Generator<ColumnBatch> {
  for (const { length, columns } of batches) {
    const rows = shared && new Int32Array((columns[shared.numbers] as NumberColumn).values);
    const picked = places.map((place) => columns[place]);
    yield { length, columns: picked, shared: shared && rows && { from: shared.from, to: shared.to, rows } };
  }
}
