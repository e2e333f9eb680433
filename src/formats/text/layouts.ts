// Finds the layout of each of a table's files, without unpacking more than heads and without a look at most of many.

import { KIB } from '../../base/units.js';
import type { Input } from '../../fs/inputs.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import type { TableOptions } from '../read-options.js';
import { logLeftOut } from '../table-files.js';
import type { Opening } from './bundles.js';
import * as bundles from './bundles.js';
import { isSheet } from './content.js';
import { headOf, type TextFile } from './inspect.js';
import { detectLayout, type Layout } from './layout.js';
import { stagingOf } from './staged-inputs.js';
import { HEAD_BYTES, MANY_INPUTS } from './staging.js';

/** After so many files, one that starts as an earlier one did is taken to be written as that is. Tasks check each row. */
const FILES_LOOKED_AT = 10;
const MOST_MODELS = 20;
const LATER_HEAD_BYTES = 64 * KIB;
/** How a sheet is made text. The user's options of these names are for the other inputs. */
const SHEET_OPTIONS = { delimiter: ',', quote: '"', escape: '"' };
const NO_ROWS: Layout['sample'] = [];

/** In order, without the files that have nothing in them. */
export async function layoutsOf(sc: SparkContext, inputs: readonly Input[], options: TableOptions): Promise<Layout[]> {
  const { encoding, sheet, decimal, skip, delimiter, fileColumn } = options;
  const staging = {
    encoding,
    sheet,
    decimal,
    isTable: true,
    whileArriving: options.whileArriving && !skip,
    splitsArrays: !delimiter,
  };
  const layouts: Layout[] = [];
  const models: Layout[] = [];
  const openings: Opening[] = [];
  const isMany = inputs.length > MANY_INPUTS && fileColumn === undefined;
  for (const some of isMany ? [inputs.slice(0, FILES_LOOKED_AT), inputs.slice(FILES_LOOKED_AT)] : [inputs]) {
    const texts = await stagingOf(sc).textFiles(some, { ...staging, openings: isMany ? [...openings] : undefined });
    for (const names of new Set(texts.map(({ leftOut }) => leftOut))) logLeftOut(sc, names);
    for (const text of texts) {
      const like =
        layouts.length < FILES_LOOKED_AT && text.opening === undefined ? -1 : bundles.startsAs(text, openings);
      const layout =
        like === -1 ? await layoutOf(sc, text, options, layouts[0]) : inherited(text, models[like], openings[like]);
      if (layout === undefined) continue;
      layouts.push(layout);
      const isWanted = like === -1 && !skip && inputs.length > 1 && models.length < MOST_MODELS;
      const opening = isWanted ? openingOf(text, layout) : undefined;
      if (opening === undefined) continue;
      models.push(layout);
      openings.push(opening);
    }
  }
  if (sheet !== undefined && !options.isSheetShared) stagingOf(sc).checkSheetMet();
  return layouts;
}

async function layoutOf(sc: SparkContext, text: TextFile, given: TableOptions, first?: Layout) {
  const { file } = text;
  const staging = stagingOf(sc);
  const options = isSheet(file) ? { ...given, ...SHEET_OPTIONS } : given;
  if (file.packing === undefined && !file.mayBeLegacy) return detectLayout(staging, text, options, first);
  const head = headOf(sc.files, file, first ? LATER_HEAD_BYTES : HEAD_BYTES, options.skip);
  const layout = await detectLayout(staging, { ...text, file: head.file }, options, first);
  if (layout?.file === head.file) {
    const end = file.packing ? Math.max(file.size, head.file.size + Number(!head.isWhole)) : file.size;
    return { ...layout, file: { ...file, size: end }, end, kinds: head.isWhole ? layout.kinds : undefined };
  }
  // The head has no rows, or the text has to be rewritten.
  return head.isWhole ? layout : detectLayout(staging, { ...text, file: await staging.unpacked(file) }, options, first);
}

/** Undefined if the first line does not settle the layout, as under a title. */
function openingOf({ file, start, storedAs, firstLine }: TextFile, layout: Layout): Opening | undefined {
  const { dialect, hasHeader, warnings } = layout;
  if (firstLine === undefined || layout.file.path !== file.path || warnings.length > 0) return undefined;
  if (dialect === undefined) return { storedAs, isJson: true };
  if (layout.start !== start + (hasHeader ? firstLine.length : 0)) return undefined;
  const { delimiter } = dialect;
  return hasHeader
    ? { storedAs, header: firstLine }
    : { storedAs, delimiters: [delimiter, firstLine.split(delimiter).length - 1] };
}

function inherited({ file, start }: TextFile, model: Layout, { header = '' }: Opening): Layout {
  const top = file.members === undefined ? start + header.length : 0;
  return { ...model, file, start: top, end: file.size, kinds: undefined, sample: NO_ROWS };
}
