// Finds out how an input stores its text, from its first bytes. The driver does this, or for many inputs tasks do.

import { isAscii } from 'node:buffer';
import { KIB, MIB } from '../../base/units.js';
import type { FileSystem } from '../../fs/file-system.js';
import { type Input, readBytes, withoutDocumentation } from '../../fs/inputs.js';
import { EDGE_BYTES, stamped } from '../../fs/stamps.js';
import * as archives from '../codecs/archive.js';
import { codecOf } from '../codecs/codecs.js';
import type { Step } from '../codecs/packing.js';
import * as packings from '../codecs/packing.js';
import { CR, LF, RECORD_LIMIT } from '../csv/dialect.js';
import * as footers from '../csv/footer.js';
import type { ReadOptions } from '../read-options.js';
import { isSheet, type TextSource, withContent } from './content.js';
import { type Doubt, detectLegacy, statedEncoding, UTF8 } from './encoding.js';
import { refuseBinary } from './file-kind.js';

/** An input's text, as UTF-8. */
export interface TextFile {
  readonly file: TextSource;
  /** Where the text starts: after a byte-order mark. */
  readonly start: number;
  /** How the original was stored: "gzip, GBK". */
  readonly storedAs: string;
  /** With its line end, as Latin-1, unless it is very long. */
  readonly firstLine?: string;
  readonly doubt?: Doubt;
  /** The documentation beside it in its archive. */
  readonly leftOut?: string;
  /** Whether a last row adds up the others is a question for the file by itself. */
  readonly mayEndWithTotal?: boolean;
  /** For a bundle: which of the openings its files have. */
  readonly opening?: number;
}

export interface Inspection extends Pick<ReadOptions, 'encoding' | 'sheet' | 'decimal'> {
  /** Whether a README or the like in an archive is to be left out. */
  readonly isTable?: boolean;
  /** Whether a JSON array is to become JSON Lines. */
  readonly splitsArrays?: boolean;
  readonly looksForTotals?: boolean;
  /** How much of each text to look at. */
  readonly headBytes: number;
}

interface Head {
  readonly bytes: Buffer;
  readonly isWhole: boolean;
  /** The size of the whole text, or an estimate. */
  readonly size: number;
}

