// The same path need not be the same folder on two machines. So the driver leaves a marker in each folder that tasks
// are to use, and every worker reads the markers before it runs a task of a stage.
import { randomUUID } from 'node:crypto';
import { TsparkError } from '../../base/errors.js';
import { childOf, localPathOf, parentOf } from '../../fs/names.js';
import type { HadoopFileSystem } from './hadoop-file-system.js';

const STAGING_DIR = 'spark.tspark.stagingDir';
const MARKER = '.tspark-shared';
const PRIVATE = 0o700;
const UNLISTABLE = 0o711;
const OPEN = 0o777;

export interface StagingPlace {
  /** What the user has named. */
  readonly chosen: string | undefined;
  readonly scratchFolder: string;
  removeAtEnd(path: string): void;
}

export class SharedFolders {
  /** By the marker's path, what a message calls the folder. */
  private readonly wanted = new Map<string, string>();
  private readonly readBySql = new Set<string>();
  private staging: string | undefined;

  constructor(
    private readonly files: HadoopFileSystem,
    private readonly place: StagingPlace,
  ) {}

  get markers(): string[] {
    return [...this.wanted.keys()];
  }

  stagingFolder(): string {
    this.staging ??= this.makeStagingFolder();
    if (!this.wanted.has(childOf(this.staging, MARKER))) this.share(this.staging, `the staging folder ${this.staging}`);
    return this.staging;
  }

  isStaged(path: string): boolean {
    return this.staging !== undefined && path.startsWith(this.staging);
  }

  /** Returns the function that calls this off. */
  share(folder: string, title: string): () => void {
    const marker = childOf(folder, MARKER);
    this.files.create(marker).close();
    this.wanted.set(marker, title);
    return () => {
      this.wanted.delete(marker);
      this.readBySql.delete(marker);
    };
  }

  /** Runs a request of Spark SQL, once its executors have read the new markers. */
  async forSql<T>(readMarkers: (markers: string[]) => Promise<unknown>, request: () => Promise<T>): Promise<T> {
    const unread = this.markers.filter((marker) => !this.readBySql.has(marker));
    try {
      if (unread.length > 0) {
        // A folder may have been finished and removed meanwhile.
        await readMarkers(unread).catch(
          (error) => unread.every((one) => this.wanted.has(one)) && Promise.reject(error),
        );
        for (const marker of unread) if (this.wanted.has(marker)) this.readBySql.add(marker);
      }
      return await request();
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      if (code !== 'UNSEEN') throw error;
      const [host, path] = message.split(/ (.*)/s);
      const marker = this.markers.find((one) => one.endsWith(path));
      throw this.refusal(marker ?? parentOf(path), host);
    }
  }

  /** The error for a path that a worker cannot read, unless the driver no longer has it either. */
  explainUnseen(path: string, host: string): TsparkError | undefined {
    try {
      if (this.files.stat(path)?.kind !== 'file') return undefined;
      this.files.open(path).close();
    } catch {
      return undefined;
    }
    return this.refusal(path, host);
  }

  private refusal(path: string, host: string): TsparkError {
    const problem = `An executor on ${host} cannot read ${this.wanted.get(path) ?? path}, which the driver can`;
    if (this.staging === undefined || !path.startsWith(this.staging)) {
      return new TsparkError(problem, {
        remedy: `Inputs, output folders, tables and ${STAGING_DIR} must be where every machine sees them, as on HDFS.`,
      });
    }
    // Later jobs that need no staging folder can still run.
    this.wanted.delete(childOf(this.staging, MARKER));
    return new TsparkError(problem, {
      remedy: `This job needs a folder that every machine shares. Name one with --conf ${STAGING_DIR}=URI.`,
    });
  }

  private makeStagingFolder(): string {
    const { files, place } = this;
    const { chosen, scratchFolder } = place;
    const byDefault = (): string => (files.isLocalByDefault ? scratchFolder : `${files.workingFolder}/.sparkStaging`);
    const outer = childOf(chosen === undefined ? byDefault() : files.resolve(chosen), `tspark-${randomUUID()}`);
    const folder = childOf(outer, randomUUID());
    place.removeAtEnd(outer);
    try {
      files.makeFolder(outer);
      // On a mounted disk, executors are often another user. The name that only they are told keeps others out.
      const isMounted = chosen !== undefined && localPathOf(outer) !== undefined;
      files.setMode(outer, isMounted ? UNLISTABLE : PRIVATE);
      files.makeFolder(folder);
      if (isMounted) files.setMode(folder, OPEN);
    } catch (cause) {
      throw new TsparkError(`Cannot make the staging folder ${outer}: ${(cause as Error).message.split('\n')[0]}`, {
        remedy: `Name a folder that you may write, and that every machine shares, with --conf ${STAGING_DIR}=URI.`,
        cause,
      });
    }
    return folder;
  }
}
