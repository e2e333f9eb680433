import { TsparkError } from '../base/errors.js';
import { codingOf, Translation } from './coded-text.js';
import type { TextColumn } from './column-batch.js';
import { contiguousText } from './columns.js';
import { TextKernel, USUAL_INPUT_BYTES } from './text-kernel.js';

interface Capacity {
  /** Half as many as there are slots. */
  readonly keys: number;
  readonly keyBytes: number;
  readonly inputBytes: number;
}

const FIRST_CAPACITY: Capacity = { keys: 2 ** 10, keyBytes: 2 ** 16, inputBytes: USUAL_INPUT_BYTES };
/** Up to here a table grows fourfold, since rebuilding it costs more than its room does. */
const SMALL_KEYS = 2 ** 16;
const SLOT_BYTES = 16;
const CACHE_LINE_BYTES = 64;
const MAX_KEY_BYTES = 2 ** 31 - 1;
const MAX_MEMORY_BYTES = 2 ** 32 - 2 ** 20;

const grown = (keys: number): number => keys * (keys < SMALL_KEYS ? 4 : 2);

/**
 * Gives each distinct text cell an id, counting from 0 in the order first seen. The empty cell is a key like any other.
 * It holds up to 2^26 keys.
 *
 * To send one to another task, send `keys()`; `Dictionary.of` rebuilds it with the same ids. `sortedOrder(keys())` lists
 * the ids by code point.
 */
export class Dictionary {
  private table = new HashTable(FIRST_CAPACITY);
  private firstKeys = FIRST_CAPACITY.keys;
  private translation: Translation | undefined;

  static of(keys: TextColumn): Dictionary {
    const dictionary = new Dictionary();
    const count = 2 ** Math.ceil(Math.log2(keys.starts.length));
    if (count > FIRST_CAPACITY.keys) {
      dictionary.table = new HashTable({ ...FIRST_CAPACITY, keys: count });
      dictionary.firstKeys = count;
    }
    dictionary.intern(keys);
    return dictionary;
  }

  get size(): number {
    return this.table.size;
  }

  /** The memory in use. Room for keys still to come is not resident, and does not count. */
  get sizeInBytes(): number {
    // It must not depend on the room that was left from before `clear`.
    let keys = this.firstKeys;
    while (keys < this.size) keys = grown(keys);
    return 2 * keys * SLOT_BYTES + this.size * 4 + this.table.usedBytes;
  }

  /** Forgets the keys and keeps their room, which spares the page faults of growing again. `keys()` from before is void. */
  clear(): void {
    this.table.clear();
    this.translation = undefined;
    this.firstKeys = FIRST_CAPACITY.keys;
  }

  /** Cell i is the key with id i. Nothing is copied, and later keys do not disturb it. */
  keys(): TextColumn {
    const { bytes, offsets, usedBytes, size } = this.table;
    return contiguousText(bytes.subarray(0, usedBytes), offsets.subarray(0, size + 1));
  }

  /** The id of each cell. Cells not seen before get the next ids. */
  intern(column: TextColumn): Int32Array {
    const coding = codingOf(column);
    if (coding === undefined) return this.resolve(column, true);
    if (this.translation?.cells !== coding.cells) this.translation = new Translation(coding.cells);
    return this.translation.idsOf(coding.codes, (cells) => this.resolve(cells, true));
  }

  /** The id of each cell, or -1 where there is none. */
  lookup(column: TextColumn): Int32Array {
    return this.resolve(column, false);
  }

  private resolve(column: TextColumn, addMissing: boolean): Int32Array {
    const ids = new Int32Array(column.starts.length);
    for (let from = 0; from < ids.length; ) {
      const { kernel } = this.table;
      const done = kernel.exports.resolve(kernel.stage(column, from), addMissing);
      ids.set(kernel.results.subarray(0, done), from);
      if (done === 0) this.table = this.table.withRoomFor(column.ends[from] - column.starts[from]);
      from += done;
    }
    return ids;
  }
}

/** Slots, key offsets and key bytes, in the memory of a kernel of their own. */
class HashTable {
  readonly kernel: TextKernel;
  readonly slots: Uint8Array;
  readonly offsets: Int32Array;
  readonly bytes: Uint8Array;

  constructor(
    private readonly capacity: Capacity,
    size = 0,
  ) {
    const { keys, keyBytes, inputBytes } = capacity;
    const slotBytes = 2 * keys * SLOT_BYTES;
    // Keys of 16, 32 or 64 bytes then never lie across two cache lines.
    const offsetBytes = keys * 4 + CACHE_LINE_BYTES;
    const tableBytes = slotBytes + offsetBytes + keyBytes;
    if (keyBytes > MAX_KEY_BYTES || tableBytes + inputBytes > MAX_MEMORY_BYTES) {
      throw new TsparkError(`One partition has too many distinct keys: ${size} fill all the memory of a dictionary.`, {
        remedy: 'Raise --parallelism, so that each partition holds fewer.',
      });
    }
    this.kernel = new TextKernel(inputBytes, tableBytes);
    const { memory, setTable } = this.kernel.exports;
    const slotsAt = this.kernel.tableAddress;
    const offsetsAt = slotsAt + slotBytes;
    const bytesAt = offsetsAt + offsetBytes;
    this.slots = new Uint8Array(memory.buffer, slotsAt, slotBytes);
    this.offsets = new Int32Array(memory.buffer, offsetsAt, keys + 1);
    this.bytes = new Uint8Array(memory.buffer, bytesAt, keyBytes);
    setTable(slotsAt, Math.log2(2 * keys), offsetsAt, bytesAt, bytesAt + keyBytes, size);
  }

  get size(): number {
    return this.kernel.exports.keyCount();
  }

  get usedBytes(): number {
    return this.offsets[this.size];
  }

  clear(): void {
    this.slots.fill(0);
    this.kernel.exports.forgetKeys();
  }

  /** A larger table with the same keys, which can take one more of the given length. */
  withRoomFor(length: number): HashTable {
    const { size, usedBytes, capacity } = this;
    const keys = size < capacity.keys ? capacity.keys : grown(size);
    const larger = new HashTable(
      {
        keys,
        // Enough that keys like those so far run out of slots first.
        keyBytes: Math.max(Math.min(5 * (usedBytes + length), MAX_KEY_BYTES), usedBytes + length, capacity.keyBytes),
        inputBytes: length > capacity.inputBytes ? 2 * length : capacity.inputBytes,
      },
      size,
    );
    larger.offsets.set(this.offsets.subarray(0, size + 1));
    larger.bytes.set(this.bytes.subarray(0, usedBytes));
    for (let at = 0; at < this.slots.length; at += USUAL_INPUT_BYTES) {
      const piece = this.slots.subarray(at, at + USUAL_INPUT_BYTES);
      larger.kernel.input.set(piece);
      larger.kernel.exports.reinsert(piece.length);
    }
    return larger;
  }
}
