// What the kernels compute, in plain loops and double precision. The tests hold the two against each other.
import { sumOf } from '../../core/arrays.js';
import { rowCount, type SparseRows } from '../../core/sparse-rows.js';
import { digamma } from '../gamma.js';
import { SLOT_BITS, type Tokens } from '../tokens.js';
import { columnSums, strideOf } from '../topics.js';
import { type Appraisal, type Counted, type Fit, type Fitting, MEAN_CHANGE, type Sampling } from './kernel.js';

const LANES = 4;

export function sampleTopics(sampling: Sampling, { offsets, tokens }: Tokens, given?: Uint16Array): Uint16Array {
  const { k, alpha, eta, sweeps, seed } = sampling;
  const stride = strideOf(k);
  const counts = sampling.counts.slice();
  const totals = columnSums(counts, stride).map((sum) => sum + (eta * counts.length) / stride);
  const topics = given?.slice() ?? new Uint16Array(tokens.length);
  const order = Array.from({ length: k }, (_, topic) => topic).sort((a, b) => (a % LANES) - (b % LANES));
  let state = BigInt(seed) * 0x9e3779b97f4a7c15n;

  function draw(chances: readonly number[]): number {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    let left = (Number(state >> 40n) / 2 ** 24) * sumOf(chances);
    for (const [rank, chance] of chances.entries()) {
      left -= chance;
      if (left < 0) return order[rank];
    }
    return k - 1;
  }

  for (let sweep = 0; sweep < sweeps; sweep++) {
    const isCounted = given !== undefined || sweep > 0;
    for (let group = 0; group < offsets.length - 1; group++) {
      const documents = Array.from({ length: 2 ** SLOT_BITS }, () => Array.from(alpha));
      const documentOf = (token: number): number[] => documents[tokens[token] % 2 ** SLOT_BITS];
      const [first, end] = offsets.subarray(group);
      for (let token = first; isCounted && token < end; token++) documentOf(token)[topics[token]]++;
      for (const turn of turnsOf(tokens, first, end)) {
        const termOf = (token: number): Float32Array => counts.subarray((tokens[token] >> SLOT_BITS) * stride);
        const drawn = turn.map((token) =>
          draw(
            order.map((topic) => {
              const own = Number(isCounted && topic === topics[token]);
              return ((documentOf(token)[topic] - own) * (termOf(token)[topic] - own + eta)) / totals[topic];
            }),
          ),
        );
        for (const [index, token] of turn.entries()) {
          for (const row of [documentOf(token), termOf(token), totals]) {
            if (isCounted) row[topics[token]]--;
            row[drawn[index]]++;
          }
          topics[token] = drawn[index];
        }
      }
    }
  }
  return topics;
}

export function appraiseTopics(
  { k, alpha, eta, counts }: Counted,
  { offsets, tokens }: Tokens,
  topics: Uint16Array,
): Appraisal {
  const stride = strideOf(k);
  const totals = columnSums(counts, stride).map((sum) => sum + (eta * counts.length) / stride);
  const appraisal = { fits: new Float32Array(tokens.length), losses: new Float32Array((k + 1) * stride) };
  for (let group = 0; group < offsets.length - 1; group++) {
    const [first, end] = offsets.subarray(group);
    for (let token = first; token < end; token++) {
      const own = topics[token];
      const shares = Array.from(alpha.subarray(0, k));
      for (let other = first; other < end; other++) {
        if (other !== token && (tokens[other] - tokens[token]) % 2 ** SLOT_BITS === 0) shares[topics[other]]++;
      }
      const weights = shares.map(
        (_, topic) => counts[(tokens[token] >> SLOT_BITS) * stride + topic] - Number(topic === own) + eta,
      );
      const chances = shares.map((share, topic) => (share * weights[topic]) / totals[topic]);
      appraisal.fits[token] = Math.log(sumOf(chances) / sumOf(shares));
      for (let topic = 0; topic < k; topic++) {
        const asOne = ((shares[own] + shares[topic]) * (weights[own] + weights[topic])) / (totals[own] + totals[topic]);
        appraisal.losses[own * stride + topic] += Math.log((chances[own] + chances[topic]) / asOne);
        const without =
          Math.max(1e-4 * sumOf(chances), sumOf(chances) - chances[topic]) / (sumOf(shares) - shares[topic]);
        appraisal.losses[k * stride + topic] += appraisal.fits[token] - Math.log(without);
      }
    }
  }
  return appraisal;
}

/** A turn ends when the deal comes round again. */
function turnsOf(tokens: Int32Array, first: number, end: number): number[][] {
  const turns: number[][] = [];
  for (let token = first; token < end; token++) {
    if (token === first || tokens[token] % 2 ** SLOT_BITS <= tokens[token - 1] % 2 ** SLOT_BITS) turns.push([]);
    turns[turns.length - 1].push(token);
  }
  return turns;
}

export function fitMixtures(fitting: Fitting, documents: SparseRows, start: Float32Array): Fit {
  const { k, table, prior, isVariational, steps } = fitting;
  const { offsets, columns, values } = documents;
  const stride = strideOf(k);
  const fit = { mixtures: start.slice(), termSums: new Float32Array(table.length) };
  for (let document = 0; document < rowCount(documents); document++) {
    const responsibilities = (gamma: readonly number[]): number[][] =>
      Array.from(columns.subarray(offsets[document], offsets[document + 1]), (term, index) => {
        const parts = gamma.map(
          (x, topic) => table[term * stride + topic] * (isVariational ? Math.exp(digamma(x)) : x),
        );
        return parts.map((part) => (values[offsets[document] + index] * part) / sumOf(parts));
      });
    let gamma = Array.from(start.subarray(document * stride, document * stride + k));
    let shares: number[][] = [];
    for (let step = 0, change = Infinity; step < steps && change > MEAN_CHANGE * k; step++) {
      shares = responsibilities(gamma);
      const next = gamma.map((_, topic) => prior[topic] + sumOf(shares.map((share) => share[topic])));
      change = sumOf(next.map((x, topic) => Math.abs(x - gamma[topic])));
      gamma = next;
    }
    fit.mixtures.set(gamma, document * stride);
    for (const [index, share] of (isVariational ? responsibilities(gamma) : shares).entries()) {
      for (let topic = 0; topic < k; topic++)
        fit.termSums[columns[offsets[document] + index] * stride + topic] += share[topic];
    }
  }
  return fit;
}

export function scoreMixtures(k: number, table: Float32Array, documents: SparseRows, mixtures: Float32Array): number {
  const { offsets, columns, values } = documents;
  const stride = strideOf(k);
  let sum = 0;
  for (let document = 0; document < rowCount(documents); document++) {
    const mixture = Array.from(mixtures.subarray(document * stride, document * stride + k));
    for (let entry = offsets[document]; entry < offsets[document + 1]; entry++) {
      sum +=
        values[entry] * Math.log(sumOf(mixture.map((share, topic) => share * table[columns[entry] * stride + topic])));
    }
  }
  return sum;
}
