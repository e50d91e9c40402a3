import type { Command } from 'commander';
import { queueReaders } from '../../scheduler/queue-downstream.js';
import { hasPendingExports } from '../../state/datasets/exports.js';
import { rollBack } from '../../state/datasets/roll-back.js';
import { requireVersion } from '../../state/datasets/versions.js';
import { positiveInteger } from '../arguments.js';
import { exportNow } from '../export-now.js';
import { projectOf } from '../project-of.js';
import { withState } from '../with-state.js';

export function register(program: Command): void {
  program
    .command('rollback')
    .helpGroup('Data:')
    .summary("bring back a dataset's earlier version")
    .description(
      "Makes an earlier version's rows the latest, as a new version. The job's other outputs and its record of " +
        'consumed inputs go back to the same moment, so its next run reads the later inputs again: pause it first ' +
        'if they or its code must be mended.',
    )
    .argument('<dataset>')
    .argument('<version>', 'as listed by "tidemark datasets DATASET"', positiveInteger)
    .addHelpText('after', '\nExample:\n  tidemark rollback country_history 41')
    .action(async (name: string, version: number, _options, command: Command) => {
      const project = await projectOf(command);
      await withState(project, async (store) => {
        const changed = await store.transaction(async (tx) => {
          const now = store.now();
          const rolledBack = await rollBack(tx, name, version, now);
          await queueReaders(
            tx,
            rolledBack.map(({ dataset }) => dataset),
            now,
            now,
          );
          return rolledBack;
        });
        if (changed.length === 0) console.log(`${name} is at version ${version} already.`);
        for (const { dataset, to, version } of changed) {
          console.log(`${dataset}: version ${version} ${to === null ? 'is empty' : `has the rows of version ${to}`}.`);
        }
        const { job } = await requireVersion(store.db, name);
        if (await hasPendingExports(store.db, job)) await exportNow(project, store, job);
      });
    });
}
