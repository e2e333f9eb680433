// Finds the bytes of a text that are in a set of ASCII characters.

/** Byte n has bit h set if the character 16h + n is in the set. */
export const SET = memory.data(16, 16);

/** Writes their offsets, plus `base`, and returns how many there are. It may read 63 bytes too many. */
export function findBytes(text: usize, length: u32, base: u32, found: usize): u32 {
  let next = found;
  for (let at: u32 = 0; at < length; at += 64) {
    let hits: u64 = 0;
    for (let part: u32 = 0; part < 64; part += 16) hits |= (<u64>inline.always(hitsIn(text + at + part))) << part;
    if (length - at < 64) hits &= ((<u64>1) << (length - at)) - 1;
    for (; hits !== 0; hits &= hits - 1, next += 4) store<u32>(next, base + at + <u32>ctz(hits));
  }
  return <u32>(next - found) / 4;
}

function hitsIn(address: usize): u32 {
  const bytes = v128.load(address);
  const rows = v128.swizzle(v128.load(SET), v128.and(bytes, i8x16.splat(15)));
  const bits = v128.swizzle(i8x16(1, 2, 4, 8, 16, 32, 64, -128, 0, 0, 0, 0, 0, 0, 0, 0), i8x16.shr_u(bytes, 4));
  return i8x16.bitmask(i8x16.ne(v128.and(rows, bits), i8x16.splat(0)));
}
