// The OVER clause.

import { isNumeric, isTime } from '../../columns/data-types.js';
import { analysisError, mismatch } from './errors.js';
import type { FrameBound, WindowDefinition } from './expression.js';
import { directionOf } from './render.js';
import type { Typed } from './typed.js';
import { isIntegral } from './types.js';

export type TypedWindow = WindowDefinition<Typed>;
type Frame = NonNullable<TypedWindow['frame']>;

const offsetsOf = ({ frame }: TypedWindow): Typed[] =>
  (frame ? [frame.start, frame.end] : []).flatMap((bound) => (bound.side !== 'current' && bound.offset) || []);

/** The expressions in it, in the order in which `windowSql` takes them. */
export const partsOfWindow = (window: TypedWindow): Typed[] => [
  ...window.partitionBy,
  ...window.orderBy.map((order) => order.expression),
  ...offsetsOf(window),
];

/** Both engines read it alike, and give the same frame to a window that names none. */
export function windowSql({ partitionBy, orderBy, frame }: TypedWindow, parts: readonly string[]): string {
  let taken = 0;
  const next = (): string => parts[taken++];
  const bound = (given: FrameBound<Typed>): string =>
    given.side === 'current' ? 'CURRENT ROW' : `${given.offset ? next() : 'UNBOUNDED'} ${given.side.toUpperCase()}`;
  const clauses = [
    partitionBy.length > 0 && `PARTITION BY ${partitionBy.map(next).join(', ')}`,
    orderBy.length > 0 && `ORDER BY ${orderBy.map((order) => `${next()} ${directionOf(order)}`).join(', ')}`,
    frame && `${frame.unit.toUpperCase()} BETWEEN ${bound(frame.start)} AND ${bound(frame.end)}`,
  ];
  return `OVER (${clauses.filter(Boolean).join(' ')})`;
}

/** In a default name, Spark spells out the frame that the function takes. */
export function windowText(window: TypedWindow, ownFrame: string | undefined): string {
  const parts = partsOfWindow(window).map((part) => part.text);
  if (window.frame !== undefined) return windowSql(window, parts);
  const usual =
    window.orderBy.length > 0
      ? 'RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW'
      : 'ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING';
  return `${windowSql(window, parts).slice(0, -1)}${parts.length > 0 ? ' ' : ''}${ownFrame ?? usual})`;
}

export function checkFrame(window: TypedWindow): void {
  const { frame, orderBy } = window;
  if (frame === undefined) return;
  const offsets = offsetsOf(window);
  if (offsets.some((offset) => offset.kind !== 'literal')) throw mismatch("A frame's offset must be a constant");
  if (
    !(placeOf(frame.start) <= placeOf(frame.end)) ||
    placeOf(frame.start) === Infinity ||
    placeOf(frame.end) === -Infinity
  ) {
    throw mismatch('A frame cannot start after its end');
  }
  if (frame.unit === 'rows') {
    if (offsets.some((offset) => !isIntegral(offset.type))) throw mismatch('A frame of ROWS takes whole numbers');
    return;
  }
  if (orderBy.length === 0 && Number.isFinite(Math.min(Math.abs(placeOf(frame.start)), Math.abs(placeOf(frame.end))))) {
    throw analysisError('DATATYPE_MISMATCH.RANGE_FRAME_WITHOUT_ORDER', 'A RANGE frame needs an ORDER BY');
  }
  const key = orderBy[0]?.expression.type;
  const fits = ({ type }: Typed): boolean =>
    type.kind === 'interval' ? isTime(key) : isNumeric(key.kind) || (key.kind === 'date' && isIntegral(type));
  if (offsets.length > 0 && (orderBy.length > 1 || !offsets.every(fits))) {
    throw mismatch(
      'A RANGE frame with an offset needs one number or time to order by, to which the offset can be added',
    );
  }
}

function placeOf(bound: Frame['start']): number {
  if (bound.side === 'current') return 0;
  const size = bound.offset?.kind === 'literal' ? Number(bound.offset.value) : Infinity;
  return bound.side === 'preceding' ? -size : size;
}
