// The build makes this a part of every kernel.

/** The memory from here on is not the kernel's static data. The address starts a cache line. */
export function firstFreeAddress(): usize {
  return (__heap_base + 63) & ~63;
}
