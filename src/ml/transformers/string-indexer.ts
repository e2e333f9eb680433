import { TsparkError } from '../../base/errors.js';
import { bound } from '../../closure/bound.js';
import type { ColumnBatch, TextColumn } from '../../columns/column-batch.js';
import { numberColumn } from '../../columns/columns.js';
import { isFloating, isNested } from '../../columns/data-types.js';
import type { Broadcast } from '../../rdd/broadcast.js';
import { show } from '../../rdd/checks.js';
import type { Column } from '../../sql/column.js';
import type { DataFrame } from '../../sql/data-frame.js';
import { valueReader } from '../../sql/exchange/cells.js';
import * as sql from '../../sql/functions/index.js';
import * as frames from '../core/frames.js';
import type { StageSaveOptions } from '../core/model-folder.js';
import { byDefault, oneOf, SHARED } from '../core/params.js';
import { BaseEstimator, BaseTransformer, type Definition, paramsFor, storeSmall } from '../core/stage.js';
import { noteCategories } from './categories.js';
import { COLUMN_PAIRS, type ColumnPairs, pairsOf } from './column-pairs.js';
import { dictionaryOf, STRING } from './words.js';

export interface StringIndexerModelParams extends ColumnPairs {
  /** What a null or a new value does: `error` (the default), `skip` its row, or `keep` it under one more index. */
  readonly handleInvalid?: 'error' | 'skip' | 'keep';
}

export interface StringIndexerParams extends StringIndexerModelParams {
  /** Default: `frequencyDesc`. Values that are equally frequent go by the alphabet. */
  readonly stringOrderType?: keyof typeof ORDERS;
}

interface Tally {
  readonly label: string;
  readonly count: bigint;
}

const byAlphabet = (a: Tally, b: Tally): number => (a.label < b.label ? -1 : 1);
const ORDERS = {
  frequencyDesc: (a: Tally, b: Tally): number => Number(b.count - a.count) || byAlphabet(a, b),
  frequencyAsc: (a: Tally, b: Tally): number => Number(a.count - b.count) || byAlphabet(a, b),
  alphabetDesc: (a: Tally, b: Tally): number => byAlphabet(b, a),
  alphabetAsc: byAlphabet,
};

const MODEL: Definition<StringIndexerModelParams> = {
  name: 'StringIndexerModel',
  rules: { ...COLUMN_PAIRS, handleInvalid: SHARED.handleInvalid },
};
const ESTIMATOR: Definition<StringIndexerParams> = {
  name: 'StringIndexer',
  rules: { ...MODEL.rules, stringOrderType: byDefault('frequencyDesc', oneOf(...Object.keys(ORDERS))) },
};

export const INDEXER_KIND = { kind: 'string-indexer', version: 1 };

/**
 * Numbers the values of a column from 0.
 *
 * @example
 * const indexer = await new StringIndexer({ inputCol: 'city', outputCol: 'index' }).fit(sales);
 * indexer.labels; // → ['Oslo', 'Rome']
 */
export class StringIndexer extends BaseEstimator<StringIndexerParams, StringIndexerModel> {
  constructor(params: StringIndexerParams = {}) {
    super(ESTIMATOR, params);
  }

  /** @internal */
  async fitFrame(frame: DataFrame): Promise<StringIndexerModel> {
    const labels: string[][] = [];
    for (const [input] of pairsOf(ESTIMATOR.name, this.params)) {
      const values = frame.select(stringsIn(frame, input).alias('label')).na.drop();
      const tallies = (await values.groupBy('label').count().collect()) as unknown as Tally[];
      labels.push(tallies.sort(ORDERS[this.params.stringOrderType]).map(({ label }) => label));
    }
    return new StringIndexerModel(labels, paramsFor(MODEL, this.given));
  }
}

export class StringIndexerModel extends BaseTransformer<StringIndexerModelParams> {
  /** @internal */
  constructor(
    /** For each input column, its values in the order of their indices. */
    readonly labelsArray: readonly (readonly string[])[],
    params: StringIndexerModelParams,
  ) {
    super(MODEL, params);
  }

  /** Those of the first input column. */
  get labels(): readonly string[] {
    return this.labelsArray[0];
  }

  /** @internal */
  transformFrame(frame: DataFrame): DataFrame {
    const { handleInvalid } = this.params;
    const sc = frame.sparkSession.sparkContext;
    const all = pairsOf(MODEL.name, this.params, this.labelsArray.length);
    // As in Spark, so that a pipeline that indexes its label can score rows that have none.
    const isPresent = all.map(([input, output]) => {
      if (frames.hasColumn(frame, input)) return true;
      sc.logger(MODEL.name).warn(`There is no column ${input}, so ${output} is not added`);
      return false;
    });
    const pairs = all.filter((_, at) => isPresent[at]);
    if (pairs.length === 0) return frame;
    const names = pairs.map(([input]) => input);
    const labelsArray = this.labelsArray.filter((_, at) => isPresent[at]);
    const labels = sc.broadcast(labelsArray);
    const indexed = frames.addColumns(
      MODEL.name,
      frame,
      names.map((name) => stringsIn(frame, name)),
      pairs.map(([, name]) => ({ name, type: frames.DOUBLE })),
      (table) =>
        table
          .scan(names.map((_, index) => ({ index, as: 'text', typed: true })))
          .map<ColumnBatch>(bound(indexStrings, labels, names, handleInvalid))
          .named('index'),
    );
    for (const [at, [, name]] of pairs.entries()) {
      noteCategories(indexed, name, labelsArray[at].length + Number(handleInvalid === 'keep'));
    }
    if (handleInvalid !== 'skip') return indexed;
    return pairs.reduce((rows, [, name]) => rows.where(frames.findColumn(rows, name).column.isNotNull()), indexed);
  }

  /** @internal */
  store(path: string, options: StageSaveOptions): Promise<void> {
    return storeSmall(INDEXER_KIND, { labels: this.labelsArray }, path, options);
  }
}

function stringsIn(frame: DataFrame, name: string): Column {
  const F = sql.functions;
  const found = frames.findColumn(frame, name);
  const { column, type } = found;
  if (isNested(type)) throw frames.wrongType(ESTIMATOR.name, found, 'strings or numbers');
  return (isFloating(type) ? F.nanvl(column, F.lit(null).cast(type.kind)) : column).cast('string');
}

/** @internal */
export function indexStrings(
  { value: labelsArray }: Broadcast<readonly (readonly string[])[]>,
  names: readonly string[],
  handleInvalid: string,
  { length, columns }: ColumnBatch,
): ColumnBatch {
  const indexed = columns.map((column, input) => {
    const labels = labelsArray[input];
    const indices = new Float64Array(dictionaryOf(labels).lookup(column as TextColumn));
    for (let row = indices.indexOf(-1); row >= 0; row = indices.indexOf(-1, row + 1)) {
      if (handleInvalid === 'error') {
        const value = show(valueReader(column, STRING)(row));
        throw new TsparkError(`StringIndexer has no index for ${value} in the column ${names[input]}`, {
          remedy: 'Set handleInvalid to keep or skip.',
        });
      }
      indices[row] = handleInvalid === 'keep' ? labels.length : Number.NaN;
    }
    return numberColumn(indices);
  });
  return { length, columns: indexed };
}
