import type { LoadedJob } from '../../job/resolve-job.js';
import { executeRun } from '../../run/execute.js';
import type { RunEnvironment } from '../../run/scope.js';
import { claimRun } from '../../scheduler/claim-run.js';
import { releaseRun } from '../../scheduler/release-run.js';
import { runHost } from '../../scheduler/run-host.js';
import { settleRun } from '../../scheduler/settle-run.js';
import { requestOf } from '../../scheduler/supervise-run.js';
import type { Store } from '../../state/store.js';
import { TidemarkError } from '../../support/errors.js';
import { type InputTable, retireTables } from './retire-tables.js';

type Surroundings = Pick<RunEnvironment, 'project' | 'clock' | 'scratch' | 'log'>;

/** Takes a queued run through the scheduler's own claim, commit and release. Gives the id of an export run left due. */
export async function runInProcess(
  store: Store,
  job: LoadedJob,
  runId: number,
  around: Surroundings,
): Promise<number | undefined> {
  const claim = await claimRun(store, runId);
  if (!claim)
    throw new TidemarkError(`Job "${job.manifest.name}" is still running here. Await one run before the next.`);
  const host = runHost(
    store,
    claim,
    async (report) => (await settleRun(store, claim, report)).status === report.status,
  );
  const signal = new AbortController().signal;
  const tables: InputTable[] = [];
  const onLoaded = (name: string, columns: number): void => void tables.push({ name, columns });
  await executeRun(job, requestOf(claim.run), { ...around, host, signal, captureOutput: true, onLoaded });
  await retireTables(tables);
  return (await store.transaction((tx) => releaseRun(tx, runId, store.now())))?.runId;
}
