import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { listJobFiles } from '../../job/job-files.js';
import { resolveJob } from '../../job/resolve-job.js';
import { messageOf, TidemarkError, UsageError } from '../../support/errors.js';
import { projectOf } from '../project-of.js';
import { scaffold } from '../scaffold.js';

export function register(program: Command): void {
  program
    .command('new')
    .helpGroup('Set up:')
    .summary('write a new job with a passing fixture')
    .description(
      'Writes jobs/JOB/ with a small working job and a fixture for it. The folder need not be a project yet.',
    )
    .argument('<job>', 'its name')
    .addOption(
      new Option('--kind <kind>', 'what the job runs').choices(['data', 'function', 'command']).default('data'),
    )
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
  console.error(`\nNext:\n  tidemark test ${name}\n  tidemark run ${name}`);
}
