import type { JobHealth } from '../../state/jobs/job-health.js';
import type { Tone } from './parts.js';

/** The most urgent first. */
const TONES: Record<JobHealth['status'], Tone> = {
  broken: 'bad',
  failing: 'bad',
  stale: 'bad',
  'canary failing': 'bad',
  drifted: 'warn',
  healthy: 'good',
  new: 'quiet',
  paused: 'quiet',
};

export function byUrgency(a: JobHealth, b: JobHealth): number {
  const rank = ({ ok, status }: JobHealth): number =>
    ok ? Object.keys(TONES).length : Object.keys(TONES).indexOf(status);
  return rank(a) - rank(b);
}

export function healthTone({ status }: JobHealth): Tone {
  return TONES[status];
}
