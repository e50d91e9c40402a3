import type { Command } from 'commander';
import { loadJobs } from '../../scheduler/load-jobs.js';
import { followRename } from '../../scheduler/operations/rename.js';
import { projectOf } from '../project-of.js';
import { withState } from '../with-state.js';

export function register(program: Command): void {
  program
    .command('rename')
    .helpGroup('Operate:')
    .summary("hand a renamed job's history to its new name")
    .description(
      "Gives a job's runs, datasets, consumed files and baselines to its new name, so that it goes on where it " +
        "stopped. First rename the job's file and the name in it.",
    )
    .argument('<old>')
    .argument('<new>')
    .addHelpText('after', '\nExample:\n  tidemark rename orders shop-orders')
    .action(async (from: string, to: string, _options, command: Command) => {
      const project = await projectOf(command);
      await withState(project, async (store) => {
        await followRename(store, await loadJobs(project), from, to);
        console.log(`${to} now has the runs, datasets, consumed files and baselines of ${from}.`);
      });
    });
}
