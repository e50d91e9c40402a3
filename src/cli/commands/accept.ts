import type { Command } from 'commander';
import { syncJobs } from '../../scheduler/sync-jobs.js';
import { decideJobDrift, decideRunDrift } from '../../state/statistics/decide-drift.js';
import { TidemarkError } from '../../support/errors.js';
import { positiveInteger } from '../arguments.js';
import { projectOf } from '../project-of.js';
import { requireRunOf } from '../require-run-of.js';
import { withState } from '../with-state.js';

interface Options {
  once?: boolean;
  run?: number;
}

export function register(program: Command): void {
  program
    .command('accept')
    .helpGroup('Operate:')
    .summary("take a job's drift as its new normal, or as a one-off")
    .description(
      "Takes what drifted in a job's last run, and its duration if that was slow, as the new normal. " +
        'The alert ends, and the next run is compared with it. Learned patterns are kept. ' +
        'Data that was blocked is published by the next run.',
    )
    .argument('<job>')
    .option('--once', 'a one-off: let the data through, and go on expecting what was usual')
    .option('--run <id>', 'the drift of this run, not of the last', positiveInteger)
    .addHelpText('after', '\nExamples:\n  tidemark accept orders\n  tidemark accept orders --once')
    .action(async (job: string, { once, run }: Options, command: Command) => {
      const project = await projectOf(command);
      const decision = once ? 'one-off' : 'accepted';
      const { settled, outOfBounds, blocked } = await withState(project, async (store) => {
        await syncJobs(project, store, job);
        if (run === undefined) return decideJobDrift(store, job, decision);
        await requireRunOf(store.db, job, run);
        return decideRunDrift(store, run, decision);
      });
      for (const { words } of settled) console.log(`Accepted as ${once ? 'a one-off' : 'the new normal'}: ${words}`);
      if (outOfBounds.length > 0) {
        const drift = outOfBounds.map(({ words }) => words).join(' ');
        throw new TidemarkError(`${drift} A fixed bound cannot be accepted: change drift.bounds in the job's file.`);
      }
      if (settled.length === 0) console.log(`Nothing to accept: ${job} has no drift that is still open.`);
      if (blocked) console.log(`Its next run lets the data through. To start one now: tidemark run ${job}`);
    });
}
