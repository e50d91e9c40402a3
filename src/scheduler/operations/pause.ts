import { AUTOMATIC_TRIGGERS } from '../../schedule/triggers.js';
import { missSlots } from '../../state/jobs/miss-slots.js';
import { getJob } from '../../state/jobs/read-jobs.js';
import { queueUnread } from '../../state/jobs/unread-versions.js';
import { deadlinesFrom, scheduleFrom, updateJob } from '../../state/jobs/update-job.js';
import { endQueued } from '../../state/runs/end-queued.js';
import type { Store } from '../../state/store.js';
import { PAUSED } from '../downstream/hand-on.js';
import { passOn } from '../queue-downstream.js';

/** Stops the runs that start by themselves. A running run goes on. False if the job was paused already. */
export function pauseJob(store: Store, name: string): Promise<boolean> {
  return store.transaction(async (tx) => {
    const job = await getJob(tx, name);
    if (job.pausedAt !== null) return false;
    const now = store.now();
    const cancelled = await endQueued(tx, { job: name, triggers: AUTOMATIC_TRIGGERS }, PAUSED, now);
    const missed = await missSlots(tx, job, PAUSED, now);
    await updateJob(tx, name, { paused_at: now, next_slot: null, deadline: null, second_deadline: null });
    await passOn(tx, [...cancelled, ...missed], now);
    return true;
  });
}

/**
 * The slots that passed meanwhile are neither run nor held against the job. Versions that it has not read get one run.
 * False if it was not paused.
 */
export function resumeJob(store: Store, name: string): Promise<boolean> {
  return store.transaction(async (tx) => {
    const job = await getJob(tx, name);
    if (job.pausedAt === null) return false;
    const now = store.now();
    const missed = await missSlots(tx, job, PAUSED, now);
    await updateJob(tx, name, {
      paused_at: null,
      offered_files: null,
      ...scheduleFrom(now, job.manifest, job.lastSlot),
      ...deadlinesFrom(now, { ...job, pausedAt: null }),
    });
    await queueUnread(tx, name, job.manifest, now);
    await passOn(tx, missed, now);
    return true;
  });
}
