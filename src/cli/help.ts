import { BUNDLED_JOBS } from '../app/catalogue.js';
import { helpParser, helpText, textOf } from '../job/help-text.js';
import { COMMAND_NAMES, type Command, loadCommand } from './command.js';
import { dashed, flagsOf, namesOf } from './parser.js';

export const TAGLINE = 'spark-submit for TypeScript and the shell';

/** What `tspark --help` prints. */
export function overview(): string {
  const parser = helpParser().usage(`Usage: tspark COMMAND [flags] [args], or tspark JOB [args]\n\n${TAGLINE}`);
  for (const { name, summary } of COMMAND_NAMES.map(loadCommand)) parser.command(name, summary);
  parser
    .example('tspark run-example SparkPi', 'Run an example')
    .example('tspark submit job.ts input.csv', 'Run a job of your own');
  const jobs = `JOB is a bundled job, run quietly as in a pipeline: ${BUNDLED_JOBS.join(', ')}.`;
  return textOf(
    parser
      .epilogue(jobs)
      .epilogue('"tspark COMMAND --help" describes a command or a job, and "tspark --version" prints the version.'),
  );
}

export function commandHelp(command: Command): string {
  const { description, examples } = command;
  return helpText({ usage: synopsis(command), paragraphs: description, groups: flagGroupsOf(command), examples });
}

export function synopsis({ name, operands }: Command): string {
  return `tspark ${name} [flags] ${operands}`.trimEnd();
}

/** By heading, how each flag is written and what it does: "--conf, -c KEY=VALUE". */
export function flagGroupsOf(command: Command): Record<string, [call: string, summary: string][]> {
  const groups: Record<string, [string, string][]> = {};
  for (const flag of flagsOf(command)) {
    const { value, group = 'Options', summary } = flag;
    if (summary === undefined) continue;
    const names = namesOf(flag).map(dashed).join(', ');
    groups[group] ??= [];
    groups[group].push([value ? `${names} ${value}` : names, summary]);
  }
  return groups;
}
