// A worksheet as CSV, so that its titles, header, notes and values are read by the rules of any other table.

import { ByteBuffer } from '../../base/byte-buffer.js';
import { PLAIN_NUMBER } from '../cells/numbers.js';
import { Damage, type Decoder } from '../codecs/decoder.js';
import type { Packing } from '../codecs/packing.js';
import { plainNumber, type Spelling, spellingsOf } from './numbers.js';
import { type Attributes, parsePart, RichText, type Unpack, unescaped, type XmlVisitor, xmlParser } from './xml.js';

/** The parts of a workbook that a sheet's cells refer to. */
export interface Sheet {
  readonly strings?: Packing;
  readonly styles?: Packing;
  /** Whether days are counted from 1904, as on old Macs. */
  readonly is1904: boolean;
  /** Whether stored numbers are to have a decimal comma, like those that cells hold as text. */
  readonly needsCommas?: boolean;
}

interface Tables {
  readonly key: string;
  readonly strings: SharedStrings;
  readonly spellings: readonly Spelling[];
}

const MOST_COLUMNS = 16_384;
const MOST_ROWS = 1_048_576;

/** The strings of a large workbook take seconds to read, and its sheet is looked at before it is read. */
let lastUsed: Tables | undefined;

/** An empty row is an empty line, so that errors give the rows' numbers. */
export function sheetDecoder(sheet: Sheet, unpack: Unpack): Decoder {
  let csv = '';
  const write = (text: string): void => {
    csv += text;
  };
  const parse = xmlParser(rowsVisitor(sheet, unpack, write));
  const convert = (bytes?: Buffer): Buffer[] => {
    csv = '';
    parse(bytes);
    return csv === '' ? [] : [Buffer.from(csv)];
  };
  return { write: convert, end: convert };
}

function rowsVisitor(sheet: Sheet, unpack: Unpack, write: (text: string) => void): XmlVisitor {
  const inline = new RichText();
  let tables: Tables | undefined;
  let row = 0;
  let cells: string[] = [];
  let width = 0;
  let column = -1;
  let cell: Attributes = {};
  let element = '';
  let value = '';
  let formula: string | undefined;

  function textOfCell(): string {
    tables ??= tablesOf(sheet, unpack);
    const { t: type = 'n', s: style = 0 } = cell;
    if (type === 'inlineStr') return inline.take();
    // A formula that was never worked out must not pass for a missing value.
    if (value === '') return formula !== undefined && type === 'n' ? `=${formula}` : '';
    if (type === 's') return tables.strings.at(Number(value));
    if (type === 'n') {
      const text = (tables.spellings[Number(style)] ?? plainNumber)(value);
      return sheet.needsCommas && PLAIN_NUMBER.test(text) ? text.replace('.', ',') : text;
    }
    if (type === 'b') return value === '0' || value === 'false' ? 'false' : 'true';
    return type === 'd' ? value.replace(/T00:00:00(\.0+)?Z?$/, '').replace('T', ' ') : unescaped(value);
  }

  return {
    open(name, attributes) {
      element = name;
      if (name === 'c') {
        cell = attributes;
        column = attributes.r === undefined ? column + 1 : columnOf(attributes.r);
        if (column < 0 || column >= MOST_COLUMNS) throw new Damage(`row ${row} has a cell outside the sheet`);
        value = '';
        formula = undefined;
      } else if (name === 'row') {
        const number = Number(attributes.r ?? row + 1);
        if (!(number > row && (number <= MOST_ROWS || number === row + 1)))
          throw new Damage('its rows are out of order');
        write('\n'.repeat(number - row - 1));
        [row, cells, column] = [number, [], -1];
      } else if (name === 'f') formula = '';
      else inline.pass(name, true);
    },
    text(text) {
      if (element === 'v') value += text;
      else if (element === 'f') formula += text;
      else inline.add(text);
    },
    close(name) {
      element = '';
      if (name === 'c') {
        const text = textOfCell();
        if (text !== '') cells[column] = /[",\r\n]|^#/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
      } else if (name === 'row') {
        // A sheet leaves out the empty cells at a row's end, which is no fault of the row.
        width = Math.max(width, cells.length);
        if (cells.length > 0) cells.length = width;
        write(`${cells.join(',')}\n`);
      } else inline.pass(name, false);
    },
  };
}

/** `AB12` is in column 27, from 0. */
function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; reference.charCodeAt(i) >= 0x41; i++) column = 26 * column + (reference.charCodeAt(i) & 31);
  return column - 1;
}

function tablesOf(sheet: Sheet, unpack: Unpack): Tables {
  const { strings, styles, is1904 } = sheet;
  // It has the parts' sizes and checksums.
  const key = JSON.stringify(sheet);
  if (lastUsed?.key !== key) {
    lastUsed = { key, strings: new SharedStrings(unpack, strings), spellings: spellingsOf(unpack, styles, is1904) };
  }
  return lastUsed;
}

/** As UTF-8, end to end, since there may be millions and the heap is small. */
class SharedStrings {
  private readonly bytes: Buffer;
  private readonly ends = [0];

  constructor(unpack: Unpack, part?: Packing) {
    const all = new ByteBuffer();
    const text = new RichText();
    parsePart(unpack, part, {
      open: (name) => text.pass(name, true),
      text: (run) => text.add(run),
      close: (name) => {
        if (name !== 'si') return text.pass(name, false);
        const bytes = Buffer.from(text.take());
        all.reserve(bytes.length);
        all.bytes.set(bytes, all.length);
        all.length += bytes.length;
        this.ends.push(all.length);
      },
    });
    this.bytes = Buffer.from(all.bytes.buffer, 0, all.length);
  }

  at(index: number): string {
    if (this.ends[index + 1] === undefined || index < 0) throw new Damage('a cell refers to a string that is missing');
    return this.bytes.toString('utf8', this.ends[index], this.ends[index + 1]);
  }
}
