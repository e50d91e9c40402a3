import type { Command } from 'commander';
import { describeDatabase } from '../../postgres/database-url.js';
import { restoreBackup } from '../../state/backup/restore-backup.js';
import { resolveLocation } from '../../storage/location.js';
import { projectOf } from '../project-of.js';

export function register(program: Command): void {
  program
    .command('restore')
    .helpGroup('Operate:')
    .summary('put a backup in place')
    .description("Makes a backup's state and datasets those of the project. Stop serve and every worker first.")
    .argument('<folder>', 'a folder that backup made')
    .option('--force', 'replace the present state; a copy is kept in the state folder')
    .addHelpText('after', '\nExample:\n  tidemark restore /backups/tidemark-2026-01-31 --force')
    .action(async (folder: string, options: { force?: boolean }, command: Command) => {
      const project = await projectOf(command);
      const { files, replaced } = await restoreBackup(project, resolveLocation(process.cwd(), folder), options);
      console.log(`Restored the state and its files (${files}) from ${folder}.`);
      const url = process.env.TIDEMARK_DATABASE_URL;
      console.log(
        `The state is in ${url ? describeDatabase(url) : project.stateDir}, and the files are in ${project.datasetsRoot}.`,
      );
      if (replaced) console.log(`The state that was there is now ${replaced}.`);
    });
}
