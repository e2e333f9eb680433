// What the first rows show of a column's decimal mark, and of the order of day and month in its dates.
import { orderAmong } from '../cells/date-order.js';
import * as marks from '../cells/mark-evidence.js';
import type { DecimalMark } from '../cells/numbers.js';
import type { DateOrder } from '../cells/times.js';
import { type Spelling, sampleOf, type TableFile } from './plan-ranges.js';

export const delimiterOf = ({ dialect }: TableFile): string => dialect?.delimiter ?? ',';

/** Gives each file that has no answer the one on which the files with its delimiter agree. */
export function shared<T>(files: readonly TableFile[], own: readonly (T | undefined)[]): (T | undefined)[] {
  const given = new Map<string, Set<T>>();
  files.forEach((file, place) => {
    const answer = own[place];
    if (answer !== undefined) given.set(delimiterOf(file), (given.get(delimiterOf(file)) ?? new Set<T>()).add(answer));
  });
  return files.map((file, place) => {
    const answers = given.get(delimiterOf(file));
    return own[place] ?? (answers?.size === 1 ? [...answers][0] : undefined);
  });
}

/** By file. One cell such as 1,5 settles it, since a cell that then says otherwise is an error in any order. */
export function marksOfFirstRows(files: readonly TableFile[], index: number): DecimalMark[] {
  const shown = shared(
    files,
    files.map((file) => marks.markOf(marks.weighTexts(sampleOf(file, index), false))),
  );
  return files.map((file, place) => {
    if (shown[place] !== undefined) return shown[place];
    if (file.dialect === undefined || file.constants.has(index)) return '.';
    if (delimiterOf(file) !== ',' || !sampleOf(file, index).some((cell) => /[.,]/.test(cell))) return undefined;
    const columns = file.names.map((_, field) => marks.weighTexts(file.sample.map((cells) => cells[field] ?? '')));
    return marks.markOfColumns(columns, ',') === ',' ? undefined : '.';
  });
}

/** For a column whose own cells fit either mark: the other columns decide, and failing that the delimiter hints. */
export function spellingBeside(others: DecimalMark, delimiter: string): Spelling {
  if (delimiter === ',') return others === ',' ? {} : { mark: '.', isGuessed: true };
  return { mark: others, isGuessed: true, trustsPoint: delimiter !== ';' };
}

export function orderOfFirstRows(files: readonly TableFile[], index: number): DateOrder | undefined {
  const order = orderAmong(files.flatMap((file) => sampleOf(file, index)));
  return order === 'either' ? undefined : order;
}
