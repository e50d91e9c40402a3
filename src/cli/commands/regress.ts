import type { Command } from 'commander';
import type { Project } from '../../job/project.js';
import type { LoadedJob } from '../../job/resolve-job.js';
import type { CompareOptions } from '../../stats/diff/model.js';
import { UsageError } from '../../support/errors.js';
import { baselineFolder } from '../../testing/baseline/baseline-files.js';
import { section } from '../../testing/report.js';
import { pairs } from '../arguments.js';
import { addCompareFlags, compareOptionsOf } from '../compare-flags.js';
import { hostJobCode } from '../host-job-code.js';
import { projectOf } from '../project-of.js';

interface RegressOptions {
  update?: boolean;
  refreshInputs?: boolean;
  param?: Record<string, string>;
}

export function register(program: Command): void {
  const command = program
    .command('regress')
    .helpGroup('Test:')
    .summary("compare what today's code gives with a job's baseline")
    .description(
      'Runs a job on the inputs frozen in jobs/JOB/baseline/, publishes nothing, and exits 1 if its outputs or ' +
        'statistics differ from the recorded ones.',
    )
    .argument('<job>')
    .option('--update', "record today's result; the first time, freeze the current inputs too")
    .option('--refresh-inputs', 'with --update: freeze the current inputs again')
    .option('--param <name=value>', 'with --update: a parameter to record; may be repeated', pairs)
    .addHelpText('after', '\nExamples:\n  tidemark regress orders --update\n  tidemark regress orders --tolerance 0.01')
    .action(regress);
  addCompareFlags(command);
}

async function regress(name: string, options: RegressOptions, command: Command): Promise<void> {
  const compare = compareOptionsOf(command);
  if (!options.update && (options.refreshInputs || options.param)) {
    throw new UsageError('--refresh-inputs and --param change the baseline, so they need --update.');
  }
  if (options.update && Object.values(compare).some((value) => value !== undefined)) {
    throw new UsageError('--update compares nothing. Give the options for comparing when you check.');
  }
  const project = await projectOf(command);
  const [{ loadJob }, { requireInputs }] = await Promise.all([
    import('../../job/load.js'),
    import('../../testing/baseline/replay.js'),
  ]);
  await hostJobCode(project.root, async () => {
    const job = await loadJob(project, name, { anyEnvironment: true });
    requireInputs(job);
    return options.update ? record(project, job, options) : check(project, name, compare);
  });
}

async function record(
  project: Project,
  job: LoadedJob,
  { refreshInputs = false, param = {} }: RegressOptions,
): Promise<boolean> {
  const { recordBaseline } = await import('../../testing/baseline/record-baseline.js');
  const { inputs, outputs, stats, now } = await recordBaseline(project, job, { refreshInputs, params: param });
  const lines = [
    ...inputs.map((input) => `input "${input}": ${stats[`${input}.records_read`] ?? 0} rows, frozen at ${now}`),
    ...outputs.map((output) => `output "${output}": ${stats[`${output}.records_written`] ?? 0} rows`),
  ];
  console.log(section(`Recorded ${baselineFolder(job.manifest.name)}`, lines).join('\n'));
  const sensitive = job.inputs.flatMap(({ schema }) => schema?.columns.filter((column) => column.sensitive) ?? []);
  if (sensitive.length > 0) {
    console.error(
      `It holds sensitive columns, unmasked: ${sensitive.map(({ name }) => name).join(', ')}. Mind where you commit it.`,
    );
  }
  return true;
}

async function check(project: Project, name: string, options: CompareOptions): Promise<boolean> {
  const { checkBaseline } = await import('../../testing/baseline/check-baseline.js');
  const differences = await checkBaseline(project.root, name, options);
  if (differences.length === 0) {
    console.log(`${name} matches its baseline.`);
    return true;
  }
  console.log(section(`${name} differs from its baseline`, differences).join('\n'));
  console.error(`If the change is meant, record it: tidemark regress ${name} --update`);
  return false;
}
