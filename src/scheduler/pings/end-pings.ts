import { pingTimeoutMs } from '../../schedule/deadlines.js';
import type { RunnableJob } from '../../state/jobs/job-state.js';
import { findJob } from '../../state/jobs/read-jobs.js';
import { openPingRuns } from '../../state/runs/ping-runs.js';
import type { Run } from '../../state/runs/run.js';
import type { Db, Store } from '../../state/store.js';
import { formatDuration } from '../../support/duration.js';
import type { Claim } from '../claim-run.js';
import { settleIn } from '../settle-run.js';
import { CANCELLED, type Stop } from '../stops.js';

/** The open runs elsewhere that have timed out or were cancelled. No process here holds them, to stop them itself. */
async function overdue(db: Db, now: number): Promise<{ claim: Claim; stop: Stop }[]> {
  const jobs = new Map<string, RunnableJob>();
  const found = [];
  for (const run of await openPingRuns(db)) {
    const job = jobs.get(run.job) ?? ((await findJob(db, run.job)) as RunnableJob);
    jobs.set(run.job, job);
    const { manifest, durations } = job;
    if (!manifest) continue;
    const limitMs = pingTimeoutMs(manifest.timeoutMs, durations.recentMs);
    const message = `The job told of its start, but of no end within ${formatDuration(limitMs)}.`;
    const timedOut: Stop = { status: 'timed_out', error: { message, permanent: true } };
    if (run.cancelling || now - (run.startedAt ?? now) >= limitMs)
      found.push({ claim: { run, manifest }, stop: run.cancelling ? CANCELLED : timedOut });
  }
  return found;
}

export async function endOverduePingsIn(tx: Db, now: number): Promise<Run[]> {
  const ended: Run[] = [];
  for (const { claim, stop } of await overdue(tx, now)) ended.push(await settleIn(tx, claim, stop, now));
  return ended;
}

export async function endOverduePings(store: Store): Promise<Run[]> {
  if ((await overdue(store.db, store.now())).length === 0) return [];
  return store.transaction((tx) => endOverduePingsIn(tx, store.now()));
}
