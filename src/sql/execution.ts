// Runs plans. It gets the rows that a plan reads, renders it for the engine, and tells of each query as a job.

import { TsparkError } from '../base/errors.js';
import type { TypedField } from '../columns/data-types.js';
import type { TaskMetrics } from '../events/events.js';
import type { Table } from '../formats/table.js';
import { currentSite, currentStep, inScope, isMinor } from '../rdd/call-scope.js';
import type { SparkContext } from '../rdd/spark-context.js';
import { Remembered } from './exchange/remembered.js';
import { readsAlike, stageBatches, storable, tableOfStored } from './exchange/staging.js';
import { cast } from './expressions/casts.js';
import { literal } from './expressions/literals.js';
import { columnOf } from './expressions/render.js';
import { typeIn } from './expressions/sql-text.js';
import { type Attribute, NARROW_OVERFLOW } from './expressions/typed.js';
import { sameType } from './expressions/types.js';
import { asColumns } from './plan/lift.js';
import { listed, type Rendering, renderPlan } from './plan/render.js';
import { isAmong, type Selected, type Step, type StepOf, withoutRepeats } from './plan/steps.js';
import type { Kept, Relation, SqlEngine, StoredRows } from './sql-engine.js';
import { memberName } from './values.js';

/** Some columns of a step, under the names that the result gives them. */
export interface Result extends Selected {
  readonly names: readonly string[];
}

/** The rows of a step that the engine does not compute as part of the query. */
interface Supply {
  readonly relation: Relation;
  nameOf(attribute: Attribute): string;
}

interface Cache extends Selected {
  filled?: { readonly writes: number; readonly kept: Promise<Kept> };
}

interface Computed {
  readonly writes: number;
  readonly attributes: Map<number, Attribute>;
  /** By the ids of the columns that they pass on. */
  readonly results: Remembered<number, Supply>;
}

export const byPosition = ({ step, output }: Selected): Result => ({
  step,
  output,
  names: output.map((_, i) => memberName(i)),
});

export class Execution {
  /** Counts the statements that may have changed a table. What was computed from one before that is stale. */
  writes = 0;
  private readonly caches = new Map<Step, Cache[]>();
  private readonly computed = new WeakMap<Step, Computed>();
  /** The steps that were found to read a table. */
  private readonly live = new WeakSet<Step>();

  constructor(
    readonly sc: SparkContext,
    readonly engine: SqlEngine,
  ) {}

  /** An action. `use` may be called twice, so it must leave nothing behind when it fails. */
  run<R>(action: string, result: Result, use: (relation: Relation, metrics: TaskMetrics) => Promise<R>): Promise<R> {
    return inScope({ site: currentSite() }, async () => {
      const render = await this.prepare(result);
      return this.job(action, (metrics) =>
        use(render(true), metrics).catch((error) => {
          if (!NARROW_OVERFLOW.test(error.message)) throw error;
          return use(render(false), metrics);
        }),
      );
    });
  }

  /** Work of the engine's, which ends when jobs are cancelled. */
  job<R>(action: string, work: (metrics: TaskMetrics) => Promise<R>): Promise<R> {
    if (this.sc.engine.isStopped) throw new TsparkError(`Cannot run ${action}: the SparkContext has been stopped`);
    return this.sc.engine.scheduler.runOnDriver(
      `${currentStep() ?? action} at ${currentSite()}`,
      isMinor(),
      (signal, metrics) => {
        signal.addEventListener('abort', () => this.engine.interrupt());
        return work(metrics);
      },
    );
  }

  /** A query that can stand inside another. */
  async relation(result: Result): Promise<Relation> {
    return (await this.prepare(result))(false);
  }

  /** Computes the rows, unless they are those of files that tasks can read in place. */
  async table(action: string, result: Result): Promise<Table> {
    const site = currentSite();
    const { stored, fields } = await inScope({ site }, () => this.relation(result));
    const isInPlace = stored !== undefined && (await readsAlike(this.sc, stored, fields));
    return tableOfStored(
      this.sc,
      isInPlace ? stored : await inScope({ site }, () => this.stage(action, result)),
      fields,
    );
  }

