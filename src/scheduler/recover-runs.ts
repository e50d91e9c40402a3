import { findCommit } from '../state/datasets/job-data.js';
import { lateWritersDue, noteLateWriter } from '../state/datasets/late-writers.js';
import { findJob } from '../state/jobs/read-jobs.js';
import { type Lease, listLeases } from '../state/runs/leases.js';
import { getRun } from '../state/runs/read-runs.js';
import type { Run } from '../state/runs/run.js';
import type { Db, Store } from '../state/store.js';
import { queueExportChecks, releaseRun } from './release-run.js';
import { settleIn } from './settle-run.js';
import { DIED, EXPIRED, type Stop } from './stops.js';

/**
 * Ends the runs of processes that died, and of those that let their lease expire, and gives them. `mayExpire` spares
 * runs that are known to be alive: after the machine slept, every lease has expired. A process that let its lease
 * expire may yet wake, so this also has the exports that it was writing checked, when that is due.
 */
export async function recoverRuns(store: Store, mayExpire: (runId: number) => boolean): Promise<Run[]> {
  const abandoned = async (db: Db): Promise<{ lease: Lease; stop: Stop }[]> =>
    (await listLeases(db)).flatMap((lease) => {
      if (store.hasDied(lease.holder)) return [{ lease, stop: DIED }];
      return lease.expiresAt <= store.now() && mayExpire(lease.runId) ? [{ lease, stop: EXPIRED }] : [];
    });
  if ((await abandoned(store.db)).length + (await lateWritersDue(store.db, store.now())).length === 0) return [];

  return store.transaction(async (tx) => {
    const interrupted: Run[] = [];
    for (const { lease, stop } of await abandoned(tx)) {
      const run = await getRun(tx, lease.runId);
      const manifest = (await findJob(tx, lease.job))?.manifest;
      if (manifest && run.status === 'running')
        interrupted.push(await settleIn(tx, { run, manifest }, stop, store.now()));
      if (stop === EXPIRED) await noteLateWriter(tx, lease, (await findCommit(tx, lease.job)).commit, store.now());
      await releaseRun(tx, lease.runId, store.now());
    }
    await queueExportChecks(tx, store.now());
    return interrupted;
  });
}
