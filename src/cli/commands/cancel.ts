import type { Command } from 'commander';
import { cancelRun, cancelRunsOf } from '../../scheduler/operations/cancel.js';
import type { Store } from '../../state/store.js';
import { UsageError } from '../../support/errors.js';
import { plural } from '../../support/plural.js';
import { asRunId } from '../arguments.js';
import { projectOf } from '../project-of.js';
import { withState } from '../with-state.js';

export function register(program: Command): void {
  program
    .command('cancel')
    .helpGroup('Operate:')
    .summary('cancel a run, or all the runs of a job')
    .description('Cancels queued and running runs. A cancelled run publishes nothing and is not retried.')
    .argument('<run|job>', "a run's id, or a job's name for all of its unfinished runs")
    .option('--backfill', "only the runs of the job's backfill")
    .addHelpText('after', '\nExamples:\n  tidemark cancel 412\n  tidemark cancel orders --backfill')
    .action(async (target: string, { backfill }: { backfill?: boolean }, command: Command) => {
      console.log(await withState(await projectOf(command), (store) => cancel(store, target, backfill)));
    });
}

async function cancel(store: Store, target: string, onlyBackfill = false): Promise<string> {
  const runId = asRunId(target);
  if (runId === undefined) {
    const count = await cancelRunsOf(store, target, onlyBackfill ? 'backfill' : undefined);
    return `Cancelled ${plural(count, 'run')} of ${target}.`;
  }
  if (onlyBackfill) throw new UsageError(`--backfill goes with a job's name, and ${runId} is a run's id.`);
  const { job, status } = await cancelRun(store, runId);
  return status === 'running' ? `Run ${runId} of ${job} is being stopped.` : `Cancelled run ${runId} of ${job}.`;
}
