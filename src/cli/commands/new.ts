import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { listJobFiles } from '../../job/job-files.js';
import { resolveJob } from '../../job/resolve-job.js';
import { messageOf, TidemarkError, UsageError } from '../../support/errors.js';
import { projectOf } from '../project-of.js';
import { scaffold } from '../scaffold.js';

/** Each is a folder of templates. `first` is what a run needs that a test does not. */
const KINDS: Record<string, { summary: string; first?: string }> = {
  data: { summary: 'turns files into a dataset' },
  function: { summary: 'runs an async function' },
  command: { summary: 'runs a program' },
  postgres: { summary: "reads a PostgreSQL table's new rows", first: 'set SOURCE_URL in .env, and write your query' },
  'postgres-export': { summary: 'keeps a PostgreSQL table up to date', first: 'set WAREHOUSE_URL in .env' },
  source: { summary: 'pages through an API', first: 'set API_URL and API_KEY in .env, and write your requests' },
  watch: { summary: 'only checks data that something else writes' },
  produces: { summary: 'runs a Python script, and checks the file that it writes' },
};

export function register(program: Command): void {
  const kinds = Object.entries(KINDS).map(([kind, { summary }]) => `  ${kind.padEnd(17)}${summary}`);
  program
    .command('new')
    .helpGroup('Set up:')
    .summary('write a new job with a passing fixture')
    .description(
      'Writes jobs/JOB/ with a small working job and a fixture for it. The folder need not be a project yet.',
    )
    .argument('<job>', 'its name')
    .addOption(new Option('--kind <kind>', 'what the job does').choices(Object.keys(KINDS)).default('data'))
    .addHelpText('after', `\nKinds:\n${kinds.join('\n')}`)
    .addHelpText('after', '\nExamples:\n  tidemark new orders\n  tidemark new nightly-dump --kind command')
    .action(newJob);
}

async function newJob(name: string, { kind }: { kind: string }, command: Command): Promise<void> {
  const project = await projectOf(command);
  try {
    resolveJob({ name, command: ['true'] }, `"${name}"`, { ...project, jobs: {} });
  } catch (error) {
    throw new UsageError(`${messageOf(error)}.`);
  }
  const folder = join('jobs', name);
  const jobs = existsSync(join(project.root, 'jobs')) ? listJobFiles(project) : [];
  const taken = existsSync(join(project.root, folder)) ? folder : jobs.find((job) => job.name === name)?.file;
  if (taken) throw new TidemarkError(`${taken} exists already. Choose another name.`);

  for (const path of scaffold(kind, join(project.root, folder), name)) console.log(join(folder, path));
  const first = KINDS[kind]?.first;
  console.error(`\nNext:\n  tidemark test ${name}\n  tidemark run ${name}${first ? `   # first ${first}` : ''}`);
}
