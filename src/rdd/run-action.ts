// The few ways in which an action gets records to the driver. All of them take the partitions in order.

import { TsparkError } from '../base/errors.js';
import { formatBytes } from '../base/units.js';
import { decode } from '../codec/codec.js';
import type { Settings } from '../conf/settings.js';
import type { Delivery } from '../plan/backend.js';
import { indicesBetween } from '../plan/parallelism.js';
import { estimateSize } from '../records/estimate-size.js';
import { isMinor } from './call-scope.js';
import { narrow, operator } from './derive.js';
import { encodeResults } from './operators/blocks.js';
import type { RDD } from './rdd.js';

/** The rest of the driver's heap is for the job itself, and for the estimate's error. */
const COLLECTABLE_SHARE = 0.6;

interface ActionOptions {
  readonly partitions?: readonly number[];
  readonly delivery?: Delivery;
  readonly signal?: AbortSignal;
}

/** Runs a job. `consume` gets each batch of records, with the bytes that it travelled as. */
export async function runAction<T>(
  name: string,
  rdd: RDD<T>,
  consume: (batch: T[], bytes: number) => void | Promise<void>,
  { partitions = indicesBetween(0, rdd.getNumPartitions()), delivery = {}, signal }: ActionOptions = {},
): Promise<void> {
  const { engine } = rdd.context;
  if (engine.isStopped) throw new TsparkError(`Cannot run ${name}: the SparkContext has been stopped`);
  await engine.scheduler.runJob({
    last: narrow(name, [rdd], operator(encodeResults)).lineage,
    partitions,
    minor: isMinor(),
    delivery,
    signal,
    consume: async ({ blocks }) => {
      for (const block of blocks) await consume(decode(block) as T[], block.length);
    },
  });
}

/** Is told of each batch that the driver keeps, and fails before they outgrow it. */
export function resultGuard(name: string, settings: Settings): (batch: unknown[], bytes: number) => void {
  const { maxResultSize, driverMemory } = settings;
  const remedy = 'Write the records with saveAsTextFile, stream them with toLocalIterator, or raise';
  let sent = 0;
  let held = 0;
  return (batch, bytes) => {
    sent += bytes;
    held += estimateSize(batch);
    if (sent > maxResultSize) {
      throw new TsparkError(
        `The result of ${name} is over spark.driver.maxResultSize (${formatBytes(maxResultSize)})`,
        {
          remedy: `${remedy} that setting.`,
        },
      );
    }
    if (held > driverMemory * COLLECTABLE_SHARE) {
      throw new TsparkError(
        `The result of ${name} does not fit in spark.driver.memory (${formatBytes(driverMemory)})`,
        {
          remedy: `${remedy} --driver-memory.`,
        },
      );
    }
  };
}

/** Like `runAction`, for a caller that keeps the records. It stops before they outgrow the driver. */
export function gather<T>(
  name: string,
  rdd: RDD<T>,
  keep: (record: T) => void,
  options?: ActionOptions,
): Promise<void> {
  const guard = resultGuard(name, rdd.context.settings);
  const consume = (batch: T[], bytes: number): void => {
    guard(batch, bytes);
    for (const record of batch) keep(record);
  };
  return runAction(name, rdd, consume, options);
}

export async function collect<T>(name: string, rdd: RDD<T>, options?: ActionOptions): Promise<T[]> {
  const records: T[] = [];
  await gather(name, rdd, (record) => records.push(record), options);
  return records;
}

/** Folds the records on the driver as they arrive, so that only one partition's are held at a time. */
export async function foldOnDriver<T, U>(
  name: string,
  rdd: RDD<T>,
  zero: U,
  add: (total: U, record: T) => U,
): Promise<U> {
  let total = zero;
  await runAction(name, rdd, (batch) => {
    for (const record of batch) total = add(total, record);
  });
  return total;
}
