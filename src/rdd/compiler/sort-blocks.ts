// The reduce side of a sort whose entries have one shape. They stay typed columns until they are in order, since a
// partition's worth of objects would be copied by the garbage collector, and then be read from all over the heap.
import { decode } from '../../codec/codec.js';
import type { PartitionInput } from '../../plan/task.js';
import { type Batches, recordsOf } from '../../records/batches.js';
import { decodeBlock, type Entries } from '../operators/blocks.js';
import { sortEntries } from '../operators/sort.js';
import { HeldBlocks, OVERRUN, type RowBlock } from './gather-rows.js';
import { assembled, leavesOf, shredded, type TypedBlock } from './typed-blocks.js';

interface Block extends RowBlock {
  readonly typed: TypedBlock;
}

/** Like `sortEntries`, on shuffle blocks. That takes over if they differ in shape, or do not fit. */
export function* sortBlocks(direction: number, input: PartitionInput): Entries {
  const held = new HeldBlocks<Block>(input.task.memory.open());
  const unread = recordsOf<Uint8Array>(input.inputs[0]);
  function* everyEntry(odd: readonly Uint8Array[]): Entries {
    for (const { typed } of held.release()) yield assembled(typed);
    for (const blocks of [odd, unread]) for (const block of blocks) yield decodeBlock(block);
  }
  for (const block of unread) {
    const content = decode(block) as unknown[] | TypedBlock;
    const typed = Array.isArray(content) ? shredded(content) : content;
    const { shapes, isWide } = held.blocks[0]?.typed ?? typed ?? {};
    const isAlike = typed !== undefined && typed.shapes === shapes && typed.isWide === isWide;
    if (isAlike && held.add(blockOf(typed), block.length + 8 * typed.columns.length * typed.columns[0].length))
      continue;
    yield* sortEntries(direction, { ...input, inputs: [everyEntry(isAlike ? [] : [block]) as Batches<never>] });
    return;
  }
  if (held.blocks.length === 0) return;
  const { typed: first } = held.blocks[0];
  const whole = first.columns.map((_, leaf) => joined(held.blocks.map(({ typed }) => typed.columns[leaf])));
  for (const { bytes, rows } of held.inOrder(direction)) {
    yield assembled({ ...first, columns: whole.map((column) => gathered(column, rows)), text: bytes });
  }
}

function blockOf(typed: TypedBlock): Block {
  const sizes = new Int32Array(typed.columns[0].length);
  for (const [leaf, type] of leavesOf(typed).entries()) {
    if (type === 'string') addLengths(typed.columns[leaf], typed.isWide ? 2 : 1, sizes);
  }
  const bytes = Buffer.concat([typed.text, new Uint8Array(OVERRUN)]);
  return { typed, keys: assembled(typed, 'keys'), sizes, bytes };
}

function addLengths(lengths: ArrayLike<number>, unitBytes: number, sizes: Int32Array): void {
  for (let row = 0; row < sizes.length; row++) sizes[row] += unitBytes * lengths[row];
}

function joined(parts: readonly ArrayLike<number>[]): Float64Array {
  const whole = new Float64Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

function gathered(column: Float64Array, rows: Int32Array): Float64Array {
  const values = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) values[i] = column[rows[i]];
  return values;
}
