import { privateValuesOf } from '../codec/class-registry.js';

/** An array, or something that stands for one. */
export interface List<T = unknown> {
  readonly length: number;
  at(position: number): T | undefined;
}

const POINTER_BYTES = 8;
const OBJECT_BYTES = 24;
const ARRAY_BYTES = 48;
const COLLECTION_BYTES = 160;
const TYPED_ARRAY_BYTES = 184;
const HASH_ENTRY_BYTES = 32;
/** Views at least this long are counted once however often they are referred to, as the columns of a batch do. */
const SHARED_VIEW_BYTES = 4096;
const MAX_DEPTH = 8;
const SHORT_LIST = 24;

const { at } = Array.prototype;
const seenViews = new Set<ArrayBufferView>();

/**
 * Roughly the memory that V8 spends on a value. Collections are sampled, so the cost does not grow with their length.
 * The estimate depends on the value alone, never on the state of the heap, which keeps spills repeatable.
 */
export function estimateSize(value: unknown): number {
  return forgettingViews(sizeOf(value, 0));
}

/** What an array of the list's elements would take. */
export function estimateListSize(list: List): number {
  return forgettingViews(POINTER_BYTES + ARRAY_BYTES + sizeOfElements(list, 1));
}

function forgettingViews(bytes: number): number {
  if (seenViews.size > 0) seenViews.clear();
  return bytes;
}

function sizeOf(value: unknown, depth: number): number {
  if (typeof value === 'string') return sizeOfString(value);
  if (typeof value === 'number') return (value | 0) === value ? POINTER_BYTES : POINTER_BYTES + 16;
  if (typeof value === 'bigint') return POINTER_BYTES + OBJECT_BYTES;
  if (typeof value !== 'object' || value === null || depth > MAX_DEPTH) return POINTER_BYTES;
  return POINTER_BYTES + sizeOfObject(value, depth + 1);
}

function sizeOfString(text: string): number {
  const isWide = text.length > 16 && (text.charCodeAt(0) | text.charCodeAt(text.length >> 1)) > 0xff;
  return POINTER_BYTES + 20 + text.length * (isWide ? 2 : 1);
}

function sizeOfObject(object: object, depth: number): number {
  if (Array.isArray(object)) return ARRAY_BYTES + sizeOfElements(object, depth);
  if (ArrayBuffer.isView(object)) return sizeOfView(object);
  if (object instanceof Map || object instanceof Set) return sizeOfCollection(object, depth);
  if (object instanceof ArrayBuffer) return TYPED_ARRAY_BYTES + object.byteLength;
  const bytes = OBJECT_BYTES + sizeOfElements(Object.values(object), depth);
  if (object.constructor === Object || typeof object.constructor !== 'function') return bytes;
  const hidden = privateValuesOf(object);
  return bytes + HASH_ENTRY_BYTES * hidden.length + sizeOfElements(hidden, depth);
}

const sampleCountAt = (depth: number): number => Math.max(3, 32 >> depth);

function sizeOfElements(elements: List, depth: number): number {
  const { length } = elements;
  // A short list is often a tuple or an object's fields, of which any one may hold nearly everything.
  const samples = length <= SHORT_LIST && depth <= 4 ? length : Math.min(length, sampleCountAt(depth));
  let bytes = 0;
  for (let i = 0; i < samples; i++) {
    const position = Math.floor(((i + 0.5) * length) / samples);
    // Optimised code that indexes arrays of several kinds would box every element of an array of doubles.
    bytes += sizeOf(Array.isArray(elements) ? at.call(elements, position) : elements.at(position), depth);
  }
  return samples === length ? bytes : Math.ceil((bytes * length) / samples);
}

function sizeOfView(view: ArrayBufferView): number {
  if (view.byteLength >= SHARED_VIEW_BYTES) {
    if (seenViews.has(view)) return 0;
    seenViews.add(view);
  }
  return TYPED_ARRAY_BYTES + view.byteLength;
}

function sizeOfCollection(collection: Map<unknown, unknown> | Set<unknown>, depth: number): number {
  let samples = 0;
  let bytes = 0;
  for (const [key, value] of collection.entries()) {
    bytes += HASH_ENTRY_BYTES + sizeOf(key, depth) + (collection instanceof Map ? sizeOf(value, depth) : 0);
    if (++samples === sampleCountAt(depth)) break;
  }
  return COLLECTION_BYTES + (samples === 0 ? 0 : Math.ceil((bytes * collection.size) / samples));
}
