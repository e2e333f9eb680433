// The job behind `tspark shell`.
import { inspect } from 'node:util';
import { TsparkError } from '../../base/errors.js';
import { userFrames } from '../../closure/source-position.js';
import { isCapableTerminal } from '../../monitor/colour.js';
import { errorLines, errorReport } from '../../monitor/error-report.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { functions, SparkSession, Window } from '../../sql/index.js';
import type { CompiledEntry } from './compile-entry.js';
import { complete } from './complete.js';
import { ABANDONED, LineSource } from './line-source.js';
import { Session } from './session.js';

const EXIT = /^\s*(\.exit|:q(uit)?|(exit|quit)(\(\))?);?\s*$/;
/** A line that cannot start a statement, and so belongs to the one before. */
const CONTINUATION = /^\s*(\??\.(?!exit\s*$)[\p{L}_$]|(else|catch|finally)\b|[?:] |&&|\|\|)/u;

export default async function shell(sc: SparkContext): Promise<void> {
  const spark = SparkSession.builder().enableHiveSupport().getOrCreate();
  const session = new Session({ sc, spark, F: functions, Window });
  const lines = new LineSource((line: string) => complete(line, session.variables));
  const report = (error: unknown): void => {
    process.stderr.write(errorReport(errorLines(error, { verbose: false, userFrames })));
    // A script's caller must learn of it.
    if (!lines.isInteractive) process.exitCode = 1;
  };
  for (const event of ['uncaughtException', 'unhandledRejection']) process.removeAllListeners(event).on(event, report);
  let interrupt = (_: Error): void => {};
  if (lines.isInteractive) {
    console.error(`tspark ${sc.version} on ${sc.master}. You have sc, spark, F and Window. Ctrl-D ends the shell.`);
    process.on('SIGINT', () => {
      sc.cancelAllJobs();
      interrupt(new TsparkError('Interrupted'));
    });
  }

  while (true) {
    try {
      const entry = await readEntry(lines, session);
      if (entry === undefined) break;
      const interrupted = new Promise<never>((_, reject) => {
        interrupt = reject;
      });
      const result = await lines.whileRunning(() => Promise.race([session.run(entry), interrupted]));
      if (result !== undefined) console.log(shown(result));
    } catch (error) {
      report(error);
    }
  }
  lines.close();
  // Timers and servers that the entries left must not keep it open.
  process.exit();
}

/** Undefined when the user is done. */
async function readEntry(lines: LineSource, session: Session): Promise<CompiledEntry | undefined> {
  for (let text = ''; ; ) {
    const line = await lines.next(text === '' ? 'tspark> ' : '   ...> ');
    if (line === undefined && text !== '') throw new TsparkError('The input ends in the middle of a statement');
    if (line === undefined || (line !== ABANDONED && text === '' && EXIT.test(line))) return undefined;
    text = line === ABANDONED || (text + line).trim() === '' ? '' : `${text}${line}\n`;
    if (text === '' || CONTINUATION.test((await lines.peek()) ?? '')) continue;
    const entry = await session.compile(text);
    if (entry !== undefined) return entry;
  }
}

function shown(value: unknown): string {
  return inspect(value, { depth: 4, colors: isCapableTerminal(process.stdout) && !process.env.NO_COLOR });
}
