import type { Command } from 'commander';
import { backUp } from '../../state/backup/back-up.js';
import { resolveLocation } from '../../storage/location.js';
import { projectOf } from '../project-of.js';

export function register(program: Command): void {
  program
    .command('backup')
    .helpGroup('Operate:')
    .summary('copy the state and the datasets to a folder')
    .description(
      'Makes a consistent copy of the state and of every dataset version that it keeps. Jobs may go on running.',
    )
    .argument('<folder>', 'a new or empty folder, here or at s3://BUCKET/KEY')
    .addHelpText('after', '\nExample:\n  tidemark backup /backups/tidemark-2026-01-31')
    .action(async (folder: string, _options, command: Command) => {
      const { files, bytes } = await backUp(await projectOf(command), resolveLocation(process.cwd(), folder));
      console.log(`Backed up the state and its files (${files}, ${(bytes / 1e6).toFixed(1)} MB) to ${folder}.`);
    });
}
