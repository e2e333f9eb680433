// The saved form of a model, as laid out in docs/stored-formats.md.

import { bound } from '../../closure/bound.js';
import type { TextColumn } from '../../columns/column-batch.js';
import { contiguousText } from '../../columns/columns.js';
import { copyCells } from '../../columns/text-builder.js';
import type { SaveOptions } from '../../rdd/save.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { respace } from '../../task/workspace.js';
import { offsetsOf } from '../core/arrays.js';
import { loadModel, saveModel } from '../core/model-folder.js';
import type { Rated } from './chosen-users.js';
import type { FactorBlock } from './factors.js';
import type { ALSModel, ModelParts, TrainingSummary } from './model.js';
import { type ALSParameters, parametersOf, strideOf, widthOf } from './parameters.js';

const KIND = { kind: 'als', version: 2 };

interface StoredParameters extends ALSParameters, Partial<Pick<ModelParts, 'scale' | 'columns'>> {
  readonly summary: TrainingSummary;
}

interface StoredIds {
  readonly idBytes: Uint8Array;
  readonly idOffsets: Int32Array;
}

interface StoredFactors extends StoredIds {
  readonly factors: Float32Array;
}

interface StoredRated extends StoredIds {
  readonly offsets: Int32Array;
  readonly columns: Int32Array;
}

export function save(model: ALSModel, parts: ModelParts, path: string, options: SaveOptions): Promise<void> {
  const { parameters, summary } = model;
  const datasets = {
    users: parts.users.map<StoredFactors>(bound(storeFactors, widthOf(parameters))),
    items: parts.items.map<StoredFactors>(bound(storeFactors, widthOf(parameters))),
    rated: parts.rated.map<StoredRated>(bound(storeRated)),
  };
  const stored: StoredParameters = { ...parameters, summary, scale: parts.scale, columns: parts.columns };
  return saveModel(parts.users.context, path, { ...KIND, parameters: stored, datasets }, options);
}

export function load(sc: SparkContext, path: string): [ALSParameters, TrainingSummary, ModelParts] {
  const stored = loadModel<StoredParameters>(sc, path, KIND);
  const parameters = parametersOf(stored.parameters);
  const factorsOf = (name: string) =>
    stored.rdd<StoredFactors>(name).map<FactorBlock>(bound(restoreFactors, widthOf(parameters)));
  return [
    parameters,
    stored.parameters.summary,
    {
      users: factorsOf('users'),
      items: factorsOf('items'),
      rated: stored.rdd<StoredRated>('rated').map<Rated>(bound(restoreRated)),
      scale: stored.parameters.scale ?? {},
      columns: stored.parameters.columns,
    },
  ];
}

export function storeFactors(rank: number, { rowIds, factors }: FactorBlock): StoredFactors {
  return { ...storeIds(rowIds), factors: respace(factors, strideOf(rank), rank) };
}

export function restoreFactors(rank: number, { idBytes, idOffsets, factors }: StoredFactors): FactorBlock {
  return { rowIds: contiguousText(idBytes, idOffsets), factors: respace(factors, rank, strideOf(rank)) };
}

export function storeRated({ columnIds, offsets, columns }: Rated): StoredRated {
  return { ...storeIds(columnIds), offsets, columns };
}

export function restoreRated({ idBytes, idOffsets, offsets, columns }: StoredRated): Rated {
  return { columnIds: contiguousText(idBytes, idOffsets), offsets, columns };
}

function storeIds(ids: TextColumn): StoredIds {
  const { bytes, ends } = copyCells(ids);
  return { idBytes: bytes, idOffsets: offsetsOf(ends) };
}
