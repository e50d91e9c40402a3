import type { Command } from 'commander';
import { readsFiles } from '../../job/inputs/table.js';
import { AT_START, type JobManifest, scheduleOf } from '../../job/manifest.js';
import { parseSchedule } from '../../schedule/cron.js';
import { nextSlot } from '../../schedule/next-slot.js';
import { syncJobs } from '../../scheduler/sync-jobs.js';
import type { JobHealth } from '../../state/jobs/job-health.js';
import type { JobState } from '../../state/jobs/job-state.js';
import { readHealth } from '../../state/jobs/read-health.js';
import { listJobs } from '../../state/jobs/read-jobs.js';
import { isoTime } from '../../support/iso-time.js';
import { projectOf } from '../project-of.js';
import { formatTime, oneLine } from '../run-output.js';
import { printTable } from '../table.js';
import { withState } from '../with-state.js';

export function register(program: Command): void {
  program
    .command('jobs')
    .helpGroup('Run jobs:')
    .summary('list the jobs, their next slots and their health')
    .description('Lists each job with what starts it, its next slot (in UTC) and its health.')
    .option('--json', 'print a JSON array')
    .addHelpText('after', '\nExample:\n  tidemark jobs --json')
    .action(async ({ json }: { json?: boolean }, command: Command) => {
      const project = await projectOf(command);
      await withState(project, async (store) => {
        await syncJobs(project, store);
        const jobs = await listJobs(store.db);
        const healthOf = await readHealth(store.db, jobs, store.now());
        if (json) return console.log(JSON.stringify(jobs.map((job) => jobJson(job, healthOf(job), store.now()))));
        if (jobs.length === 0) return console.error('There are no jobs. "tidemark new JOB" makes one.');
        printTable(
          ['JOB', 'RUNS', 'NEXT SLOT', 'HEALTH', 'WHY'],
          jobs.map((job) => jobRow(job, healthOf(job), store.now())),
        );
        if (!store.isServed()) console.error('\nNothing runs by itself until "tidemark serve" is up.');
      });
    });
}

function jobRow(job: JobState, { status, reason }: JobHealth, now: number): string[] {
  const health = job.runningSince === null ? status : `${status}, running`;
  return [
    job.name,
    job.manifest ? startsOf(job.manifest) : '',
    formatTime(comingSlot(job, now)),
    health,
    oneLine(reason),
  ];
}

function jobJson(job: JobState, { status: health, reason }: JobHealth, now: number): object {
  return {
    job: job.name,
    schedule: scheduleOf(job.manifest),
    timezone: job.manifest?.timezone ?? null,
    nextSlot: isoTime(comingSlot(job, now)),
    lastSuccessAt: isoTime(job.lastSuccessAt),
    deadline: isoTime(job.deadline),
    running: job.runningSince !== null,
    health,
    reason,
  };
}

/** The stored slot is in the past while no scheduler is up. */
function comingSlot({ manifest, nextSlot: stored, loadError }: JobState, now: number): number | null {
  if (stored === null || loadError !== null || manifest?.schedule === undefined) return null;
  return stored > now ? stored : nextSlot(parseSchedule(manifest.schedule, manifest.timezone), now);
}

function startsOf({ schedule, timezone, after, inputs, atStart, runsElsewhere }: JobManifest): string {
  const triggers = inputs.filter((input) => input.trigger);
  const starts = [
    runsElsewhere && 'elsewhere',
    atStart && AT_START,
    schedule && (timezone === 'UTC' ? schedule : `${schedule} ${timezone}`),
    after.length > 0 && `after ${after.join(' and ')}`,
    ...new Set(triggers.map((input) => (readsFiles(input) ? 'on new files' : `on ${input.source}`))),
  ];
  return starts.filter(Boolean).join(', ') || 'on request';
}
