/** The decimal mark; the other one then separates thousands. Undefined when the data has not shown which it is. */
export type DecimalMark = '.' | ',' | undefined;

/** What people and programs write for a number that is not there. */
export const MISSING_MARKERS: readonly string[] = [
  ...['NA', 'N/A', 'n/a', 'na', 'n.a.', '#N/A', '<NA>', 'NaN', 'nan', 'NAN', 'NULL', 'null', 'Null', '\\N'],
  ...['None', 'nil', '?', '-', '--', '–', '—', '.', '..', '...', '*', '**', '***', '****', '*****'],
];

export const PLAIN_NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;
export const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?(e[-+]?\d+)?$/i;
const INFINITE = /^([-+]?)inf(inity)?$/i;
/** Any letter but those of an exponent and of `infinity`. */
const FOREIGN_LETTER = /[a-dghj-mo-su-xz]/i;
/** Groups of three, or India's groups of two before the last. */
const GROUPED = {
  '.': /^[-+]?[1-9]\d{0,2}(([, '’])\d{3}(\2\d{3})*|(,\d\d)+,\d{3})(\.\d*)?$/,
  ',': /^[-+]?[1-9]\d{0,2}([. '’])\d{3}(\1\d{3})*(,\d*)?$/,
};

/** The number in a cell, however it is spelt. Undefined when there is none, or the two marks give different ones. */
export function parseNumber(cell: string, mark: DecimalMark): number | undefined {
  if (mark === undefined) {
    const [withPoint, withComma] = [parseNumber(cell, '.'), parseNumber(cell, ',')];
    return withPoint === undefined || withComma === undefined || withPoint === withComma
      ? (withPoint ?? withComma)
      : undefined;
  }
  if (mark === '.' && PLAIN_NUMBER.test(cell)) return Number(cell);
  if (FOREIGN_LETTER.test(cell) || !/\d|inf|\P{ASCII}/iu.test(cell)) return undefined;
  let text = tidy(cell);
  const infinite = INFINITE.exec(text);
  if (infinite !== null) return Number(`${infinite[1]}Infinity`);
  if (GROUPED[mark].test(text)) text = text.replace(mark === '.' ? /[, '’]/g : /[. '’]/g, '');
  if (mark === ',') text = text.includes('.') ? '' : text.replace(',', '.');
  return PLAIN_NUMBER.test(text) ? Number(text) : undefined;
}

/** Undoes typography and accounting: wide digits, narrow spaces, a currency sign, a true minus, (12) and 12-. */
function tidy(cell: string): string {
  return cell
    .replace(/[\uff08-\uff19\u00a0\u2009\u202f]/g, (character) => character.normalize('NFKC'))
    .trim()
    .replace(/^[−–]/, '-')
    .replace(/^([-+(]?)\p{Sc} ?| ?\p{Sc}$/u, '$1')
    .replace(/^\(([\d.,' ]+)\)$|^([\d.,' ]+)-$/, '-$1$2');
}

export function isNumber(cell: string): boolean {
  return parseNumber(cell, '.') !== undefined || parseNumber(cell, ',') !== undefined;
}

export function isMissing(cell: string): boolean {
  return cell === '' || MISSING_MARKERS.includes(cell);
}

const BOOLEANS = new Map([
  ...['true', 't', 'yes', 'y', 'on', '1', '+1', '1.0'].map((word) => [word, 1] as const),
  ...['false', 'f', 'no', 'n', 'off', '0', '-1', '0.0', '-1.0'].map((word) => [word, 0] as const),
]);

export function parseBoolean(cell: string): number | undefined {
  return BOOLEANS.get(cell.trim().toLowerCase());
}
