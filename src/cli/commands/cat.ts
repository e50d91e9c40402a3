import { type Command, Option } from 'commander';
import type { Relation } from '../../frame/relation.js';
import { UsageError } from '../../support/errors.js';
import { addReadFlags, parseCount } from '../read-flags.js';
import { openSource, SOURCE_HELP } from '../source.js';

const FORMATS = ['table', 'jsonl', 'json', 'csv', 'arrow'] as const;
const TABLE_ROWS = 100;

interface CatOptions {
  format: (typeof FORMATS)[number];
  limit?: number;
  spreadsheetSafe?: boolean;
}

export function register(program: Command): void {
  const command = program
    .command('cat')
    .helpGroup('Data:')
    .summary('print the rows of a dataset or a file')
    .description('Prints the rows of a dataset, of one of its versions, or of any file that a job can read.')
    .argument('<source>', SOURCE_HELP)
    .addOption(new Option('--format <format>', 'how to print the rows').choices(FORMATS).default('table'))
    .option('--limit <count>', `the most rows to print (default: all, or ${TABLE_ROWS} for a table)`, parseCount)
    .option('--spreadsheet-safe', 'in CSV, put an apostrophe ahead of text that a spreadsheet would run')
    .addHelpText(
      'after',
      '\nExamples:\n  tidemark cat country_history\n  tidemark cat country_history@3 --format csv > history.csv\n' +
        '  tidemark cat inbox/orders.csv --date-format DD/MM/YYYY --format jsonl --limit 10',
    )
    .action(cat);
  addReadFlags(command);
}

async function cat(source: string, { format, limit, spreadsheetSafe }: CatOptions, command: Command): Promise<void> {
  if (spreadsheetSafe && format !== 'csv') throw new UsageError('--spreadsheet-safe needs --format csv.');
  if (format === 'arrow' && process.stdout.isTTY) {
    throw new UsageError('Arrow is binary. Send it to a file or a pipe: --format arrow > rows.arrows');
  }
  const relation = await openSource(source, command);
  if (format === 'table') return printRows(relation, limit);
  const { writeRows } = await import('../../formats/export/write-rows.js');
  await writeRows(firstRows(relation, limit), format, process.stdout, { spreadsheetSafe });
}

function firstRows({ sql, columns }: Relation, limit: number | undefined): Relation {
  return { sql: limit === undefined ? sql : `SELECT * FROM (${sql}) LIMIT ${limit}`, columns };
}

async function printRows(relation: Relation, limit: number | undefined): Promise<void> {
  const [{ textRows }, { printTable }] = await Promise.all([
    import('../../formats/export/text-rows.js'),
    import('../table.js'),
  ]);
  const rows = await textRows(firstRows(relation, limit ?? TABLE_ROWS + 1));
  const names = relation.columns.map(({ name }) => name);
  printTable(names, rows.slice(0, limit ?? TABLE_ROWS));
  if (limit === undefined && rows.length > TABLE_ROWS) {
    console.error(`These are the first ${TABLE_ROWS} rows. For more, add --limit or another --format.`);
  }
}
