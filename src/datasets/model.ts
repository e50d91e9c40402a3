import type { Column } from '../schema/spec.js';
import type { StoredRecipe } from './recipe.js';

export type WriteMode = 'replace' | 'append' | 'upsert' | 'overwrite-partitions';

/** One immutable Parquet file of a dataset. */
export interface DataFile {
  /** Relative to the datasets' root. */
  path: string;
  /** The values of the partition columns as a JSON array of text, or null without any. See `partitionIds`. */
  partition: string | null;
  /** Of an overwritten partition: the slot that its rows were computed for, if they depend on one. */
  slot?: number | null;
  rows: number;
  bytes: number;
}

/** A JSON Lines file of one input's quarantined rows. */
export interface RejectsFile {
  input: string;
  /** Relative to the datasets' root. */
  path: string;
  rows: number;
}

/** What one input gave to a run. */
export interface InputLineage {
  input: string;
  /** The first of the files read; `fileCount` counts them all. */
  files?: string[];
  fileCount?: number;
  dataset?: string;
  version?: number;
}

export interface DatasetVersion {
  dataset: string;
  version: number;
  job: string;
  /** Null for a rollback or a compaction. */
  runId: number | null;
  createdAt: number;
  change: WriteMode | 'compact' | 'rollback';
  /** The latest version, this one included, that changed or removed rows. Later ones only added some. */
  rewrittenIn: number;
  columns: Column[];
  partitionBy: string[];
  /** The columns that an upsert has left the rows unique in, sorted. */
  key?: string[];
  /** The newest slot among the runs that the rows are from. */
  slot?: number;
  rows: number;
  lineage: InputLineage[];
}

/** A version whose files are written but not yet recorded. */
export interface StagedVersion extends Pick<DatasetVersion, 'key' | 'slot'> {
  dataset: string;
  /** The version that this one builds on, 0 for none. The commit is refused if another has come since. */
  basedOn: number;
  change: DatasetVersion['change'];
  columns: Column[];
  partitionBy: string[];
  added: DataFile[];
  /** Paths of the files that leave the dataset. */
  removed: string[];
}

/** A file as it was once seen. */
export interface Sighting {
  name: string;
  stamp: string;
  /** A hash of its content. Empty if that is not known. */
  fingerprint: string;
}

/** A file, or an upstream dataset, as a job last read it. */
export interface Consumed {
  input: string;
  /** A file's path (relative, if inside the project) or a dataset's name. */
  name: string;
  /** A file's size, modification time and revision: cheap to compare, and changed by a mere touch. */
  stamp: string;
  /** A hash of a file's content, or a dataset's version. Empty for a file of which no rows are kept. */
  fingerprint: string;
  /** The hash of such a file: one that is read afresh by every run, or that is another one in a different packing. */
  content?: string;
}

/** A record of a file that has not changed, though its name or stamp has. Without `now`, the record is dropped. */
export interface Restamp {
  of: 'consumed' | 'set-aside';
  was: Sighting;
  now?: Sighting;
}

/** For each input without a schema, the columns that are read as text whatever their values look like. */
export type TextColumns = Record<string, string[]>;

/** All that a run changes in the data's state. It is recorded in the same transaction as the run's outcome. */
export interface Publication {
  /** The job's last commit when the run began. A rollback since then voids the run. */
  basedOn: number;
  incrementalVersion: number | null;
  /** Without one, the job's stays. */
  recipe?: StoredRecipe;
  /** Without them, the job's stay. */
  textColumns?: TextColumns;
  /** Forget what was consumed before. */
  rebuild: boolean;
  versions: StagedVersion[];
  consumed: Consumed[];
  restamped: Restamp[];
  lineage: InputLineage[];
  /** Every export that the job's datasets have now. A target stands for a path and its options. */
  exports: { dataset: string; target: string }[];
}

/** A job's data state at the start of a run. */
export interface JobData {
  commit: number;
  incrementalVersion: number | null;
  recipe: StoredRecipe;
  textColumns: TextColumns;
  /** The newest slot that other jobs have handed to this one, and that it has done. */
  upstreamSlot: number | null;
  /** By input, the version of its dataset that the run's slot calls for. Other inputs read the latest. */
  asOf?: Record<string, number>;
  /** In the order consumed. */
  consumed: Consumed[];
  /** Files that are not to be read for as long as they keep this content. */
  setAside: Sighting[];
  exported: Exported[];
  /** The exports that a run which lost its lease may still put older rows in. */
  contested: Pick<Exported, 'dataset' | 'target'>[];
}

/** The version of an input's dataset that the job last read, or 0. */
export function versionRead({ consumed }: JobData, input: { name: string; source: string }): number {
  return Number(consumed.find((entry) => entry.input === input.name && entry.name === input.source)?.fingerprint ?? 0);
}

/** What an export holds. */
export interface Exported {
  dataset: string;
  target: string;
  /** 0 if it is no one version. */
  version: number;
  /** What its files looked like once written: empty for no files, null if that is not known. */
  stamp: string | null;
}

/** A run's view of the state. It crosses a process boundary, so arguments and results are plain data. */
export interface Catalog {
  /** Of the run's own job, or of another. */
  jobData(job?: string): Promise<JobData>;
  /** The given version, or the latest; null if there is none. */
  version(dataset: string, version?: number): Promise<DatasetVersion | null>;
  files(dataset: string, version: number): Promise<DataFile[]>;
  /** The files appended after one version up to another, or null if some of those versions have expired. */
  appendedFiles(dataset: string, after: number, upTo: number): Promise<DataFile[] | null>;
  /** Announces files before they are written, so that they are swept if the run never commits them. */
  reserve(paths: string[], use: 'data' | 'rejects' | 'cursor'): Promise<void>;
  /** Fails if the run has lost its lease. */
  markExported(dataset: string, target: string, version: number, stamp?: string): Promise<void>;
}
