import { INPUT_OPTIONS, INPUT_ROW_OPTIONS, OUTPUT_OPTIONS, RESULT_ROW_OPTIONS, RUN_OPTIONS } from './common-options.js';
import * as help from './help-text.js';
import { flagOf, type OptionSpec, type OptionSpecs } from './job-options.js';

const PLACEHOLDERS = { string: 'TEXT', number: 'X', integer: 'N', input: 'PATH', output: 'PATH' };

/** What a job says about itself. */
export interface JobDescription<Specs extends OptionSpecs = OptionSpecs> {
  readonly name: string;
  /** One line, for lists of jobs. */
  readonly summary: string;
  readonly description?: string;
  /** Calls for the help: the arguments after the job's name, and what they do. */
  readonly examples?: readonly (readonly [args: string, purpose: string])[];
  /** The job's own options. One with the name of a common option takes its place. */
  readonly options: Specs;
}

export function usageOf({ name, options }: JobDescription): string {
  const required = Object.entries(options).filter(([, spec]) => spec.required);
  return [
    'tspark submit',
    name,
    '[INPUT...]',
    ...required.map(([key, spec]) => synopsisOf(key, spec)),
    '[options]',
  ].join(' ');
}

export function paragraphsOf({ summary, description }: JobDescription): string[] {
  const inputs = 'INPUT is a file, a folder or a glob. With none, or with -, the job reads standard input.';
  return [summary, description ?? [], inputs].flat();
}

/** The synopsis and description of each option, under its heading. */
export function optionGroupsOf(job: JobDescription): Record<string, [synopsis: string, description: string][]> {
  const rows = (specs: OptionSpecs): [string, string][] =>
    Object.entries(specs)
      .filter(([key, spec]) => !(key in job.options) || spec === job.options[key])
      .map(([key, spec]) => [synopsisOf(key, spec), describe(spec)]);
  return {
    Options: [...rows(job.options), ...rows(RUN_OPTIONS)],
    'Rows and columns': [...rows(INPUT_ROW_OPTIONS), ...rows(RESULT_ROW_OPTIONS)],
    'Input (detected unless given)': rows(INPUT_OPTIONS),
    Output: rows(OUTPUT_OPTIONS),
  };
}

export function helpOf(job: JobDescription): string {
  return help.helpText({
    usage: usageOf(job),
    paragraphs: paragraphsOf(job),
    groups: optionGroupsOf(job),
    examples: job.examples?.map(([args, purpose]) => [`tspark submit ${job.name} ${args}`, purpose] as const) ?? [],
  });
}

/** "--rank N". */
function synopsisOf(key: string, spec: OptionSpec): string {
  if (spec.type === 'boolean') return `--${flagOf(key)}`;
  const value = ('choices' in spec && spec.choices?.join('|')) || PLACEHOLDERS[spec.type];
  return `--${flagOf(key)} ${spec.placeholder ?? ('list' in spec && spec.list ? `${value},...` : value)}`;
}

function describe(spec: OptionSpec): string {
  const notes = [
    spec.required && 'required',
    'repeat' in spec && spec.repeat && 'may be repeated',
    'default' in spec && spec.default !== false && `default: ${spec.default}`,
  ].filter(Boolean);
  return notes.length === 0 ? spec.describe : `${spec.describe} (${notes.join('; ')})`;
}
