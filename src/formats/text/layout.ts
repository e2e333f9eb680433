// Works out how one file holds its table.

import { shown } from '../cells/convert.js';
import { Clues } from '../csv/clues.js';
import * as comments from '../csv/comments.js';
import { detectDialect, type WrittenDialect } from '../csv/detect-dialect.js';
import { type Dialect, NO_DELIMITER } from '../csv/dialect.js';
import type { FirstCells } from '../csv/footer.js';
import { delimitedLayout } from '../csv/layout.js';
import { sampleText, skipLines } from '../csv/sample.js';
import type { Shape } from '../csv/shape.js';
import * as unusualDialect from '../csv/unusual-dialect.js';
import * as json from '../json/layout.js';
import type { Kinds } from '../json/surveyor.js';
import type { TableOptions } from '../read-options.js';
import type { TextFile } from './inspect.js';
import { LineReader, withLineReader } from './line-reader.js';
import type { ByteRange } from './splits.js';
import type { Staging } from './staging.js';

/** What a file's head shows. The range starts at the first row, and runs to the end of the file. */
export interface Layout extends ByteRange {
  /** Undefined for JSON Lines. */
  readonly dialect?: Dialect;
  /** Set with `dialect`. */
  readonly rules?: RowRules;
  /** For JSON Lines whose sample was the whole file. */
  readonly kinds?: Kinds;
  readonly names: readonly string[];
  readonly hasHeader: boolean;
  /** The first rows. */
  readonly sample: readonly (readonly string[])[];
  readonly bytesPerRow: number;
  /** What was detected, in phrases. */
  readonly findings: readonly string[];
  readonly warnings: readonly string[];
  /** To be given if the table has no other file. */
  readonly warningIfAlone?: string;
}

/** What tasks hold each row of a delimited file to, and what its head leaves open. */
export interface RowRules {
  readonly shape: Shape;
  /** Set when there may be notes under the table. */
  readonly firstCells?: FirstCells;
  /** For the columns at the end that have no name, and no value so far. */
  readonly spareNames: readonly string[];
  /** No row at all has a value in those. */
  readonly isWidthKnown?: boolean;
  /** A character that may or may not be the quote. */
  readonly doubtedQuote?: string;
  readonly isEscapeGiven: boolean;
}

/** A table may have thousands of parts, and the driver keeps a sample of each. */
const ROWS_OF_LATER_FILES = 40;

/** Nothing, or comments and a Markdown fence. */
const ABOVE_JSON = /^(?=\s*[{[])|^((#|\/\/|```)[^\r\n]*[\r\n]+)+(?=\{\s*")/;

const DELIMITER_NAMES = new Map([
  [',', 'commas'],
  ['\t', 'tabs'],
  [';', 'semicolons'],
  ['|', 'pipes'],
  [' ', 'spaces'],
  [NO_DELIMITER, 'no delimiter'],
]);

/** Undefined for a file with nothing in it. `first` is the layout of the table's first file, which guides the others. */
export async function detectLayout(
  staging: Staging,
  text: TextFile,
  options: TableOptions,
  first?: Layout,
): Promise<Layout | undefined> {
  const reader = new LineReader(staging.files, text.file);
  try {
    let start = skipLines(reader, text.start, options.skip ?? 0);
    const declared = /^"?sep=(.)"?[,;\t]*[\r\n]/i.exec(
      reader.bytes(start, Math.min(start + 256, text.file.size)).toString(),
    );
    if (declared !== null) start = skipLines(reader, start, 1);
    const sample = sampleText(reader, start);
    const [remarks] = (options.delimiter === undefined && ABOVE_JSON.exec(sample)) || [];
    if (remarks !== undefined) {
      const [top, lines] = [start + Buffer.byteLength(remarks), sample.slice(remarks.length)];
      const layout = json.jsonLayout(reader, top, lines, first && ROWS_OF_LATER_FILES);
      const skipped = remarks === '' ? [] : ['opening comments skipped'];
      if (layout !== undefined) return { ...layout, findings: [text.storedAs, ...layout.findings, ...skipped] };
    }

    const clues = new Clues(
      first?.hasHeader ? first.names : first ? [first.names.length] : options.wanted,
      text.file.name,
    );
    const comment = options.comment === 'none' ? '' : options.comment;
    const table =
      sample.startsWith(comment || '#') && comment !== '' ? comments.textUnderRemarks(reader, start, comment) : sample;
    const written = detectDialect(table, { ...options, comment, delimiter: options.delimiter ?? declared?.[1] }, clues);
    const { delimiter, quote, escape: escapeMark } = written;
    const findings = [text.storedAs, DELIMITER_NAMES.get(delimiter) ?? `delimiter ${shown(delimiter)}`];
    if (quote !== '"' && quote !== '') findings.push(`quote ${quote}`);
    if (escapeMark !== quote) findings.push(`escape ${escapeMark}`);
    const context = { options, clues, first, findings, mostRows: first && ROWS_OF_LATER_FILES };
    const dialect = {
      ...written,
      hashes: comment === undefined && delimiter !== '#',
      formulas: options.quote === undefined,
    };
    if (isUsual(written)) return delimitedLayout(reader, start, dialect, context);

    const copy = await staging.write(text.file.name, unusualDialect.withUsualQuotes(reader, start, written));
    const rewritten = { ...context, options: { ...options, quote: '"', escape: '"' } };
    return withLineReader(staging.files, copy, (source) =>
      delimitedLayout(source, 0, { ...dialect, quote: '"', escape: '"' }, rewritten),
    );
  } finally {
    reader.close();
  }
}

function isUsual({ quote, escape: escapeMark }: WrittenDialect): boolean {
  return quote === '' || Buffer.byteLength(quote + escapeMark) === 2;
}
