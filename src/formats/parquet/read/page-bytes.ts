import { owned } from '../kernel/kernel.js';
import { demand } from './file.js';

/** What has not been read of a page. A large page arrives in pieces, as they are needed. */
export class PageBytes {
  /** `held` and the pieces are borrowed: they last until the next read of the file, or use of the kernel. */
  constructor(
    public held: Uint8Array,
    private readonly pieces?: Iterator<Uint8Array>,
  ) {}

  /** Makes what is held last, and aligns it for any typed array. */
  keep(): void {
    this.held = owned(this.held);
  }

  /** Holds at least `length` bytes, or else all that are left. */
  extendTo(length: number): void {
    if (this.pieces === undefined || this.held.length >= length) return;
    const parts = [this.held];
    let total = this.held.length;
    while (total < length) {
      const { done, value } = this.pieces.next();
      if (done) break;
      parts.push(owned(value));
      total += value.length;
    }
    this.held = new Uint8Array(total);
    let at = 0;
    for (const part of parts) {
      this.held.set(part, at);
      at += part.length;
    }
  }

  take(length: number): Uint8Array {
    this.extendTo(length);
    const { held } = this;
    demand(length <= held.length, 'a page ends too soon');
    this.held = held.subarray(length);
    return held.subarray(0, length);
  }

  rest(): Uint8Array {
    this.extendTo(Number.POSITIVE_INFINITY);
    return this.held;
  }
}
