import type { OpenFinding } from '../state/statistics/latest.js';
import { type Family, gauge, type Sample } from './family.js';
import type { MeasuredJob } from './measured-jobs.js';

const MOST_FINDINGS = 5;

/** The most telling findings of the last drift, one for each statistic. */
function findingsOf({ latest }: MeasuredJob): OpenFinding[] {
  const all = latest.drift?.findings ?? [];
  return all.filter(({ name }, at) => all.findIndex((other) => other.name === name) === at).slice(0, MOST_FINDINGS);
}

function byFinding(figure: keyof NonNullable<OpenFinding['figures']>): Family<MeasuredJob>['read'] {
  return (job) =>
    findingsOf(job).flatMap(({ name, figures }): Sample[] => {
      const value = job.isWithheld(name) ? undefined : figures?.[figure];
      return typeof value === 'number' ? [{ value, labels: { stat: name } }] : [];
    });
}

/** A drift stays here after a clean run has followed it, so that it is seen however seldom the runner is scraped. */
export const DRIFT: Family<MeasuredJob>[] = [
  gauge('job_drifted', '1 from a run that drifted until a clean one, or until a person settles it.', ({ latest }) =>
    Number(latest.drift?.isOpen ?? false),
  ),
  gauge(
    'job_drift_timestamp_seconds',
    'When the job last drifted, with its most telling statistic.',
    ({ latest: { drift } }) =>
      (drift?.findings ?? [])
        .slice(0, 1)
        .map(({ name }) => ({ value: (drift?.at ?? 0) / 1000, labels: { stat: name } })),
  ),
  gauge('job_drift_run_id', 'The run that drifted.', ({ latest }) => latest.drift?.findings[0]?.runId),
  gauge('job_drift_rank', 'What was wrong in it, the most telling first.', (job) =>
    findingsOf(job).map(({ name, problem }, at) => ({ value: at + 1, labels: { stat: name, drift_problem: problem } })),
  ),
  gauge('job_drift_value', 'The value of a statistic that drifted.', byFinding('value')),
  gauge('job_drift_usual', 'Its usual value.', byFinding('usual')),
  gauge('job_drift_low', 'The least that was expected of it.', byFinding('low')),
  gauge('job_drift_high', 'The most that was expected of it.', byFinding('high')),
];
