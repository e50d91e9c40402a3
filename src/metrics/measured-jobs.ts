import { sourcesOf } from '../job/manifest.js';
import { sensitivityAmong } from '../job/sensitivity.js';
import type { JobState } from '../state/jobs/job-state.js';
import { listJobs } from '../state/jobs/read-jobs.js';
import { allLatestStatistics, type LatestStatistics } from '../state/statistics/latest.js';
import type { Db } from '../state/store.js';
import { revealsValues } from '../stats/sensitive.js';

export interface MeasuredJob {
  job: JobState;
  latest: LatestStatistics;
  /** The job that sends a fixture through this one's code. */
  canary?: JobState;
  /** Whether a statistic tells of a sensitive column's values. The metrics need no token, so they leave it out. */
  isWithheld(statistic: string): boolean;
}

/** Every job, canaries too, with all that its metrics are read from. */
export async function measuredJobs(db: Db): Promise<MeasuredJob[]> {
  const jobs = await listJobs(db);
  const latestOf = await allLatestStatistics(db);
  const canaries = new Map(jobs.map((job) => [job.manifest?.canaryOf, job]));
  const sensitivityOf = sensitivityAmong(jobs.flatMap(({ manifest }) => manifest ?? []));
  return jobs.map((job) => {
    // Asked on each scrape, so that marking a column takes its figures away before the job's next run.
    const marks = job.manifest && { sensitivity: sensitivityOf(job.manifest), sources: sourcesOf(job.manifest) };
    const isWithheld = (name: string): boolean =>
      marks !== null && revealsValues(marks.sensitivity, marks.sources, name);
    return { job, latest: latestOf(job.name), canary: canaries.get(job.name), isWithheld };
  });
}
