import { parseSchedule } from '../../schedule/cron.js';
import { latestSlots } from '../../schedule/due-slots.js';
import { type SkippedSlot, skipSlots } from '../runs/skip-slots.js';
import type { Db } from '../store.js';
import type { JobState } from './job-state.js';
import { scheduleFrom, updateJob } from './update-job.js';

/** A longer gap shares one record among its oldest slots, so that it costs no more than this. */
const MOST_RECORDS = 100;
const MOST_RECORDS_OF_ALL_JOBS = 10_000;

/**
 * Records as skipped the job's slots up to `until` that have not been dealt with. Call it before its cursor moves.
 * `jobs` counts those that the transaction does this for.
 */
export async function missSlots(
  tx: Db,
  { name, manifest, nextSlot, lastSlot, pausedAt, removed }: JobState,
  reason: string,
  now: number,
  { until = now, jobs = 1 } = {},
): Promise<SkippedSlot[]> {
  const first = pausedAt === null ? nextSlot : scheduleFrom(pausedAt, manifest, lastSlot).next_slot;
  if (removed || manifest?.schedule === undefined || first === null || first > until) return [];
  const most = Math.min(MOST_RECORDS, Math.floor(MOST_RECORDS_OF_ALL_JOBS / jobs));
  const slots = latestSlots(parseSchedule(manifest.schedule, manifest.timezone), first, until, most + 1);
  await updateJob(tx, name, { last_slot: slots.at(-1) });
  const skips = slots.map((slot, at) => ({
    ...(at === 0 && slot > first ? { slot: first, through: slot } : { slot }),
    trigger: 'schedule' as const,
    reason,
  }));
  return skipSlots(tx, name, skips, now);
}
