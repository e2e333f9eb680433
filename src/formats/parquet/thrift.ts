// Thrift's compact protocol, in which Parquet describes itself. A layout names a struct's fields by their ids, and
// serves to read it and to write it. Fields that the layout lacks are skipped, at little cost.
import type { ByteBuffer } from '../../base/byte-buffer.js';

export type Shape = 'bool' | 'byte' | 'i32' | 'i64' | 'string' | 'bytes' | readonly [item: Shape] | Layout;
export type Layout = { readonly [id: number]: readonly [name: string, shape: Shape] };
type Struct = Record<string, unknown>;

// biome-ignore format: a table
const Wire = { true: 1, false: 2, byte: 3, i16: 4, i32: 5, i64: 6, double: 7, bytes: 8, list: 9, set: 10, struct: 12 };
const STOP = 0;
const LONG_LIST = 15;
const NO_FIELDS: Layout = {};

const isList = (shape: Shape): shape is readonly [Shape] => Array.isArray(shape);

function wireOf(shape: Shape): number {
  if (typeof shape !== 'string') return isList(shape) ? Wire.list : Wire.struct;
  return shape === 'bool' ? Wire.true : shape === 'string' ? Wire.bytes : Wire[shape];
}

/** It throws a RangeError when the bytes end too soon, or are not Thrift. */
export class ThriftReader {
  at = 0;

  constructor(private readonly bytes: Uint8Array) {}

  struct<T>(layout: Layout): T {
    const struct: Struct = {};
    for (let id = 0, head = this.byte(); head !== STOP; head = this.byte()) {
      id = head >> 4 === 0 ? this.signed() : id + (head >> 4);
      const wire = head & 15;
      const field = layout[id];
      const value = wire === Wire.true || wire === Wire.false ? wire === Wire.true : this.value(wire, field?.[1]);
      if (field !== undefined) struct[field[0]] = value;
    }
    return struct as T;
  }

  varint(): number {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = this.byte();
      value += (byte & 0x7f) * scale;
      if (byte < 0x80) return value;
    }
  }

  private value(wire: number, shape: Shape | undefined): unknown {
    switch (wire) {
      case Wire.i16:
      case Wire.i32:
      case Wire.i64:
        return this.signed();
      case Wire.struct:
        return this.struct(typeof shape === 'object' ? (shape as Layout) : NO_FIELDS);
      case Wire.bytes: {
        const start = this.pass(this.varint());
        if (shape === undefined) return undefined;
        const bytes = Buffer.from(this.bytes.buffer, this.bytes.byteOffset + start, this.at - start);
        return shape === 'string' ? bytes.toString() : new Uint8Array(bytes);
      }
      case Wire.list:
      case Wire.set: {
        const head = this.byte();
        const items = [];
        const item = shape !== undefined && isList(shape) ? shape[0] : undefined;
        for (let left = head >> 4 === LONG_LIST ? this.varint() : head >> 4; left > 0; left--) {
          items.push(this.value(head & 15, item));
        }
        return items;
      }
      case Wire.true:
      case Wire.false:
      case Wire.byte:
        return this.byte();
      case Wire.double:
        return void this.pass(8);
      default:
        throw new RangeError(`no field of Parquet has the type ${wire}`);
    }
  }

  private signed(): number {
    const zigzag = this.varint();
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  private byte(): number {
    return this.bytes[this.pass(1)];
  }

  private pass(length: number): number {
    const { at } = this;
    this.at += length;
    if (!(this.at <= this.bytes.length)) throw new RangeError('it ends too soon');
    return at;
  }
}

/** Undefined fields are left out. No field's id is more than 15 above the one before. */
export function writeStruct(out: ByteBuffer, layout: Layout, struct: object): void {
  let lastId = 0;
  for (const [id, [name, shape]] of Object.entries(layout)) {
    const value = (struct as Struct)[name];
    if (value === undefined) continue;
    out.push(((Number(id) - lastId) << 4) | (value === false ? Wire.false : wireOf(shape)));
    lastId = Number(id);
    if (shape !== 'bool') writeValue(out, shape, value);
  }
  out.push(STOP);
}

function writeValue(out: ByteBuffer, shape: Shape, value: unknown): void {
  if (shape === 'byte') out.push(value as number);
  else if (typeof value === 'number') writeVarint(out, value < 0 ? -2 * value - 1 : 2 * value);
  else if (typeof shape === 'string') {
    const bytes = typeof value === 'string' ? Buffer.from(value) : (value as Uint8Array);
    writeVarint(out, bytes.length);
    for (const byte of bytes) out.push(byte);
  } else if (isList(shape)) {
    const items = value as unknown[];
    out.push((Math.min(items.length, LONG_LIST) << 4) | wireOf(shape[0]));
    if (items.length >= LONG_LIST) writeVarint(out, items.length);
    for (const item of items) writeValue(out, shape[0], item);
  } else writeStruct(out, shape, value as object);
}

export function writeVarint(out: ByteBuffer, value: number): void {
  let rest = value;
  for (; rest >= 0x80; rest = Math.floor(rest / 128)) out.push((rest % 128) | 0x80);
  out.push(rest);
}
