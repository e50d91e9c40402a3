import { parseSchedule } from './cron.js';
import { nextSlot } from './next-slot.js';
import type { SchedulePolicy } from './policy.js';

type Timing = Pick<SchedulePolicy, 'schedule' | 'timezone' | 'graceMs' | 'maxAgeMs' | 'timeoutMs' | 'runsElsewhere'>;

const LEAST_GRACE_MS = 60_000;
const HOUR_MS = 3_600_000;
const LEAST_STUCK_MS = 10 * 60_000;

/** When a job that has not succeeded since `base` has missed one slot, and two. Undefined if it is never late. */
export function deadlines(job: Timing, base: number, recentMs: number[]): [number, number] | undefined {
  if (job.schedule === undefined) {
    return job.maxAgeMs === undefined ? undefined : [base + job.maxAgeMs, base + 2 * job.maxAgeMs];
  }
  const schedule = parseSchedule(job.schedule, job.timezone);
  const first = nextSlot(schedule, base);
  const second = nextSlot(schedule, first);
  // Elsewhere a job may start late, and need not tell how long it takes.
  const unseenMs = job.runsElsewhere ? Math.min(HOUR_MS, second - first) : 0;
  const grace = job.graceMs ?? Math.max(unseenMs, defaultGrace(job, recentMs));
  return [first + grace, second + grace];
}

/** A minute, plus twice the time that nine in ten runs keep to. Before the first success, only the timeout tells. */
function defaultGrace(job: Timing, recentMs: number[]): number {
  const usual = recentMs.toSorted((a, b) => a - b)[Math.ceil(recentMs.length * 0.9) - 1];
  return LEAST_GRACE_MS + (usual === undefined ? (job.timeoutMs ?? 0) : 2 * usual);
}

/** How long a run may take before it counts as stuck. */
export function stuckAfterMs(timeoutMs: number | undefined, recentMs: number[]): number {
  if (recentMs.length === 0) return Math.max(HOUR_MS, timeoutMs ?? 0);
  return Math.max(LEAST_STUCK_MS, 3 * Math.max(...recentMs));
}

/** How long a start elsewhere waits for its end. That may never come, so there always is a limit. */
export function pingTimeoutMs(timeoutMs: number | undefined, recentMs: number[]): number {
  return timeoutMs ?? Math.max(24 * HOUR_MS, 2 * stuckAfterMs(timeoutMs, recentMs));
}
