import type { ColumnBatch } from '../../columns/column-batch.js';
import { columnsNamed } from '../../columns/column-names.js';
import { listInputs } from '../../fs/inputs.js';
import { protectInputs } from '../../fs/protected-inputs.js';
import { partitionsForBytes } from '../../plan/parallelism.js';
import type { RDD } from '../../rdd/rdd.js';
import type { SparkContext } from '../../rdd/spark-context.js';
import { BaseTable } from '../base-table.js';
import type { Profile } from '../cells/kinds.js';
import type { DecimalMark } from '../cells/numbers.js';
import { zoneFormat } from '../cells/times.js';
import { Clues } from '../csv/clues.js';
import { TOPICS } from '../csv/records.js';
import type { JsonMembers } from '../json/members.js';
import * as json from '../json/members.js';
import { type ColumnRequest, checkReadOptions, type TableOptions } from '../read-options.js';
import { type ColumnType, type MarkGuess, type ScanOptions, scanOptionsOf } from '../table.js';
import { tableFilesAmong } from '../table-files.js';
import * as added from './added-columns.js';
import type { Layout } from './layout.js';
import { layoutsOf } from './layouts.js';
import { hasStoredNumbers, sampleOf } from './plan-ranges.js';
import { Reading } from './reading.js';
import { ENDLESS_PARTITIONS, totalBytes } from './splits.js';
import { logFindings, type Paths } from './staged-inputs.js';
import { mergeTallies, type Tallies, warningsFor } from './tally.js';

/** Delimited text and JSON Lines as one table. Opening it reads only the head of each delimited file. */
export class FileTable extends BaseTable {
  readonly columns: string[];
  override readonly format: 'csv' | 'tsv' | 'jsonl';
  readonly sizeInBytes: number;
  readonly estimatedRows: number;
  private readonly warned = new Set<string>();

  static async open(sc: SparkContext, paths: Paths, given: TableOptions = {}): Promise<FileTable> {
    const names = [paths].flat();
    protectInputs(sc, names);
    const inputs = tableFilesAmong(sc, listInputs(sc.files, names), names).map((input) => ({
      ...input,
      name: given.origin ?? input.name,
    }));
    const folders = inputs.some(({ path }) => path.includes('='))
      ? added.folderValues(sc.files, names, inputs)
      : undefined;
    // The names of columns that no file holds say nothing of where its header is.
    const addedNames = [given.fileColumn ?? [], ...(folders?.values().next().value?.keys() ?? [])].flat();
    const wanted = given.wanted?.filter((name) => columnsNamed(addedNames, `${name}`).length === 0);
    const options = checkReadOptions({ ...given, wanted });

    const layouts = await layoutsOf(sc, inputs, options);
    logFindings(sc, layouts);
    for (const warning of layouts.flatMap(({ warnings }) => warnings)) sc.logger('Input').warn(warning);
    if (layouts.length === 1 && layouts[0].warningIfAlone) sc.logger('Input').warn(layouts[0].warningIfAlone);

    const reading = await withUnnamedColumns(new Reading(sc, layouts, options));
    const members = layouts.every(({ dialect }) => dialect) ? undefined : new json.JsonMembers(sc, layouts, options);
    const known = new Set(reading.columns);
    reading.columns.push(...((await members?.laterNames()) ?? []).filter((name) => !known.has(name)));
    if (options.decimal === ',') reading.jsonKinds = await members?.survey();
    if (layouts.length > 0 && (folders !== undefined || options.fileColumn !== undefined))
      added.addColumns(reading, folders);
    return new FileTable(
      reading,
      inputs.flatMap(({ path, isStream }) => (isStream ? [] : [path])),
      members,
      inputs.every(({ isStream }) => isStream) ? inputs[0]?.name : undefined,
    );
  }

  private constructor(
    private readonly reading: Reading,
    override readonly paths: readonly string[],
    private readonly members?: JsonMembers,
    /** @internal */
    readonly name?: string,
  ) {
    super(reading.options);
    const { columns, files } = reading;
    const [first] = files;
    this.columns = columns;
    this.format = first && !first.dialect ? 'jsonl' : first?.dialect?.delimiter === '\t' ? 'tsv' : 'csv';
    this.sizeInBytes = totalBytes(files);
    this.estimatedRows = Math.round(files.reduce((sum, file) => sum + totalBytes([file]) / file.bytesPerRow, 0));
  }

  protected get title(): string {
    return this.reading.files[0].file.name;
  }

