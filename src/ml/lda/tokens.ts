import { TsparkError } from '../../base/errors.js';
import { formatCount, GIB } from '../../base/units.js';
import { withRoom } from '../../columns/columns.js';
import { TaskContext } from '../../task/task-context.js';
import { rowCount, type SparseRows } from '../core/sparse-rows.js';
import { strideOf } from './topics.js';

/** A token is its term, and in so many low bits its document's place in a group. sampler.as.ts has the same. */
export const SLOT_BITS = 4;
export const SLOTS = 2 ** SLOT_BITS;
/** The token and its topic, in the cache and in the kernel. */
const BYTES_PER_TOKEN = 14;
const LARGEST_EXACT_FLOAT = 2 ** 24;

/** Documents spelt out for sampling. Group i has the tokens from `offsets[i]`, dealt from its documents in turn. */
export interface Tokens {
  readonly offsets: Int32Array;
  readonly tokens: Int32Array;
}

/** With `newTerms`, terms are renumbered, and those that become -1 are dropped. */
export function tokensOf(documents: SparseRows, newTerms?: Int32Array): Tokens {
  const { offsets: rowStarts, columns, values } = documents;
  const rows = rowCount(documents);
  const offsets = new Int32Array(Math.ceil(rows / SLOTS) + 1);
  const tokens = new Int32Array(checkedTotal(documents, newTerms));
  const starts = new Int32Array(SLOTS + 1);
  let inOrder = new Int32Array(0);
  for (let group = 0; group < offsets.length - 1; group++) {
    const from = offsets[group];
    const slots = Math.min(SLOTS, rows - group * SLOTS);
    for (let slot = 0; slot < slots; slot++) {
      starts[slot + 1] =
        spell(rowStarts, columns, values, group * SLOTS + slot, newTerms, tokens, from + starts[slot]) - from;
    }
    offsets[group + 1] = from + starts[slots];
    inOrder = withRoom(inOrder, starts[slots]);
    inOrder.set(tokens.subarray(from, offsets[group + 1]));
    deal(inOrder, starts, slots, tokens, from);
  }
  return { offsets, tokens };
}

function checkedTotal({ columns, values }: SparseRows, newTerms: Int32Array | undefined): number {
  const total = sumOfKept(columns, values, newTerms);
  if (total * BYTES_PER_TOKEN <= Math.min(TaskContext.get()?.memory.limit ?? Infinity, 4 * GIB)) return total;
  throw new TsparkError(`One partition has ${formatCount(total)} tokens, too many to sample in a task's memory`, {
    remedy: 'Raise --parallelism or --executor-memory, or choose the em optimizer, which large counts cost nothing.',
  });
}

function sumOfKept(columns: Int32Array, values: Float32Array, newTerms: Int32Array | undefined): number {
  let total = 0;
  for (let at = 0; at < values.length; at++)
    if (newTerms === undefined || newTerms[columns[at]] >= 0) total += values[at];
  return total;
}

/** Writes one document's tokens from `from`, and gives their end. */
function spell(
  offsets: Int32Array,
  columns: Int32Array,
  values: Float32Array,
  row: number,
  newTerms: Int32Array | undefined,
  tokens: Int32Array,
  from: number,
): number {
  const slot = row & (SLOTS - 1);
  let at = from;
  for (let entry = offsets[row], end = offsets[row + 1]; entry < end; entry++) {
    const term = newTerms === undefined ? columns[entry] : newTerms[columns[entry]];
    if (term < 0) continue;
    const token = (term << SLOT_BITS) | slot;
    tokens[at++] = token;
    for (let more = (values[entry] | 0) - 1; more > 0; more--) tokens[at++] = token;
  }
  return at;
}

const waiting = new Int32Array(SLOTS);

/** Takes a token from each document in turn, until all are spent. */
function deal(inOrder: Int32Array, starts: Int32Array, slots: number, tokens: Int32Array, from: number): void {
  for (let turn = 0, at = from; at < from + starts[slots]; ) {
    let active = 0;
    let shortest = starts[slots];
    for (let slot = 0; slot < slots; slot++) {
      const length = starts[slot + 1] - starts[slot];
      if (length <= turn) continue;
      waiting[active++] = starts[slot];
      shortest = Math.min(shortest, length);
    }
    for (; turn < shortest; turn++) {
      for (let place = 0; place < active; place++) tokens[at++] = inOrder[waiting[place] + turn];
    }
  }
}

/** For each term, its tokens in each topic. */
export function countTopics(k: number, vocabSize: number, { tokens }: Tokens, topics: Uint16Array): Float32Array {
  const stride = strideOf(k);
  const isExact = tokens.length <= LARGEST_EXACT_FLOAT;
  const counts = isExact ? new Float32Array(vocabSize * stride) : new Int32Array(vocabSize * stride);
  addTokens(tokens, topics, stride, counts);
  return counts instanceof Float32Array ? counts : new Float32Array(counts);
}

function addTokens(tokens: Int32Array, topics: Uint16Array, stride: number, counts: Float32Array | Int32Array): void {
  for (let at = 0; at < tokens.length; at++) counts[(tokens[at] >> SLOT_BITS) * stride + topics[at]]++;
}
