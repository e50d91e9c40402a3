import { parseSchedule } from '../schedule/cron.js';
import { dueSlots } from '../schedule/due-slots.js';
import { onOverlap } from '../schedule/overlap.js';
import type { JobState } from '../state/jobs/job-state.js';
import { toJobState } from '../state/jobs/job-state.js';
import { updateJob } from '../state/jobs/update-job.js';
import { endQueued } from '../state/runs/end-queued.js';
import { queueRuns } from '../state/runs/queue-runs.js';
import { unfinishedRuns } from '../state/runs/unfinished-runs.js';
import type { Db } from '../state/store.js';

export interface SkippedSlot {
  job: string;
  reason: string;
}

/** The jobs whose next slot is no later than `until`, soonest first. */
export function upcomingSlots(db: Db, until: number, limit: number): Promise<{ job: string; slot: number }[]> {
  return scheduledBy(db, until)
    .select(['name as job', 'next_slot as slot'])
    .$narrowType<{ slot: number }>()
    .limit(limit)
    .execute();
}

/**
 * Gives each due slot its run. The cursors are read and moved in one transaction, so of several schedulers only the
 * first finds a slot due.
 */
export async function queueSlots(tx: Db, now: number): Promise<SkippedSlot[]> {
  const skipped: SkippedSlot[] = [];
  for (const row of await scheduledBy(tx, now).selectAll().execute()) {
    const reason = await queueSlotsOf(tx, toJobState(row), now);
    if (reason) skipped.push({ job: row.name, reason });
  }
  return skipped;
}

// A broken job's cursor stays where it is: once mended, it catches up as after any downtime.
function scheduledBy(db: Db, time: number) {
  return db
    .selectFrom('jobs')
    .where('next_slot', '<=', time)
    .where('load_error', 'is', null)
    .orderBy('next_slot')
    .orderBy('name');
}

/** Returns why the slot was skipped, if it was. */
async function queueSlotsOf(
  tx: Db,
  { name: job, manifest, nextSlot }: JobState,
  now: number,
): Promise<string | undefined> {
  if (manifest?.schedule === undefined || nextSlot === null) return undefined;
  const due = dueSlots(parseSchedule(manifest.schedule, manifest.timezone), manifest, nextSlot, now);
  await updateJob(tx, job, { last_slot: due.last, next_slot: due.next });

  const earlier = await unfinishedRuns(tx, job);
  const [run] = await queueRuns(
    tx,
    due.run.map((slot) => ({ job, ...slot })),
    now,
  );
  if (!run || (run.trigger === 'catch-up' && manifest.catchUp === 'all')) return undefined;
  const decision = onOverlap(manifest, earlier);
  if (decision.kind === 'run') return undefined;
  await endQueued(tx, { job, runId: run.runId }, { status: 'skipped', reason: decision.reason }, now);
  return decision.reason;
}
