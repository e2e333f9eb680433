// The records of a model's part files, as laid out in docs/stored-formats.md. They owe nothing to the codec, which may change.

import { viewOf } from '../../base/byte-buffer.js';
import { TsparkError } from '../../base/errors.js';
import type { FramedFormat } from '../../fs/framed-file.js';

export const MODEL_PART: FramedFormat = { magic: 'TSPKMODL', version: 1, description: 'a part of a model' };

const TYPES = {
  u8: Uint8Array,
  u16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  f32: Float32Array,
  f64: Float64Array,
};
const ALIGNMENT = 8;
const LENGTH_BYTES = 4;

type TypeName = keyof typeof TYPES;
type StoredArray = Uint8Array | Uint16Array | Int32Array | Uint32Array | Float32Array | Float64Array;
/** One record of a model, such as the ids and factors of a block of users. */
export type NamedArrays<Shape = Record<string, StoredArray>> = { readonly [Name in keyof Shape]: StoredArray };

interface Entry {
  readonly name: string;
  readonly type: TypeName;
  readonly length: number;
}

export function encodeArrays(record: NamedArrays): Uint8Array {
  const arrays = Object.entries(record);
  const entries = arrays.map(([name, array]): Entry => ({ name, type: typeOf(name, array), length: array.length }));
  const index = Buffer.from(JSON.stringify(entries));
  let at = aligned(LENGTH_BYTES + index.length);
  const bytes = new Uint8Array(arrays.reduce((size, [, array]) => size + aligned(array.byteLength), at));
  viewOf(bytes).setUint32(0, index.length, true);
  bytes.set(index, LENGTH_BYTES);
  for (const [, array] of arrays) {
    bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), at);
    at += aligned(array.byteLength);
  }
  return bytes;
}

/** The arrays are views of `bytes`, which must be aligned. */
export function decodeArrays(bytes: Uint8Array): NamedArrays {
  const indexEnd = LENGTH_BYTES + viewOf(bytes).getUint32(0, true);
  const entries: Entry[] = JSON.parse(new TextDecoder().decode(bytes.subarray(LENGTH_BYTES, indexEnd)));
  let at = aligned(indexEnd);
  return Object.fromEntries(
    entries.map(({ name, type, length }) => {
      const array = new TYPES[type](bytes.buffer as ArrayBuffer, bytes.byteOffset + at, length);
      at += aligned(array.byteLength);
      return [name, array];
    }),
  );
}

function typeOf(name: string, array: StoredArray): TypeName {
  const type = (Object.keys(TYPES) as TypeName[]).find((candidate) => array instanceof TYPES[candidate]);
  if (type !== undefined) return type;
  const allowed = Object.values(TYPES).map((arrayType) => arrayType.name);
  throw new TsparkError(`A model cannot store ${name}, which is not one of ${allowed.join(', ')}`);
}

function aligned(size: number): number {
  return Math.ceil(size / ALIGNMENT) * ALIGNMENT;
}
