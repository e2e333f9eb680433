import { strideOf } from './topics.js';

/**
 * Even two topics of one subject seem to predict a little better apart, as they fit noise. That gain is about
 * this share of the gain of two topics that have nothing in common.
 */
const SHARE_FROM_NOISE = 0.1;

export const DROPPED = -1;

const timesLog = (size: number): number => (size > 0 ? size * Math.log(size) : 0);

/**
 * Gives each topic its number among `wanted`, by making again and again the move that loses least: merging two topics,
 * or dropping one. What fits nowhere gathers in topics that no one other can take in, but all of them together can.
 */
export function mergeTopics(losses: Float32Array, givenSizes: readonly number[], wanted: number): number[] {
  const sizes = [...givenSizes];
  const stride = strideOf(sizes.length);
  const lossOf = (a: number, b: number): number => losses[a * stride + b] + losses[b * stride + a];
  const left = [...sizes.keys()];
  let owners = [...left];
  const dropLosses = losses.subarray(sizes.length * stride);
  while (left.length > wanted) {
    const [kept, gone, least] = cheapestPair(left, sizes, lossOf);
    const needless = left.reduce((best, topic) => (dropLosses[topic] < dropLosses[best] ? topic : best));
    if (dropLosses[needless] < least) {
      left.splice(left.indexOf(needless), 1);
      continue;
    }
    left.splice(left.indexOf(gone), 1);
    // The new topic's losses are estimated as in Ward's method.
    for (const other of left) {
      if (other === kept) continue;
      const sum =
        (sizes[kept] + sizes[other]) * lossOf(kept, other) +
        (sizes[gone] + sizes[other]) * lossOf(gone, other) -
        sizes[other] * lossOf(kept, gone);
      losses[kept * stride + other] = sum / (sizes[kept] + sizes[gone] + sizes[other]) || 0;
      losses[other * stride + kept] = 0;
    }
    dropLosses[kept] += dropLosses[gone];
    sizes[kept] += sizes[gone];
    owners = owners.map((owner) => (owner === gone ? kept : owner));
  }
  return owners.map((owner) => left.indexOf(owner));
}

function cheapestPair(
  topics: readonly number[],
  sizes: readonly number[],
  lossOf: (a: number, b: number) => number,
): [lower: number, higher: number, cost: number] {
  const own = Float64Array.from(sizes, timesLog);
  let cheapest: [number, number, number] = [topics[0], topics[1], Infinity];
  for (let high = 1; high < topics.length; high++) {
    for (let low = 0; low < high; low++) {
      const a = topics[high];
      const b = topics[low];
      const cost = lossOf(a, b) - SHARE_FROM_NOISE * (timesLog(sizes[a] + sizes[b]) - own[a] - own[b]);
      if (cost < cheapest[2]) cheapest = [b, a, cost];
    }
  }
  return cheapest;
}
