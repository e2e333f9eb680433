// Writes the parts of a loop that look keys up: in a combiner's table, and in that of a join's broadcast side.
import { unshared } from '../../records/copy.js';
import { CACHED_KEYS } from '../../records/prefetch.js';
import { otherSide } from '../join/hash-join.js';
import type { Combiner } from '../operators/combine.js';
import type { JoinArguments } from './chain.js';
import type { Body } from './loop-body.js';
import { recordCode, storeCode, widthOf } from './number-records.js';
import type { KeyReading, Reading } from './reading.js';

const ANY_KEY: KeyReading = { columns: [], isExact: false };

export function addCombining(body: Body, { create }: Combiner, reading: Reading | undefined, pause: string): void {
  const { keys: { combiner: key = ANY_KEY } = {}, numbers } = reading ?? {};
  const [given, value] = body.halves();
  const ownKey = key.code ?? given;
  const isExact = key.isExact && key.columns.length > 0;
  const search = `${isExact ? `$isComplete ? $index.append(${ownKey}) : ` : ''}$index.add(${ownKey})`;
  findPosition(body, { name: '$at', owner: '$sink', key, search, width: numbers && widthOf(numbers) });
  body.loads.set('$isComplete', '$sink.keys.isComplete');
  if (numbers === undefined) {
    body.lines.push(`if ($at === $values.length) $values.push($create(${value}));
      else $values[$at] = $add($values[$at], ${value});`);
  } else {
    // No object is stored, so V8 makes none.
    body.lines.push(`if ($at === $values.length) {
        const $first = ${create === unshared ? value : `$create(${value})`}, $numbers = $values.extend();
        ${storeCode(numbers, '$first')}
      } else {
        const { numbers: $numbers } = $values, $next = $add(${recordCode(numbers)}, ${value});
        ${storeCode(numbers, '$next')}
      }`);
  }
  body.lines.push(`if (--$untilReview === 0) { $sink.lastPosition = $at; ${pause} }`);
}

/** The link's `Lookup` is `$given[link]`. With `matchesOnce`, no key of its table has two values. */
export function addJoin(
  body: Body,
  link: number,
  [{ keeps, givesMatches }, built]: JoinArguments,
  key = ANY_KEY,
  matchesOnce = false,
): void {
  const owner = `$given[${link}]`;
  const [given, value] = body.halves();
  const ownKey = key.code ?? given;
  body.loads.set('$matches', `${owner}.values`);
  findPosition(body, { name: '$match', owner, key, search: `$given${link}.firstMatch(${ownKey})` });
  const keepsUnmatched = keeps[otherSide(built)];
  if (!keepsUnmatched) body.lines.push('if ($match === $matches.length) continue;');
  if (!givesMatches) body.lines.push('if ($match < $matches.length) continue;');
  if (givesMatches && !matchesOnce) body.openLoop(`; $match >= 0; $match = $given${link}.matchAfter($match)`);
  const match = keepsUnmatched ? '$match < $matches.length ? $matches[$match] : null' : '$matches[$match]';
  body.setPair(given, built === 0 ? `[${match}, ${value}]` : `[${value}, ${match}]`);
}

interface Search {
  /** The variable to declare. */
  readonly name: string;
  /** An object with the table's `values`, and `KeyIds` as its `keys`. */
  readonly owner: string;
  readonly key: KeyReading;
  /** Code for the position of a key whose cells have not been met. */
  readonly search: string;
  /** Set if the values are `NumberRecords`. */
  readonly width?: number;
}

function findPosition(body: Body, { name, owner, key, search, width }: Search): void {
  if (key.columns.length === 0) {
    body.lines.push(`let ${name} = ${search};`);
    return;
  }
  const [ids, positions, known] = ['Ids', 'Positions', 'Known'].map((part) => name + part);
  const cells = key.columns.map((column) => `$loaded${column}`);
  body.loads.set(ids, `${owner}.keys.idsOf([${cells}], ${key.code === undefined})`);
  body.loads.set(positions, `${owner}.keys.positions`).set(known, `${owner}.keys.known`);
  body.lines.push(`let ${name} = ${ids} === undefined ? -1 : (${known}[$row] || ${positions}[${ids}[$row]]) - 1;
    if (${name} < 0) {
      ${name} = ${search};
      if (${ids} !== undefined) ${positions}[${ids}[$row]] = ${name} + 1;
    }`);
  // Each loop has this code for itself, since shared code would meet arrays of several kinds, and box their numbers.
  body.prefetches.push(`if (${ids} !== undefined && ${owner}.values.length > ${CACHED_KEYS}) {
    const $values = ${owner}.values${width === undefined ? '' : '.numbers'};
    for (let $row = 0; $row < ${ids}.length; $row++) {
      const $value = $values[${width ?? 1} * (${known}[$row] - ((0 - ${known}[$row]) >>> 31))];
      $read ^= typeof $value === 'number' ? $value : 1;
    }
  }`);
}
