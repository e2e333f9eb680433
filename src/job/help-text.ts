import type { Argv } from 'yargs';
import * as yargsFactory from 'yargs/yargs';

const WIDEST = 110;

export interface Help {
  readonly usage: string;
  readonly paragraphs: readonly string[];
  /** By heading, how each option is written and what it does. */
  readonly groups: Readonly<Record<string, readonly (readonly [synopsis: string, description: string])[]>>;
  readonly examples: readonly (readonly [commandLine: string, purpose: string])[];
}

/** What `--help` prints for a command or a job. */
export function helpText({ usage, paragraphs, groups, examples }: Help): string {
  const parser = helpParser().usage([`Usage: ${usage}`, ...paragraphs].join('\n\n'));
  for (const [heading, rows] of Object.entries(groups)) {
    // yargs has no placeholders of its own, so here they are part of the name.
    for (const [synopsis, describe] of rows)
      parser.option(synopsis.slice('--'.length), { group: `${heading}:`, describe });
  }
  // Added after the wrapping, so that each example can be pasted.
  const calls = examples.map(([commandLine, purpose]) => `  # ${purpose}\n  ${commandLine}`);
  return calls.length === 0 ? textOf(parser) : `${textOf(parser)}\n\nExamples:\n${calls.join('\n\n')}`;
}

export function helpParser(): Argv {
  const yargs = yargsFactory.default as () => Argv;
  const width = Math.min(WIDEST, process.stdout.columns || WIDEST);
  return yargs().scriptName('tspark').locale('en').help(false).version(false).wrap(width);
}

export function textOf(parser: Argv): string {
  let help = '';
  parser.showHelp((text) => {
    help = text;
  });
  return help;
}
