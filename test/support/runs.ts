import { adoptJobs } from '../../src/scheduler/adopt-jobs.js';
import { claimRun } from '../../src/scheduler/claim-run.js';
import { requestRun } from '../../src/scheduler/operations/request-run.js';
import { releaseRun } from '../../src/scheduler/release-run.js';
import { settleRun } from '../../src/scheduler/settle-run.js';

export function register(store, jobs, broken = []) {
  return store.transaction((tx) => adoptJobs(tx, { jobs, broken }, store.now()));
}

export function reportOf(overrides = {}) {
  const details = { notes: [], stages: {}, lineage: [], rejects: [], profiles: {} };
  return { status: 'succeeded', stats: {}, arrived: [], details, ...overrides };
}

export function failure(message = 'boom', permanent = false) {
  return { status: 'failed', error: { message, permanent } };
}

/** Requests a run and claims it. */
export async function startRun(store, job, options = {}) {
  return claimRun(store, (await requestRun(store, job, options)).runId);
}

/** Settles and releases a claimed run, as if its process had given this report. */
export async function endRun(store, claim, report = {}) {
  const run = await settleRun(store, claim, reportOf(report));
  await store.transaction((tx) => releaseRun(tx, run.runId, store.now()));
  return run;
}

/** A whole run without a process. */
export async function finishRun(store, job, report = {}, options = {}) {
  return endRun(store, await startRun(store, job, options), report);
}