  cache({ step, output }: Selected): void {
    if (this.cacheOf(step, output) === undefined) {
      this.caches.set(step, [...(this.caches.get(step) ?? []), { step, output: withoutRepeats(output) }]);
    }
  }

  isCached({ step, output }: Selected): boolean {
    return this.cacheOf(step, output) !== undefined;
  }

  /** Without a plan, every cache. */
  uncache(plan?: Selected): void {
    const gone = plan ? [this.cacheOf(plan.step, plan.output)] : [...this.caches.values()].flat();
    for (const cache of gone.filter((one) => one !== undefined)) {
      const others = (this.caches.get(cache.step) as Cache[]).filter((other) => other !== cache);
      if (others.length > 0) this.caches.set(cache.step, others);
      else this.caches.delete(cache.step);
      this.empty(cache);
    }
  }

  private empty(cache: Cache): void {
    // A failure to fill it was reported to the action that waited for it.
    cache.filled?.kept.then((kept) => kept.drop()).catch(() => {});
    cache.filled = undefined;
  }

  private cacheOf(step: Step, wanted: readonly Attribute[]): Cache | undefined {
    return holding(this.caches.get(step), wanted);
  }

  private stage(action: string, result: Result): Promise<StoredRows> {
    return this.run(action, result, async (relation, metrics) => {
      const { stored, rows } = await this.engine.stage(relation);
      metrics.outputRecords = rows;
      return stored;
    });
  }

  /** Renders once to learn which rows and columns the plan reads, and gets those. `filling` is a cache not to read. */
  private async prepare(result: Result, filling?: Cache): Promise<(narrowDecimals: boolean) => Relation> {
    const { dialect, quote } = this.engine;
    const plan = filling ? result : presentable(result);
    // Caches may come and go while this waits for its rows.
    const caches = new Map([...this.caches].filter(([step]) => step !== filling?.step));
    const requests = new Map<Step | Cache, { step: Step; wanted: Attribute[]; limit: number }>();
    const keyOf = (step: Step, wanted: readonly Attribute[]): Step | Cache | undefined => {
      const isComputed = step.kind === 'computed' && step.added.some((attribute) => isAmong(wanted, attribute));
      return holding(caches.get(step), wanted) ?? (step.kind === 'scan' || isComputed ? step : undefined);
    };
    const note: Rendering['given'] = (step, wanted, limit = Number.POSITIVE_INFINITY) => {
      const key = keyOf(step, wanted);
      if (key === undefined) return undefined;
      const earlier = requests.get(key) ?? { wanted: [], limit: 0 };
      requests.set(key, {
        step,
        wanted: withoutRepeats([...earlier.wanted, ...wanted]),
        limit: Math.max(earlier.limit, limit),
      });
      return '';
    };
    renderPlan(plan, { dialect, given: note }, String);

    const supplies = new Map<Step | Cache | undefined, Supply>();
    for (const [key, { step, wanted, limit }] of requests) {
      supplies.set(key, await this.supply(key, wanted, Number.isFinite(limit) ? limit : undefined));
      if (this.live.has(step)) this.live.add(result.step);
    }
    const given: Rendering['given'] = (step, wanted) => {
      const supply = supplies.get(keyOf(step, wanted));
      if (supply === undefined) return undefined;
      const items = wanted.map((one) => `${this.typed(quote(supply.nameOf(one)), one)} AS ${columnOf(one)}`);
      return `SELECT ${listed(items)} FROM (${supply.relation.query}\n) t`;
    };
    const fields = plan.output.map(({ type }, index): TypedField => ({ name: result.names[index], type }));
    const tables = [...supplies.values()].flatMap(({ relation }) => relation.tables ?? []);
    const scanned = plan.step.kind === 'scan' ? supplies.get(plan.step) : undefined;
    const isAsStored = scanned && plan.output.every((one, index) => scanned.nameOf(one) === result.names[index]);
    const item = (column: string, index: number): string =>
      `${this.typed(column, plan.output[index])} AS ${quote(result.names[index])}`;
    // Columns that are only passed on keep the engine's own types, which its dialect may go on to use.
    const passed = scanned && plan.output.map((one, i) => `${quote(scanned.nameOf(one))} AS ${quote(result.names[i])}`);
    return (narrowDecimals) => ({
      query: passed
        ? `SELECT ${listed(passed)} FROM (${scanned.relation.query}\n) t`
        : renderPlan(plan, { dialect, narrowDecimals, given }, item),
      fields,
      tables,
      stored: isAsStored ? scanned.relation.stored : undefined,
    });
  }

