import type { Command } from 'commander';
import { addPrintFlags, type PrintOptions, printRows } from '../print-rows.js';
import { addReadFlags } from '../read-flags.js';
import { openSource, SOURCE_HELP } from '../source.js';

export function register(program: Command): void {
  const command: Command = program
    .command('cat')
    .helpGroup('Data:')
    .summary('print the rows of a dataset or a file')
    .description('Prints the rows of a dataset, of one of its versions, or of any file that a job can read.')
    .argument('<source>', SOURCE_HELP)
    .addHelpText(
      'after',
      '\nExamples:\n  tidemark cat country_history\n  tidemark cat country_history@3 --format csv > history.csv\n' +
        '  tidemark cat inbox/orders.csv --date-format DD/MM/YYYY --format jsonl --limit 10',
    )
    .action((source: string, options: PrintOptions) => printRows(() => openSource(source, command), options));
  addReadFlags(addPrintFlags(command));
}
