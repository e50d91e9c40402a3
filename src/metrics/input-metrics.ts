import type { InputManifest } from '../job/manifest.js';
import type { JobState } from '../state/jobs/job-state.js';
import type { LatestStatistics } from '../state/statistics/latest.js';
import { type Family, gauge, labelled, type Sample, seconds } from './family.js';
import type { MeasuredJob } from './measured-jobs.js';

export const INPUT_DEADLINE: Family<MeasuredJob> = gauge(
  'job_input_deadline_timestamp_seconds',
  'When an input that is expected regularly is overdue.',
  ({ job, latest }) =>
    byInput(job, ({ name, expectEveryMs }) => {
      if (expectEveryMs === undefined || job.pausedAt !== null) return undefined;
      return seconds((arrivalOf(latest, name) ?? job.registeredAt) + expectEveryMs);
    }),
);

export const INPUTS: Family<MeasuredJob>[] = [
  gauge('job_input_last_arrival_timestamp_seconds', 'When an input last brought something new.', ({ job, latest }) =>
    byInput(job, ({ name }) => seconds(arrivalOf(latest, name))),
  ),
  gauge(
    'job_input_rejected_ratio',
    "The share of an input's rows that were rejected when last read.",
    ({ job, latest }) =>
      byInput(
        job,
        ({ name }) => latest.statistics.find((statistic) => statistic.name === `${name}.reject_rate`)?.value,
      ),
  ),
  gauge('job_input_rejected_run_id', 'The run that rejected them.', ({ job, latest }) =>
    byInput(job, ({ name }) => latest.reads?.find(([input]) => input === name)?.[1]),
  ),
  gauge('job_input_rejected_limit_ratio', 'The share of rejected rows past which a run fails.', ({ job }) =>
    byInput(job, ({ maxRejected }) => maxRejected),
  ),
];

function arrivalOf(latest: LatestStatistics, input: string): number | undefined {
  return latest.arrivals.find(([name]) => name === input)?.[1];
}

function byInput(job: JobState, read: (input: InputManifest) => number | undefined): Sample[] {
  return labelled('input', job.manifest?.inputs ?? [], read);
}
