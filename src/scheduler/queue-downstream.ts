import { afterUpstream } from '../schedule/after-upstream.js';
import { toJobState } from '../state/jobs/job-state.js';
import { updateJob } from '../state/jobs/update-job.js';
import { queueRun } from '../state/runs/queue-runs.js';
import type { Run } from '../state/runs/run.js';
import { unfinishedRuns } from '../state/runs/unfinished-runs.js';
import type { Db } from '../state/store.js';

/** Queues the jobs that wait for this ended run: those that name its job in `after`, or read a dataset that it changed. */
export async function queueDownstream(tx: Db, run: Run, datasets: string[], now: number): Promise<void> {
  // A backfill's thousand runs would each set off a job that should run for today. Its data still counts as new.
  if (run.trigger !== 'backfill') {
    for (const row of await linkedTo(tx, 'job', run.job)) {
      const after = toJobState(row).manifest?.after ?? [];
      const { seen, ready } = afterUpstream(after, JSON.parse(row.upstream), run);
      await updateJob(tx, row.name, { upstream: JSON.stringify(seen) });
      if (ready) await queueOnce(tx, row.name, run.slot, now);
    }
  }
  await queueReaders(tx, datasets, run.trigger === 'backfill' ? now : run.slot, now);
}

/** Queues the jobs that a new version of one of these datasets sets off. */
export async function queueReaders(tx: Db, datasets: string[], slot: number, now: number): Promise<void> {
  for (const dataset of datasets) {
    for (const { name } of await linkedTo(tx, 'dataset', dataset)) await queueOnce(tx, name, slot, now);
  }
}

function linkedTo(tx: Db, kind: 'job' | 'dataset', source: string) {
  return tx
    .selectFrom('job_links')
    .innerJoin('jobs', 'jobs.name', 'job_links.job')
    .selectAll('jobs')
    .where('kind', '=', kind)
    .where('source', '=', source)
    .where('paused_at', 'is', null)
    .execute();
}

/** A run that has yet to start will see the new data anyway. */
async function queueOnce(tx: Db, job: string, slot: number, now: number): Promise<void> {
  const covered = (await unfinishedRuns(tx, job)).some(
    (run) => run.status === 'queued' && run.readyAt <= now && run.trigger !== 'export' && run.trigger !== 'manual',
  );
  if (!covered) await queueRun(tx, { job, trigger: 'upstream', slot }, now);
}
