import { callSiteOf, type Lineage } from '../../plan/lineage.js';
import { frozenOf } from '../../plan/prepare.js';
import type { Rewrite } from '../../plan/rewrite.js';
import type { SharedVariables } from '../../plan/shared-variables.js';
import { operator } from '../derive.js';
import { type Chain, frozenIn, isJoin } from './chain.js';
import { loopCode } from './loop-code.js';
import * as readings from './reading.js';
import { type Loop, runLoop } from './run-loop.js';

export function compileChain(chain: Chain, last: Lineage, shared: SharedVariables): Rewrite {
  const { source, sink, covers } = chain;
  const found =
    source && (source.kind === 'rows' ? readings.readRows(source, chain) : readings.readLines(source, chain));
  const reading = typeof found === 'object' ? found : undefined;
  const links = reading?.links ?? chain.links;
  const hasOwnPart = sink.kind === 'combine' || sink.kind === 'aggregate';
  const parts = [...links.map(({ lineage }) => lineage), ...(hasOwnPart ? [last] : [])];
  const texts = parts.flatMap((part) => [...frozenIn(part).outlines.values()].map(({ text }) => text));
  const keys = Object.values(reading?.keys ?? {}).map(({ columns }) => columns);
  const keyColumns = [...new Set(keys.flat())];
  const join = links.findIndex(isJoin);
  const loop: Loop = {
    code: loopCode(chain, links, reading),
    join:
      join < 0 ? undefined : { link: join, codeForOneMatch: loopCode(chain, links, reading, { matchesOnce: true }) },
    identity: [...parts.map(callSiteOf), ...texts].join('\n'),
    isBound: links.map(({ form }) => !['map', 'filter', 'flatMap'].includes(form)),
    sink: sink.kind,
    textColumns: reading && [...reading.columns.texts],
    keyColumns,
    keyDictionaries: keyColumns.length + keys.filter(({ length }) => length > 1).length,
    numbers: reading?.numbers,
  };
  const detail = reading?.note ?? found;
  const compiled = {
    parts: parts.map(frozenIn),
    shieldsInput: reading !== undefined,
    note: `runs ${namesOf(chain)} as one loop${detail === undefined ? '' : `: ${detail}`}`,
  };
  const recipe = {
    kind: 'narrow',
    parents: [reading?.input ?? chain.input],
    operator: operator(runLoop, loop),
  } as const;
  const hasJobCode = compiled.parts.some((part) => part.hasJobCode);
  return {
    recipe: { ...recipe, frozen: { ...frozenOf(recipe, callSiteOf(last), shared), hasJobCode, compiled } },
    covers,
  };
}

/** `csvFile, filter, map and reduceByKey`. */
export function namesOf({ input, source, covers }: Chain): string {
  const lineages = [...(source === undefined ? [] : [input]), ...covers.toReversed()];
  const names = lineages.map(({ operatorName }) => operatorName).filter((name, i, all) => name !== all[i - 1]);
  return names.length > 1 ? `${names.slice(0, -1).join(', ')} and ${names.at(-1)}` : names[0];
}
