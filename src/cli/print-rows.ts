import { type Command, Option } from 'commander';
import type { Relation } from '../frame/relation.js';
import { UsageError } from '../support/errors.js';
import { carryData } from '../support/terminal-text.js';
import { parseCount } from './read-flags.js';

const FORMATS = ['table', 'jsonl', 'json', 'csv', 'arrow'] as const;
const TABLE_ROWS = 100;

export interface PrintOptions {
  format: (typeof FORMATS)[number];
  limit?: number;
  spreadsheetSafe?: boolean;
}

export function addPrintFlags(command: Command): Command {
  return command
    .addOption(new Option('--format <format>', 'how to print the rows').choices(FORMATS).default('table'))
    .option('--limit <count>', `the most rows to print (default: all, or ${TABLE_ROWS} for a table)`, parseCount)
    .option('--spreadsheet-safe', 'in CSV, put an apostrophe ahead of text that a spreadsheet would run');
}

/** Opens the rows only if the options are sound. */
export async function printRows(open: () => Promise<Relation>, options: PrintOptions): Promise<void> {
  const { format, limit, spreadsheetSafe } = options;
  if (spreadsheetSafe && format !== 'csv') throw new UsageError('--spreadsheet-safe needs --format csv.');
  if (format === 'arrow' && process.stdout.isTTY) {
    throw new UsageError('Arrow is binary. Send it to a file or a pipe: --format arrow > rows.arrows');
  }
  const relation = await open();
  if (format === 'table') return printAsTable(relation, limit);
  const { writeRows } = await import('../formats/export/write-rows.js');
  carryData(process.stdout);
  await writeRows(firstRows(relation, limit), format, process.stdout, { spreadsheetSafe });
}

function firstRows({ sql, columns }: Relation, limit: number | undefined): Relation {
  return { sql: limit === undefined ? sql : `SELECT * FROM (${sql}) LIMIT ${limit}`, columns };
}

async function printAsTable(relation: Relation, limit: number | undefined): Promise<void> {
  const [{ textRows }, { printTable }] = await Promise.all([
    import('../formats/export/text-rows.js'),
    import('./table.js'),
  ]);
  const rows = await textRows(firstRows(relation, limit ?? TABLE_ROWS + 1));
  const names = relation.columns.map(({ name }) => name);
  printTable(names, rows.slice(0, limit ?? TABLE_ROWS));
  if (limit === undefined && rows.length > TABLE_ROWS) {
    console.error(`These are the first ${TABLE_ROWS} rows. For more, add --limit or another --format.`);
  }
}
