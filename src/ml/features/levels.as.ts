// Numbers the distinct values of an array in the order first seen, for `packValues` in segment.ts.

const GOLDEN_RATIO: u64 = (u64(0x9e3779b9) << 32) | 0x7f4a7c15;

/**
 * Writes a code of 16 bits for each double, and each code's level. Returns the number of levels, or -1 if that is over
 * `most`. `slots` has room for 2 ^ `slotBits` codes, which is more than `most`.
 */
// biome-ignore format: the input, then the output
export function findLevels(
  count: i32, values: usize, most: u32, slots: usize, slotBits: u32,
  codes: usize, levels: usize,
): i32 {
  // Open addressing: a slot holds a level's code + 1.
  memory.fill(slots, 0, 2 << slotBits);
  let found: u32 = 0;
  for (const end = values + (count << 3); values < end; values += 8, codes += 2) {
    const bits = load<u64>(values);
    let slot = u32((bits * GOLDEN_RATIO) >> (64 - slotBits));
    let level = u32(load<u16>(slots + (slot << 1)));
    while (level === 0 || load<u64>(levels - 8 + (level << 3)) !== bits) {
      if (level === 0) {
        if (found >= most) return -1;
        store<u64>(levels + (found++ << 3), bits);
        store<u16>(slots + (slot << 1), u16(found));
      } else {
        slot = (slot + 1) & ((1 << slotBits) - 1);
      }
      level = load<u16>(slots + (slot << 1));
    }
    store<u16>(codes, u16(level - 1));
  }
  return found;
}
