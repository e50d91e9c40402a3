import type { JobState } from '../state/jobs/job-state.js';
import { getJob } from '../state/jobs/read-jobs.js';
import type { Store } from '../state/store.js';
import { registryOf } from './family.js';
import { BROKEN, DEADLINES, jobRegistry, OUTCOMES, SUCCESSES } from './job-metrics.js';
import { measuredJobs } from './measured-jobs.js';
import { Pushgateway } from './pushgateway.js';

/** Sends a job's metrics to a Pushgateway, in a group of its own so that other jobs' are left alone. */
export async function pushRun(address: string, store: Store, jobName: string): Promise<void> {
  const gateway = new Pushgateway(address, 'The run is recorded, but its metrics');
  const { method, families } = planPush(await getJob(store.db, jobName));
  const jobs = (await measuredJobs(store.db)).filter(({ job }) => job.name === jobName);
  await gateway.push(method, jobName, await jobRegistry(families, jobs).metrics());
}

/** Says that a job does not load, and leaves its other metrics. The labels that route its alerts are those last pushed. */
export async function pushBroken(address: string, jobName: string): Promise<void> {
  const gateway = new Pushgateway(address, 'The job does not load, and the news');
  const labels = await gateway.labelsOf(jobName, BROKEN.name);
  const registry = registryOf([{ ...BROKEN, read: () => 1 }], [{ ...labels, job_name: jobName }], (own) => own);
  await gateway.push('POST', jobName, await registry.metrics());
}

/**
 * PUT replaces the whole group; POST only the metrics sent. The state may be new, as in a container without a volume,
 * and then the gateway alone remembers the last success and the deadline that follows from it.
 */
function planPush(job: JobState): { method: 'PUT' | 'POST'; families: typeof OUTCOMES } {
  if (job.lastSuccessAt !== null && job.consecutiveFailures === 0) {
    return { method: job.durations.count > 0 ? 'PUT' : 'POST', families: [...SUCCESSES, ...DEADLINES, ...OUTCOMES] };
  }
  const hasNeverSucceeded = job.lastSuccessAt === null && job.consecutiveFailures > 1;
  return { method: 'POST', families: hasNeverSucceeded ? [...DEADLINES, ...OUTCOMES] : OUTCOMES };
}
