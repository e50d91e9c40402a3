import type { JobManifest } from '../../job/manifest.js';
import { rulesOf } from '../../schedule/triggers.js';
import { findJob } from '../../state/jobs/read-jobs.js';
import { isFailure, type Run } from '../../state/runs/run.js';
import { lastOutcome } from '../../state/runs/slot-runs.js';
import type { Db } from '../../state/store.js';

function checksOthersData({ kind, inputs }: JobManifest): boolean {
  return kind === 'watch' || inputs.some(({ produced }) => produced);
}

/**
 * Why a run must not start by itself, if a job in its `after` checks another program's data and last failed. A data job
 * that fails publishes nothing, but here the bad data stays where this run would read it.
 */
export async function failedCheck(db: Db, { trigger }: Run, { after }: JobManifest): Promise<string | undefined> {
  if (!rulesOf({ trigger }).isAutomatic) return undefined;
  for (const name of after) {
    const failed = await lastFailure(db, (await findJob(db, name))?.manifest);
    if (failed) return `The data has not passed the checks of job "${name}" (run ${failed.runId}).`;
  }
  return undefined;
}

/** The last run of a job that checks another program's data, if that failed. */
export async function lastFailure(db: Db, manifest?: JobManifest | null): Promise<Pick<Run, 'runId'> | undefined> {
  const last = manifest && checksOthersData(manifest) ? await lastOutcome(db, manifest.name) : undefined;
  return last && isFailure(last.status) ? last : undefined;
}
