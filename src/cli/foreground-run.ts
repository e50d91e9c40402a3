import type { JobManifest } from '../job/manifest.js';
import type { Project } from '../job/project.js';
import { runNow } from '../scheduler/foreground.js';
import { keepHouse } from '../scheduler/keep-house.js';
import type { ManualRun } from '../scheduler/operations/request-run.js';
import type { RunPool } from '../scheduler/process/run-pool.js';
import type { Services } from '../scheduler/services.js';
import type { Supervision } from '../scheduler/supervise-run.js';
import { syncJob } from '../scheduler/sync-jobs.js';
import { isHealthy, type Run } from '../state/runs/run.js';
import type { Store } from '../state/store.js';
import { systemClock } from '../support/clock.js';
import { messageOf } from '../support/errors.js';
import { describeRun, formatLogLine, runJson } from './run-output.js';
import { stopOnSignal } from './signals.js';

export interface Foreground {
  services: Services;
  supervision: Supervision;
}

/** What a command needs to run jobs itself, with their logs on standard error. */
export function foregroundOf(project: Project, store: Store, pool: RunPool): Foreground {
  const say = (about: unknown, message?: unknown): void => console.error(message ?? about);
  const logger = { debug: () => {}, info: say, warn: say, error: say };
  return {
    services: { project, store, clock: systemClock, logger },
    supervision: { pool, signal: stopOnSignal(), onLog: (line) => console.error(formatLogLine(line)) },
  };
}

/** Runs a job, prints the result and sets the exit code. */
export async function runAndReport(
  { services, supervision }: Foreground,
  manifest: JobManifest,
  options: ManualRun,
  json = false,
): Promise<void> {
  await syncJob(services.project, services.store, manifest);
  const { run, exportRun } = await runNow(services, manifest, options, supervision);
  if (json) console.log(JSON.stringify(runJson(run)));
  else if (isHealthy(run.status)) console.log([describeRun(run), ...rowCounts(run)].join('\n'));
  if (!isHealthy(run.status)) console.error(describeRun(run));
  const exported = !exportRun || isHealthy(exportRun.status);
  if (!exported) console.error(`The datasets are up to date, but their exports are not. ${describeRun(exportRun)}`);
  if (!isHealthy(run.status) || !exported) process.exitCode = 1;

  // Under cron there is no scheduler to do it.
  if (services.store.isServed()) return;
  await keepHouse(services).catch((error) => console.error(`Old data could not be removed: ${messageOf(error)}`));
}

function rowCounts({ stats, status }: Run): string[] {
  const counts = Object.entries(stats).filter(([name]) => /\.records_(read|rejected|written)$/.test(name));
  const width = Math.max(...counts.map(([name]) => name.length));
  return status === 'idle' ? [] : counts.map(([name, count]) => `  ${name.padEnd(width)}  ${count}`);
}
