import { parseSchedule } from './cron.js';
import { nextSlot } from './next-slot.js';
import type { SchedulePolicy } from './policy.js';

type Timing = Pick<SchedulePolicy, 'schedule' | 'timezone' | 'graceMs' | 'maxAgeMs' | 'timeoutMs'>;

const LEAST_GRACE_MS = 60_000;

/** When a job that has not succeeded since `base` has missed one slot, and two. Undefined if it is never late. */
export function deadlines(job: Timing, base: number, recentMs: number[]): [number, number] | undefined {
  if (job.schedule === undefined) {
    return job.maxAgeMs === undefined ? undefined : [base + job.maxAgeMs, base + 2 * job.maxAgeMs];
  }
  const schedule = parseSchedule(job.schedule, job.timezone);
  const grace = job.graceMs ?? defaultGrace(job, recentMs);
  const first = nextSlot(schedule, base);
  return [first + grace, nextSlot(schedule, first) + grace];
}

/** A minute, plus twice the time that nine in ten runs keep to. Before the first success, only the timeout tells. */
function defaultGrace(job: Timing, recentMs: number[]): number {
  const usual = recentMs.toSorted((a, b) => a - b)[Math.ceil(recentMs.length * 0.9) - 1];
  return LEAST_GRACE_MS + (usual === undefined ? (job.timeoutMs ?? 0) : 2 * usual);
}
