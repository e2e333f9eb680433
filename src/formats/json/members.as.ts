// The members that a scan has met, as a tree: a node is a name, as it is written, under the node of its object.
// JavaScript is asked once about each node, so that names are unescaped, joined and matched in one place.

/** The slot of the member's values, or -1; times two, plus one if something inside it has a slot. */
declare function describeMember(node: usize, parent: usize, nameStart: usize, nameEnd: usize): i32;
/** Whether different paths have led to the slot, as `"a.b"` and a `b` inside `a` do. */
export declare function hasTwoSpellings(slot: u32): bool;

// A node: its description, its name's address and length, its parent, and two guesses.
export const DESCRIPTION: usize = 0;
const NAME: usize = 4;
const NAME_LENGTH: usize = 8;
const PARENT: usize = 12;
/** What came after this member's value the last time, and what came first in it. */
export const GUESS_AFTER: usize = 16;
export const GUESS_INSIDE: usize = 80;
const NODE_BYTES: usize = 144;

// A guess: the next node, and the text from here to that node's value.
export const GUESSED_NODE: usize = 0;
export const GUESSED_LENGTH: usize = 4;
export const GUESSED_TEXT: usize = 8;
const LONGEST_GUESS: usize = 56;

const BUCKETS: u32 = 1 << 16;
const MOST_NODES: u32 = 50_000;
export const TREE_BYTES: usize = 16 << 20;

let buckets: usize = 0;
let free: usize = 0;
let nodeCount: u32 = 0;
export let root: usize = 0;

/** Starts an empty tree in the `TREE_BYTES` at `address`. */
export function resetTree(address: usize): void {
  buckets = address;
  root = address + 4 * BUCKETS;
  free = root + NODE_BYTES;
  nodeCount = 0;
  memory.fill(address, 0, free - address);
}

/** 0 when the tree is full. The name is between quotes. */
export function nodeOf(parent: usize, name: usize, length: usize): usize {
  let hash = <u32>parent;
  for (let i: usize = 0; i < length; i++) hash = (hash ^ <u32>load<u8>(name + i)) * 0x01000193;
  let bucket = (hash * 0x2545f491) >> 16;
  for (let node = <usize>load<u32>(buckets + 4 * bucket); node !== 0; node = load<u32>(buckets + 4 * bucket)) {
    const isAlike = <usize>load<u32>(node, PARENT) === parent && <usize>load<u32>(node, NAME_LENGTH) === length;
    if (isAlike && startsWith(name, load<u32>(node, NAME), length)) return node;
    bucket = (bucket + 1) & (BUCKETS - 1);
  }
  const node = free;
  const end = (node + NODE_BYTES + length + 15) & ~15;
  if (nodeCount === MOST_NODES || end + 16 > buckets + TREE_BYTES) return 0;
  free = end;
  nodeCount++;
  memory.fill(node, 0, NODE_BYTES);
  memory.copy(node + NODE_BYTES, name, length);
  store<u32>(node, node + NODE_BYTES, NAME);
  store<u32>(node, length, NAME_LENGTH);
  store<u32>(node, parent, PARENT);
  store<i32>(node, describeMember(node, parent, name, name + length), DESCRIPTION);
  store<u32>(buckets + 4 * bucket, node);
  return node;
}

export function remember(guess: usize, node: usize, text: usize, length: usize): void {
  if (length > LONGEST_GUESS) return;
  store<u32>(guess, node, GUESSED_NODE);
  store<u32>(guess, length, GUESSED_LENGTH);
  for (let i: usize = 0; i < length; i += 8) store<u64>(guess + i, load<u64>(text + i), GUESSED_TEXT);
}

export function startsWith(text: usize, pattern: usize, length: usize): bool {
  let done: usize = 0;
  let same: usize = 0;
  do {
    same = <usize>ctz(~i8x16.bitmask(i8x16.eq(v128.load(text + done), v128.load(pattern + done))));
    done += same;
  } while (same === 16 && done < length);
  return done >= length;
}
