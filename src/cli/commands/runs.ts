import { type Command, Option } from 'commander';
import { listJobFiles } from '../../job/job-files.js';
import type { Project } from '../../job/project.js';
import { findJob } from '../../state/jobs/read-jobs.js';
import { listRuns } from '../../state/runs/read-runs.js';
import { RUN_STATUSES, type Run, type RunStatus } from '../../state/runs/run.js';
import type { Db } from '../../state/store.js';
import { found, NotFoundError } from '../../support/errors.js';
import { positiveInteger } from '../arguments.js';
import { projectOf } from '../project-of.js';
import { formatRunDuration, formatTime, oneLine, runJson } from '../run-output.js';
import { printTable } from '../table.js';
import { withState } from '../with-state.js';

interface Options {
  status?: RunStatus;
  limit?: number;
  json?: boolean;
}

const TABLE_LIMIT = 20;
const JSON_LIMIT = 1000;

export function register(program: Command): void {
  program
    .command('runs')
    .helpGroup('Run jobs:')
    .summary('list runs, newest first')
    .description('Lists the runs of one job or of all, newest first. Times are in UTC.')
    .argument('[job]')
    .addOption(new Option('--status <status>', 'only runs with this status').choices(RUN_STATUSES))
    .option('--limit <count>', `the most runs (default: ${TABLE_LIMIT}, or ${JSON_LIMIT} with --json)`, positiveInteger)
    .option('--json', 'print the runs and their statistics as a JSON array')
    .addHelpText('after', '\nExample:\n  tidemark runs orders --status failed')
    .action(async (job: string | undefined, { status, json, limit }: Options, command: Command) => {
      const project = await projectOf(command);
      await withState(project, async (store) => {
        if (job !== undefined) await checkName(project, store.db, job);
        const runs = await listRuns(store.db, { job, status, limit: limit ?? (json ? JSON_LIMIT : TABLE_LIMIT) });
        if (json) console.log(JSON.stringify(runs.map(runJson)));
        else if (runs.length === 0) console.error('There are no runs to list.');
        else printRuns(runs, store.now());
      });
    });
}

/** A removed job still has its history, and a new one has a file. */
async function checkName(project: Project, db: Db, job: string): Promise<void> {
  if (await findJob(db, job)) return;
  const names = listJobFiles(project).map(({ name }) => name);
  if (!names.includes(job)) throw new NotFoundError(`There is no job "${job}" ${found(names)}.`);
}

function printRuns(runs: Run[], now: number): void {
  const rows = runs.map((run) => [
    run.runId,
    run.job,
    run.status,
    run.attempt > 1 ? `${run.trigger}, attempt ${run.attempt}` : run.trigger,
    formatTime(run.slot),
    formatRunDuration(run, now),
    noteOn(run, now),
  ]);
  printTable(['RUN', 'JOB', 'STATUS', 'TRIGGER', 'SLOT', 'TOOK', 'NOTE'], rows);
}

function noteOn(run: Run, now: number): string {
  if (run.status === 'queued' && run.readyAt > now) return `Not before ${formatTime(run.readyAt)}.`;
  if (run.drift.length === 0) return oneLine(run.error?.message ?? '');
  const more = run.drift.length > 1 ? ` ${run.drift.length - 1} more drifted.` : '';
  return `${run.status === 'failed' ? 'Blocked' : 'Drift'}: ${run.drift[0]}${more}`;
}
