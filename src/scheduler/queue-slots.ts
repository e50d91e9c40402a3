import { parseSchedule } from '../schedule/cron.js';
import { dueSlots } from '../schedule/due-slots.js';
import { onOverlap } from '../schedule/overlap.js';
import type { SchedulePolicy } from '../schedule/policy.js';
import type { JobState } from '../state/jobs/job-state.js';
import { toJobState } from '../state/jobs/job-state.js';
import { missSlots } from '../state/jobs/miss-slots.js';
import { updateJob } from '../state/jobs/update-job.js';
import { queueRuns } from '../state/runs/queue-runs.js';
import { type SkippedSlot, skipSlots } from '../state/runs/skip-slots.js';
import { unfinishedRuns } from '../state/runs/unfinished-runs.js';
import type { Db } from '../state/store.js';
import { passOn } from './queue-downstream.js';

/** The jobs whose next slot is no later than `until`, soonest first. */
export function upcomingSlots(db: Db, until: number, limit: number): Promise<{ job: string; slot: number }[]> {
  return scheduledBy(db, until)
    .select(['name as job', 'next_slot as slot'])
    .$narrowType<{ slot: number }>()
    .limit(limit)
    .execute();
}

/**
 * Gives each due slot its run or its record. The cursors are read and moved in one transaction, so of several schedulers only the
 * first finds a slot due.
 */
export async function queueSlots(tx: Db, now: number): Promise<SkippedSlot[]> {
  const skipped: SkippedSlot[] = [];
  const due = await scheduledBy(tx, now).selectAll().execute();
  for (const row of due) skipped.push(...(await queueSlotsOf(tx, toJobState(row), due.length, now)));
  await passOn(tx, skipped, now);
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

async function queueSlotsOf(tx: Db, state: JobState, jobs: number, now: number): Promise<SkippedSlot[]> {
  const { name: job, manifest, nextSlot } = state;
  if (manifest?.schedule === undefined || nextSlot === null) return [];
  const due = dueSlots(parseSchedule(manifest.schedule, manifest.timezone), manifest, nextSlot, now);
  const [first] = due.run;
  const missed = await missSlots(tx, state, whyMissed(manifest), now, { until: first ? first.slot - 1 : now, jobs });
  await updateJob(tx, job, { last_slot: due.last, next_slot: due.next });
  if (!first) return missed;

  const isReplayed = first.trigger === 'catch-up' && manifest.catchUp === 'all';
  const decision = isReplayed ? undefined : onOverlap(manifest, await unfinishedRuns(tx, job));
  if (decision?.kind === 'skip') {
    return [...missed, ...(await skipSlots(tx, job, [{ ...first, reason: decision.reason }], now))];
  }
  await queueRuns(
    tx,
    due.run.map((slot) => ({ job, ...slot })),
    now,
  );
  return missed;
}

function whyMissed({ catchUp, catchUpLimit }: SchedulePolicy): string {
  const policy = catchUp === 'all' ? `catchUpLimit is ${catchUpLimit}` : `catchUp is "${catchUp}"`;
  return `The slot was missed, and ${policy}.`;
}
