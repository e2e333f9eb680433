// The stages of DBSCAN, from batches of points to the cluster of each row.

import { TsparkError } from '../../base/errors.js';
import { bound } from '../../closure/bound.js';
import type { ColumnBatch } from '../../columns/column-batch.js';
import { batchOf, numberColumn } from '../../columns/columns.js';
import { partitionsForBytes } from '../../plan/parallelism.js';
import type { RDD } from '../../rdd/rdd.js';
import { collect } from '../../rdd/run-action.js';
import { runningTotals, sumOf } from '../core/arrays.js';
import { notOnEarth } from './degrees.js';
import type { Density } from './local-clusters.js';
import { answerWithNumbers, askForNumbers, clustersOfRows, countClusters, labelRegion } from './numbering.js';
import { type PointLayout, toPointBlocks } from './point-blocks.js';
import { BYTES_PER_POINT, clusterRegion, linksOf, mergeLinked, sharedCoresOf } from './region-clusters.js';
import { type PartitionSurvey, planRegions, route, survey } from './regions.js';

const SAMPLE = 8192;
const LEAST_SAMPLE_PER_PARTITION = 512;
const SHUFFLED_BYTES_PER_POINT = 40;
/** A region is planned to fill this much of a task's memory. The rest is for its halo and the sample's error. */
const PLANNED_SHARE = 0.4;

export interface Clustering {
  readonly rows: number;
  readonly clusters: number;
  /** Rows in no cluster, those without coordinates included. */
  readonly noiseRows: number;
  readonly rowsWithoutCoordinates: number;
}

export interface LabelledPoints extends Clustering {
  /** The cluster of each row, in the partitions and the order of the rows. */
  readonly labels: RDD<Float64Array>;
}

export async function labelPoints(
  batches: RDD<ColumnBatch>,
  layout: PointLayout,
  density: Density,
): Promise<LabelledPoints> {
  const { settings } = batches.context;
  const partitions = batches.getNumPartitions();
  const blocks = batches.mapPartitions(bound(toPointBlocks, layout)).named('points').persist('MEMORY_AND_DISK');
  const sampleSize = Math.max(LEAST_SAMPLE_PER_PARTITION, Math.ceil(SAMPLE / partitions));
  const surveys = await collect('survey', blocks.mapPartitions(bound(survey, sampleSize)));
  refuseInvalid(surveys, layout);

  const pointCounts = surveys.map(({ points }) => points);
  const points = sumOf(pointCounts);
  const capacity = (PLANNED_SHARE * settings.executor.executionMemory) / settings.executor.cores / BYTES_PER_POINT;
  const load = Math.min(capacity, points / partitionsForBytes(points * SHUFFLED_BYTES_PER_POINT, settings));
  const { tree, count } = planRegions(
    surveys.flatMap(({ sample }) => sample),
    density.eps,
    load,
  );
  const regions = blocks
    .mapPartitions(bound(route, tree))
    .named('toRegions')
    .exchange(count)
    .mapPartitions(bound(clusterRegion, density))
    .named('dbscan')
    .persist('MEMORY_AND_DISK');

  const sharedCores = regions.mapPartitions(bound(sharedCoresOf)).named('clusterRegions').exchange(count);
  const links = await collect('mergeClusters', regions.zipPartitions(sharedCores, bound(linksOf)));
  const merges = mergeLinked(links);

  const questions = regions.mapPartitions(bound(askForNumbers, merges)).named('findRoots').exchange(partitions);
  const counts = await collect('countClusters', questions.mapPartitions(bound(countClusters)));
  const answers = questions
    .mapPartitions(bound(answerWithNumbers, runningTotals(counts)))
    .named('numberRoots')
    .exchange(count);
  const numbers = regions.zipPartitions(answers, bound(labelRegion, merges)).named('labelPoints').exchange(partitions);

  const rowsWithoutCoordinates = sumOf(surveys.map(({ missingRows }) => missingRows));
  return {
    labels: blocks.zipPartitions(numbers, bound(clustersOfRows, pointCounts)),
    rows: sumOf(surveys.map(({ rows }) => rows)),
    clusters: sumOf(counts),
    noiseRows: sumOf(links.map(({ noiseRows }) => noiseRows)) + rowsWithoutCoordinates,
    rowsWithoutCoordinates,
  };
}

export const batchOfClusters = (clusters: Float64Array): ColumnBatch => batchOf([numberColumn(clusters)]);

function refuseInvalid(surveys: readonly PartitionSurvey[], { onEarth }: PointLayout): void {
  const rowsBefore = runningTotals(surveys.map(({ rows }) => rows));
  for (const [partition, { firstInvalid }] of surveys.entries()) {
    if (firstInvalid === undefined) continue;
    const { row, x, y } = firstInvalid;
    const subject = `Data row ${rowsBefore[partition] + row + 1}`;
    throw onEarth ? notOnEarth(subject, y, x) : new TsparkError(`${subject} has an infinite coordinate: ${x}, ${y}`);
  }
}
