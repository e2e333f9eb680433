// The table of an aggregation by key.

import { KIB } from '../../base/units.js';
import { addList, batched } from '../../records/batches.js';
import { estimateListSize, estimateSize, type List } from '../../records/estimate-size.js';
import { KeyIndex } from '../../records/key-index.js';
import { checkResult } from '../../records/promises.js';
import * as blockKeys from '../compiler/block-keys.js';
import * as typedBlocks from '../compiler/typed-blocks.js';
import { type Entries, sizeOfEntries, withKeys } from './blocks.js';
import type { AnyCombiner } from './combine.js';

const LARGE_VALUE_BYTES = 16 * KIB;

/** A literal would remember that it once held objects, and box the numbers of every later table. */
export const newList = (): unknown[] => Array.of();

export class CombinedValues<Values extends List> {
  readonly index = new KeyIndex<unknown>();
  /** A hot key's value may dwarf all others, and an even sample would miss it. */
  private readonly largeValues = new Map<number, number>();
  private largeBytes = 0;

  constructor(readonly values: Values) {}

  get bytes(): number {
    return this.index.bytes + this.valueBytes;
  }

  protected get valueBytes(): number {
    return this.largeBytes + estimateListSize(this.values);
  }

  entries(): Entries {
    const values = batched((batcher) => addList(this.values, batcher));
    return withKeys(this.index.keys, values);
  }

  /** Now and then, the value that was changed last is looked at more closely. */
  inspect(position: number): { isLarge: boolean } {
    const value = this.values.at(position);
    checkResult('An operator by key', value);
    const bytes = estimateSize(value);
    if (bytes < LARGE_VALUE_BYTES) return { isLarge: false };
    this.largeBytes += bytes - (this.largeValues.get(position) ?? 0);
    this.largeValues.set(position, bytes);
    return { isLarge: true };
  }
}

/** The reduce side's. */
export class WholeTable extends CombinedValues<unknown[]> {
  private keptBytes = 0;
  private blockKeys: blockKeys.BlockKeys | undefined;

  constructor() {
    super(newList());
  }

  override get bytes(): number {
    return this.index.bytes + (this.blockKeys?.bytes ?? 0) + Math.max(this.keptBytes, this.valueBytes);
  }

  add(given: unknown[] | typedBlocks.TypedBlock, combiner: AnyCombiner): void {
    if (!Array.isArray(given) && blockKeys.hasManyTextKeys(given)) {
      this.blockKeys ??= new blockKeys.BlockKeys(this.index);
      const positions = this.blockKeys.positionsOf(given);
      addAt(this.values, positions, typedBlocks.assembled(given, 'values'), combiner);
      this.inspect(positions[positions.length - 1]);
      return;
    }
    const entries = Array.isArray(given) ? given : typedBlocks.assembled(given);
    const position = addRange(this, entries, 0, entries.length, combiner);
    if (combiner.keepsValues) this.keptBytes += sizeOfEntries(entries);
    else if (position >= 0) this.inspect(position);
  }
}

/** Returns the position of the last key. */
export function addRange(
  { index, values }: CombinedValues<unknown[]>,
  entries: readonly unknown[],
  from: number,
  to: number,
  { create, add }: AnyCombiner,
): number {
  const hashes = index.hashesOf(entries, from, to);
  let position = -1;
  for (let i = from; i < to; i += 2) {
    position = index.add(entries[i], hashes[(i - from) >> 1]);
    values[position] = position === values.length ? create(entries[i + 1]) : add(values[position], entries[i + 1]);
  }
  return position;
}

function addAt(
  values: unknown[],
  positions: Int32Array,
  added: readonly unknown[],
  { create, add }: AnyCombiner,
): void {
  for (let row = 0; row < positions.length; row++) {
    const position = positions[row];
    values[position] = position === values.length ? create(added[row]) : add(values[position], added[row]);
  }
}
