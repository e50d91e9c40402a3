import type { DatasetVersion, Exported } from '../../datasets/model.js';

/**
 * A job's commits are numbered. Files and consumed inputs carry the version or commit that added them and the one
 * that removed them, so an append writes only its own rows and any retained moment can be read back.
 */
export interface DatasetTables {
  data_commits: { job: string; commit_no: number; incremental_version: number | null; text_columns: string };
  /** A `StoredRecipe`, which holds from its commit until the job's next row. */
  recipes: { job: string; commit_no: number; recipe: string };
  /** Each dataset's latest version, and the job that wrote it. */
  datasets: { name: string; job: string; version: number };
  dataset_versions: {
    dataset: string;
    version: number;
    job: string;
    commit_no: number;
    run_id: number | null;
    created_at: number;
    change: DatasetVersion['change'];
    rewritten_in: number;
    columns: string;
    partition_by: string;
    unique_key: string | null;
    slot: number | null;
    row_count: number;
    lineage: string;
  };
  dataset_files: {
    dataset: string;
    added_in: number;
    position: number;
    removed_in: number | null;
    path: string;
    partition: string | null;
    slot: number | null;
    row_count: number;
    bytes: number;
  };
  consumed: {
    job: string;
    added_in: number;
    position: number;
    removed_in: number | null;
    input: string;
    name: string;
    stamp: string;
    fingerprint: string;
    content: string;
  };
  set_aside: { job: string; name: string; stamp: string; fingerprint: string };
  exports: { job: string } & Exported;
  /** For each export that a run had yet to write when its lease expired. `commit_no` was then the job's latest. */
  late_writers: {
    run_id: number;
    dataset: string;
    target: string;
    commit_no: number;
    lost_at: number;
    check_at: number;
    has_ended: number;
  };
  /** Files that no version holds. Only these are ever swept, so a file that Tidemark did not write is safe. */
  loose_files: { path: string; use: 'data' | 'rejects' | 'cursor'; run_id: number | null; sweep_at: number };
}
