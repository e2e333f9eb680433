// Cells of JSON are taken apart into their leaves' values and levels. Numbers stay text, so that no digit is lost.
import { ByteBuffer, viewOf } from '../../../base/byte-buffer.js';
import type { TextColumn } from '../../../columns/column-batch.js';
import { cellText } from '../../../columns/columns.js';
import { type DataType, isContainer, nameOfType, type TypedField } from '../../../columns/data-types.js';
import { TextBuilder } from '../../../columns/text-builder.js';
import { doesNotFit } from './encode.js';
import { isJsonText } from './schema.js';

/** One leaf's share of a batch. */
class Shreds {
  readonly cells = new TextBuilder();
  readonly definitions = new ByteBuffer();
  readonly repetitions = new ByteBuffer();

  addSlot(definition: number, repetition: number): void {
    this.definitions.push(definition);
    this.repetitions.push(repetition);
  }
}

/** A node of the schema. */
interface Part {
  readonly leaves: readonly Shreds[];
  /** The definition level of a value that is not null. */
  readonly definition: number;
  /** Reads such a value. */
  read(json: Json, repetition: number): void;
}

const [QUOTE, BACKSLASH, COMMA, COLON, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT, SPACE, N] =
  Buffer.from('"\\,:[]{} n');

/** In the order of the schema's leaves. */
export function shred(column: TextColumn, { name, type }: TypedField): readonly Shreds[] {
  const part = partOf(type, 1, 0);
  const json = new Json(column.bytes);
  for (let row = 0; row < column.starts.length; row++) {
    json.at = column.starts[row];
    json.end = column.ends[row];
    try {
      if (json.at === json.end) addEmpty(part, 0, 0);
      else readNullable(part, json, 0);
      json.expect(END);
    } catch (error) {
      throw error instanceof SyntaxError ? doesNotFit(name, nameOfType(type), cellText(column, row)) : error;
    }
  }
  return part.leaves;
}

function addEmpty({ leaves }: Pick<Part, 'leaves'>, definition: number, repetition: number): void {
  for (const leaf of leaves) leaf.addSlot(definition, repetition);
}

function readNullable(part: Part, json: Json, repetition: number): void {
  if (json.acceptNull()) addEmpty(part, part.definition - 1, repetition);
  else part.read(json, repetition);
}

/** `depth` is the number of lists and maps above it. */
function partOf(type: DataType, definition: number, depth: number): Part {
  if (type.kind === 'array') {
    const element = partOf(type.element, definition + 2, depth + 1);
    return items(element.leaves, definition, depth, [OPEN_LIST, CLOSE_LIST], (json, level) =>
      readNullable(element, json, level),
    );
  }
  if (type.kind === 'map') {
    const [key, value] = [partOf(type.key, definition + 1, depth + 1), partOf(type.value, definition + 2, depth + 1)];
    return items([...key.leaves, ...value.leaves], definition, depth, [OPEN_OBJECT, CLOSE_OBJECT], (json, level) => {
      key.read(isContainer(type.key) ? new Json(Buffer.from(json.string())) : json, level);
      json.expect(COLON);
      readNullable(value, json, level);
    });
  }
  if (type.kind === 'struct' && !isJsonText(type)) return struct(type.fields, definition, depth);
  const shreds = new Shreds();
  const keepsQuotes = isJsonText(type);
  return {
    leaves: [shreds],
    definition,
    read(json, repetition) {
      shreds.addSlot(definition, repetition);
      json.copyValue(shreds.cells, keepsQuotes);
    },
  };
}

function items(
  leaves: readonly Shreds[],
  definition: number,
  depth: number,
  [opening, closing]: readonly number[],
  readItem: Part['read'],
): Part {
  return {
    leaves,
    definition,
    read(json, repetition) {
      json.expect(opening);
      if (json.accept(closing)) return addEmpty({ leaves }, definition, repetition);
      readItem(json, repetition);
      while (json.accept(COMMA)) readItem(json, depth + 1);
      json.expect(closing);
    },
  };
}

