import type { Command } from 'commander';
import { syncJobs } from '../../scheduler/sync-jobs.js';
import { acceptBaseline } from '../../state/statistics/accept-baseline.js';
import { describeDrift, formatNumber } from '../../stats/describe-drift.js';
import { TidemarkError } from '../../support/errors.js';
import { projectOf } from '../project-of.js';
import { withState } from '../with-state.js';

export function register(program: Command): void {
  program
    .command('accept')
    .helpGroup('Operate:')
    .summary("take a job's drifted values as its new level")
    .description(
      "Takes the drifted statistics of a job's last run, and its duration if that was slow, as the new level. " +
        'Their alerts end, and the next run is compared with them. Learned patterns are kept.',
    )
    .argument('<job>')
    .addHelpText('after', '\nExample:\n  tidemark accept orders')
    .action(async (job: string, _options, command: Command) => {
      const project = await projectOf(command);
      const { accepted, outOfBounds } = await withState(project, async (store) => {
        await syncJobs(project, store, job);
        return acceptBaseline(store, job);
      });
      for (const { name, value } of accepted) console.log(`Accepted ${formatNumber(value)} as the level of ${name}.`);
      if (outOfBounds.length > 0) {
        const drift = outOfBounds.map(describeDrift).join(' ');
        throw new TidemarkError(`${drift} A fixed bound cannot be accepted: change drift.bounds in the job's file.`);
      }
      if (accepted.length === 0) console.log(`Nothing to accept: no statistic of ${job} is out of its range.`);
    });
}
