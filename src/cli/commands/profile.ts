import type { Command } from 'commander';
import type { Profile } from '../../stats/profile-model.js';
import { plural } from '../../support/plural.js';
import { addReadFlags } from '../read-flags.js';
import { openSource, SOURCE_HELP } from '../source.js';

const STATISTICS = ['type', 'count', 'nulls', 'mean', 'stddev', 'min', 'max', 'outliers'] as const;

export function register(program: Command): void {
  const command = program
    .command('profile')
    .helpGroup('Data:')
    .summary('measure the columns of a dataset or a file')
    .description(
      "Prints each column's type, counts, mean, sample standard deviation, extremes, and outliers " +
        '(values beyond two standard deviations). A run records the same statistics.',
    )
    .argument('<source>', SOURCE_HELP)
    .option('--json', 'print JSON, which also lists the values of columns that have few')
    .addHelpText('after', '\nExamples:\n  tidemark profile country_history\n  tidemark profile inbox/orders.csv --json')
    .action(profile);
  addReadFlags(command);
}

async function profile(source: string, { json = false }: { json?: boolean }, command: Command): Promise<void> {
  const relation = await openSource(source, command);
  const { profileRelation } = await import('../../stats/profile.js');
  const measured = await profileRelation(relation, { detailed: json });
  if (json) console.log(JSON.stringify(measured, null, 2));
  else await printProfile(measured);
}

async function printProfile({ rows, columns }: Profile): Promise<void> {
  const { printTable } = await import('../table.js');
  const short = (value: string | number | undefined): string | number | undefined =>
    typeof value === 'number' && !Number.isInteger(value) ? Number(value.toPrecision(10)) : value;
  printTable(
    ['column', ...STATISTICS],
    Object.entries(columns).map(([name, column]) => [name, ...STATISTICS.map((statistic) => short(column[statistic]))]),
  );
  console.log(`\n${plural(rows, 'row')}`);
}