/** Each leaf has its own levels, so members may come in any order. */
function struct(fields: readonly TypedField[], definition: number, depth: number): Part {
  const parts = fields.map(({ type }) => partOf(type, definition + 1, depth));
  const labels = fields.map(({ name }) => Buffer.from(JSON.stringify(name)));
  const places = new Map(fields.map(({ name }, index) => [name, index]));
  const isSeen = new Uint8Array(fields.length);
  return {
    leaves: parts.flatMap(({ leaves }) => leaves),
    definition,
    read(json, repetition) {
      isSeen.fill(0);
      json.expect(OPEN_OBJECT);
      for (let next = 0; !json.accept(CLOSE_OBJECT); next++) {
        if (next > 0) json.expect(COMMA);
        const index = next < labels.length && json.acceptText(labels[next]) ? next : places.get(json.string());
        if (index === undefined || isSeen[index]++ > 0) throw new SyntaxError();
        json.expect(COLON);
        readNullable(parts[index], json, repetition);
      }
      for (let index = 0; index < parts.length; index++)
        if (!isSeen[index]) addEmpty(parts[index], definition, repetition);
    },
  };
}

const END = -1;
const NULL = Buffer.from('null');

/** It throws a SyntaxError at what it does not expect. */
class Json {
  at = 0;
  end: number;
  private readonly view: DataView;
  private hasEscapes = false;

  constructor(private readonly bytes: Uint8Array) {
    this.view = viewOf(bytes);
    this.end = bytes.length;
  }

  accept(byte: number): boolean {
    if (this.peek() !== byte) return false;
    this.at++;
    return true;
  }

  expect(byte: number): void {
    if (!this.accept(byte)) throw new SyntaxError();
  }

  acceptNull(): boolean {
    return this.peek() === N && this.acceptText(NULL);
  }

  acceptText(text: Uint8Array): boolean {
    if (this.peek() === END || this.at + text.length > this.end) return false;
    for (let i = 0; i < text.length; i++) if (this.bytes[this.at + i] !== text[i]) return false;
    this.at += text.length;
    return true;
  }

  string(): string {
    if (this.peek() !== QUOTE) throw new SyntaxError();
    const start = this.at;
    this.skipString();
    return this.decode(start);
  }

  /** A string gives its characters, and any other value its JSON. */
  copyValue(cells: TextBuilder, keepsQuotes: boolean): void {
    const isString = this.peek() === QUOTE;
    const start = this.at;
    if (isString) this.skipString();
    else this.skipOther();
    if (!isString || keepsQuotes) cells.appendCell(this.view, start, this.at);
    else if (!this.hasEscapes) cells.appendCell(this.view, start + 1, this.at - 1);
    else {
      const text = Buffer.from(this.decode(start));
      cells.appendCell(viewOf(text), 0, text.length);
    }
  }

  private peek(): number {
    while (this.at < this.end && this.bytes[this.at] <= SPACE) this.at++;
    return this.at < this.end ? this.bytes[this.at] : END;
  }

  private decode(start: number): string {
    return JSON.parse(Buffer.from(this.bytes.subarray(start, this.at)).toString());
  }

  private skipString(): void {
    const { bytes, end } = this;
    let at = this.at + 1;
    this.hasEscapes = false;
    for (; at < end && bytes[at] !== QUOTE; at++) {
      if (bytes[at] !== BACKSLASH) continue;
      this.hasEscapes = true;
      at++;
    }
    if (at >= end) throw new SyntaxError();
    this.at = at + 1;
  }

  private skipOther(): void {
    const start = this.at;
    for (let depth = 0; this.at < this.end; ) {
      const byte = this.bytes[this.at];
      const isClosing = byte === CLOSE_LIST || byte === CLOSE_OBJECT;
      if (depth === 0 && (isClosing || byte === COMMA || byte <= SPACE)) break;
      depth += Number(byte === OPEN_LIST || byte === OPEN_OBJECT) - Number(isClosing);
      if (byte === QUOTE) this.skipString();
      else this.at++;
    }
    if (this.at === start) throw new SyntaxError();
  }
}
