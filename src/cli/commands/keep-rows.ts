import type { Command } from 'commander';
import { keepRows } from '../../scheduler/operations/keep-rows.js';
import { syncJobs } from '../../scheduler/sync-jobs.js';
import { projectOf } from '../project-of.js';
import { withState } from '../with-state.js';

export function register(program: Command): void {
  program
    .command('keep-rows')
    .helpGroup('Data:')
    .summary('apply an edit of a job only to later deliveries')
    .description(
      'Spares an incremental job the rebuild that an edit of its mode, key, types or read options calls for. Its ' +
        'next run goes on from the rows as they are. Use it when the old files are gone, or were right as they were read.',
    )
    .argument('<job>')
    .addHelpText('after', '\nExample:\n  tidemark keep-rows orders')
    .action(async (job: string, _options, command: Command) => {
      const project = await projectOf(command);
      await withState(project, async (store) => {
        await syncJobs(project, store, job);
        await keepRows(store, job);
        console.log(`The next run of ${job} keeps the rows as they are, and applies the edit to what it adds.`);
      });
    });
}
