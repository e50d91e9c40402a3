import type { Command } from 'commander';
import { syncJobs } from '../../scheduler/sync-jobs.js';
import { forgetExports } from '../../state/datasets/exports.js';
import { requireVersion } from '../../state/datasets/versions.js';
import { getRunnableJob } from '../../state/jobs/read-jobs.js';
import { UsageError } from '../../support/errors.js';
import { exportNow } from '../export-now.js';
import { projectOf } from '../project-of.js';
import { withState } from '../with-state.js';

export function register(program: Command): void {
  program
    .command('export')
    .helpGroup('Data:')
    .summary("write a dataset's exports again")
    .description('Writes the exports that the job declares for a dataset afresh: after one was deleted or edited, say.')
    .argument('<dataset>')
    .addHelpText('after', '\nExample:\n  tidemark export column_stats')
    .action(async (name: string, _options, command: Command) => {
      const project = await projectOf(command);
      await withState(project, async (store) => {
        const { job } = await requireVersion(store.db, name);
        await syncJobs(project, store);
        const { manifest } = await getRunnableJob(store.db, job);
        if (!manifest.outputs.some((output) => output.dataset === name && output.exports.length > 0)) {
          throw new UsageError(`Job "${job}" declares no export of "${name}". For one copy, use "tidemark cat".`);
        }
        await store.transaction((tx) => forgetExports(tx, name));
        await exportNow(project, store, job);
      });
    });
}
