import type { StagedVersion } from '../../datasets/model.js';
import { TidemarkError } from '../../support/errors.js';
import { listLeases } from '../runs/leases.js';
import type { Db } from '../store.js';
import { recordVersion } from './record-version.js';
import type { StoredVersion } from './versions.js';

/** The same rows stand for the same consumed inputs, so the new version shares the old one's commit and exports. */
export async function recordCompaction(
  tx: Db,
  old: StoredVersion,
  staged: StagedVersion,
  now: number,
): Promise<number> {
  const { dataset, job, commit } = old;
  // A new version under its feet would fail that run.
  if ((await listLeases(tx)).some((lease) => lease.job === job)) {
    throw new TidemarkError(`Job "${job}" is running. Try again when it has ended, or pause it first.`);
  }
  const lineage = [{ input: 'compact', dataset, version: old.version }];
  const version = await recordVersion(tx, staged, { job, commit, runId: null, lineage, now });
  await tx
    .updateTable('exports')
    .set({ version })
    .where('dataset', '=', dataset)
    .where('version', '=', old.version)
    .execute();
  return version;
}
