import type { Command } from 'commander';
import { pauseJob } from '../../scheduler/operations/pause.js';
import { syncJobs } from '../../scheduler/sync-jobs.js';
import { projectOf } from '../project-of.js';
import { withState } from '../with-state.js';

export function register(program: Command): void {
  program
    .command('pause')
    .helpGroup('Operate:')
    .summary('stop a job from starting by itself')
    .description(
      "Stops a job's slots and triggers, and its deadline, until it is resumed. " +
        'A running run goes on; run and backfill still work.',
    )
    .argument('<job>')
    .addHelpText('after', '\nExample:\n  tidemark pause orders')
    .action(async (job: string, _options, command: Command) => {
      const project = await projectOf(command);
      await withState(project, async (store) => {
        await syncJobs(project, store, job);
        console.log((await pauseJob(store, job)) ? `Paused ${job}.` : `${job} was paused already.`);
      });
    });
}
