import type { InputLineage, StagedVersion } from '../../datasets/model.js';
import { chunks } from '../../support/chunks.js';
import { TidemarkError } from '../../support/errors.js';
import type { Db } from '../store.js';
import { releaseFiles } from './loose-files.js';
import { findVersion } from './versions.js';

export interface VersionOrigin {
  job: string;
  commit: number;
  runId: number | null;
  lineage: InputLineage[];
  now: number;
}

/** Marks the files that leave a dataset, and gives the number of rows that they held. */
async function removeFiles(tx: Db, { dataset, removed }: StagedVersion, version: number): Promise<number> {
  let rows = 0;
  for (const batch of chunks(removed)) {
    const files = await tx
      .updateTable('dataset_files')
      .set({ removed_in: version })
      .where('dataset', '=', dataset)
      .where('removed_in', 'is', null)
      .where('path', 'in', batch)
      .returning('row_count')
      .execute();
    rows += files.reduce((sum, file) => sum + file.row_count, 0);
  }
  return rows;
}

async function addFiles(tx: Db, { dataset, added }: StagedVersion, version: number): Promise<void> {
  const files = added.map(({ rows, slot = null, ...file }, position) => ({
    ...file,
    slot,
    dataset,
    added_in: version,
    position,
    row_count: rows,
  }));
  for (const batch of chunks(files)) await tx.insertInto('dataset_files').values(batch).execute();
  await releaseFiles(
    tx,
    added.map((file) => file.path),
  );
}

export async function recordVersion(tx: Db, staged: StagedVersion, origin: VersionOrigin): Promise<number> {
  const { dataset, change } = staged;
  const latest = await findVersion(tx, dataset);
  if ((latest?.version ?? 0) !== staged.basedOn) {
    throw new TidemarkError(
      `Dataset "${dataset}" got version ${latest?.version} meanwhile. Nothing was published; try again.`,
    );
  }
  const version = staged.basedOn + 1;
  const removedRows = await removeFiles(tx, staged, version);
  await addFiles(tx, staged, version);
  const keepsOldRows = change === 'compact' || (change !== 'replace' && change !== 'rollback' && removedRows === 0);
  await tx
    .insertInto('dataset_versions')
    .values({
      dataset,
      version,
      job: origin.job,
      commit_no: origin.commit,
      run_id: origin.runId,
      created_at: origin.now,
      change,
      rewritten_in: latest && keepsOldRows ? latest.rewrittenIn : version,
      columns: JSON.stringify(staged.columns),
      partition_by: JSON.stringify(staged.partitionBy),
      unique_key: staged.key && JSON.stringify(staged.key),
      slot: staged.slot,
      row_count: staged.added.reduce((sum, file) => sum + file.rows, (latest?.rows ?? 0) - removedRows),
      lineage: JSON.stringify(origin.lineage),
    })
    .execute();
  await tx
    .insertInto('datasets')
    .values({ name: dataset, job: origin.job, version })
    .onConflict((conflict) => conflict.column('name').doUpdateSet({ job: origin.job, version }))
    .execute();
  return version;
}
