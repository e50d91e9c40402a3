import type { JobManifest } from '../job/manifest.js';
import { getRunnableJob } from '../state/jobs/read-jobs.js';
import { updateJob } from '../state/jobs/update-job.js';
import { isLogOpen } from '../state/runs/logs.js';
import { queueRun } from '../state/runs/queue-runs.js';
import { getRun } from '../state/runs/read-runs.js';
import type { Run } from '../state/runs/run.js';
import type { Db } from '../state/store.js';
import { TidemarkError } from '../support/errors.js';
import { type Claim, claimIn, claimRun } from './claim-run.js';
import { checkRequest } from './operations/check-request.js';
import type { ManualRun } from './operations/request-run.js';
import { recoverRuns } from './recover-runs.js';
import type { Services } from './services.js';
import { type Supervised, type Supervision, superviseRun } from './supervise-run.js';

const POLL_MS = 200;
const WANTED_MS = 2000;

/** Runs a job in this process's care, once, whether or not a scheduler is up. */
export async function runNow(
  services: Services,
  manifest: JobManifest,
  options: ManualRun,
  supervision: Supervision,
): Promise<Supervised> {
  checkRequest(manifest, options);
  const run = await claimWhenFree(services, manifest.name, options, supervision.signal);
  return finishExports(
    services,
    await superviseRun(services, once({ run, manifest }), supervision),
    manifest,
    supervision,
  );
}

/** Sees a queued run through, here unless another process takes it first. Undefined if the job is busy. */
export async function runQueued(
  services: Services,
  runId: number,
  supervision: Supervision,
): Promise<Supervised | undefined> {
  const claim = await claimRun(services.store, runId);
  return (
    claim && finishExports(services, await superviseRun(services, claim, supervision), claim.manifest, supervision)
  );
}

/** Whoever waits for the command decides whether to try again. */
function once({ run, manifest }: Claim): Claim {
  return { run, manifest: { ...manifest, retry: { ...manifest.retry, retries: 0 } } };
}

async function claimWhenFree(services: Services, job: string, options: ManualRun, signal: AbortSignal): Promise<Run> {
  const { store, clock, logger } = services;
  let waitedFor: number | undefined;
  while (!signal.aborted) {
    await recoverRuns(store, () => true);
    const next = await store.transaction((tx) => claimOrWait(tx, job, options, store.holder(), store.now()));
    if (typeof next !== 'number') return next;
    if (next !== waitedFor) logger.info(`Waiting for run ${next} of ${job} to end.`);
    waitedFor = next;
    await clock.sleep(POLL_MS, signal);
  }
  throw new TidemarkError('Cancelled before the run started.');
}

/** Gives the new run, or the id of the one in its way. */
async function claimOrWait(
  tx: Db,
  job: string,
  options: ManualRun,
  holder: string,
  now: number,
): Promise<Run | number> {
  await getRunnableJob(tx, job);
  const lease = await tx.selectFrom('leases').select('run_id').where('job', '=', job).executeTakeFirst();
  await updateJob(tx, job, { wanted_until: lease ? now + WANTED_MS : 0 });
  if (lease) return lease.run_id;
  const queued = await queueRun(tx, { job, trigger: 'manual', slot: now, ...options }, now);
  return ((await claimIn(tx, queued, holder, now)) as Claim).run;
}

async function finishExports(
  services: Services,
  { run, exportRun }: Supervised,
  manifest: JobManifest,
  supervision: Supervision,
): Promise<Supervised> {
  const { store, clock } = services;
  // A retry that is not due yet is not waited for.
  if (!exportRun || exportRun.readyAt > store.now()) return { run, exportRun };
  while (!supervision.signal.aborted && (await isLogOpen(store.db, exportRun.runId))) {
    const claim = await claimRun(store, exportRun.runId);
    if (claim) await superviseRun(services, once({ run: claim.run, manifest }), supervision);
    else await clock.sleep(POLL_MS, supervision.signal).then(() => recoverRuns(store, () => true));
  }
  return { run, exportRun: await getRun(store.db, exportRun.runId) };
}
