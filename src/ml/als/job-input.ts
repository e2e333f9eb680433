// What `als` and `als-grid` have in common.
import { UsageError } from '../../base/errors.js';
import { columnsNamed } from '../../columns/column-names.js';
import type { Table } from '../../formats/table.js';
import type { JobContext } from '../../job/job-context.js';
import type { OptionSpecs } from '../../job/job-options.js';
import { type ColumnNames, NONE, Ratings } from './ratings.js';

/** The options that say what the ratings are, for a job's `options`. */
export const RATING_OPTIONS = {
  user: { type: 'string', placeholder: 'COL', describe: 'The column of users. Default: 1' },
  item: { type: 'string', placeholder: 'COL', describe: 'The column of items. Default: 2' },
  rating: { type: 'string', placeholder: 'COL', describe: 'The column of ratings, or none. Default: 3' },
  implicit: {
    type: 'boolean',
    default: false,
    describe: 'The ratings count events; with no such column, a row is one',
  },
  alpha: {
    type: 'number',
    min: 0,
    placeholder: 'A',
    describe: 'With --implicit, confidence is 1 + A × count. Default: 1',
  },
  confidence: {
    type: 'string',
    choices: ['linear', 'log'],
    describe: 'With --implicit, log takes log(1 + count) for the count. Default: linear',
  },
  biases: { type: 'boolean', describe: "Add the mean rating and each user's and item's bias to the scores" },
  damping: {
    type: 'number',
    min: 0,
    describe: 'A penalty on factors that weighs most on those with few ratings. Default: 5 with --biases, else 0',
  },
  biasDamping: { type: 'number', min: 0, describe: 'With --biases, the penalty on them. Default: 5' },
  minRatings: { type: 'integer', min: 1, placeholder: 'N', describe: 'Do not recommend items with fewer ratings' },
  nonnegative: { type: 'boolean', default: false, describe: 'Keep every factor at or above zero' },
  solver: { type: 'string', choices: ['exact', 'cg'], describe: 'Default: conjugate gradient (cg) above rank 32' },
  test: { type: 'input', placeholder: 'FILE', describe: 'Measure on these ratings, which have the same columns' },
  holdout: { type: 'number', above: 0, below: 1, placeholder: 'F', describe: 'Measure on this share of the input' },
} as const satisfies OptionSpecs;

const ROLES = ['user', 'item', 'rating'] as const;

type Role = (typeof ROLES)[number];
/** A job that only reads ratings need not offer the model's settings. */
type ReadingOptions = Omit<typeof RATING_OPTIONS, 'confidence' | 'biases' | 'damping' | 'biasDamping' | 'minRatings'>;
type Job = Pick<JobContext<ReadingOptions>, 'sc' | 'options' | 'read'>;

/** The job's input, and the test ratings that --test or --holdout names. */
export async function readRatings(job: Job, defaultHoldout?: number): Promise<[training: Ratings, test?: Ratings]> {
  const { implicit, alpha, test, holdout, seed } = job.options;
  if (test !== undefined && holdout !== undefined) throw new UsageError('Give --test or --holdout, not both');
  if (alpha !== undefined && !implicit) throw new UsageError('--alpha weighs implicit feedback: add --implicit');
  const ratings = await readPairs(job, undefined, implicit ? 'optional' : 'required');
  if (test !== undefined)
    return [ratings, await readPairs(job, [test], implicit ? 'optional' : 'required', ratings.names)];
  const fraction = holdout ?? defaultHoldout;
  return fraction === undefined ? [ratings] : ratings.split(fraction, seed);
}

/**
 * Reads other files, or with none the job's input, by the columns that the options name. Failing that, a file that has
 * the `trained` names is read by those.
 */
export async function readPairs(
  { sc, options: given, read }: Job,
  inputs: readonly string[] | undefined,
  ratings: 'required' | 'optional' | 'ignored',
  trained: ColumnNames = {},
): Promise<Ratings> {
  const wanted = [
    given.user ?? '1',
    given.item ?? '2',
    ratings === 'ignored' || given.rating === NONE ? undefined : given.rating,
  ];
  // A default column goes by its position, which needs them all.
  const isNamed = (role: Role): boolean => given[role] !== undefined || (role === 'rating' && ratings === 'ignored');
  const onlyWanted = ROLES.every(isNamed);
  const table = await read({ inputs, wanted, onlyWanted });
  const byName = (role: Role): string | undefined => given[role] ?? nameIn(table, trained[role]);
  const options = { user: byName('user'), item: byName('item'), rating: byName('rating') };
  const { user = '1', item = '2' } = options;
  const isUnrated = (given.rating ?? trained.rating) === NONE && nameIn(table, NONE) === undefined;
  const rating = ratings === 'ignored' || isUnrated ? null : options.rating;
  if (table.sizeInBytes === 0) return Ratings.of(sc.emptyRDD());
  for (const [position, role] of ROLES.entries()) {
    const named = table.columns.findIndex((name) => name.toLowerCase().replace(/[ _]?id$/, '') === role);
    if (options[role] !== undefined || named < 0 || named === position || (role === 'rating' && rating === null))
      continue;
    const remedy = `--${role} ${table.columns[named]} takes the column of that name`;
    sc.logger('ALS').warn(`Taking column ${position + 1} as the ${role}s; ${remedy}`);
  }
  if (table.indexOf(user) === table.indexOf(item)) {
    throw new UsageError(`The users and the items are both in the column ${table.columns[table.indexOf(user)]}`, {
      remedy: 'Name them with --user and --item.',
    });
  }
  if (isUnrated && ratings === 'required') throw new UsageError('--rating none goes with --implicit');
  const takesThird = [user, item].some((column) => table.indexOf(column) === 2);
  if (ratings === 'required' && rating === undefined && (table.columns.length < 3 || takesThird)) {
    throw new UsageError(`There is no third column to take as the ratings among ${table.columns.join(', ')}`, {
      remedy: 'Name it with --rating, or add --implicit to count each row as one event.',
    });
  }
  return Ratings.fromTable(table, { user, item, rating });
}

/** The name, if the table has that column. */
function nameIn({ columns }: Table, name: string | undefined): string | undefined {
  return name !== undefined && columnsNamed(columns, name).length === 1 ? name : undefined;
}
