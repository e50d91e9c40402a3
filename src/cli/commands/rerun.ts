import type { Command } from 'commander';
import { repeatOf } from '../../scheduler/operations/request-run.js';
import { positiveInteger } from '../arguments.js';
import { foregroundOf, runAndReport } from '../foreground-run.js';
import { projectOf } from '../project-of.js';
import { withPool } from '../with-pool.js';
import { withState } from '../with-state.js';

export function register(program: Command): void {
  program
    .command('rerun')
    .helpGroup('Operate:')
    .summary('run an earlier run again')
    .description("Like run, with an earlier run's slot, parameters and inputs, and with today's code.")
    .argument('<run>', "the earlier run's id", positiveInteger)
    .option('--json', 'print the run and its statistics as JSON')
    .addHelpText('after', '\nExample:\n  tidemark rerun 412')
    .action(async (runId: number, { json }: { json?: boolean }, command: Command) => {
      const project = await projectOf(command);
      await withState(project, async (store) => {
        const { job, options } = await repeatOf(store.db, runId);
        await withPool(project, async (pool) =>
          runAndReport(foregroundOf(project, store, pool), await pool.describe(job), options, json),
        );
      });
    });
}