const SIGNATURE_BYTES = 4 * KIB;
const MOST_LAYERS = 4;
const TAIL_BYTES = KIB;
const UNUSUAL_RATIO = 200;
const MEASURED_BYTES = 32 * MIB;
const FEWEST_LINES = 100;
const ENDLESS_HEAD_BYTES = 4 * MIB;
const ZIP = /^PK(\cC\cD|\cE\cF|\cG\cH)/;
const JSON_ARRAY = /^\s*\[\s*(\{\s*["}]|\]\s*$)/;
const INDENTED_OBJECT = /^\s*\{[ \t]*[\r\n]\s*"/;

export function* inspectEach(files: FileSystem, inputs: readonly Input[], inspection: Inspection): Generator<TextFile> {
  const ends = { head: inspection.headBytes, tail: EDGE_BYTES };
  const view =
    files.readingAhead?.(
      inputs.map(({ path }) => path),
      ends,
    ) ?? files;
  for (const input of inputs) yield* inspect(view, input, inspection);
}

/** One text, or for an archive one for each of its files. */
export function inspect(files: FileSystem, { isStream, ...given }: Input, inspection: Inspection): TextFile[] {
  // The copy of a stream cannot change.
  const input = isStream ? given : stamped(files, given);
  const head = readHead(files, input, inspection.headBytes);
  if (!ZIP.test(head.bytes.toString('latin1', 0, 4))) return [inspectText(files, input, head, inspection)];
  const all = archives.filesIn(files, input, inspection);
  const { data, leftOut } = inspection.isTable ? withoutDocumentation(all) : { data: all, leftOut: '' };
  return data.map((file) => {
    const text = inspectText(files, file, readHead(files, file, inspection.headBytes), inspection);
    return leftOut === '' ? text : { ...text, leftOut };
  });
}

/** At least `length` bytes, if there are so many. `file` has the size that is stored. */
function readHead(files: FileSystem, { packing, ...file }: TextSource, length: number): Head {
  return withContent(files, file, (stored) => {
    if (packing === undefined) {
      return {
        bytes: readBytes(stored, 0, Math.min(length, file.size)),
        isWhole: length >= file.size,
        size: file.size,
      };
    }
    const unpacking = new packings.Unpacking(file.name, stored, packing);
    const chunks: Buffer[] = [];
    try {
      for (const chunk of unpacking) {
        if (unpacking.textBytes - chunk.length <= length) chunks.push(Buffer.from(chunk));
        // So few stored bytes say little of the size. Such text unpacks quickly, so more of it is measured.
        if (unpacking.textBytes <= (unpacking.ratio > UNUSUAL_RATIO ? MEASURED_BYTES : length)) continue;
        const storedBytes = Math.min(packing.to, file.size) - packing.from;
        const size = Math.max(Math.round(unpacking.ratio * storedBytes), unpacking.textBytes);
        return { bytes: Buffer.concat(chunks), isWhole: false, size };
      }
      const bytes = Buffer.concat(chunks);
      return { bytes, isWhole: bytes.length === unpacking.textBytes, size: unpacking.textBytes };
    } finally {
      unpacking.close();
    }
  });
}

/** The first lines as a file of their own: `length` bytes, or more if the lines are long or many are `skipped`. */
export function headOf(files: FileSystem, file: TextSource, length: number, skipped = 0) {
  // Only so much of an open pipe is sure to have come.
  const most = file.isEndless ? ENDLESS_HEAD_BYTES : RECORD_LIMIT + length;
  return withContent(files, file, (content) => {
    let read = readBytes(content, 0, length);
    let wanted = length;
    while (read.length === wanted && !hasLines(read, skipped + (wanted < most ? FEWEST_LINES : 0))) {
      wanted = wanted < most ? Math.min(8 * wanted, most) : 2 * wanted;
      read = readBytes(content, 0, wanted);
    }
    // What lies past the first letter of a legacy encoding is for tasks to read.
    const ascii =
      file.mayBeLegacy && !isAscii(read)
        ? read.subarray(
            0,
            read.findIndex((byte) => byte > 0x7f),
          )
        : read;
    const known = hasLines(ascii, skipped + 1) ? ascii : read;
    const isWhole = known === read && read.length < wanted;
    const end = isWhole ? read.length : known.findLastIndex((byte) => byte === LF || byte === CR) + 1 || read.length;
    return { file: { ...file, size: end, bytes: read.subarray(0, end) }, isWhole };
  });
}

function hasLines(bytes: Buffer, count: number): boolean {
  const lineEnd = bytes.includes(LF) ? LF : CR;
  let found = 0;
  for (let at = bytes.indexOf(lineEnd); at !== -1 && found < count; at = bytes.indexOf(lineEnd, at + 1)) found++;
  return found === count;
}

function inspectText(files: FileSystem, given: TextSource, firstHead: Head, inspection: Inspection): TextFile {
  let file = given;
  let head = firstHead;
  const add = (step: Step): void => {
    const { from = 0, to = given.size, steps = [] } = file.packing ?? {};
    file = { ...file, packing: { from, to, steps: [...steps, step] } };
    head = readHead(files, file, inspection.headBytes);
  };
  const isCells = isSheet(given);
  const storedAs = isCells ? ['Excel'] : file.packing ? ['zip'] : [];
  for (let kind = codecOf(head.bytes); kind && storedAs.length < MOST_LAYERS; kind = codecOf(head.bytes)) {
    add({ kind });
    storedAs.push(kind);
  }
  const signature = head.bytes.subarray(0, SIGNATURE_BYTES);
  if (!isCells) refuseBinary(file.name, signature);
  const exactSize = file.packing && !head.isWhole ? archives.statedSize(files, file, head.size) : undefined;
  const unpacked = head;

  const stated = isCells ? { encoding: UTF8, markBytes: 0 } : statedEncoding(signature, file.name, inspection.encoding);
  const isOpen = stated === undefined && isAscii(head.bytes);
  const legacy = stated || isOpen ? undefined : withContent(files, file, (text) => detectLegacy(text, file.name));
  const { encoding = UTF8, markBytes = 0 } = { ...legacy, ...stated };
  let start = markBytes;
  if (!isCells) storedAs.push(encoding);
  const isArray = (): boolean => JSON_ARRAY.test(head.bytes.toString('latin1', start, SIGNATURE_BYTES));
  const needsSplitting = (): boolean => isArray() || holdsIndentedRows(head, start);
  if (encoding !== UTF8 || (inspection.splitsArrays && start > 0 && needsSplitting())) {
    add({ kind: 'text', encoding, markBytes });
    start = 0;
  }
  if (inspection.splitsArrays && !isCells && needsSplitting()) {
    storedAs.push(isArray() ? 'a JSON array' : 'indented JSON');
    add({ kind: 'JSON' });
  }

  const size = exactSize !== undefined && head === unpacked ? exactSize : head.size;
  if (file.packing) packings.checkExpansion(file.name, given.size, size);
  const lineEnd = head.bytes.subarray(0, SIGNATURE_BYTES).indexOf('\n', start);
  return {
    file: { ...file, size, ...(isOpen && !head.isWhole && { mayBeLegacy: true }) },
    start,
    storedAs: storedAs.join(', '),
    firstLine: lineEnd === -1 ? undefined : head.bytes.toString('latin1', start, lineEnd + 1),
    doubt: legacy?.doubt,
    mayEndWithTotal: inspection.looksForTotals && head.isWhole && hasTotal(head.bytes),
  };
}

/** Objects one after another, as jq prints them. One by itself that holds an array is more likely to wrap the rows. */
function holdsIndentedRows({ bytes, isWhole }: Head, start: number): boolean {
  if (!INDENTED_OBJECT.test(bytes.toString('latin1', start, SIGNATURE_BYTES))) return false;
  const text = bytes.toString('latin1', start);
  return /[\r\n]\}\s*\{/.test(text) || (isWhole && !/":\s*\[/.test(text));
}

function hasTotal(text: Buffer): boolean {
  const labels = text.toString('utf8', Math.max(0, text.length - TAIL_BYTES)).match(/\p{L}[\p{L} ]{1,20}:?/gu) ?? [];
  return labels.some((label) => footers.TOTAL.test(label.trim()));
}
