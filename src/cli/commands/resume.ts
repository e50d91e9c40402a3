import type { Command } from 'commander';
import { resumeJob } from '../../scheduler/operations/pause.js';
import { syncJobs } from '../../scheduler/sync-jobs.js';
import { projectOf } from '../project-of.js';
import { withState } from '../with-state.js';

export function register(program: Command): void {
  program
    .command('resume')
    .helpGroup('Operate:')
    .summary('let a paused job run again')
    .description(
      'Lets a paused job run from its next slot on. The slots of the pause are recorded as skipped; backfill can ' +
        'run them. Dataset versions that trigger the job and that it has not read get one run.',
    )
    .argument('<job>')
    .addHelpText('after', '\nExample:\n  tidemark resume orders')
    .action(async (job: string, _options, command: Command) => {
      const project = await projectOf(command);
      await withState(project, async (store) => {
        await syncJobs(project, store, job);
        console.log((await resumeJob(store, job)) ? `Resumed ${job}.` : `${job} was not paused.`);
      });
    });
}
