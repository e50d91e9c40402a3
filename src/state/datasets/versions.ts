import type { DatasetVersion } from '../../datasets/model.js';
import { found, NotFoundError } from '../../support/errors.js';
import type { Db } from '../store.js';
import type { DatasetTables } from './tables.js';

export interface StoredVersion extends DatasetVersion {
  commit: number;
}

function toVersion(row: DatasetTables['dataset_versions']): StoredVersion {
  return {
    dataset: row.dataset,
    version: row.version,
    job: row.job,
    commit: row.commit_no,
    runId: row.run_id,
    createdAt: row.created_at,
    change: row.change,
    rewrittenIn: row.rewritten_in,
    columns: JSON.parse(row.columns),
    partitionBy: JSON.parse(row.partition_by),
    key: row.unique_key === null ? undefined : JSON.parse(row.unique_key),
    slot: row.slot ?? undefined,
    rows: row.row_count,
    lineage: JSON.parse(row.lineage),
  };
}

/** The latest version of every dataset, or of one job's, by name. */
export async function listDatasets(db: Db, job?: string): Promise<StoredVersion[]> {
  const rows = await db
    .selectFrom('datasets')
    .innerJoin('dataset_versions', (join) =>
      join.onRef('dataset', '=', 'name').onRef('dataset_versions.version', '=', 'datasets.version'),
    )
    .selectAll('dataset_versions')
    .$if(job !== undefined, (query) => query.where('datasets.job', '=', job ?? ''))
    .orderBy('name')
    .execute();
  return rows.map(toVersion);
}

export interface VersionPage {
  /** Only versions below this one. */
  before?: number;
  /** Only versions made by this commit of their job, or earlier. */
  upToCommit?: number;
  limit: number;
}

/** The retained versions, newest first. */
export async function listVersions(db: Db, dataset: string, page: VersionPage): Promise<StoredVersion[]> {
  let query = db.selectFrom('dataset_versions').selectAll().where('dataset', '=', dataset);
  if (page.before !== undefined) query = query.where('version', '<', page.before);
  if (page.upToCommit !== undefined) query = query.where('commit_no', '<=', page.upToCommit);
  return (await query.orderBy('version', 'desc').limit(page.limit).execute()).map(toVersion);
}

/** The given version, or the latest. */
export async function findVersion(db: Db, dataset: string, version?: number): Promise<StoredVersion | null> {
  const [latest] = await listVersions(db, dataset, {
    before: version === undefined ? undefined : version + 1,
    limit: 1,
  });
  return latest && (version === undefined || latest.version === version) ? latest : null;
}

export async function requireVersion(db: Db, dataset: string, version?: number): Promise<StoredVersion> {
  const wanted = await findVersion(db, dataset, version);
  if (wanted) return wanted;
  const latest = await findVersion(db, dataset);
  if (!latest) {
    const names = (await listDatasets(db)).map((each) => each.dataset);
    throw new NotFoundError(`There is no dataset "${dataset}" ${found(names)}.`);
  }
  const why = version && version < latest.version ? 'it has expired' : `the latest is ${latest.version}`;
  throw new NotFoundError(`Dataset "${dataset}" has no version ${version}: ${why}.`);
}
