// The notation for a function's parameters, and Spark's implicit casts to them.
//
//   string, int, date…   that type, or what Spark would cast to it
//   number, integral     any such type; a string becomes a double or a bigint
//   array, map, struct, interval, function, any
//   T, array<T>          the type that all the Ts have in common
//   x?   x...            optional; any number
//   x!                   on `F`, a string here is a value and not a column's name, as in PySpark

import { type DataType, isContainer, isNumeric, isTime, parseType } from '../../columns/data-types.js';
import { coerce } from '../expressions/casts.js';
import type { Typed } from '../expressions/typed.js';
import { arrayOf, BIGINT, commonType, DOUBLE, isIntegral } from '../expressions/types.js';

export interface Parameter {
  readonly type: string;
  readonly isValue: boolean;
}

export function parametersOf(takes: string): { parameters: Parameter[]; least: number; most: number } {
  const words = takes === '' ? [] : takes.split(', ');
  return {
    parameters: words.map((word) => ({ type: word.replace(/[!?.]/g, ''), isValue: word.includes('!') })),
    least: words.filter((word) => !/[?.]$/.test(word)).length,
    most: takes.endsWith('...') ? Infinity : words.length,
  };
}

export const parameterAt = (parameters: readonly Parameter[], index: number): Parameter | undefined =>
  parameters[Math.min(index, parameters.length - 1)];

/** The arguments cast to the parameters' types, or undefined if one does not fit. */
export function fitted(parameters: readonly Parameter[], args: readonly Typed[]): Typed[] | undefined {
  const wanted = args.map((_, index) => parameterAt(parameters, index)?.type as string);
  const common = commonType(
    args.flatMap(({ type }, index) => {
      if (wanted[index] === 'array<T>' && type.kind === 'array') return [type.element];
      return wanted[index] === 'T' ? [type] : [];
    }),
  );
  const targets = args.map((arg, index) => targetOf(arg, wanted[index], common));
  if (targets.includes(undefined)) return undefined;
  return args.map((arg, index) => coerce(arg, targets[index] as DataType));
}

function targetOf({ kind, type }: Typed, wanted: string, common: DataType | undefined): DataType | undefined {
  if ((kind === 'lambda') !== (wanted === 'function')) return undefined;
  const isLoose = type.kind === 'void' || type.kind === 'string';
  switch (wanted) {
    case 'any':
    case 'function':
      return type;
    case 'T':
      return common;
    case 'array<T>':
      return common && type.kind === 'array' ? arrayOf(common) : undefined;
    case 'array':
      return type.kind === 'void' ? arrayOf(type) : type.kind === wanted ? type : undefined;
    case 'map':
    case 'struct':
    case 'interval':
      return type.kind === wanted ? type : undefined;
    case 'number':
      return isLoose ? DOUBLE : isNumeric(type.kind) ? type : undefined;
    case 'integral':
      return isLoose ? BIGINT : isIntegral(type) ? type : undefined;
    default: {
      const target = parseType(wanted);
      return isAssignable(type, target) ? target : undefined;
    }
  }
}

function isAssignable(from: DataType, to: DataType): boolean {
  if (from.kind === 'void') return true;
  if (from.kind === 'array' && to.kind === 'array') return isAssignable(from.element, to.element);
  if (isContainer(from) || isContainer(to)) return false;
  if (from.kind === to.kind || from.kind === 'string' || to.kind === 'string') return true;
  return (isNumeric(from.kind) && isNumeric(to.kind)) || (isTime(from) && isTime(to));
}
