import { viewOf } from '../../base/byte-buffer.js';
import { TsparkError } from '../../base/errors.js';
import { gatherText, textColumn } from '../../columns/columns.js';
import { TextBuilder } from '../../columns/text-builder.js';
import { show } from '../../rdd/checks.js';
import { offsetsOf } from '../core/arrays.js';
import type { Rows } from './rows.js';

/** Numbers by position from 0, or by name. Those left out are 0. */
export type Features = ArrayLike<number> | Readonly<Record<string, number>>;

export interface LabeledPoint {
  /** One of two values, such as 0 and 1, or false and true. */
  readonly label: number | boolean | string;
  readonly features: Features;
  /** Default: 1. */
  readonly weight?: number;
}

const ENTRIES_PER_BLOCK = 2 ** 16;

export function forEachFeature(features: Features, visit: (name: string | number, value: number) => void): void {
  if (typeof features !== 'object' || features === null || features instanceof Map) {
    throw new TsparkError(`A point's features must be an array or a plain object of numbers, not ${show(features)}`);
  }
  const checked = (name: string | number, value: number): void => {
    if (!Number.isFinite(value)) throw new TsparkError(`The feature ${name} is ${show(value)}, not a finite number`);
    visit(name, value);
  };
  if (Array.isArray(features) || ArrayBuffer.isView(features)) {
    const values = features as ArrayLike<number>;
    for (let index = 0; index < values.length; index++) checked(index, values[index]);
  } else {
    for (const [name, value] of Object.entries(features)) checked(name, value);
  }
}

export function* rowsOfPoints(points: Iterable<LabeledPoint>): Generator<Rows> {
  const block = new PointBlock();
  for (const point of points) {
    block.add(point);
    if (block.size >= ENTRIES_PER_BLOCK) yield block.take();
  }
  if (block.size > 0) yield block.take();
}

class PointBlock {
  private readonly names = new TextBuilder();
  private readonly idOfName = new Map<string | number, number>();
  private readonly labels: string[] = [];
  private readonly weights: number[] = [];
  private readonly ends: number[] = [];
  private readonly ids: number[] = [];
  private readonly values: number[] = [];

  get size(): number {
    return this.labels.length + this.ids.length;
  }

  add(point: LabeledPoint): void {
    if (!['number', 'boolean', 'string'].includes(typeof point?.label) || Number.isNaN(point.label)) {
      throw new TsparkError(`A point must be { label, features }, but one is ${show(point)}`);
    }
    forEachFeature(point.features, (name, value) => {
      const known = this.idOfName.get(name);
      if (value === 0 && known !== undefined) return;
      this.ids.push(known ?? this.addName(name));
      this.values.push(value);
    });
    this.labels.push(String(point.label));
    this.weights.push(point.weight ?? 1);
    this.ends.push(this.ids.length);
  }

  take(): Rows {
    const weights = new Float64Array(this.weights.splice(0));
    const offsets = offsetsOf(this.ends.splice(0));
    const names = gatherText(this.names.column(), new Int32Array(this.ids.splice(0)));
    return {
      length: weights.length,
      labels: textColumn(this.labels.splice(0)),
      weights,
      features: [{ offsets, names, values: new Float64Array(this.values.splice(0)), isWellFormed: true }],
    };
  }

  private addName(name: string | number): number {
    const bytes = Buffer.from(String(name));
    this.idOfName.set(name, this.names.length);
    this.names.appendCell(viewOf(bytes), 0, bytes.length);
    return this.names.length - 1;
  }
}
