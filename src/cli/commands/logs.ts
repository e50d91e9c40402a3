import type { Command } from 'commander';
import { recoverRuns } from '../../scheduler/recover-runs.js';
import { findJob, getJob } from '../../state/jobs/read-jobs.js';
import { isLogOpen, readLog } from '../../state/runs/logs.js';
import { getRun, latestStartedRun } from '../../state/runs/read-runs.js';
import type { Db, Store } from '../../state/store.js';
import { systemClock } from '../../support/clock.js';
import { NotFoundError } from '../../support/errors.js';
import { asRunId } from '../arguments.js';
import { projectOf } from '../project-of.js';
import { describeRun, formatLogLine } from '../run-output.js';
import { withState } from '../with-state.js';

const POLL_MS = 250;

export function register(program: Command): void {
  program
    .command('logs')
    .helpGroup('Operate:')
    .summary("show a run's log, and follow it")
    .description("Prints a run's log and how the run ended. A run that is under way is followed to its end.")
    .argument('<run|job>', "a run's id, or a job's name for its latest run")
    .option('--no-follow', 'print what there is, and stop')
    .addHelpText('after', '\nExample:\n  tidemark logs orders')
    .action(async (target: string, { follow }: { follow: boolean }, command: Command) => {
      await withState(await projectOf(command), async (store) => {
        const { runId } = await getRun(store.db, asRunId(target) ?? (await latestRunOf(store.db, target)));
        await printLog(store, runId, follow);
        console.error(describeRun(await getRun(store.db, runId)));
      });
    });
}

async function latestRunOf(db: Db, job: string): Promise<number> {
  const runId = await latestStartedRun(db, job);
  if (runId !== undefined) return runId;
  if (!(await findJob(db, job))) await getJob(db, job);
  throw new NotFoundError(`Job "${job}" has no run yet. "tidemark run ${job}" starts one.`);
}

async function printLog(store: Store, runId: number, follow: boolean): Promise<void> {
  for (let after = 0; ; ) {
    // Asked before reading, so that the last lines are not missed.
    const isOpen = follow && (await isLogOpen(store.db, runId));
    const lines = await readLog(store.db, runId, { after });
    for (const line of lines) console.log(formatLogLine(line));
    after = lines.at(-1)?.line ?? after;
    if (lines.length > 0) continue;
    if (!isOpen) return;
    await systemClock.sleep(POLL_MS);
    await recoverRuns(store, () => false);
  }
}
