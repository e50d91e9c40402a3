import { allLatestStatistics, type JobDrift } from '../statistics/latest.js';
import type { Db } from '../store.js';
import { type JobHealth, jobHealth } from './job-health.js';
import type { JobState } from './job-state.js';

/** The health of the job's runs, unless that is fine and its canary or its data is not. */
function overallHealth(
  job: JobState,
  drift: JobDrift | undefined,
  canary: JobState | undefined,
  now: number,
): JobHealth {
  const health = jobHealth(job, now);
  if (!health.ok || health.status === 'paused') return health;
  const canaryHealth = canary && jobHealth(canary, now);
  if (canaryHealth?.ok === false) return { ...canaryHealth, status: 'canary failing' };
  if (!drift?.isOpen) return health;
  const more = drift.count > 1 ? ` ${drift.count - 1} more drifted.` : '';
  return { status: 'drifted', ok: false, reason: drift.findings[0]?.words + more };
}

/** Gives the health of any of these jobs, as the command line, the API and the page all show it. */
export async function readHealth(db: Db, jobs: JobState[], now: number): Promise<(job: JobState) => JobHealth> {
  const latestOf = await allLatestStatistics(db);
  const canaries = new Map(jobs.map((job) => [job.manifest?.canaryOf, job]));
  return (job) => overallHealth(job, latestOf(job.name).drift, canaries.get(job.name), now);
}
