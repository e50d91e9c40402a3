import type { Registry } from 'prom-client';
import { stuckAfterMs } from '../schedule/deadlines.js';
import { END_STATUSES } from '../state/runs/run.js';
import { FAILURE_REASONS } from '../support/failure-reason.js';
import { DRIFT } from './drift-metrics.js';
import { type Family, gauge, labelled, registryOf, type Sample, seconds } from './family.js';
import { INPUT_DEADLINE, INPUTS } from './input-metrics.js';
import type { MeasuredJob } from './measured-jobs.js';

const QUANTILES = [0.5, 0.9, 0.99];

type JobFamily = Family<MeasuredJob>;

/** When the job is late. */
export const DEADLINES: JobFamily[] = [
  gauge(
    'job_success_deadline_timestamp_seconds',
    'When the job has missed a slot: the first after its last success, plus grace.',
    ({ job }) => seconds(job.deadline),
  ),
  gauge('job_success_second_deadline_timestamp_seconds', 'When the job has missed two slots.', ({ job }) =>
    seconds(job.secondDeadline),
  ),
];

/** What only a healthy run changes. */
export const SUCCESSES: JobFamily[] = [
  gauge('job_last_success_unixtime', 'End of the last healthy run.', ({ job }) => seconds(job.lastSuccessAt)),
  { name: 'job_duration_seconds', type: 'summary', help: 'Durations of successful runs.', read: durationSummary },
  gauge(
    'job_last_duration_seconds',
    'Duration of the last successful run.',
    ({ job, latest }) => latest.duration?.value ?? seconds(job.durations.recentMs.at(-1)),
  ),
  gauge(
    'job_last_duration_low_seconds',
    'The least duration expected of that run.',
    ({ latest }) => latest.duration?.low,
  ),
  gauge(
    'job_last_duration_high_seconds',
    'The most duration expected of that run.',
    ({ latest }) => latest.duration?.high,
  ),
  gauge('job_last_duration_run_id', 'The run that took that long.', ({ latest }) => latest.timedRunId),
  gauge('job_last_stage_duration_seconds', 'Duration of each stage of that run.', ({ latest }) =>
    Object.entries(latest.stages).map(([stage, value]) => ({ value, labels: { stage } })),
  ),
  INPUT_DEADLINE,
];

export const BROKEN: JobFamily = gauge('job_broken', "1 while the job's file does not load.", ({ job }) =>
  Number(job.loadError !== null),
);

/** What any run may change. */
export const OUTCOMES: JobFamily[] = [
  {
    name: 'job_runs_total',
    type: 'counter',
    help: 'Runs that have ended, by status.',
    read: ({ job }) => END_STATUSES.map((status) => ({ value: job.runCounts[status] ?? 0, labels: { status } })),
  },
  gauge('job_consecutive_failures', 'Failures since the last healthy run.', ({ job }) => job.consecutiveFailures),
  gauge(
    'job_failing_since_timestamp_seconds',
    'When the first of those failures came, with the reason for the latest.',
    ({ job: { failure } }) =>
      failure && [
        {
          value: failure.since / 1000,
          labels: { failure_reason: failure.reason, failure_text: FAILURE_REASONS[failure.reason] },
        },
      ],
  ),
  gauge('job_paused', '1 while the job is paused.', ({ job }) => Number(job.pausedAt !== null)),
  BROKEN,
  gauge('job_last_run_id', "The run that last decided the job's health.", ({ job }) => job.lastRunId),
  ...DRIFT,
  gauge('job_run_stat', 'The last measured value of a statistic.', byStatistic('value')),
  gauge('job_run_stat_low', 'The least value that was expected of it.', byStatistic('low')),
  gauge('job_run_stat_high', 'The greatest value that was expected of it.', byStatistic('high')),
  gauge(
    'job_run_stats_dropped',
    'Statistics of the last measured run that were over the limit for a job.',
    ({ latest }) => (latest.statistics.length > 0 ? latest.dropped : undefined),
  ),
  ...INPUTS,
];

/** What only a live runner can tell. */
export const ACTIVITY: JobFamily[] = [
  gauge('job_running_since_timestamp_seconds', 'Start of the run in progress.', ({ job }) => seconds(job.runningSince)),
  gauge('job_running_run_id', 'The run in progress.', ({ job }) => job.runningRunId),
  gauge('job_running_limit_seconds', 'How long the run in progress may take before it counts as stuck.', ({ job }) =>
    job.runningSince === null ? undefined : seconds(stuckAfterMs(job.manifest?.timeoutMs, job.durations.recentMs)),
  ),
  gauge('job_canary_success', "1 if the job's canary last passed, 0 if it failed.", ({ canary }) => {
    if (canary && canary.consecutiveFailures > 0) return 0;
    return canary && canary.lastSuccessAt !== null ? 1 : undefined;
  }),
  gauge('job_canary_run_id', "The canary's last run.", ({ canary }) => canary?.lastRunId),
];

/** A job's own labels are on all its series, so every alert has them without a join that must name them. */
export function jobRegistry(families: JobFamily[], jobs: MeasuredJob[]): Registry {
  return registryOf(families, jobs, ({ job }) => ({ job_name: job.name, ...job.manifest?.labels }));
}

function durationSummary({ job }: MeasuredJob): Sample[] {
  const { sumMs, count, recentMs } = job.durations;
  const sorted = recentMs.toSorted((a, b) => a - b);
  const quantiles = QUANTILES.flatMap((quantile): Sample[] => {
    const value = seconds(sorted[Math.ceil(quantile * sorted.length) - 1]);
    return value === undefined ? [] : [{ value, labels: { quantile: String(quantile) } }];
  });
  return [...quantiles, { value: sumMs / 1000, suffix: '_sum' }, { value: count, suffix: '_count' }];
}

function byStatistic(field: 'value' | 'low' | 'high'): JobFamily['read'] {
  return ({ latest, isWithheld }) =>
    labelled('stat', latest.statistics, (statistic) => (isWithheld(statistic.name) ? undefined : statistic[field]));
}
