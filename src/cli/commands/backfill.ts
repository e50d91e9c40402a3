import type { Command } from 'commander';
import { parseRange } from '../../schedule/parse-range.js';
import { runQueued } from '../../scheduler/foreground.js';
import { requestBackfill } from '../../scheduler/operations/backfill.js';
import { recoverRuns } from '../../scheduler/recover-runs.js';
import { syncJobs } from '../../scheduler/sync-jobs.js';
import { getRunnableJob } from '../../state/jobs/read-jobs.js';
import {
  type BackfillProgress,
  type BackfillSlots,
  backfillProgress,
  nextBackfillRun,
} from '../../state/runs/backfill-progress.js';
import { isHealthy } from '../../state/runs/run.js';
import { pairs } from '../arguments.js';
import { type Foreground, foregroundOf } from '../foreground-run.js';
import { projectOf } from '../project-of.js';
import { describeRun } from '../run-output.js';
import { withPool } from '../with-pool.js';
import { withState } from '../with-state.js';

interface Options {
  param?: Record<string, string>;
  again?: boolean;
  detach?: boolean;
}

const POLL_MS = 500;

export function register(program: Command): void {
  program
    .command('backfill')
    .helpGroup('Operate:')
    .summary('run a job for a range of past slots')
    .description(
      'Runs a job for each past slot of a range, oldest first, and behind its live slots. If serve is up it does ' +
        'the work; otherwise this command does. The same command again resumes: it runs only what is not done.',
    )
    .argument('<job>')
    .argument('<from>', "a day or a time, in the job's time zone unless it has an offset")
    .argument('[to]', 'the same, and included; a day means the whole of it (default: now)')
    .option('--param <name=value>', 'set a parameter (repeatable)', pairs)
    .option('--again', 'also run the slots that an earlier backfill has done')
    .option('--detach', 'only queue the runs, for serve to take')
    .addHelpText('after', '\nExample:\n  tidemark backfill orders 2026-01-01 2026-01-31')
    .action(async (job: string, from: string, to: string | undefined, options: Options, command: Command) => {
      const project = await projectOf(command);
      await withState(project, async (store) => {
        await syncJobs(project, store);
        const { manifest } = await getRunnableJob(store.db, job);
        const range = parseRange(from, to ?? new Date(store.now()).toISOString(), manifest);
        const params = options.param ?? {};
        const asked = await requestBackfill(store, job, { ...range, params, again: options.again });
        if (options.detach) return console.log(`Queued ${asked.queued} of ${asked.total} slots of ${job}.`);
        const slots = { from: asked.from, to: asked.to, params };
        report(job, await withPool(project, (pool) => seeThrough(foregroundOf(project, store, pool), job, slots)));
      });
    });
}

async function seeThrough(
  { services, supervision }: Foreground,
  job: string,
  range: BackfillSlots,
): Promise<BackfillProgress> {
  const { store, clock } = services;
  for (let shown = ''; ; ) {
    const progress = await backfillProgress(store.db, job, range);
    if (progress.left === 0 || supervision.signal.aborted) return progress;
    if (shown !== describe(job, progress)) console.error(describe(job, progress));
    shown = describe(job, progress);

    const runId = store.isServed() ? undefined : await nextBackfillRun(store.db, job, range, store.now());
    const ended = runId === undefined ? undefined : await runQueued(services, runId, supervision);
    if (ended && !isHealthy(ended.run.status)) console.error(describeRun(ended.run));
    if (ended) continue;
    await clock.sleep(POLL_MS, supervision.signal);
    await recoverRuns(store, () => false);
  }
}

function describe(job: string, { done, total, failed }: BackfillProgress): string {
  return `Backfill of ${job}: ${done} of ${total} slots done${failed > 0 ? `, ${failed} failed or cancelled` : ''}.`;
}

function report(job: string, progress: BackfillProgress): void {
  console.log(describe(job, progress));
  if (progress.done === progress.total) return;
  if (progress.left > 0) console.error(`${progress.left} stay queued; "tidemark cancel ${job} --backfill" drops them.`);
  console.error('The same command again takes up what is not done.');
  process.exitCode = 1;
}
