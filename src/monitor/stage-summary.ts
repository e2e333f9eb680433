import { countOf, formatBytes, MIB } from '../base/units.js';
import type { TaskMetrics } from '../events/events.js';

export interface FinishedTask {
  readonly partition: number;
  readonly durationMs: number;
  /** What it read from a shuffle. */
  readonly readBytes: number;
}

type Measure = 'readBytes' | 'durationMs';

/** Spark's own factor for calling a partition skewed. */
const SKEW_FACTOR = 5;
/** Below these, a partition is too cheap for its skew to matter. */
const LEAST_SKEWED_BYTES = MIB;
const LEAST_SKEWED_MS = 1000;

export function seconds(milliseconds: number): string {
  return `${(milliseconds / 1000).toFixed(3)} s`;
}

/** One phrase for each kind of work that a stage did. */
export function describeMetrics(metrics: TaskMetrics): string[] {
  return [
    ...volume('input', metrics.inputBytes, metrics.inputRecords),
    ...(metrics.cacheHits > 0 ? [`${countOf(metrics.cacheHits, 'partition')} from the cache`] : []),
    ...volume('shuffle read', metrics.shuffleReadBytes),
    ...volume('shuffle write', metrics.shuffleWriteBytes, metrics.shuffleWriteRecords),
    ...volume('spilled', metrics.spillBytes),
    ...volume('output', metrics.outputBytes, metrics.outputRecords),
  ];
}

function volume(label: string, bytes: number, records = 0): string[] {
  const amounts = [records > 0 && countOf(records, 'record'), bytes > 0 && formatBytes(bytes)].filter(Boolean);
  return amounts.length > 0 ? [`${label} ${amounts.join(', ')}`] : [];
}

export interface Skew {
  readonly text: string;
  /** How much longer the partition took than the median. */
  readonly waitMs: number;
}

/** The partition that stands out, if one does: by its data, or else by its time. */
export function findSkew(tasks: readonly FinishedTask[]): Skew | undefined {
  const medianOf = (measure: Measure): number => {
    const sorted = Float64Array.from(tasks, (task) => task[measure]).sort();
    return sorted[(sorted.length - 1) >> 1];
  };
  const outlier = (
    measure: Measure,
    least: number,
    verb: string,
    show: (amount: number) => string,
  ): Skew | undefined => {
    const largest = tasks.reduce((a, b) => (b[measure] > a[measure] ? b : a));
    if (largest[measure] < least || largest[measure] < SKEW_FACTOR * medianOf(measure)) return undefined;
    return {
      text: `partition ${largest.partition} ${verb} ${show(largest[measure])}, the median ${show(medianOf(measure))}`,
      waitMs: largest.durationMs - medianOf('durationMs'),
    };
  };
  if (tasks.length === 0) return undefined;
  return (
    outlier('readBytes', LEAST_SKEWED_BYTES, 'read', formatBytes) ??
    outlier('durationMs', LEAST_SKEWED_MS, 'took', seconds)
  );
}

/** What the stages of one loop have in common: "iteration 3 of 12" is one of the "iterations". */
export const loopOf = (callSite: string): string => callSite.replace(/^(\w+) [\d,]+(?: of [\d,]+)?( at .*)?$/, '$1s$2');
