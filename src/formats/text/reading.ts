// How a table's files are read, as far as that is known.
//
// The first rows suggest a reading, and leave some questions open. Most rows read the same whatever the answers are, and
// tasks give only those. At a row that depends on an open question, a task raises a doubt. A survey of all the rows then
// answers it, and the scan goes on. So nothing that has been given is ever taken back, and no answer depends on which
// rows came first.

import { basename } from 'node:path';
import { formatCount } from '../../base/units.js';
import { bound } from '../../closure/bound.js';
import type { ColumnBatch } from '../../columns/column-batch.js';
import { partitionsForBytes } from '../../plan/parallelism.js';
import type { RDD } from '../../rdd/rdd.js';
import { revisable } from '../../rdd/revisable.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import type { TaskContext } from '../../task/task-context.js';
import type { Profile } from '../cells/kinds.js';
import type { DecimalMark } from '../cells/numbers.js';
import { TOPICS } from '../csv/records.js';
import type { Kinds } from '../json/surveyor.js';
import * as jsonTypes from '../json/types.js';
import type { TableOptions } from '../read-options.js';
import { readBatches, type TableRange } from './batches.js';
import type { Layout } from './layout.js';
import { matchColumns, type NamedRequest, planRange, type Spelling, type TableFile } from './plan-ranges.js';
import * as profiles from './profiles.js';
import { marksOfFirstRows, orderOfFirstRows } from './spellings.js';
import { extentsOf, type Piece, splitRanges, totalBytes } from './splits.js';
import * as surveys from './surveys.js';
import type { Tallies } from './tally.js';

export type PieceReader<T> = (pieces: readonly Piece<TableRange>[], task: TaskContext) => Iterable<T>;

let readings = 0;

export class Reading {
  readonly columns: string[] = [];
  files: readonly TableFile[];
  /** Set for `--decimal ,`, which says how JSON's strings spell numbers and not how it stores them. */
  jsonKinds?: Kinds;
  private readonly subject = `table ${process.pid} ${readings++}`;
  /** By topic: how to find the answer, the search once it has begun, and what it found of a column. */
  private readonly surveys = new Map<string, () => Promise<void>>();
  private readonly searches = new Map<string, Promise<void>>();
  private readonly spellings = new Map<string, readonly Spelling[]>();

  constructor(
    readonly sc: SparkContext,
    layouts: readonly Layout[],
    readonly options: TableOptions,
  ) {
    this.files = layouts.map((layout, place) => ({
      ...layout,
      place,
      id: `${this.subject} ${place}`,
      fields: matchColumns(this.columns, layout),
      constants: new Map(),
      width: layout.names.length,
      open: {
        subject: this.subject,
        quote: layout.rules?.doubtedQuote,
        escape: layout.rules?.isEscapeGiven === false,
        width: Boolean(layout.rules?.spareNames.length) && !layout.rules?.isWidthKnown,
        total: true,
      },
    }));
    for (const question of Object.keys(TOPICS) as (keyof typeof TOPICS)[]) {
      this.surveys.set(TOPICS[question], async () => {
        const answers = await surveys.OF_FILES[question](this);
        this.files = this.files.map((file, place) => ({
          ...file,
          ...answers[place],
          id: `${file.id} ${question}`,
          open: { ...file.open, [question]: undefined },
        }));
      });
    }
  }

  /** Answers a question for good. */
  async learn(topic = ''): Promise<void> {
    const search = this.searches.get(topic) ?? this.sc.minorJobs(this.surveys.get(topic) as () => Promise<void>);
    this.searches.set(topic, search);
    await search.catch((error) => {
      this.searches.delete(topic);
      throw error;
    });
  }

  scan(requests: readonly NamedRequest[], count: number, tallies: { add(tallies: Tallies): void }): RDD<ColumnBatch> {
    const read = bound(readBatches, this.options.onBadRow === 'skip', tallies);
    return this.source('scan', count, read, () => this.rangesOf(this.files, requests, this.options));
  }

  profile(requests: readonly NamedRequest[], count: number): RDD<Profile[]> {
    const read = bound(profiles.profilePieces, requests.length, this.options.onBadRow === 'skip');
    return this.source('survey', count, read, () => this.rangesOf(this.files, requests, this.options));
  }

  /** What tasks find in the files, in their order. A last row that may be a total is read like any other. */
  survey<T>(
    read: PieceReader<T>,
    requests: readonly NamedRequest[],
    adapt = (file: TableFile): TableFile | undefined => file,
  ): RDD<T> {
    const ranges = (): TableRange[] => {
      const files = this.files.flatMap(
        (file) => adapt({ ...file, endsWithTotal: false, open: { ...file.open, total: false } }) ?? [],
      );
      return this.rangesOf(files, requests, { ...this.options, union: true });
    };
    return this.source('survey', partitionsForBytes(totalBytes(this.files), this.sc.settings), read, ranges);
  }

  /** By file. */
  spellingsOf({ index, as }: Pick<NamedRequest, 'index' | 'as'>): readonly Spelling[] | undefined {
    const { files, options, subject } = this;
    if (as !== 'number' && as !== 'time') return undefined;
    const given = as === 'number' ? { mark: options.decimal as DecimalMark } : { dateOrder: options.dateOrder };
    const isStored = as === 'number' && !this.holds(index, jsonTypes.hasStrings);
    if (given.mark ?? given.dateOrder) {
      return files.map(({ dialect, constants }) =>
        isStored && !dialect && !constants.has(index) ? { mark: '.' } : given,
      );
    }

    const topic = `${as === 'number' ? 'the decimal mark' : 'the order of day and month'} in column ${index + 1}`;
    if (!this.spellings.has(topic)) {
      const open = { question: { subject, topic } };
      const dateOrder = as === 'time' ? orderOfFirstRows(files, index) : undefined;
      const guesses =
        as === 'time'
          ? files.map(() => dateOrder && { dateOrder })
          : marksOfFirstRows(files, index).map((mark) => mark && { mark });
      const known = guesses.map((guess) => guess && { ...guess, isGuessed: true });
      this.spellings.set(
        topic,
        known.map((guess) => guess ?? open),
      );
      this.surveys.set(topic, async () => {
        this.spellings.set(
          topic,
          await (as === 'time' ? surveys.dateOrders : surveys.decimalMarks)(this, index, known),
        );
      });
    }
    return this.spellings.get(topic);
  }

  private holds(index: number, test: (kinds: number) => boolean): boolean {
    const kinds = this.jsonKinds?.get(this.columns[index]);
    return kinds !== undefined && test(kinds);
  }

  private rangesOf(
    files: readonly TableFile[],
    requests: readonly NamedRequest[],
    options: TableOptions,
  ): TableRange[] {
    const spelt = requests.map((request) => ({
      ...request,
      spellings: this.spellingsOf(request),
      needsCommas: this.holds(request.index, (kinds) => jsonTypes.hasStrings(kinds) && jsonTypes.hasFractions(kinds)),
    }));
    return files.map((file) => planRange(file, spelt, options));
  }

  /** Every pass over the files starts here. */
  private source<T>(name: string, count: number, read: PieceReader<T>, ranges: () => TableRange[]): RDD<T> {
    const [first, ...others] = this.files;
    const more = others.length > 0 ? ` and ${formatCount(others.length)} more` : '';
    const title = `${name === 'scan' ? 'read' : name} ${basename(first?.file.name ?? 'nothing')}${more}`;
    return revisable(
      { subject: this.subject, retracts: false },
      (topic) => this.learn(topic),
      () => this.sc.source({ name, splits: splitRanges(ranges(), count), read, extentsOf }).setName(title),
    );
  }
}
