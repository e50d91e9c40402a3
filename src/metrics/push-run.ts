import type { JobState } from '../state/jobs/job-state.js';
import { getJob } from '../state/jobs/read-jobs.js';
import type { Store } from '../state/store.js';
import { messageOf, TidemarkError, UsageError } from '../support/errors.js';
import { DEADLINES, OUTCOMES, renderJobs, SUCCESSES } from './job-metrics.js';
import { measuredJobs } from './measured-jobs.js';

const TIMEOUT_MS = 30_000;

/** Throws unless the text can be a Pushgateway's address. Worth asking before the run rather than after it. */
export function parsePushUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return url;
  throw new UsageError('--push needs the http or https address of a Pushgateway, such as http://pushgateway:9091.');
}

/** Sends a job's metrics to a Pushgateway, in a group of its own so that other jobs' are left alone. */
export async function pushRun(address: string, store: Store, jobName: string): Promise<void> {
  const { origin, pathname, username, password } = parsePushUrl(address);
  const job = await getJob(store.db, jobName);
  const { method, families } = planPush(job);
  const body = renderJobs(
    families,
    (await measuredJobs(store.db)).filter((each) => each.job.name === jobName),
  );

  const gateway = origin + pathname.replace(/\/+$/, '');
  const group = `job/tidemark/job_name@base64/${Buffer.from(jobName).toString('base64url')}`;
  const headers = new Headers({ 'content-type': 'text/plain; version=0.0.4' });
  if (username) {
    const user = `${decodeURIComponent(username)}:${decodeURIComponent(password)}`;
    headers.set('authorization', `Basic ${Buffer.from(user).toString('base64')}`);
  }
  const fail = (cause: string): never => {
    throw new TidemarkError(
      `The run is recorded, but its metrics did not reach ${gateway}: ${cause}. Check that a Pushgateway answers there.`,
    );
  };
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const response = await fetch(`${gateway}/metrics/${group}`, { method, headers, body, signal }).catch((error) =>
    fail(messageOf(error.cause ?? error) || error.cause.code),
  );
  const answer = await response.text();
  if (!response.ok) fail(`it answered ${response.status} (${answer.trim().slice(0, 200)})`);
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
