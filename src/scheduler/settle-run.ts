import type { JobManifest } from '../job/manifest.js';
import type { RunReport } from '../run/protocol.js';
import { afterFailure } from '../schedule/retry.js';
import { rulesOf } from '../schedule/triggers.js';
import { recordPublication } from '../state/datasets/record-publication.js';
import type { JobState } from '../state/jobs/job-state.js';
import { findJob } from '../state/jobs/read-jobs.js';
import { durationMsOf, type EndedRun, tallyRun } from '../state/jobs/tally-run.js';
import { updateJob } from '../state/jobs/update-job.js';
import { queueRun } from '../state/runs/queue-runs.js';
import { getRun } from '../state/runs/read-runs.js';
import { type EndStatus, isFailure, isHealthy, type Run } from '../state/runs/run.js';
import { judgeRun } from '../state/statistics/judge-run.js';
import { recordStatistics } from '../state/statistics/record-statistics.js';
import type { Db, Store } from '../state/store.js';
import { TidemarkError } from '../support/errors.js';
import type { Claim } from './claim-run.js';
import { lastFailure } from './downstream/failed-check.js';
import { releaseFollowers } from './downstream/release-followers.js';
import { publicReport } from './public-report.js';
import { queueDownstream } from './queue-downstream.js';
import { CANCELLED, type Stop } from './stops.js';

type Outcome = Partial<Omit<RunReport, 'status'>> & { status: EndStatus; drift?: string[]; lost?: boolean };

/**
 * The commit: one transaction records a run's data, statistics and outcome, and queues what follows from it.
 * Gives the run as it then stands. A run that lost its lease has been settled by another, and is left so.
 */
export async function settleRun(store: Store, claim: Claim, ending: RunReport | Stop): Promise<Run> {
  try {
    return await store.transaction((tx) => settleIn(tx, claim, publicReport(ending, claim.manifest), store.now()));
  } catch (error) {
    if (!(error instanceof TidemarkError && 'publication' in ending)) throw error;
    const refused = { message: error.message, permanent: false };
    return settleRun(store, claim, { ...withoutPublication(ending), status: 'failed', error: refused });
  }
}

export async function settleIn(tx: Db, claim: Claim, ending: RunReport | Stop, now: number): Promise<Run> {
  const run = await getRun(tx, claim.run.runId);
  // Whoever takes a lease away ends its run in the same transaction, so a running run still has its lease.
  if (run.status !== 'running') return run;
  const endedAt = Math.max(now, run.startedAt ?? now);
  const outcome = run.cancelling ? CANCELLED : await judge(tx, claim.manifest, { ...run, endedAt }, ending);
  return record(tx, claim.manifest, { ...run, endedAt, status: outcome.status }, outcome);
}

function withoutPublication({ publication: _, ...report }: RunReport): RunReport {
  return report;
}

async function judge(
  tx: Db,
  manifest: JobManifest,
  run: Omit<EndedRun, 'status'>,
  ending: RunReport | Stop,
): Promise<Outcome> {
  if (!('stats' in ending) || !rulesOf(run).doesWork) return ending;
  const { runId: id, slot, trigger, endedAt } = run;
  const judged = await judgeRun(tx, manifest, { id, slot, trigger, durationMs: durationMsOf(run), endedAt }, ending);
  await recordStatistics(tx, judged);
  const told = {
    details: { ...ending.details, notes: [...ending.details.notes, ...judged.notes] },
    drift: judged.drift,
  };
  if (!judged.blocked) return { ...ending, ...told };
  const error = { message: judged.blocked, permanent: true, reason: 'drift' as const };
  return { ...withoutPublication(ending), status: 'failed', error, ...told };
}

async function record(tx: Db, manifest: JobManifest, ended: EndedRun, outcome: Outcome): Promise<Run> {
  const { error = null, stats = {}, drift = [], details, publication } = outcome;
  const run = { ...ended, error, stats, drift };
  const now = run.endedAt;
  const hasRecovered = isHealthy(run.status) && rulesOf(run).isLive && (await lastFailure(tx, manifest));
  const published =
    publication && isHealthy(run.status)
      ? await recordPublication(tx, publication, { job: run.job, runId: run.runId, now })
      : [];
  await tx
    .updateTable('runs')
    .set({
      status: run.status,
      ended_at: now,
      error: error && JSON.stringify(error),
      stats: JSON.stringify(stats),
      drift: JSON.stringify(drift),
      details: details && JSON.stringify(details),
    })
    .where('id', '=', run.runId)
    .execute();

  const job = (await findJob(tx, run.job)) as JobState;
  const willRetry = isFailure(run.status) && (await queueRetry(tx, { ...job, manifest }, run, outcome.lost ?? false));
  await tallyRun(tx, job, run, willRetry);
  // The files were not at fault, so they may set off another run.
  if (run.status === 'interrupted') await updateJob(tx, run.job, { offered_files: null });
  if (rulesOf(run).doesWork) await queueDownstream(tx, run, published, now);
  if (hasRecovered) await releaseFollowers(tx, run.job, now);
  return run;
}

async function queueRetry(
  tx: Db,
  job: JobState & Pick<Claim, 'manifest'>,
  run: EndedRun,
  lost: boolean,
): Promise<boolean> {
  if (job.removed || (job.pausedAt !== null && rulesOf(run).isAutomatic)) return false;
  const failure = { attempt: run.attempt, permanent: run.error?.permanent ?? false, lost };
  const next = afterFailure(job.manifest.retry, failure, run.endedAt);
  if (next.kind === 'give-up') return false;
  await queueRun(tx, { ...run, attempt: run.attempt + 1, readyAt: next.at }, run.endedAt);
  return true;
}
