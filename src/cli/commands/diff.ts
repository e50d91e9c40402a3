import type { Command } from 'commander';
import { addCompareFlags, compareOptionsOf } from '../compare-flags.js';
import { addReadFlags } from '../read-flags.js';
import { openSource, SOURCE_HELP } from '../source.js';

export function register(program: Command): void {
  const command = program
    .command('diff')
    .helpGroup('Data:')
    .summary('compare two files or dataset versions')
    .description(
      'Names the columns and rows in which the second source differs from the first, and exits 1 if there are any.',
    )
    .argument('<expected>', SOURCE_HELP)
    .argument('<actual>', 'likewise')
    .option('--exact-types', 'tell int32 from int64, and a date from a timestamp')
    .addHelpText(
      'after',
      '\nExamples:\n  tidemark diff orders@3 orders --key id\n  tidemark diff old.csv new.parquet --tolerance 0.01',
    )
    .action(diff);
  addReadFlags(addCompareFlags(command));
}

async function diff(
  first: string,
  second: string,
  { exactTypes }: { exactTypes?: boolean },
  command: Command,
): Promise<void> {
  const expected = await openSource(first, command);
  const actual = await openSource(second, command);
  const { diffRelations } = await import('../../stats/diff/diff-relations.js');
  const differences = await diffRelations(actual, expected, { ...compareOptionsOf(command), exactTypes });
  console.log(differences.join('\n') || 'No differences.');
  if (differences.length > 0) process.exitCode = 1;
}
