// What the cells of a column show of the decimal mark. The evidence of any parts of a column adds up to the column's.
import type { TextColumn } from '../../columns/column-batch.js';
import { cellText, textColumn } from '../../columns/columns.js';
import { type DecimalMark, isMissing, parseNumber } from './numbers.js';

const [COMMA, MINUS, POINT, ZERO] = [0x2c, 0x2d, 0x2e, 0x30];
/** Lists this many would have one of three items among them, which is no number. */
const ENOUGH_PAIRS = 20;

/** Counts of cells. */
export interface MarkEvidence {
  /** Numbers only with a decimal point, and only with a decimal comma. */
  points: number;
  commas: number;
  /** Those of `commas` that could be a list of two, such as 3,1; and those of them in ascending order. */
  pairs: number;
  ascendingPairs: number;
  /** Numbers with either mark. */
  neutral: number;
  words: number;
}

export const noEvidence = (): MarkEvidence => ({
  points: 0,
  commas: 0,
  pairs: 0,
  ascendingPairs: 0,
  neutral: 0,
  words: 0,
});

export function addEvidence(total: MarkEvidence, more: MarkEvidence): MarkEvidence {
  for (const key of Object.keys(total) as (keyof MarkEvidence)[]) total[key] += more[key];
  return total;
}

export const weighTexts = (cells: readonly string[], isForOthers?: boolean): MarkEvidence =>
  weigh(textColumn(cells), noEvidence(), isForOthers);

/** With `isForOthers` it stops at a word, since such a column says nothing of the others. */
export function weigh(cells: TextColumn, evidence: MarkEvidence, isForOthers = true): MarkEvidence {
  for (let row = 0; row < cells.starts.length && !(isForOthers && evidence.words > 0); row++) {
    if (cells.starts[row] === cells.ends[row] || weighPlain(cells, row, evidence)) continue;
    const cell = cellText(cells, row);
    const [withPoint, withComma] = [parseNumber(cell, '.') !== undefined, parseNumber(cell, ',') !== undefined];
    if (withPoint === withComma) evidence[withPoint || isMissing(cell) ? 'neutral' : 'words']++;
    else evidence[withPoint ? 'points' : 'commas']++;
  }
  return evidence;
}

/** The usual cell, from its bytes: digits with at most a minus and one mark between them. False for any other. */
function weighPlain({ bytes, starts, ends }: TextColumn, row: number, evidence: MarkEvidence): boolean {
  const start = starts[row] + Number(bytes[starts[row]] === MINUS);
  const end = ends[row];
  let markAt = -1;
  let [whole, fraction] = [0, 0];
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 >= 10) {
      if (markAt >= 0 || (bytes[at] !== POINT && bytes[at] !== COMMA) || at === start || at === end - 1) return false;
      markAt = at;
    } else if (markAt < 0) whole = 10 * whole + digit;
    else fraction = 10 * fraction + digit;
  }
  const mayBeGrouped = end - markAt === 4 && markAt - start <= 3 && bytes[start] !== ZERO;
  if (markAt < 0 || mayBeGrouped) evidence.neutral++;
  else if (bytes[markAt] === POINT) evidence.points++;
  else {
    evidence.commas++;
    const isPair = start === starts[row] && bytes[start] !== ZERO && bytes[markAt + 1] !== ZERO;
    evidence.pairs += Number(isPair);
    evidence.ascendingPairs += Number(isPair && whole < fraction);
  }
  return true;
}

/** The mark that most of the cells need, if any needs one. `1,5` and `1.234,5` need a comma; `1,234` may have either. */
export function markOf({ points, commas }: MarkEvidence): DecimalMark {
  return points === commas ? undefined : points > commas ? '.' : ',';
}

/** The mark that a file's columns of numbers agree on. One that may be of lists, such as 1,2 and 3,4, has no say. */
export function markOfColumns(columns: readonly MarkEvidence[], delimiter: string): DecimalMark {
  const mayBeLists = ({ commas, pairs, ascendingPairs, neutral }: MarkEvidence): boolean => {
    if (pairs < commas) return false;
    // Semicolons are what goes with decimal commas, so there it takes more to doubt them.
    if (delimiter === ';') return ascendingPairs === pairs && pairs > 1 && neutral > 0;
    return pairs < ENOUGH_PAIRS || ascendingPairs === pairs;
  };
  const shown = new Set(
    columns.map((column) =>
      column.words > 0 || (markOf(column) === ',' && mayBeLists(column)) ? undefined : markOf(column),
    ),
  );
  shown.delete(undefined);
  return shown.size === 1 ? [...shown][0] : undefined;
}
