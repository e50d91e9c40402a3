import { parseSchedule } from '../../schedule/cron.js';
import { latestSlots } from '../../schedule/due-slots.js';
import { type SkippedSlot, skipSlots } from '../runs/skip-slots.js';
import type { Db } from '../store.js';
import type { JobState } from './job-state.js';
import { scheduleFrom, updateJob } from './update-job.js';

/** A longer gap shares one record among its oldest slots, so that it costs no more than this. */
const MOST_RECORDS = 100;

/** Records as skipped the job's slots up to `until` that have not been dealt with. Call it before its cursor moves. */
export async function missSlots(
  tx: Db,
  { name, manifest, nextSlot, lastSlot, pausedAt, removed }: JobState,
  until: number,
  reason: string,
  now: number,
): Promise<SkippedSlot[]> {
  const first = pausedAt === null ? nextSlot : scheduleFrom(pausedAt, manifest, lastSlot).next_slot;
  if (removed || manifest?.schedule === undefined || first === null || first > until) return [];
  const slots = latestSlots(parseSchedule(manifest.schedule, manifest.timezone), first, until, MOST_RECORDS + 1);
  await updateJob(tx, name, { last_slot: slots.at(-1) });
  const skips = slots.map((slot, at) => ({
    ...(at === 0 && slot > first ? { slot: first, through: slot } : { slot }),
    trigger: 'schedule' as const,
    reason,
  }));
  return skipSlots(tx, name, skips, now);
}
