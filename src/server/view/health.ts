import { type JobHealth, jobHealth } from '../../state/jobs/job-health.js';
import type { JobState } from '../../state/jobs/job-state.js';
import type { LatestStatistics } from '../../state/statistics/latest.js';
import { describeDrift } from '../../stats/describe-drift.js';
import { isDrift } from '../../stats/statistic.js';
import type { Tone } from './parts.js';

/** The most urgent first. */
const TONES = {
  broken: 'bad',
  failing: 'bad',
  stale: 'bad',
  'canary failing': 'bad',
  drifted: 'warn',
  healthy: 'good',
  new: 'quiet',
  paused: 'quiet',
} as const satisfies Record<string, Tone>;

export interface Condition extends Omit<JobHealth, 'status'> {
  status: keyof typeof TONES;
  tone: Tone;
}

/** The job's health, unless that is fine and its canary or its data is not. */
export function conditionOf(
  job: JobState,
  latest: LatestStatistics,
  canary: JobState | undefined,
  now: number,
): Condition {
  const toned = (condition: Omit<Condition, 'tone'>): Condition => ({ ...condition, tone: TONES[condition.status] });
  const health = jobHealth(job, now);
  if (!health.ok || health.status === 'paused') return toned(health);
  const canaryHealth = canary && jobHealth(canary, now);
  if (canaryHealth?.ok === false) return toned({ ...canaryHealth, status: 'canary failing' });
  const [drifted, ...others] = latest.statistics.filter(isDrift);
  if (!drifted) return toned(health);
  const more = others.length > 0 ? ` ${others.length} more drifted.` : '';
  return toned({ status: 'drifted', ok: false, reason: describeDrift(drifted) + more });
}

export function byUrgency(a: Condition, b: Condition): number {
  const rank = ({ ok, status }: Condition): number =>
    ok ? Object.keys(TONES).length : Object.keys(TONES).indexOf(status);
  return rank(a) - rank(b);
}

export function healthTone({ status }: JobHealth): Tone {
  return TONES[status];
}
