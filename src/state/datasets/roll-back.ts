import type { StagedVersion } from '../../datasets/model.js';
import { TidemarkError } from '../../support/errors.js';
import { updateJob } from '../jobs/update-job.js';
import type { Db } from '../store.js';
import { versionFiles } from './files.js';
import { consumedAt, findCommit, readJobData } from './job-data.js';
import { recipeAt } from './recipes.js';
import { recordPublication } from './record-publication.js';
import { findVersion, listDatasets, listVersions, requireVersion, type StoredVersion } from './versions.js';

export interface RolledBack {
  dataset: string;
  /** The version whose rows are back; null if the dataset did not exist yet and is now empty. */
  to: number | null;
  /** The new version that holds them. */
  version: number;
}

async function versionAt(tx: Db, { dataset }: StoredVersion, target: StoredVersion): Promise<StoredVersion | null> {
  if (dataset === target.dataset) return target;
  const [then] = await listVersions(tx, dataset, { upToCommit: target.commit, limit: 1 });
  if (then?.job === target.job) return then;
  if (!then && (await findVersion(tx, dataset, 1))) return null;
  throw new TidemarkError(
    `Job "${target.job}" also writes "${dataset}", whose version from that time has expired. Choose a later version.`,
  );
}

async function restore(tx: Db, latest: StoredVersion, then: StoredVersion | null): Promise<StagedVersion> {
  const { dataset, columns, partitionBy } = then ?? latest;
  return {
    dataset,
    columns,
    partitionBy,
    key: then?.key,
    slot: then?.slot,
    basedOn: latest.version,
    change: 'rollback',
    added: then ? await versionFiles(tx, dataset, then.version) : [],
    removed: (await versionFiles(tx, dataset, latest.version)).map((file) => file.path),
  };
}

/**
 * Makes an old version's rows the latest, as a new version. The job's other outputs and its consumed inputs go back to
 * the same moment: otherwise the next run would add the same rows to them again.
 */
export async function rollBack(tx: Db, dataset: string, version: number, now: number): Promise<RolledBack[]> {
  const target = await requireVersion(tx, dataset, version);
  const { job } = await requireVersion(tx, dataset);
  if (job !== target.job) {
    throw new TidemarkError(
      `Version ${version} of "${dataset}" is from job "${target.job}", but "${job}" writes it now.`,
    );
  }
  const versions: StagedVersion[] = [];
  const rolledBack: RolledBack[] = [];
  for (const latest of await listDatasets(tx, job)) {
    const then = await versionAt(tx, latest, target);
    if (then?.version === latest.version) continue;
    versions.push(await restore(tx, latest, then));
    rolledBack.push({ dataset: latest.dataset, to: then?.version ?? null, version: latest.version + 1 });
  }
  const data = await readJobData(tx, job);
  const { incrementalVersion, textColumns } = await findCommit(tx, job, target.commit);
  const publication = {
    basedOn: data.commit,
    incrementalVersion,
    textColumns,
    recipe: await recipeAt(tx, job, target.commit),
    rebuild: true,
    versions,
    consumed: await consumedAt(tx, job, target.commit),
    restamped: [],
    lineage: [{ input: 'rollback', dataset, version }],
    exports: data.exported.map((each) => ({ dataset: each.dataset, target: each.target })),
  };
  await recordPublication(tx, publication, { job, runId: null, now });
  // Files that once set off a run are waiting again.
  await updateJob(tx, job, { offered_files: null });
  return rolledBack;
}
