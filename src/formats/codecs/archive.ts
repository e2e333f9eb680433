// What a zip file holds: texts, or the sheet of a workbook.

import { TsparkError } from '../../base/errors.js';
import type { FileSystem } from '../../fs/file-system.js';
import { readBytes, type SourceFile } from '../../fs/inputs.js';
import { isHiddenName } from '../../fs/partition-folders.js';
import * as workbook from '../excel/workbook.js';
import { type TextSource, withContent } from '../text/content.js';
import { SAVE_AS_CSV } from '../text/file-kind.js';
import { checkExpansion, damaged, Unpacking } from './packing.js';
import * as zip from './zip.js';

const GZIP_SIZE_BYTES = 4;

/** Entries that show a zip file to be a document, and what it then is. */
const DOCUMENTS = new Map([
  ['xl/workbook.bin', 'a binary Excel workbook'],
  ['[Content_Types].xml', 'an Office document'],
  ['META-INF/manifest.xml', 'an OpenDocument spreadsheet or document'],
]);

/** Like the files of a folder: by name, and without the hidden ones, of which `__MACOSX` is one. */
export function filesIn(files: FileSystem, archive: SourceFile, options: workbook.SheetOptions): TextSource[] {
  const { name } = archive;
  return withContent(files, archive, (stored) => {
    let kind = 'zip';
    try {
      const entries = new Map(zip.zipEntries(stored, archive.size).map((entry) => [entry.name, entry]));
      checkExpansion(
        name,
        archive.size,
        [...entries.values()].reduce((sum, { size }) => sum + size, 0),
      );
      if (entries.has('xl/workbook.xml')) {
        kind = 'Excel';
        const packing = workbook.sheetOf(name, entries, options, (part) => new Unpacking(name, stored, part));
        return [{ ...archive, packing }];
      }
      const [, document] = [...DOCUMENTS].find(([entry]) => entries.has(entry)) ?? [];
      if (document !== undefined) throw new TsparkError(`${name} is ${document}, not text.`, { remedy: SAVE_AS_CSV });
      return [...entries.values()]
        .filter((entry) => !entry.name.split('/').some((part) => part !== '.' && isHiddenName(part)))
        .sort((a, b) => (a.name < b.name ? -1 : 1))
        .map((entry) => ({ ...archive, name: `${name}/${entry.name}`, archive: name, packing: entry.packing() }));
    } catch (cause) {
      if (!(cause instanceof zip.Unsupported)) throw damaged(name, kind, cause);
      throw new TsparkError(`Cannot read ${name}: ${cause.message}.`, { remedy: 'Unpack it first.', cause });
    }
  });
}

/** The size of the text, if the container states one that is near the estimate. gzip's is of its last member only. */
export function statedSize(files: FileSystem, { packing, ...file }: TextSource, estimate: number): number | undefined {
  const last = packing?.steps.at(-1);
  if (last?.kind === 'zip') return last.size;
  if (last?.kind !== 'gzip' || packing?.steps.length !== 1) return undefined;
  const trailer = withContent(files, file, (stored) => readBytes(stored, file.size - GZIP_SIZE_BYTES, GZIP_SIZE_BYTES));
  const size = trailer.readUInt32LE();
  return size > estimate / 1.5 && size < estimate * 4 ? size : undefined;
}
