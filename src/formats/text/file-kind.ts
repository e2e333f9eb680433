import { TsparkError } from '../../base/errors.js';

export const SAVE_AS_CSV = 'Save the sheet as .xlsx or as CSV, and give that file.';
const UNPACK = 'Unpack it first, or pipe it in. gzip, zstd, bzip2, xz and zip are read directly.';
const EXPORT = 'Export its data as CSV or JSON Lines.';

/** How a file starts, as Latin-1; what it then is; and what to do about it. */
const BINARY_KINDS: readonly (readonly [RegExp, string, string])[] = [
  [/^PK\cC\cD/, 'a zip archive or a workbook inside another archive', 'Unpack the outer one first.'],
  [/^\xd0\xcf\cQ\xe0/, 'an Excel 97-2003 workbook or another Office document', SAVE_AS_CSV],
  [
    /^PAR1[\cU\0]/,
    'a Parquet file',
    'Parquet is read unpacked, and with no text files beside it. In a job, use readTable or spark.read.parquet.',
  ],
  [/^ORC.*\0/s, 'an ORC file', EXPORT],
  [/^Obj\cA/, 'an Avro file', EXPORT],
  [/^ARROW1\0/, 'an Arrow file', EXPORT],
  [/^SQLite format 3\0/, 'an SQLite database', EXPORT],
  [/^%PDF-/, 'a PDF document', EXPORT],
  [/^(\x89PNG|\xff\xd8\xff|GIF8[79]a)/, 'an image', EXPORT],
  [/^\cD"M\cX/, 'compressed with lz4', UNPACK],
  [/^7z\xbc\xaf/, 'a 7-Zip archive', UNPACK],
  [/^.{256}\0ustar/s, 'a tar archive', UNPACK],
];

/** Names a binary file of a well-known kind for what it is. */
export function refuseBinary(name: string, head: Buffer): void {
  const text = head.toString('latin1');
  const kind = BINARY_KINDS.find(([signature]) => signature.test(text));
  if (kind !== undefined) throw new TsparkError(`${name} is ${kind[1]}, not text.`, { remedy: kind[2] });
}

/** Whether the lines are labelled points: `label index:value index:value …`. */
export function looksLikeLibsvm(sample: string): boolean {
  const points = sample
    .split(/[\r\n]+/)
    .map((line) => line.replace(/#.*/, '').trim().split(/\s+/))
    .filter(([label]) => label !== '');
  const isPoint = ([label, ...features]: string[]): boolean =>
    /^([-+]?[\d.]+(e[-+]?\d+)?|true|false)$/i.test(label) && features.every((pair) => /^(\d+|qid):[^:,;]+$/.test(pair));
  // A damaged line is for the reader of the points to report, so most lines are enough.
  return (
    points.some((point) => point.length > 1 && isPoint(point)) && 2 * points.filter(isPoint).length > points.length
  );
}
