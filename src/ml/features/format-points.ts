import { ByteBuffer } from '../../base/byte-buffer.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { contiguousText } from '../../columns/columns.js';
import { writeDouble } from '../../columns/number-text.js';
import { type Entries, entriesOf } from './entries.js';
import type { FeatureMap } from './feature-map.js';
import type { Rows } from './rows.js';
import type { UnseenNames } from './unseen-names.js';

const SPACE = 0x20;
const COLON = 0x3a;
const ZERO = 0x30;

/** Each row's part of a LIBSVM line: its class, 0 by default, and then ` index:value` for each feature that is not 0. */
export function formatPoints(
  map: FeatureMap,
  places: readonly number[],
  rows: Rows,
  classes?: Uint8Array,
  unseen?: UnseenNames,
): TextColumn {
  const columns = places.map((place, index): Entries => {
    const { offsets, features, values } = entriesOf(map, place, rows.features[index], unseen);
    return { offsets: offsets?.slice(), features, values: values?.slice() };
  });
  const out = new ByteBuffer();
  const ends = new Int32Array(rows.length + 1);
  for (let row = 0; row < rows.length; row++) {
    out.push(ZERO + (classes?.[row] ?? 0));
    for (const { offsets, features, values } of columns) {
      if (offsets === undefined) writePair(out, features[row], values === undefined ? 1 : values[row]);
      else writeSparse(out, features, values as Float64Array, offsets[row], offsets[row + 1]);
    }
    ends[row + 1] = out.length;
  }
  return contiguousText(out.take(), ends);
}

/** In ascending order, with the values of a repeated feature added up. */
function writeSparse(out: ByteBuffer, features: Int32Array, values: Float64Array, from: number, to: number): void {
  let ascending = from + 1;
  while (ascending < to && features[ascending - 1] < features[ascending]) ascending++;
  if (ascending >= to) {
    for (let at = from; at < to; at++) writePair(out, features[at], values[at]);
    return;
  }
  // A feature and its place in the row as one number, which sorts without a comparison function.
  const count = to - from;
  const keys = new Float64Array(count);
  for (let i = 0; i < count; i++) keys[i] = (features[from + i] + 1) * count + i;
  let feature = -1;
  let sum = 0;
  for (const key of keys.sort()) {
    const at = from + (key % count);
    if (features[at] !== feature) {
      writePair(out, feature, sum);
      [feature, sum] = [features[at], 0];
    }
    sum += values[at];
  }
  writePair(out, feature, sum);
}

function writePair(out: ByteBuffer, feature: number, value: number): void {
  if (feature < 0 || value === 0) return;
  out.push(SPACE);
  writeDouble(out, feature + 1);
  out.push(COLON);
  writeDouble(out, value);
}
