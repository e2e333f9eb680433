// Writes the loop of a chain, which run-loop.ts runs on each batch.
import type { Chain, JoinArguments, Link, Sink } from './chain.js';
import { Body } from './loop-body.js';
import type { Reading } from './reading.js';
import { addCombining, addJoin } from './table-code.js';

/** The loop's half of one of the sinks in loop-sinks.ts. */
interface SinkCode {
  /** The sink's fields that the loop has as variables, with a `$` in front, and those of them that it assigns to. */
  readonly takes: readonly string[];
  readonly changes?: readonly string[];
  /** `pause` hands over to the sink. */
  each(body: Body, pause: string): void;
}

/** An array of three functions: see `Load`, `Prefetch` and `Step` in run-loop.ts. */
export function loopCode(
  { takesEntries, sink }: Chain,
  links: readonly Link[],
  reading: Reading | undefined,
  { matchesOnce = false } = {},
): string {
  const body = new Body();
  const records = reading?.records ?? [];
  if (takesEntries) body.setPair('$batch[$row]', '$batch[$row + 1]');
  else body.set(records[0] ?? '$batch[$row]');
  links.forEach((link, index) => {
    // What a source of columns makes is no promise.
    if (index >= records.length) body.checkRecord();
    if (link.form === 'join') addJoin(body, index, link.given as JoinArguments, reading?.keys.join, matchesOnce);
    else addLink(body, link, `$given${index}`);
    if (index + 1 < records.length) body.set(records[index + 1]);
  });
  const stride = takesEntries ? 2 : 1;
  // Only a generator can stop within a record's items. A plain function is optimised sooner, and more cheaply.
  const isGenerator = body.openLoops > 0;
  const { takes, changes = [], each } = sinkCode(sink, reading);
  const fields = `{ ${[...takes, ...changes].map((name) => `${name}: $${name}`)} }`;
  const leave = changes.map((name) => `$sink.${name} = $${name};`).join(' ');
  each(body, isGenerator ? `${leave} yield; (${fields} = $sink);` : `${leave} return $row + ${stride};`);

  const loads = [...(reading?.columns.loads ?? []), ...body.loads];
  const loaded = `{ ${['$batch', ...loads.map(([name]) => name)]} }`;
  return `[
    function ($batch, $given, $sink, $cells, $tools) {
      ${loads.map(([name, value]) => `const ${name} = ${value};`).join('\n')}
      return ${loaded};
    },
    function (${loaded}, $given, $sink) {
      let $read = 0;
      ${body.prefetches.join('\n')}
      return $read;
    },
    function${isGenerator ? '*' : ''} (${loaded}, $from, $given, $sink, $tools) {
      ${links.map((_, index) => `const $given${index} = $given[${index}];`).join('\n')}
      let ${fields} = $sink;
      const $length = $batch.length;
      for (let $row = $from; $row < $length; $row += ${stride}) {
        ${body.lines.join('\n')}
        ${'}'.repeat(body.openLoops)}
      }
      ${leave}
      return $length;
    },
  ]`;
}

function addLink(body: Body, { form }: Link, given: string): void {
  const { record } = body.current;
  if (form === 'map') body.set(`${given}(${record})`);
  else if (form === 'flatMap') body.set(body.loopOver(form, `${given}(${record})`));
  else if (form === 'keyBy' || form === 'filter') {
    // The function may change a pair that it is given.
    body.current = { record };
    const result = body.result(form === 'keyBy' ? 'A key' : form, `${given}(${record})`);
    if (form === 'keyBy') body.setPair(result, record);
    else body.lines.push(`if (!${result}) continue;`);
  } else if (form === 'pairWith') body.setPair(record, given);
  else {
    const [key, value] = body.halves();
    if (form === 'mapValues') body.setPair(key, body.result(form, `${given}(${value})`));
    else if (form === 'flatMapValues') body.setPair(key, body.loopOver(form, `${given}(${value})`));
    else body.set(form === 'keys' ? key : value);
  }
}

function sinkCode(sink: Sink, reading: Reading | undefined): SinkCode {
  const { kind } = sink;
  switch (kind) {
    case 'combine':
      return {
        takes: ['create', 'add', 'index', 'values'],
        changes: ['untilReview'],
        each: (body, pause) => addCombining(body, sink.combiner, reading, pause),
      };
    case 'count':
    case 'aggregate':
      return {
        takes: ['add'],
        changes: ['total'],
        each(body) {
          body.checkRecord();
          body.lines.push(kind === 'count' ? '$total++;' : `$total = $add($total, ${body.current.record});`);
        },
      };
    case 'batches':
    case 'keyedBatches':
      return {
        takes: ['rows', 'keys'],
        each(body) {
          if (kind === 'keyedBatches') body.lines.push(`$keys.push(${body.halves()[0]});`);
          body.lines.push('$rows.push($row);');
        },
      };
    default:
      return {
        takes: ['batcher'],
        each(body, pause) {
          const add = kind === 'entries' ? `addEntry(${body.halves()})` : `add(${body.current.record})`;
          body.lines.push(`if ($batcher.${add}) { $sink.isFull = true; ${pause} }`);
        },
      };
  }
}
