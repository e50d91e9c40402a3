import type { Command } from 'commander';
import { stageCompaction } from '../../datasets/compact.js';
import { createCatalog } from '../../state/datasets/catalog.js';
import { recordCompaction } from '../../state/datasets/record-compaction.js';
import { requireVersion } from '../../state/datasets/versions.js';
import { projectOf } from '../project-of.js';
import { withState } from '../with-state.js';

export function register(program: Command): void {
  program
    .command('compact')
    .helpGroup('Data:')
    .summary("merge a dataset's small files")
    .description(
      'Writes a new version with the same rows in one file for each partition, which is faster to read. ' +
        'The old files go when their versions expire. Jobs that read the dataset see nothing new.',
    )
    .argument('<dataset>')
    .addHelpText('after', '\nExample:\n  tidemark compact country_history')
    .action(async (name: string, _options, command: Command) => {
      const project = await projectOf(command);
      await withState(project, async (store) => {
        const latest = await requireVersion(store.db, name);
        const catalog = createCatalog(store, latest.job, null);
        const staged = await stageCompaction(latest, { root: project.datasetsRoot, catalog });
        if (!staged) return console.log(`${name} is compact already.`);
        const version = await store.transaction((tx) => recordCompaction(tx, latest, staged, store.now()));
        console.log(
          `Merged ${staged.removed.length} files of ${name} into ${staged.added.length}, as version ${version}.`,
        );
      });
    });
}
