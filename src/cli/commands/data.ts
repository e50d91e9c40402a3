import { type Command, InvalidArgumentError, Option } from 'commander';
import { nameOf } from '../../datasets/listing.js';
import { formatBytes } from '../../support/format-bytes.js';
import { type DatedFile, datedFiles, describeDates, isDay, testDataOf } from '../../testing/data/test-data.js';
import { positiveInteger } from '../arguments.js';
import type { DownloadOptions } from '../download-data.js';
import { projectOf } from '../project-of.js';
import { printTable } from '../table.js';

const EXAMPLES = `
Examples:
  tidemark data download orders 2026-03-01 2026-03-07 --sample 10% --by customer_id
  tidemark data profile orders --server https://tidemark.example.com`;

export function register(program: Command): void {
  const data = program
    .command('data')
    .helpGroup('Test:')
    .summary('download real data for tests, or save its profile')
    .description('Brings real data to tests: masked copies of its files, or a profile to hold fixtures against.')
    .addHelpText('after', EXAMPLES);

  data.command('list').description('Lists the test data that the config file declares.').action(list);

  data
    .command('show')
    .description('Prints where the files are, and which dates are there and here.')
    .argument('<name>')
    .action(show);

  data
    .command('download')
    .description('Copies the files of a range of days, with their sensitive columns masked.')
    .argument('<name>')
    .argument('<from>', 'the first day, as YYYY-MM-DD', day)
    .argument('<to>', 'the last day', day)
    .option('--into <folder>', 'in place of the declared target')
    .option('--sample <share>', 'keep this share of the rows, such as 0.1 or 10%', share)
    .option('--by <column>', 'sample whole values of this column, the same ones in every file')
    .option('--dry-run', 'list the files, and write nothing')
    .action(async (name: string, from: string, to: string, options: DownloadOptions, command: Command) => {
      const { downloadData } = await import('../download-data.js');
      await downloadData(await projectOf(command), name, [from, to], options);
    });

  data
    .command('profile')
    .description("Saves what a job's real inputs look like to jobs/JOB/profile.json, for its tests to be held against.")
    .argument('<job>')
    .option('--last <count>', 'how many of the latest successful runs to take', positiveInteger, 1)
    .addOption(new Option('--run <id>', 'take this run alone').argParser(positiveInteger).conflicts('last'))
    .option('--server <url>', 'ask a running server, with TIDEMARK_TOKEN, and not the local state')
    .action(profile);
}

function day(text: string): string {
  if (isDay(text)) return text;
  throw new InvalidArgumentError('Expected a day as YYYY-MM-DD.');
}

function share(text: string): number {
  const value = text.endsWith('%') ? Number(text.slice(0, -1)) / 100 : Number(text);
  if (value > 0 && value <= 1) return value;
  throw new InvalidArgumentError('Expected a share above 0 and up to 1, such as 0.1 or 10%.');
}

async function list(_: object, command: Command): Promise<void> {
  const { testData } = await projectOf(command);
  const rows = Object.entries(testData).map(([name, { source, description }]) => [name, source, description]);
  if (rows.length > 0) printTable(['NAME', 'SOURCE', 'DESCRIPTION'], rows);
  else console.error('There is no test data. Declare it under testData in the config file.');
}

async function show(name: string, _: object, command: Command): Promise<void> {
  const project = await projectOf(command);
  const data = testDataOf(project, name);
  const describe = (files: DatedFile[]): string => {
    const size = formatBytes(files.reduce((sum, file) => sum + file.size, 0));
    const dates = describeDates(files.map(({ date }) => date));
    return files.length > 0 ? `${dates} (files: ${files.length}, ${size})` : dates;
  };
  printTable(
    [name, data.description ?? ''],
    [
      ['Source', nameOf(project.root, data.base)],
      ['Pattern', data.source],
      ['Dates', describe(await datedFiles(data, data.base))],
      ['Target', nameOf(project.root, data.target)],
      ['Downloaded', describe(await datedFiles(data, data.target))],
      ['Sensitive', data.sensitive?.join(', ') || 'only what schemas mark'],
    ],
  );
}

async function profile(job: string, options: { last: number; run?: number; server?: string }, command: Command) {
  const project = await projectOf(command);
  const [{ saveProfile }, { serverSource, stateSource }, { withState }] = await Promise.all([
    import('../../testing/realism/save-profile.js'),
    import('../../testing/realism/run-profiles.js'),
    import('../with-state.js'),
  ]);
  const { file, runIds, changes } =
    options.server === undefined
      ? await withState(project, ({ db }) => saveProfile(project, job, stateSource(db), options))
      : await saveProfile(project, job, serverSource(options.server, process.env.TIDEMARK_TOKEN), options);
  for (const change of changes) console.log(change);
  console.log(`Saved ${file} from ${runIds.length > 1 ? 'runs' : 'run'} ${runIds.join(', ')}.`);
}
