import { alignUp, HEADER_BYTES, type RawBuffer, Tag, VERSION } from './format.js';

const FIRST_CAPACITY = 1 << 16;
const LARGEST_KEPT = 1 << 20;
/** Smaller views are cheaper to repeat than to look up. */
const SHARED_VIEW_BYTES = 256;
/** Below this length a loop is faster than a native call. */
const SHORTEST_NATIVE_STRING = 24;
const BEYOND_LATIN1 = /[\u0100-\uffff]/;

interface PlacedView {
  readonly bytes: Uint8Array;
  readonly offset: number;
}

interface Scratch {
  readonly bytes: RawBuffer;
  readonly numbers: DataView;
}

/** As many as there have been encodings inside one another. */
const spareScratches: Scratch[] = [];

function newScratch(capacity: number): Scratch {
  const bytes = Buffer.allocUnsafeSlow(capacity) as RawBuffer;
  return { bytes, numbers: new DataView(bytes.buffer, bytes.byteOffset, capacity) };
}

/** Writes primitives into a reused buffer. Typed arrays are only noted, and copied once, into the result. */
export class ByteWriter {
  private bytes: RawBuffer;
  private numbers: DataView;
  private position = HEADER_BYTES;
  private readonly views: PlacedView[] = [];
  private viewBytes = 0;
  private largeViews: Map<ArrayBufferLike, Map<number, PlacedView>> | undefined;

  constructor() {
    const scratch = spareScratches.pop() ?? newScratch(FIRST_CAPACITY);
    this.bytes = scratch.bytes;
    this.numbers = scratch.numbers;
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.position++] = value;
  }

  count(value: number): void {
    this.reserve(8);
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.bytes[this.position++] = (rest & 0x7f) | 0x80;
    this.bytes[this.position++] = rest;
  }

  number(value: number): void {
    this.reserve(9);
    const { bytes, numbers, position } = this;
    if ((value | 0) !== value || Object.is(value, -0)) {
      bytes[position] = Tag.Float64;
      numbers.setFloat64(position + 1, canonical(value), true);
      this.position += 9;
    } else if (value >= 0 && value < 64) {
      bytes[this.position++] = Tag.SmallInteger + value;
    } else if (value >= -0x8000 && value < 0x8000) {
      bytes[position] = Tag.Int16;
      numbers.setInt16(position + 1, value, true);
      this.position += 3;
    } else {
      bytes[position] = Tag.Int32;
      numbers.setInt32(position + 1, value, true);
      this.position += 5;
    }
  }

  float64s(values: readonly number[]): void {
    this.reserve(8 * values.length);
    const { numbers, position } = this;
    for (let i = 0; i < values.length; i++) numbers.setFloat64(position + 8 * i, canonical(values[i]), true);
    this.position += 8 * values.length;
  }

  string(text: string): void {
    const { length } = text;
    if (length < SHORTEST_NATIVE_STRING) {
      this.reserve(1 + length);
      const { bytes, position } = this;
      let allBits = 0;
      for (let i = 0; i < length; i++) {
        const code = text.charCodeAt(i);
        allBits |= code;
        bytes[position + 1 + i] = code;
      }
      if (allBits <= 0xff) {
        bytes[position] = Tag.ShortString + length;
        this.position += 1 + length;
        return;
      }
    }
    this.longOrWideString(text);
  }

  /** Writes where the bytes will be. Views of the same memory share one copy. */
  view(bytes: Uint8Array): void {
    this.count(bytes.length);
    this.count((bytes.length < SHARED_VIEW_BYTES ? this.place(bytes) : this.placeOnce(bytes)).offset);
  }

  /** The encoded bytes, followed by `spareBytes` zeros. */
  finish(flags: number, spareBytes = 0): Uint8Array {
    const { bytes, numbers, position, views } = this;
    bytes[0] = VERSION;
    bytes[1] = flags;
    numbers.setUint32(2, position, true);
    const viewsStart = views.length > 0 ? alignUp(position) : position;
    const size = viewsStart + this.viewBytes + spareBytes;
    // Clearing a large buffer costs as much as filling it, so only its gaps are cleared.
    const result = size < FIRST_CAPACITY ? new Uint8Array(size) : new Uint8Array(Buffer.allocUnsafeSlow(size).buffer);
    result.set(new Uint8Array(bytes.buffer, bytes.byteOffset, position));
    let filled = position;
    for (const view of views) {
      const start = viewsStart + view.offset;
      while (filled < start) result[filled++] = 0;
      result.set(view.bytes, start);
      filled += view.bytes.length;
    }
    result.fill(0, filled);
    if (bytes.length <= LARGEST_KEPT) spareScratches.push({ bytes, numbers });
    return result;
  }

  private longOrWideString(text: string): void {
    const { length } = text;
    if (BEYOND_LATIN1.test(text)) {
      // UTF-16 rather than UTF-8, which cannot hold a lone surrogate and is slower to read.
      this.byte(Tag.Utf16);
      this.count(length);
      this.reserve(2 * length);
      this.position += this.bytes.write(text, this.position, 2 * length, 'utf16le');
      return;
    }
    this.byte(length < 64 ? Tag.ShortString + length : Tag.Latin1);
    if (length >= 64) this.count(length);
    this.reserve(length);
    this.position += this.bytes.latin1Write(text, this.position, length);
  }

  private place(bytes: Uint8Array): PlacedView {
    const view = { bytes, offset: alignUp(this.viewBytes) };
    this.views.push(view);
    this.viewBytes = view.offset + bytes.length;
    return view;
  }

  private placeOnce(bytes: Uint8Array): PlacedView {
    this.largeViews ??= new Map();
    const byStart = this.largeViews.get(bytes.buffer) ?? new Map<number, PlacedView>();
    const earlier = byStart.get(bytes.byteOffset);
    if (earlier !== undefined && earlier.bytes.length >= bytes.length) return earlier;
    const view = this.place(bytes);
    this.largeViews.set(bytes.buffer, byStart.set(bytes.byteOffset, view));
    return view;
  }

  private reserve(size: number): void {
    if (this.position + size > this.bytes.length) this.grow(size);
  }

  private grow(size: number): void {
    const { bytes, numbers } = newScratch(Math.max(2 * this.bytes.length, this.position + size));
    this.bytes.copy(bytes, 0, 0, this.position);
    this.bytes = bytes;
    this.numbers = numbers;
  }
}

/** NaN has many bit patterns, and equal values must give equal bytes. */
const canonical = (value: number): number => (Number.isNaN(value) ? Number.NaN : value);
