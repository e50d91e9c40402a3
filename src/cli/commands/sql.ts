import type { Command } from 'commander';
import { EngineError } from '../../frame/engine-error.js';
import { exitOnSignals } from '../exit-on-signals.js';
import { addPrintFlags, type PrintOptions, printRows } from '../print-rows.js';
import { projectOf } from '../project-of.js';
import { droppedOffsets } from '../sql/dropped-offsets.js';

export function register(program: Command): void {
  const command = program
    .command('sql')
    .helpGroup('Data:')
    .summary('query the datasets')
    .description(
      "Runs one SELECT in DuckDB's dialect, in which each dataset is a table. It changes nothing and reads no other " +
        'file. orders@3 is a version. A name with a hyphen goes in double quotes: "daily-sales".',
    )
    .argument('<query>')
    .addHelpText(
      'after',
      '\nExamples:\n  tidemark sql "select shop, sum(amount) from orders group by shop"\n' +
        '  tidemark sql "from orders except from orders@3" --format csv > new.csv',
    )
    .action(sql);
  addPrintFlags(command);
}

async function sql(query: string, options: PrintOptions, command: Command): Promise<void> {
  exitOnSignals();
  const project = await projectOf(command);
  const { openQuery } = await import('../sql/open-query.js');
  for (const warning of droppedOffsets(query)) console.error(`Warning: ${warning}`);
  await printRows(() => openQuery(query, project), options).catch((error) => {
    if (error instanceof EngineError && error.remedy) error.message = error.message.replace(` ${error.remedy}`, '');
    throw error;
  });
}
