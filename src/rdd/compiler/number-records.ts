import { withRoom } from '../../columns/columns.js';
import type { NumberShape } from './analysis/combining.js';
import { generated, objectLiteral } from './generate.js';

export const widthOf = (shape: NumberShape): number => (shape.kind === 'number' ? 1 : shape.names.length);
const cellCode = (shape: NumberShape, member: number): string => `$numbers[${widthOf(shape)} * $at + ${member}]`;

/** Code that makes record `$at` anew from `$numbers`. */
export function recordCode(shape: NumberShape): string {
  if (shape.kind === 'number') return cellCode(shape, 0);
  const members = shape.names.map((name, member) => [name, cellCode(shape, member)] as const);
  return shape.kind === 'array' ? `[${members.map(([, code]) => code)}]` : objectLiteral(members);
}

export function storeCode(shape: NumberShape, record: string): string {
  const members = shape.kind === 'number' ? [record] : shape.names.map((name) => `${record}[${JSON.stringify(name)}]`);
  return members.map((code, member) => `${cellCode(shape, member)} = ${code};`).join(' ');
}

/** A list of records of one shape, as their numbers side by side. The collector has nothing to follow or to move. */
export class NumberRecords {
  numbers = new Float64Array(0);
  length = 0;
  private readonly width: number;
  private readonly recordAt: (numbers: Float64Array, position: number) => unknown;

  constructor(shape: NumberShape) {
    this.width = widthOf(shape);
    this.recordAt = generated(`($numbers, $at) => (${recordCode(shape)})`);
  }

  /** Adds a record, for the caller to fill in. */
  extend(): Float64Array {
    if (++this.length * this.width > this.numbers.length)
      this.numbers = withRoom(this.numbers, this.length * this.width);
    return this.numbers;
  }

  at(position: number): unknown {
    return this.recordAt(this.numbers, position);
  }
}
