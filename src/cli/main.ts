import { BUNDLED_JOBS } from '../app/catalogue.js';
import { UsageError } from '../base/errors.js';
import { version } from '../base/installation.js';
import { closestTo } from '../base/spelling.js';
import { exitWhenOutputCloses, exitWithError } from '../monitor/exit.js';
import { COMMAND_NAMES, type Command, loadCommand } from './command.js';
import * as help from './help.js';
import { parseArguments } from './parser.js';

/** What `tspark JOB` runs with: only warnings, and bars on a terminal. */
const PIPELINE_FLAGS = ['--quiet', '--conf', 'spark.ui.showConsoleProgress=true'];

const isJob = (name: string): boolean => BUNDLED_JOBS.includes(name);

/** Runs a `tspark` command line. Only the command that is named gets loaded. */
export async function main([first, ...rest]: readonly string[]): Promise<void> {
  exitWhenOutputCloses();
  try {
    if (first === undefined) {
      console.error(help.overview());
      process.exitCode = 2;
    } else if (first === '--version') console.log(version());
    else if (first === 'help' && isJob(rest[0])) await runCommand(loadCommand('submit'), [rest[0], '--help']);
    else if (first === 'help' && rest.length > 0) console.log(help.commandHelp(commandNamed(rest[0])));
    else if (['--help', '-h', 'help'].includes(first)) console.log(help.overview());
    else if (isJob(first)) await runCommand(loadCommand('submit'), [...PIPELINE_FLAGS, first, ...rest]);
    else await runCommand(commandNamed(first), rest);
  } catch (error) {
    exitWithError(error);
  }
}

async function runCommand(command: Command, args: readonly string[]): Promise<void> {
  const { operands, flags } = parseArguments(command, args);
  if (flags.help) console.log(help.commandHelp(command));
  else if (flags.version) console.log(version());
  else await command.run(operands, flags);
}

function commandNamed(name: string): Command {
  if (COMMAND_NAMES.includes(name)) return loadCommand(name);
  const closest = /\.[cm]?[jt]s$/.test(name)
    ? `"tspark submit ${name}"`
    : closestTo(name, [...COMMAND_NAMES, ...BUNDLED_JOBS, '--help', '--version']);
  const remedy = closest
    ? `Did you mean ${closest}?`
    : `The command comes first, as in "tspark submit [flags] JOB". The commands are ${COMMAND_NAMES.join(', ')}.`;
  throw new UsageError(`Unknown command "${name}".`, { remedy });
}
