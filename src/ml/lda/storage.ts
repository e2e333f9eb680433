// The saved form of a model, as laid out in docs/stored-formats.md.

import type { TextColumn } from '../../columns/column-batch.js';
import { contiguousText } from '../../columns/columns.js';
import { copyCells } from '../../columns/text-builder.js';
import type { SaveOptions } from '../../rdd/save.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { respace } from '../../task/workspace.js';
import { offsetsOf } from '../core/arrays.js';
import { loadModel, saveModel } from '../core/model-folder.js';
import type { LDASummary } from './model.js';
import { strideOf, type Topics } from './topics.js';
import type { Lexicon } from './vocabulary.js';

const KIND = { kind: 'lda', version: 2 };

interface Model {
  readonly topics: Topics;
  readonly lexicon: Lexicon;
  readonly summary: LDASummary;
}

interface StoredTexts {
  readonly termBytes: Uint8Array;
  readonly termOffsets: Int32Array;
}

interface StoredTerms extends StoredTexts {
  readonly lambda: Float32Array;
  /** Version 1 has none. */
  readonly frequencies: Float32Array;
}

export function save(
  sc: SparkContext,
  path: string,
  { topics, lexicon: { terms, frequencies, phrases }, summary }: Model,
  options: SaveOptions,
): Promise<void> {
  const { k, alpha, eta, lambda } = topics;
  const stored: StoredTerms = { ...storedTexts(terms), lambda: respace(lambda, strideOf(k), k), frequencies };
  const datasets = { terms: [stored], phrases: phrases ? [storedTexts(phrases)] : [] };
  return saveModel(sc, path, { ...KIND, parameters: { k, alpha, eta, summary }, datasets }, options);
}

export function load(sc: SparkContext, path: string): Model {
  const stored = loadModel<Pick<Topics, 'k' | 'alpha' | 'eta'> & Pick<Model, 'summary'>>(sc, path, KIND);
  const { k, alpha, eta, summary } = stored.parameters;
  const [{ lambda, frequencies = frequenciesIn(lambda, k, eta), ...terms }] = stored.collect<StoredTerms>('terms');
  const [phrases] = stored.version > 1 ? stored.collect<StoredTexts>('phrases').map(textsOf) : [];
  const topics = { k, alpha, eta, optimizer: summary.optimizer, lambda: respace(lambda, k, strideOf(k)) };
  return { topics, lexicon: { terms: textsOf(terms), frequencies, phrases }, summary };
}

function storedTexts(texts: TextColumn): StoredTexts {
  const { bytes, ends } = copyCells(texts);
  return { termBytes: bytes, termOffsets: offsetsOf(ends) };
}

const textsOf = ({ termBytes, termOffsets }: StoredTexts): TextColumn => contiguousText(termBytes, termOffsets);

/** Each term's tokens in all the topics. The online optimizer may have seen none of them. */
function frequenciesIn(lambda: Float32Array, k: number, eta: number): Float32Array {
  return new Float32Array(lambda.length / k).map((_, term) =>
    Math.max(
      eta,
      lambda.subarray(term * k, (term + 1) * k).reduce((sum, cell) => sum + cell - eta, 0),
    ),
  );
}
