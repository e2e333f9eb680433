import { posix } from 'node:path';
import { UsageError } from '../../base/errors.js';
import { Damage } from '../codecs/decoder.js';
import type { Packing } from '../codecs/packing.js';
import type { ZipEntry } from '../codecs/zip.js';
import type { ReadOptions } from '../read-options.js';
import { parsePart, type Unpack } from './xml.js';

export type SheetOptions = Pick<ReadOptions, 'sheet' | 'decimal'>;

interface Worksheet {
  readonly name: string;
  readonly isHidden: boolean;
  readonly packing: Packing;
}

/** How to get the text of the sheet with this name or position, or else of the only one with data. */
export function sheetOf(
  file: string,
  entries: ReadonlyMap<string, ZipEntry>,
  { sheet: wanted, decimal }: SheetOptions,
  unpack: Unpack,
): Packing {
  const sheets = worksheetsOf(entries, unpack, decimal === ',');
  const listed = (some: readonly Worksheet[]): string => some.map(({ name }) => name).join(', ');
  if (wanted !== undefined) {
    const given = String(wanted);
    const byName =
      sheets.find(({ name }) => name === wanted) ??
      sheets.find(({ name }) => typeof wanted === 'string' && name.trim().toLowerCase() === given.trim().toLowerCase());
    const sheet = byName ?? (/^\d+$/.test(given) ? sheets[Number(given) - 1] : undefined);
    if (sheet !== undefined) return sheet.packing;
    throw new UsageError(`${file} has no sheet ${JSON.stringify(given)}.`, { remedy: `It has: ${listed(sheets)}.` });
  }
  const filled = sheets.length === 1 ? sheets : sheets.filter(({ packing }) => hasData(packing, unpack));
  const visible = filled.filter(({ isHidden }) => !isHidden);
  const candidates = visible.length > 0 ? visible : filled;
  if (candidates.length <= 1) return (candidates[0] ?? sheets[0]).packing;
  throw new UsageError(`${file} has several sheets with data: ${listed(candidates)}.`, {
    remedy: 'Choose one with --sheet, by its name or its position.',
  });
}

function worksheetsOf(entries: ReadonlyMap<string, ZipEntry>, unpack: Unpack, needsCommas: boolean): Worksheet[] {
  const partAt = (path = ''): Packing | undefined => entries.get(path)?.packing();
  // Parts are found by their ids, or by what they are.
  const paths = new Map<string | undefined, string>();
  const worksheets = new Set<string | undefined>();
  parsePart(unpack, partAt('xl/_rels/workbook.xml.rels'), {
    open(_, { Id: id, Type: type = '', Target: target = '' }) {
      for (const key of [id, posix.basename(type)]) paths.set(key, posix.resolve('/xl', target).slice(1));
      if (type.endsWith('/worksheet')) worksheets.add(id);
    },
  });
  const found: { name: string; isHidden: boolean; part?: Packing }[] = [];
  let is1904 = false;
  parsePart(unpack, partAt('xl/workbook.xml'), {
    open(element, { name = '', state = 'visible', date1904 = '', ...others }) {
      if (element === 'workbookPr') is1904 ||= /^(1|true)$/.test(date1904);
      const [, id] = Object.entries(others).find(([attribute]) => attribute.endsWith(':id')) ?? [];
      if (element !== 'sheet' || !worksheets.has(id)) return;
      found.push({ name, isHidden: state !== 'visible', part: partAt(paths.get(id)) });
    },
  });
  if (found.length === 0) throw new Damage('it has no worksheet');
  const shared = {
    strings: partAt(paths.get('sharedStrings')),
    styles: partAt(paths.get('styles')),
    is1904,
    needsCommas,
  };
  return found.map(({ part, ...sheet }) => {
    if (part === undefined) throw new Damage(`its sheet ${sheet.name} is missing`);
    return { ...sheet, packing: { ...part, steps: [...part.steps, { kind: 'Excel', ...shared }] } };
  });
}

function hasData(packing: Packing, unpack: Unpack): boolean {
  const unpacking = unpack(packing);
  try {
    for (const chunk of unpacking) if (/[^\s,]/.test(chunk.toString('latin1'))) return true;
    return false;
  } finally {
    unpacking.close();
  }
}
