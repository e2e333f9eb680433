// Each region is clustered by itself. A cluster goes by its root, the lowest id among its cores, and two regions'
// clusters are one when they share a core.

import { TsparkError } from '../../base/errors.js';
import { MIB } from '../../base/units.js';
import { Dictionary } from '../../columns/dictionary.js';
import { countBelow, sortedDistinct } from '../../columns/integer-order.js';
import type { TaskContext } from '../../task/task-context.js';
import { joined } from '../core/arrays.js';
import { DisjointSets } from './disjoint-sets.js';
import { clusterLocally, type Density, type LocalClusters, NOISE } from './local-clusters.js';
import type { Parcel } from './regions.js';

/** The parcels, the grid and the result. */
export const BYTES_PER_POINT = 160;

export interface RegionClusters extends Omit<LocalClusters, 'count' | 'isCore'> {
  /** Ascending. Points of the halo are here too, with no cluster. */
  readonly ids: Float64Array;
  readonly roots: Float64Array;
  readonly noiseRows: number;
  readonly shared: readonly [owner: number, SharedCores][];
}

/** Pairs of a halo core's id and the root of its cluster. */
type SharedCores = Float64Array;

export interface RegionLinks {
  /** Pairs of roots of one cluster. */
  readonly links: Float64Array;
  readonly noiseRows: number;
}

/** For the roots of clusters that cross a border, ascending: the root of the whole cluster. */
export interface Merges {
  readonly parts: Float64Array;
  readonly wholes: Float64Array;
}

export function clusterRegion(density: Density, arriving: Iterable<Parcel>, task: TaskContext): [RegionClusters] {
  const memory = task.memory.open();
  const parcels: Parcel[] = [];
  let groupIds: Dictionary | undefined;
  const groups: Int32Array[] = [];
  let bytes = 0;
  for (const parcel of arriving) {
    parcels.push(parcel);
    if (parcel.groups) groupIds ??= new Dictionary();
    groups.push((parcel.groups && groupIds?.intern(parcel.groups)) ?? new Int32Array(parcel.ids.length));
    bytes += parcel.ids.length * BYTES_PER_POINT + (parcel.groups?.bytes.length ?? 0);
    if (!memory.resize(bytes + (groupIds?.sizeInBytes ?? 0))) throw tooCrowded(task);
  }
  const ids = joined(
    Float64Array,
    parcels.map((parcel) => parcel.ids),
  );
  const owners = joined(
    Int32Array,
    parcels.map((parcel) => parcel.owners),
  );
  const weights = joined(
    Int32Array,
    parcels.map((parcel) => parcel.weights),
  );
  const coordinates = joined(
    Float64Array,
    parcels.splice(0).map((parcel) => parcel.coordinates),
  );
  const clusters = clusterLocally({ coordinates, weights, groups: joined(Int32Array, groups) }, density);
  memory.close();
  return [describeRegion(task.partitionId, { ids, owners, weights }, clusters)];
}

function describeRegion(
  region: number,
  { ids, owners, weights }: Pick<Parcel, 'ids' | 'owners' | 'weights'>,
  { count, clusterOf, isCore, alsoReached }: LocalClusters,
): RegionClusters {
  const roots = new Float64Array(count);
  for (let point = ids.length - 1; point >= 0; point--) if (isCore[point] === 1) roots[clusterOf[point]] = ids[point];

  const sharedWith = new Map<number, number[]>();
  let noiseRows = 0;
  for (let point = 0; point < ids.length; point++) {
    if (owners[point] === region) {
      if (clusterOf[point] === NOISE) noiseRows += weights[point];
      continue;
    }
    // At the halo's edge a core can be missed, but never imagined.
    if (isCore[point] === 1) {
      if (!sharedWith.has(owners[point])) sharedWith.set(owners[point], []);
      sharedWith.get(owners[point])?.push(ids[point], roots[clusterOf[point]]);
    }
    clusterOf[point] = NOISE;
  }
  const shared = Array.from(sharedWith, ([owner, pairs]): [number, SharedCores] => [owner, new Float64Array(pairs)]);
  return { ids, clusterOf, alsoReached, roots, noiseRows, shared };
}

function tooCrowded(task: TaskContext): TsparkError {
  const budget = `${Math.round(task.memory.limit / MIB)} MiB`;
  return new TsparkError(`More distinct points lie within a few eps of each other than a task's ${budget} can hold`, {
    remedy: 'Lower eps, round the coordinates so that more of them are equal, or raise --executor-memory.',
  });
}

export function sharedCoresOf([region]: Iterable<RegionClusters>): readonly [number, SharedCores][] {
  return region.shared;
}

/** The owner turns shared cores into links between clusters, which are far fewer. */
export function linksOf([region]: Iterable<RegionClusters>, arriving: Iterable<SharedCores>): [RegionLinks] {
  const links: number[] = [];
  for (const pairs of arriving) {
    const linked = new Map<number, Set<number>>();
    for (let at = 0; at < pairs.length; at += 2) {
      const cluster = region.clusterOf[countBelow(region.ids, pairs[at])];
      linked.set(cluster, (linked.get(cluster) ?? new Set<number>()).add(pairs[at + 1]));
    }
    for (const [cluster, others] of linked) for (const other of others) links.push(region.roots[cluster], other);
  }
  return [{ links: new Float64Array(links), noiseRows: region.noiseRows }];
}

export function mergeLinked(regions: readonly RegionLinks[]): Merges {
  const links = joined(
    Float64Array,
    regions.map((region) => region.links),
  );
  const parts = sortedDistinct(links);
  const sets = new DisjointSets(parts.length);
  for (let at = 0; at < links.length; at += 2)
    sets.join(countBelow(parts, links[at]), countBelow(parts, links[at + 1]));
  return { parts, wholes: parts.map((_, part) => parts[sets.find(part)]) };
}
