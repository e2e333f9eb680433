import { owned, runKernel } from '../kernel/kernel.js';
import { wordsOf } from '../values.js';
import { demand } from './file.js';
import { PageBytes } from './page-bytes.js';

/** As in runs.as.ts. */
const PACKED = -1;
const TRAILER_WORDS = 5;
/** With the value of a repeated run. */
const LONGEST_HEADER = 14;

/** Parquet's hybrid of repeated values and bit-packed groups, which holds levels, dictionary ids and booleans. */
export class Runs {
  /** Of the current run. */
  private bit = 0;
  private left = 0;
  private repeated = PACKED;
  private values = new Int32Array(0);

  /** The runs are the rest of `page`, which must be kept. Every value must be below `limit`. */
  constructor(
    private readonly page: PageBytes,
    private readonly bits: number,
    private readonly limit: number,
  ) {
    demand(bits <= 32, 'its values have over 32 bits');
  }

  /** It keeps a copy of `bytes`. */
  static of(bytes: Uint8Array, bits: number, limit: number): Runs {
    return new Runs(new PageBytes(owned(bytes)), bits, limit);
  }

  /** Booleans that are packed with no header. */
  static ofBits(bytes: Uint8Array): Runs {
    const runs = Runs.of(bytes, 1, 2);
    runs.left = 8 * bytes.length;
    return runs;
  }

  /** Passes the next `count` values if they are known to be one run of `value`, and says whether they were. */
  skipRun(value: number, count: number): boolean {
    if (this.repeated !== value || this.left < count) return false;
    this.left -= count;
    return true;
  }

  /** The values are valid until the next call. */
  read(count: number): Int32Array {
    if (count > this.values.length) this.values = new Int32Array(count);
    for (let done = 0; done < count; ) done += this.decode(done, count - done);
    return this.values.subarray(0, count);
  }

  /** Gives the kernel as many bytes as `count` values usually take, and returns how many it got of them. */
  private decode(at: number, count: number): number {
    const { page, bits } = this;
    const length = ((count * (bits + 1)) >> 3) + LONGEST_HEADER;
    page.extendTo(length);
    const input = [page.held.subarray(0, length)];
    const room = 4 * (count + TRAILER_WORDS);
    const words = wordsOf(
      runKernel('decodeRuns', input, room, bits, count, this.bit, this.left, this.repeated) as Uint8Array,
    );
    const done = words.length - TRAILER_WORDS;
    demand(done > 0 || words[done] > 0, 'a page ends too soon');
    demand(words[done + 4] >>> 0 < this.limit, 'a level or a dictionary id is too high');
    this.values.set(words.subarray(0, done), at);
    this.bit = words[done + 1];
    this.left = words[done + 2] >>> 0;
    this.repeated = words[done + 3];
    page.take(words[done]);
    return done;
  }
}
