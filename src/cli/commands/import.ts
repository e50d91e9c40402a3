import { readFileSync, statSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { type Command, Option } from 'commander';
import { UsageError } from '../../support/errors.js';
import { cronDialect } from '../crontab/cron-dialect.js';
import { thisMachine } from '../crontab/machine.js';
import { planImport } from '../crontab/plan-import.js';
import { envAddition, envWarnings, readExisting, writePlan } from '../crontab/project-files.js';
import { report } from '../crontab/report.js';
import { SUPERCRONIC } from '../crontab/supercronic-dialect.js';
import { projectOf } from '../project-of.js';

interface Options {
  system?: boolean;
  supercronic?: boolean;
  dryRun?: boolean;
}

export function register(program: Command): void {
  program
    .command('import')
    .helpGroup('Set up:')
    .summary('write a job for each line of a crontab')
    .description(
      'Writes jobs/NAME.ts for each line of a crontab, puts what looks like a secret in .env, and says by line what ' +
        'could not be kept. It replaces no file and leaves the crontab as it is. Exits 1 if a line was left out.',
    )
    .argument('<file>', 'the crontab, or - for standard input')
    .addOption(new Option('--system', 'a user follows each schedule, as in /etc/cron.d').conflicts('supercronic'))
    .option('--supercronic', "read supercronic's dialect, where a sixth field is the year")
    .option('--dry-run', 'print the job files, and write nothing')
    .addHelpText(
      'after',
      '\nExamples:\n  crontab -l | tidemark import - --dry-run\n  tidemark import /etc/cron.d/reports --system',
    )
    .action(importCrontab);
}

async function contentOf(file: string): Promise<Buffer> {
  if (file === '-') return buffer(process.stdin);
  const entry = statSync(file, { throwIfNoEntry: false });
  if (!entry)
    throw new UsageError(`There is no file ${file}. For your own crontab, run "crontab -l | tidemark import -".`);
  if (entry.isDirectory()) throw new UsageError(`${file} is a folder. Import its files one by one.`);
  return readFileSync(file);
}

async function importCrontab(file: string, { system = false, supercronic, dryRun = false }: Options, command: Command) {
  const project = await projectOf(command);
  const dialect = supercronic ? SUPERCRONIC : cronDialect(system);
  const plan = planImport(await contentOf(file), dialect, thisMachine(), readExisting(project));
  if (basename(dirname(resolve(file))) === 'cron.d' && /[^\w-]/.test(basename(file)))
    plan.findings.push({
      text: "Debian's cron ignores a file in cron.d with such a name, so these jobs may not have been running.",
    });
  const isPartial = plan.findings.some(({ leftOut }) => leftOut);
  const addition = envAddition(project.root, plan.secrets);
  if (addition) plan.findings.push(...envWarnings(project.root).map((text) => ({ text })));

  if (!dryRun) writePlan(project.root, plan, addition);
  for (const { line, file, code } of plan.jobs)
    console.log(dryRun ? `// line ${line}: ${file}\n${code}` : `line ${line}: ${file}`);
  console.error(`${plan.jobs.length > 0 && !dryRun ? '\n' : ''}${report(plan, dryRun)}`);
  if (isPartial) process.exitCode = 1;
}
