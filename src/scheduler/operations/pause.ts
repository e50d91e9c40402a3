import { getJob } from '../../state/jobs/read-jobs.js';
import { deadlinesFrom, scheduleFrom, updateJob } from '../../state/jobs/update-job.js';
import { endQueued } from '../../state/runs/end-queued.js';
import { AUTOMATIC_TRIGGERS } from '../../state/runs/run.js';
import type { Store } from '../../state/store.js';

/** Stops the runs that start by themselves. A running run goes on. False if the job was paused already. */
export function pauseJob(store: Store, name: string): Promise<boolean> {
  return store.transaction(async (tx) => {
    const job = await getJob(tx, name);
    if (job.pausedAt !== null) return false;
    const now = store.now();
    await endQueued(
      tx,
      { job: name, triggers: AUTOMATIC_TRIGGERS },
      { status: 'cancelled', reason: 'The job was paused.' },
      now,
    );
    await updateJob(tx, name, { paused_at: now, next_slot: null, deadline: null, second_deadline: null });
    return true;
  });
}

/** The slots that passed meanwhile are neither run nor held against the job. False if it was not paused. */
export function resumeJob(store: Store, name: string): Promise<boolean> {
  return store.transaction(async (tx) => {
    const job = await getJob(tx, name);
    if (job.pausedAt === null) return false;
    const now = store.now();
    await updateJob(tx, name, {
      paused_at: null,
      offered_files: null,
      ...scheduleFrom(now, job.manifest, job.lastSlot),
      ...deadlinesFrom(now, { ...job, pausedAt: null }),
    });
    return true;
  });
}
