// The text keys of typed blocks are looked up as bytes, so that only a key's first entry costs a string.
import type { TextColumn } from '../../columns/column-batch.js';
import { withRoom } from '../../columns/columns.js';
import * as dictionaries from '../../columns/dictionary.js';
import type { KeyIndex } from '../../records/key-index.js';
import { keptForStage } from '../../task/stage-memory.js';
import { FEWEST_CELLS } from './text-cells.js';
import { cutterOf, hasTextKeys, leavesOf, type TypedBlock } from './typed-blocks.js';

export const hasManyTextKeys = (block: TypedBlock): boolean =>
  block.columns[0].length >= FEWEST_CELLS && hasTextKeys(block);

/** A thread has one at a time: a table is filled from a shuffle, with nothing else running in between. */
export class BlockKeys {
  /** For blocks of one byte a character, and of two. The same bytes mean other keys in each. */
  private readonly encodings: (EncodedKeys | undefined)[] = [];

  constructor(private readonly index: KeyIndex<unknown>) {}

  get bytes(): number {
    return this.encodings.reduce((bytes, keys) => bytes + (keys?.bytes ?? 0), 0);
  }

  /** Each entry's number in the index, which is given the keys that it lacks. */
  positionsOf(block: TypedBlock): Int32Array {
    const width = block.isWide ? 2 : 1;
    this.encodings[width] ??= new EncodedKeys(this.index, width);
    return this.encodings[width].positionsOf(block);
  }
}

class EncodedKeys {
  private readonly dictionary: dictionaries.Dictionary;
  /** By id. Undefined while the index holds these keys and no others, so that an id is a position. */
  private positions: Int32Array | undefined;

  constructor(
    private readonly index: KeyIndex<unknown>,
    private readonly width: number,
  ) {
    this.dictionary = keptForStage(`keys of ${width} bytes a character`, () => new dictionaries.Dictionary());
    this.dictionary.clear();
  }

  get bytes(): number {
    return this.dictionary.sizeInBytes;
  }

  positionsOf(block: TypedBlock): Int32Array {
    const { dictionary, index, width } = this;
    const keys = keysOf(block, width);
    const cut = cutterOf(block);
    const keyAt = (row: number): string => cut(keys.starts[row] / width, keys.ends[row] / width);
    let next = dictionary.size;
    if (index.keys.length !== next) this.positions ??= Int32Array.from({ length: next }, (_, id) => id);
    const ids = dictionary.intern(keys);
    if (this.positions === undefined) {
      for (let row = 0; row < ids.length; row++) if (ids[row] === next) next = index.append(keyAt(row)) + 1;
      return ids;
    }
    const positions = withRoom(this.positions, dictionary.size);
    this.positions = positions;
    for (let row = 0; row < ids.length; row++) {
      if (ids[row] === next) positions[next++] = index.add(keyAt(row));
      ids[row] = positions[ids[row]];
    }
    return ids;
  }
}

/** The strings of an entry's value lie between its key and the next. */
function keysOf(block: TypedBlock, width: number): TextColumn {
  const leaves = leavesOf(block);
  const [own, ...others] = block.columns.filter((_, leaf) => leaves[leaf] === 'string');
  const starts = new Int32Array(own.length);
  const ends = new Int32Array(own);
  for (const lengths of others) for (let row = 0; row < starts.length; row++) starts[row] += lengths[row];
  for (let row = 0, at = 0; row < starts.length; row++) {
    const gap = starts[row];
    starts[row] = at;
    ends[row] = at + width * ends[row];
    at = ends[row] + width * gap;
  }
  return { type: 'text', bytes: block.text, starts, ends };
}
