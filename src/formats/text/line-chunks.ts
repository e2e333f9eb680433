import { partitionsForBytes } from '../../plan/parallelism.js';
import type { RDD } from '../../rdd/rdd.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { sampleText, skipLines } from '../csv/sample.js';
import type { ReadOptions } from '../read-options.js';
import { headOf, type TextFile } from './inspect.js';
import { withLineReader } from './line-reader.js';
import { type LineChunk, lendChunks, readChunks } from './lines.js';
import { type ByteRange, extentsOf, splitRanges, totalBytes } from './splits.js';
import { type Paths, textFilesOf, wholeRange } from './staged-inputs.js';
import { HEAD_BYTES } from './staging.js';

export type LineOptions = Pick<ReadOptions, 'encoding' | 'sheet' | 'skip'>;

/** The inputs as chunks of whole lines, in order, for formats that a job parses by itself. */
export async function readLineChunks(
  sc: SparkContext,
  inputs: Paths,
  options: LineOptions = {},
): Promise<RDD<LineChunk>> {
  return sc.source({ name: 'scan', splits: await splitsOf(sc, inputs, options), read: readChunks, extentsOf });
}

/** The same without copying, for a `mapPartitions` that is done with each chunk before it takes the next. */
export async function borrowLineChunks(sc: SparkContext, inputs: Paths, options: LineOptions): Promise<RDD<LineChunk>> {
  return sc.sourceOfBatches({ name: 'scan', splits: await splitsOf(sc, inputs, options), read: lendChunks, extentsOf });
}

async function splitsOf(sc: SparkContext, inputs: Paths, options: LineOptions) {
  const ranges = await rangesOf(sc, inputs, options);
  return splitRanges(ranges, partitionsForBytes(totalBytes(ranges), sc.settings));
}

/** The first lines of the inputs. Standard input can still be read afterwards. */
export async function peekLines(sc: SparkContext, inputs: Paths, options: LineOptions = {}): Promise<string> {
  for (const text of await textFilesOf(sc, inputs, {
    encoding: options.encoding,
    sheet: options.sheet,
    isPeek: true,
  })) {
    const { file: head } = headOf(sc.files, text.file, HEAD_BYTES, options.skip);
    const start = startOf(sc, text, options.skip);
    if (start < head.size) return withLineReader(sc.files, head, (reader) => sampleText(reader, start));
  }
  return '';
}

async function rangesOf(sc: SparkContext, inputs: Paths, { encoding, sheet, skip }: LineOptions): Promise<ByteRange[]> {
  return (await textFilesOf(sc, inputs, { encoding, sheet })).map((text) => {
    const range = wholeRange(text);
    if (!skip) return range;
    const start = startOf(sc, text, skip);
    // The size may be an estimate that falls short of the lines skipped.
    const end = text.file.packing ? Math.max(range.end, start + 1) : range.end;
    return { file: { ...text.file, size: end }, start, end };
  });
}

/** Where the text starts once `skip` lines are left out. */
function startOf(sc: SparkContext, { file, start }: TextFile, skip = 0): number {
  if (skip === 0) return start;
  const { file: head } = headOf(sc.files, file, HEAD_BYTES, skip);
  return withLineReader(sc.files, head, (reader) => skipLines(reader, start, skip));
}
