import type { TextColumn } from '../../columns/column-batch.js';
import { forEachLine } from '../text/line-reader.js';

const SPACE = 0x20;
const HASH = 0x23;

/** Each line's label, and what follows it up to a comment. Lines with neither are passed over. The cells stay where they lie. */
export function splitPoints(lines: Uint8Array): [labels: TextColumn, features: TextColumn] {
  const buffer = Buffer.from(lines.buffer, lines.byteOffset, lines.length);
  const bytes = new Uint8Array(lines.buffer, lines.byteOffset, lines.length);
  const [labelStarts, labelEnds, featureStarts, featureEnds]: number[][] = [[], [], [], []];
  let comment = buffer.indexOf(HASH);
  forEachLine(buffer, (lineStart, lineEnd) => {
    if (comment >= 0 && comment < lineStart) comment = buffer.indexOf(HASH, lineStart);
    let at = lineStart;
    let end = comment >= 0 ? Math.min(comment, lineEnd) : lineEnd;
    while (at < end && bytes[at] <= SPACE) at++;
    if (at === end) return;
    while (bytes[end - 1] <= SPACE) end--;
    labelStarts.push(at);
    while (at < end && bytes[at] > SPACE) at++;
    labelEnds.push(at);
    while (at < end && bytes[at] <= SPACE) at++;
    featureStarts.push(at);
    featureEnds.push(end);
  });
  const between = (starts: number[], ends: number[]): TextColumn => ({
    type: 'text',
    bytes,
    starts: new Int32Array(starts),
    ends: new Int32Array(ends),
  });
  return [between(labelStarts, labelEnds), between(featureStarts, featureEnds)];
}
