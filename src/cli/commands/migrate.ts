import type { Command } from 'commander';
import { describeDatabase } from '../../postgres/database-url.js';
import { moveToPostgres } from '../../state/move-to-postgres.js';
import { systemClock } from '../../support/clock.js';
import { projectOf } from '../project-of.js';
import { requireDatabaseUrl } from '../require-database-url.js';
import { printTable } from '../table.js';

export function register(program: Command): void {
  program
    .command('migrate')
    .helpGroup('Set up:')
    .summary('move the SQLite state to PostgreSQL')
    .description(
      'Moves the whole SQLite state to the empty PostgreSQL database at TIDEMARK_DATABASE_URL, in one transaction. ' +
        "Stop serve first. The datasets' files stay where they are.",
    )
    .addHelpText('after', '\nExample:\n  TIDEMARK_DATABASE_URL=postgres://tidemark@db/tidemark tidemark migrate')
    .action(async (_options, command: Command) => {
      const url = requireDatabaseUrl('migrate');
      const project = await projectOf(command);
      const copied = await moveToPostgres(project.stateDir, url, systemClock);
      printTable(['TABLE', 'ROWS'], [...copied]);
      console.error(
        `The state is now at ${describeDatabase(url)}. Keep TIDEMARK_DATABASE_URL set, ` +
          `and see that every machine reaches the datasets at ${project.datasetsRoot}.`,
      );
    });
}
