import type { Consumed, Publication } from '../../datasets/model.js';
import { chunks } from '../../support/chunks.js';
import { TidemarkError } from '../../support/errors.js';
import type { Db } from '../store.js';
import { forgetCommits } from './expire-versions.js';
import { recordExports } from './exports.js';
import { findCommit } from './job-data.js';
import { recordRecipe } from './recipes.js';
import { recordRestamps } from './record-restamps.js';
import { recordVersion } from './record-version.js';

export interface Publisher {
  job: string;
  runId: number | null;
  now: number;
}

async function recordConsumed(tx: Db, job: string, commit: number, publication: Publication): Promise<void> {
  const current = tx.updateTable('consumed').where('job', '=', job).where('removed_in', 'is', null);
  const matching = ({ input, name }: Consumed): typeof current =>
    current.where('input', '=', input).where('name', '=', name);
  await recordRestamps(tx, job, publication.restamped);
  if (publication.rebuild) await current.set({ removed_in: commit }).execute();
  else for (const entry of publication.consumed) await matching(entry).set({ removed_in: commit }).execute();
  const rows = publication.consumed.map((entry, position) => ({
    content: '',
    ...entry,
    job,
    added_in: commit,
    position,
  }));
  for (const batch of chunks(rows)) {
    await tx.insertInto('consumed').values(batch).execute();
    // A file that was delivered again is no longer set aside, and a rebuild must miss it if it goes.
    const names = batch.map(({ name }) => name);
    await tx.deleteFrom('set_aside').where('job', '=', job).where('name', 'in', names).execute();
  }
}

/**
 * Records what a run made and consumed, inside the transaction that settles it. Gives the datasets whose rows may have
 * changed. Throws a `TidemarkError` if the job's data changed under the run; the transaction must then be undone.
 */
export async function recordPublication(tx: Db, publication: Publication, publisher: Publisher): Promise<string[]> {
  const { job } = publisher;
  const { versions, consumed, lineage, incrementalVersion, recipe } = publication;
  const last = await findCommit(tx, job);
  if (last.commit !== publication.basedOn) {
    throw new TidemarkError(
      `The datasets of job "${job}" were rolled back during the run. Nothing was published; run it again.`,
    );
  }
  const commit = publication.basedOn + 1;
  const commits = versions.length > 0 || consumed.length > 0 || publication.rebuild;
  if (commits) {
    const textColumns = JSON.stringify(publication.textColumns ?? last.textColumns);
    await tx
      .insertInto('data_commits')
      .values({ job, commit_no: commit, incremental_version: incrementalVersion, text_columns: textColumns })
      .execute();
  }
  if (recipe) await recordRecipe(tx, job, commits ? commit : publication.basedOn, recipe);
  for (const staged of versions) await recordVersion(tx, staged, { ...publisher, commit, lineage });
  await recordConsumed(tx, job, commit, publication);
  if (commits && versions.length === 0) await forgetCommits(tx, job, commit);
  await recordExports(tx, job, publication.exports);
  return versions.map((staged) => staged.dataset);
}
