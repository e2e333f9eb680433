import type { Listener } from '../events/event-bus.js';
import type { LogLevel } from '../events/events.js';
import { painter, type Style } from './colour.js';
import { Narrator } from './narrator.js';
import { safeLines } from './safe-text.js';

export type Threshold = LogLevel | 'off';

const SEVERITY: Readonly<Record<Threshold, number>> = { debug: 0, info: 1, warn: 2, error: 3, off: 4 };
const LEVEL_STYLES = {
  debug: 'dim',
  info: 'green',
  warn: 'yellow',
  error: 'red',
} as const satisfies Record<LogLevel, Style>;

/** Writes events in Spark's layout: `yy/MM/dd HH:mm:ss LEVEL Source: text`. */
export function consoleLog(initialThreshold: Threshold, stream: NodeJS.WriteStream = process.stderr): Listener {
  const narrator = new Narrator();
  const paint = painter(stream);
  let threshold = initialThreshold;
  return (event) => {
    if (event.type === 'logLevel') threshold = event.level;
    const line = narrator.tell(event);
    if (!line || SEVERITY[line.level] < SEVERITY[threshold]) return;
    const level = paint(LEVEL_STYLES[line.level], line.level.toUpperCase());
    const prefix = `${paint('dim', timestamp(event.time))} ${level} ${paint('bold', `${line.source}:`)}`;
    const lines = safeLines(line.text).map((text) => `${prefix} ${text}\n`);
    stream.write(lines.join(''));
  };
}

/** `yy/MM/dd HH:mm:ss`, in local time. */
export function timestamp(time: number): string {
  const date = new Date(time);
  const twoDigits = (part: number): string => String(part % 100).padStart(2, '0');
  const day = [date.getFullYear(), date.getMonth() + 1, date.getDate()].map(twoDigits).join('/');
  return `${day} ${[date.getHours(), date.getMinutes(), date.getSeconds()].map(twoDigits).join(':')}`;
}
