import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Command, Option } from 'commander';
import { pageUrl } from '../../metrics/page-url.js';
import { loadJobs } from '../../scheduler/load-jobs.js';
import { messageOf, TidemarkError } from '../../support/errors.js';
import { addDestinationFlags, type DestinationFlags, destinationsOf } from '../monitoring/destination-flags.js';
import { type Destinations, hearsAll } from '../monitoring/destinations.js';
import { whoIsUnheard } from '../monitoring/unheard.js';
import { projectOf } from '../project-of.js';

interface Options extends DestinationFlags {
  runbookUrl?: string;
  expectRunner?: 'yes' | 'no';
  force?: boolean;
}

const EXAMPLES = `
Examples:
  tidemark monitoring --slack-url-file secrets/slack
  tidemark monitoring ops --smtp localhost:25 --smtp-from tidemark@example.org --email ops@example.org`;

const warn = (text: string): void => console.error(`Warning: ${text}`);

export function register(program: Command): void {
  const command = program
    .command('monitoring')
    .helpGroup('Set up:')
    .summary('write out the alert rules, their destinations and the dashboards')
    .description(
      'Writes the alert rules, the Prometheus and Alertmanager configs, the message templates, the Grafana ' +
        'dashboards and the runbook that belong to this version of Tidemark. Secrets stay in their files.',
    )
    .argument('[folder]', 'where to write them', 'monitoring')
    .option('--runbook-url <url>', 'where your team reads docs/alerts.md (default: the runner serves it)')
    .addOption(
      new Option(
        '--expect-runner <answer>',
        'whether to alert while no runner answers, though jobs push (default: once one has answered)',
      ).choices(['yes', 'no']),
    )
    .option('--force', 'replace files that differ');
  addDestinationFlags(command)
    .addHelpText('after', EXAMPLES)
    .action(async (folder: string, { runbookUrl, expectRunner, force, ...flags }: Options) => {
      const destinations = destinationsOf(flags, warn);
      const { monitoringFiles } = await import('../monitoring/monitoring-files.js');
      const files = monitoringFiles({ runbookUrl, expectRunner: expectRunner && expectRunner === 'yes', destinations });
      write(
        files.map(({ path, text }) => ({ path: join(folder, path), text })),
        force,
      );
      await review(command, destinations);
    });
}

function write(files: { path: string; text: string }[], force = false): void {
  const differing = files.filter(({ path, text }) => existsSync(path) && readFileSync(path, 'utf8') !== text);
  if (differing.length > 0 && !force) {
    const paths = differing.map(({ path }) => path).join(', ');
    throw new TidemarkError(`Nothing was written: ${paths} would change. Add --force, or name another folder.`);
  }
  for (const { path, text } of files) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    console.log(path);
  }
}

/** The files do not depend on the project, so a fault in it is only a warning. */
async function review(command: Command, destinations: Destinations): Promise<void> {
  const sends = hearsAll(destinations) || destinations.smtp !== undefined;
  const { project, jobs, broken } = await jobsOf(command).catch((error) => {
    warn(`The jobs' mailto labels were not checked. ${messageOf(error)}`);
    return { project: undefined, jobs: [], broken: [] };
  });
  for (const { name } of broken) warn(`Job "${name}" does not load, so its mailto label was not checked.`);
  for (const warning of whoIsUnheard(destinations, jobs)) warn(warning);
  if (!sends) return;
  if (project && !project.publicUrl) {
    warn(`Links in alerts will start with ${pageUrl(project)}, unless the runner has TIDEMARK_PUBLIC_URL set.`);
  }
  console.error('Start or reload Alertmanager, and then try it with "tidemark test-alert".');
}

async function jobsOf(command: Command) {
  const project = await projectOf(command);
  const found = existsSync(join(project.root, 'jobs')) ? await loadJobs(project) : { jobs: [], broken: [] };
  return { project, ...found };
}