  protected override get isBlank(): boolean {
    return this.reading.files.length === 0;
  }

  protected override get hasNames(): boolean {
    return this.reading.files[0].hasHeader;
  }

  protected override hints(): string[] {
    return [
      ...(this.hasNames ? [] : ['If its first row is a header, add --header.']),
      ...(this.columns.length === 1 ? ['If it should have more, name the --delimiter.'] : []),
    ];
  }

  protected sample(index: number): string[] {
    return this.reading.files.slice(0, 10).flatMap((file) => sampleOf(file, index));
  }

  /** @internal As far as the rows that have been read show it. */
  decimalMark(index: number): DecimalMark {
    return this.markGuess(index).mark;
  }

  /** @internal Once cells have left files that differ in their marks, neither mark can be taken for granted. */
  markGuess(index: number): MarkGuess {
    const spellings = this.reading.spellingsOf({ index, as: 'number' }) ?? [];
    const question = spellings.find((spelling) => spelling.question !== undefined)?.question;
    if (question !== undefined) return { settle: () => this.reading.learn(question.topic) };
    const [first = {}] = spellings;
    const storesNumbers = this.reading.files.some(hasStoredNumbers);
    return spellings.every(({ mark }) => mark === first.mark) ? { ...first, storesNumbers } : {};
  }

  /** @internal */
  async types(): Promise<readonly ColumnType[]> {
    const types = await this.members?.types(this.columns);
    return this.columns.map((_, index) => (this.reading.files[0]?.constants.has(index) ? undefined : types?.[index]));
  }

  scan(requests: readonly ColumnRequest[], scanOptions?: number | ScanOptions): RDD<ColumnBatch> {
    const { reading } = this;
    const { sc } = reading;
    const count = this.partitionCount(scanOptionsOf(scanOptions).partitions);
    for (const { zone } of requests) if (zone !== undefined && zone !== 'UTC') zoneFormat(zone);
    const scanWith = (types: readonly ColumnType[]): RDD<ColumnBatch> => {
      const tallies = sc.accumulator<Tallies>({}, mergeTallies);
      this.warnOf(tallies, count);
      const named = requests.map((request) => {
        return {
          ...request,
          name: this.columns[request.index],
          type: request.typed ? types[request.index] : undefined,
        };
      });
      return reading.scan(named, count, tallies);
    };
    const needsTypes = this.members !== undefined && requests.some(({ typed }) => typed);
    return needsTypes ? sc.defer(count, async () => scanWith(await this.types())) : scanWith([]);
  }

  /** @internal */
  profile(indices: readonly number[]): RDD<Profile[]> {
    const requests = indices.map((index) => ({ index, as: 'text', name: this.columns[index] }) as const);
    return this.reading.profile(requests, this.partitionCount());
  }

  private partitionCount(asked?: number): number {
    const { sc, files } = this.reading;
    return files[0]?.file.isEndless ? ENDLESS_PARTITIONS : (asked ?? partitionsForBytes(this.sizeInBytes, sc.settings));
  }

  /** Warns once every partition has been read, or else at the end of the application. */
  private warnOf(tallies: { readonly value: Tallies }, count: number): void {
    const { sc } = this.reading;
    let isDone = false;
    const warn = (): void => {
      if (isDone) return;
      isDone = true;
      unsubscribe();
      for (const warning of warningsFor(sc.files, tallies.value)) {
        if (!this.warned.has(warning)) sc.logger('Input').warn(warning);
        this.warned.add(warning);
      }
    };
    const unsubscribe = sc.events.subscribe(({ type }) => {
      if (type === 'jobEnd' && Object.keys(tallies.value).length === count) warn();
    });
    sc.onStop(warn);
  }
}

/** Last columns with no name belong to the table if any row has a value there. If they may be used, that takes a pass. */
async function withUnnamedColumns(reading: Reading): Promise<Reading> {
  const { sc, options, columns } = reading;
  const mayBeUsed = !options.onlyWanted || new Clues(options.wanted).widest > columns.length;
  if (!mayBeUsed || !reading.files.some(({ open }) => open.width)) return reading;
  await reading.learn(TOPICS.width);
  const layouts = reading.files.map(({ names, rules, width, ...file }): Layout => {
    const all = [...names, ...(rules?.spareNames ?? [])];
    return {
      ...file,
      names: all.slice(0, width),
      rules: rules && { ...rules, spareNames: all.slice(width), isWidthKnown: true },
    };
  });
  return new Reading(sc, layouts, options);
}