  private typed(sql: string, { type }: Attribute): string {
    return type.kind === 'void' ? 'NULL' : `CAST(${sql} AS ${typeIn(this.engine.dialect, type)})`;
  }

  private async supply(key: Step | Cache, wanted: readonly Attribute[], limit: number | undefined): Promise<Supply> {
    if (!('kind' in key)) return { relation: await this.fill(key), nameOf: columnOf };
    if (key.kind !== 'scan') {
      const step = key as StepOf<'computed'>;
      return this.compute(step, wanted, step.needsAllRows ? undefined : limit);
    }
    const { source, output } = key;
    if (source.isLive) this.live.add(key);
    const fields = new Map(output.map(({ id }, index) => [id, source.fields[index]]));
    const fieldOf = ({ id }: Attribute): TypedField => fields.get(id) as TypedField;
    return { relation: await source.relation(wanted.map(fieldOf), limit), nameOf: (one) => fieldOf(one).name };
  }

  private fill(cache: Cache): Promise<Kept> {
    if (cache.filled?.writes !== this.writes && this.live.has(cache.step)) this.empty(cache);
    const keep = async (): Promise<Kept> => {
      const render = await this.prepare({ ...cache, names: cache.output.map(columnOf) }, cache);
      return this.job('cache', () => this.engine.keep(render(false)));
    };
    cache.filled ??= {
      writes: this.writes,
      kept: keep().catch((error) => {
        cache.filled = undefined;
        throw error;
      }),
    };
    return cache.filled.kept;
  }

  /** The engine stages the rows. Tasks read only the arguments, and their columns are then laid beside the others. */
  private compute(step: StepOf<'computed'>, wanted: readonly Attribute[], limit: number | undefined): Promise<Supply> {
    const { sc, engine } = this;
    let known = this.computed.get(step);
    if (known === undefined || (known.writes !== this.writes && this.live.has(step))) {
      known = { writes: this.writes, attributes: new Map(), results: new Remembered() };
      this.computed.set(step, known);
    }
    const { attributes, results: remembered } = known;
    for (const attribute of wanted) attributes.set(attribute.id, attribute);
    const ids = wanted.filter((attribute) => !isAmong(step.added, attribute)).map(({ id }) => id);
    return remembered.get(ids, limit, async (all) => {
      const passed = all.map((id) => attributes.get(id) as Attribute);
      const input: Step =
        limit === undefined ? step.input : { kind: 'limit', input: step.input, count: literal(limit) };
      // A closure may have no arguments, but a file needs a column.
      const args = asColumns(input, step.args.length > 0 ? step.args : [literal(0)]);
      const names = [...args.output.map((_, index) => `a${index}`), ...passed.map(columnOf)];
      const result = { step: args.step, output: [...args.output, ...passed], names };
      const stored = await this.stage('stage', result);
      if (this.live.has(result.step)) this.live.add(step);
      const fields = result.output.map(({ type }, index) => ({ name: names[index], type: storable(type) }));
      const batches = await step.compute(tableOfStored(sc, stored, fields.slice(0, args.output.length)));
      const added = step.added.map((attribute) => ({ name: columnOf(attribute), type: attribute.type }));
      const results = await stageBatches(sc, engine, added, batches);
      if (passed.length === 0) return { relation: results, nameOf: columnOf };
      return { relation: await engine.sideBySide(await engine.staged(stored, fields), results), nameOf: columnOf };
    });
  }
}

const holding = (caches: readonly Cache[] | undefined, wanted: readonly Attribute[]): Cache | undefined =>
  caches?.find(({ output }) => wanted.every((attribute) => isAmong(output, attribute)));

function presentable({ step, output }: Selected): Selected {
  return asColumns(
    step,
    output.map((one) => (sameType(one.type, storable(one.type)) ? one : cast(one, storable(one.type)))),
  );
}
