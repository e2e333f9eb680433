import { TsparkError } from '../../base/errors.js';
import { bound } from '../../closure/bound.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { cellText, gatherText } from '../../columns/columns.js';
import { rowNumbers } from '../../columns/text-order.js';
import { splitPoints } from '../../formats/libsvm/split-points.js';
import type { ReadOptions } from '../../formats/read-options.js';
import { borrowLineChunks } from '../../formats/text/line-chunks.js';
import { type LineChunk, placeInChunk } from '../../formats/text/lines.js';
import { countRow, emptyTally, mergeTallies, type Tallies, warningsFor } from '../../formats/text/tally.js';
import type { RDD } from '../../rdd/rdd.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import type { TaskContext } from '../../task/task-context.js';
import { type Pairs, pairText, splitPairs } from './pairs.js';
import type { RowReader, Rows } from './rows.js';

const ZERO = 0x30;
const COLON = 0x3a;

export interface PointFiles {
  readonly chunks: RDD<LineChunk>;
  readonly read: RowReader<LineChunk>;
  /** Warns of the lines that were skipped. */
  afterReading(): void;
}

export async function openPointFiles(
  sc: SparkContext,
  inputs: string | readonly string[],
  options: Pick<ReadOptions, 'encoding' | 'skip' | 'onBadRow'>,
): Promise<PointFiles> {
  const chunks = await borrowLineChunks(sc, inputs, options);
  const skipped = options.onBadRow === 'skip' ? sc.accumulator<Tallies>({}, mergeTallies) : undefined;
  const afterReading = (): void => {
    for (const warning of warningsFor(sc.files, skipped?.value ?? {})) sc.logger('Input').warn(warning);
  };
  return { chunks, read: bound(readPoints, skipped), afterReading };
}

/** Lines of `label index:value index:value # comment`. An index is a feature's name, so it may start anywhere. */
export function* readPoints(
  skipped: { add(tallies: Tallies): void } | undefined,
  chunks: Iterable<LineChunk>,
  task: TaskContext,
): Generator<Rows> {
  const tally = emptyTally();
  for (const chunk of chunks) {
    let [labels, cells] = splitPoints(chunk.bytes);
    let pairs = splitPairs(cells, Number.NaN);
    const problems = problemsIn(labels, cells, pairs);
    for (const [row, message] of problems) {
      const index = labels.starts[row];
      if (skipped === undefined) {
        const remedy = 'A line is "label index:value index:value". --on-bad-row skip leaves others out.';
        throw new TsparkError(message, { place: [placeInChunk(task.files, chunk, index)], remedy });
      }
      countRow(tally.skipped, { file: chunk.file, offset: chunk.offset + index, message });
    }
    if (problems.size > 0) {
      const kept = rowNumbers(labels.starts.length).filter((row) => !problems.has(row));
      [labels, cells] = [gatherText(labels, kept), gatherText(cells, kept)];
      pairs = splitPairs(cells, Number.NaN);
      problemsIn(labels, cells, pairs);
    }
    task.metrics.inputRecords += labels.starts.length;
    if (labels.starts.length > 0) yield { length: labels.starts.length, labels, features: [pairs] };
  }
  skipped?.add({ [task.partitionId]: tally });
}

/** What is wrong with each bad row, in order. On the way, it gives each index of the others its one spelling. */
function problemsIn(labels: TextColumn, cells: TextColumn, pairs: Pairs): Map<number, string> {
  const problems = new Map<number, string>();
  const { offsets, names, values } = pairs;
  const arePlain = pairs.isWellFormed && pairs.namesAreIndices;
  for (let row = 0; row < labels.starts.length; row++) {
    let end = labels.starts[row];
    while (end < labels.ends[row] && labels.bytes[end] !== COLON) end++;
    if (end < labels.ends[row])
      problems.set(row, `This line starts with ${shown(cellText(labels, row))}, not a label.`);
    for (let at = offsets[row]; !arePlain && at < offsets[row + 1] && !problems.has(row); at++) {
      const start = names.starts[at];
      if (tidyIndex(names, at) && !Number.isNaN(values[at])) continue;
      problems.set(row, `${shown(pairText(cells, start, cells.ends[row]))} is not an index and a finite number.`);
    }
  }
  return problems;
}

/** Drops zeros in front, and the whole of `qid`, which names a query and not a feature. False if it is no index. */
function tidyIndex(names: TextColumn, at: number): boolean {
  const { bytes, starts, ends } = names;
  let digits = starts[at];
  while (digits < ends[at] && (bytes[digits] - ZERO) >>> 0 < 10) digits++;
  if (digits < ends[at]) {
    const isQuery = cellText(names, at) === 'qid';
    ends[at] = starts[at];
    return isQuery;
  }
  while (starts[at] + 1 < ends[at] && bytes[starts[at]] === ZERO) starts[at]++;
  return starts[at] < ends[at];
}

const shown = (text: string): string => JSON.stringify(text.slice(0, 60));
