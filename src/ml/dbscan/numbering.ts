// Clusters are numbered in the order of their roots, as a serial run meets them. There may be too many for the driver,
// so each region asks the partitions that its roots came from, and these rank them.

import { countBelow, sortedDistinct } from '../../columns/integer-order.js';
import type { TaskContext } from '../../task/task-context.js';
import { joined } from '../core/arrays.js';
import { NOISE } from './local-clusters.js';
import { IDS_PER_PARTITION, NO_POINT, type PointBlock } from './point-blocks.js';
import type { Merges, RegionClusters } from './region-clusters.js';

export interface Question {
  readonly region: number;
  readonly roots: Float64Array;
}

/** Points of one partition that are in a cluster. */
export interface Labels {
  readonly positions: Uint32Array;
  readonly numbers: Float64Array;
}

export function* askForNumbers(
  merges: Merges,
  [region]: Iterable<RegionClusters>,
  task: TaskContext,
): Generator<[number, Question]> {
  const roots = sortedDistinct(wholeRootsOf(region, merges));
  for (const [partition, from, to] of runsByPartition(roots)) {
    yield [partition, { region: task.partitionId, roots: roots.slice(from, to) }];
  }
}

export function countClusters(questions: Iterable<Question>): [number] {
  return [rootsAskedFor([...questions]).length];
}

export function answerWithNumbers(
  clustersBefore: readonly number[],
  arriving: Iterable<Question>,
  task: TaskContext,
): [number, Float64Array][] {
  const questions = [...arriving];
  const all = rootsAskedFor(questions);
  const first = clustersBefore[task.partitionId] + 1;
  return questions.map(({ region, roots }) => [region, roots.map((root) => first + countBelow(all, root))]);
}

/** Sends each point's number back to its partition. A border point joins the first cluster that reaches it. */
export function* labelRegion(
  merges: Merges,
  [region]: Iterable<RegionClusters>,
  answers: Iterable<Float64Array>,
): Generator<[number, Labels]> {
  const { ids, clusterOf, alsoReached } = region;
  const roots = wholeRootsOf(region, merges);
  const asked = sortedDistinct(roots);
  const answered = joined(Float64Array, [...answers]);
  const numberOfCluster = roots.map((root) => answered[countBelow(asked, root)]);

  const chosen = clusterOf.slice();
  for (let at = 0; at < alsoReached.length; at += 2) {
    const [point, other] = [alsoReached[at], alsoReached[at + 1]];
    if (chosen[point] !== NOISE && numberOfCluster[other] < numberOfCluster[chosen[point]]) chosen[point] = other;
  }
  for (const [partition, from, to] of runsByPartition(ids)) {
    yield [partition, labelsOf(ids.subarray(from, to), chosen.subarray(from, to), numberOfCluster)];
  }
}

function labelsOf(ids: Float64Array, clusters: Int32Array, numberOfCluster: Float64Array): Labels {
  const positions = new Uint32Array(ids.length);
  const numbers = new Float64Array(ids.length);
  let count = 0;
  for (let point = 0; point < ids.length; point++) {
    if (clusters[point] === NOISE) continue;
    // The array keeps the low 32 bits.
    positions[count] = ids[point];
    numbers[count++] = numberOfCluster[clusters[point]];
  }
  return { positions: positions.subarray(0, count), numbers: numbers.subarray(0, count) };
}

/** The cluster of each row of a partition, a block at a time. Noise is 0. */
export function* clustersOfRows(
  pointCounts: readonly number[],
  blocks: Iterable<PointBlock>,
  arriving: Iterable<Labels>,
  task: TaskContext,
): Generator<Float64Array> {
  const numberOfPoint = new Float64Array(pointCounts[task.partitionId]);
  task.memory.open().resize(numberOfPoint.byteLength);
  for (const labels of arriving) scatter(labels, numberOfPoint);
  for (const { firstId, pointOfRow } of blocks)
    yield gather(numberOfPoint.subarray(firstId % IDS_PER_PARTITION), pointOfRow);
}

function scatter({ positions, numbers }: Labels, numberOfPoint: Float64Array): void {
  for (let i = 0; i < positions.length; i++) numberOfPoint[positions[i]] = numbers[i];
}

function gather(numberOfPoint: Float64Array, pointOfRow: Int32Array): Float64Array {
  const numbers = new Float64Array(pointOfRow.length);
  for (let row = 0; row < numbers.length; row++) {
    if (pointOfRow[row] !== NO_POINT) numbers[row] = numberOfPoint[pointOfRow[row]];
  }
  return numbers;
}

function wholeRootsOf({ roots }: RegionClusters, { parts, wholes }: Merges): Float64Array {
  return roots.map((root) => {
    const part = countBelow(parts, root);
    return parts[part] === root ? wholes[part] : root;
  });
}

function rootsAskedFor(questions: readonly Question[]): Float64Array {
  return sortedDistinct(
    joined(
      Float64Array,
      questions.map(({ roots }) => roots),
    ),
  );
}

function* runsByPartition(sortedIds: Float64Array): Generator<[partition: number, from: number, to: number]> {
  for (let from = 0; from < sortedIds.length; ) {
    const partition = Math.floor(sortedIds[from] / IDS_PER_PARTITION);
    const to = countBelow(sortedIds, (partition + 1) * IDS_PER_PARTITION);
    yield [partition, from, to];
    from = to;
  }
}
