import { readFileSync, statSync } from 'node:fs';
import { type Command, Option } from 'commander';
import { readsFiles } from '../../job/inputs/table.js';
import type { Project } from '../../job/project.js';
import { backtest, type Point, type Replayed, type Verdict } from '../../stats/backtest.js';
import { MIN_RUNS } from '../../stats/baseline/warm-up.js';
import { kindOf } from '../../stats/choose-statistics.js';
import { formatNumber } from '../../stats/describe-drift.js';
import type { DriftSettings } from '../../stats/drift-settings.js';
import { parseSeries } from '../../stats/parse-series.js';
import { decodeText } from '../../support/decode-text.js';
import { NotFoundError } from '../../support/errors.js';
import { checkZone } from '../../support/time-zone.js';
import { pairs } from '../arguments.js';
import { hostJobCode } from '../host-job-code.js';

interface Options {
  stat?: string;
  sensitivity?: DriftSettings['sensitivity'];
  timezone?: string;
  json?: boolean;
  deliveries?: boolean;
  input?: Record<string, string>;
}

type Series = Replayed & { points: Point[] };

export function register(program: Command): void {
  program
    .command('backtest')
    .helpGroup('Test:')
    .summary('list what would have drifted in old deliveries, runs or a series')
    .description(
      "Replays drift detection over a job's old deliveries, over one statistic of its kept runs, or over a CSV file " +
        'of timestamp,value lines. Each is judged from earlier ones only. Nothing is published, and no baseline is changed.',
    )
    .argument('<file|job>')
    .addOption(
      new Option('--deliveries', "replay the files of the job's inputs (the default for a job with no runs)").conflicts(
        'stat',
      ),
    )
    .addOption(
      new Option('--input <name=path>', "replay an input's deliveries from another folder or pattern (repeatable)")
        .argParser(pairs)
        .conflicts('stat'),
    )
    .option('--stat <name>', "the job's statistic, or what the file holds (default: the job's first)")
    .addOption(
      new Option('--sensitivity <level>', "(default: the job's, or normal)").choices(['low', 'normal', 'high']),
    )
    .option('--timezone <zone>', "the zone whose days and hours to learn (default: the job's, or UTC)")
    .option('--json', 'print every point or delivery, drifted or not')
    .addHelpText(
      'after',
      '\nExamples:\n  tidemark backtest orders --input orders=archive/2026\n  tidemark backtest rows.csv\n  tidemark backtest orders --stat orders.amount.mean',
    )
    .action(async (source: string, options: Options, command: Command) => {
      if (options.timezone) checkZone(options.timezone);
      const isFile = statSync(source, { throwIfNoEntry: false })?.isDirectory() === false;
      const wantsDeliveries = options.deliveries || options.input !== undefined;
      const read = isFile && !wantsDeliveries ? readFile(source, options) : await readJob(source, options, command);
      if ('project' in read) return replayDeliveries(read.project, source, options);
      const { points, ...series } = read;
      const drift = { ...series.drift, sensitivity: options.sensitivity ?? series.drift.sensitivity };
      const verdicts = backtest(points, { ...series, drift });
      if (options.json) console.log(JSON.stringify(verdicts));
      else await printDrift(series.name, verdicts);
    });
}

function readFile(file: string, { stat: name = 'value', timezone = 'UTC' }: Options): Series {
  const points = parseSeries(decodeText(readFileSync(file)), file, timezone);
  return { name, kind: kindOf(name, name.split('.', 1)), drift: { sensitivity: 'normal', bounds: {} }, points };
}

/** Imports the state only here, so that replaying a file starts at once and needs no project. */
async function readJob(
  job: string,
  { stat, timezone, deliveries, input }: Options,
  command: Command,
): Promise<Series | { project: Project }> {
  if (/[./\\]/.test(job))
    throw new NotFoundError(`There is no file "${job}". Name a timestamp,value CSV file, or a job.`);
  const { projectOf } = await import('../project-of.js');
  const { withState } = await import('../with-state.js');
  const { jobSeries } = await import('../../state/statistics/job-series.js');
  const { getRunnableJob } = await import('../../state/jobs/read-jobs.js');
  const { syncJobs } = await import('../../scheduler/sync-jobs.js');
  const project = await projectOf(command);
  if (deliveries || input) return { project };
  const series = await withState(project, async (store) => {
    await syncJobs(project, store, job);
    const { manifest, lastSuccessAt } = await getRunnableJob(store.db, job);
    const hasOnlyFiles = stat === undefined && lastSuccessAt === null && manifest.inputs.some(readsFiles);
    return hasOnlyFiles ? undefined : jobSeries(store.db, job, stat);
  });
  if (!series) return { project };
  return { ...series, points: series.points.map((point) => ({ ...point, zone: timezone ?? point.zone })) };
}

async function replayDeliveries(project: Project, job: string, options: Options): Promise<void> {
  const { backtestDeliveries } = await import('../backtest-deliveries.js');
  await hostJobCode(project.root, () => backtestDeliveries(project, job, options).then(() => true));
}

async function printDrift(name: string, verdicts: Verdict[]): Promise<void> {
  const { printTable } = await import('../table.js');
  const judged = verdicts.filter(({ low, high }) => low !== null || high !== null);
  const drifted = verdicts.filter(({ drift }) => drift);
  const show = (value: number | null): string => (value === null ? '' : formatNumber(value, 4));
  const rows = drifted.map(({ timestamp, value, low, high }) => [timestamp, show(value), show(low), show(high)]);
  if (rows.length > 0) printTable(['TIMESTAMP', 'VALUE', 'LOW', 'HIGH'], rows);
  console.log(
    judged.length === 0
      ? `${name}: no range yet. One needs ${MIN_RUNS} earlier points, and there are ${verdicts.length} in all.`
      : `${name}: ${drifted.length} of ${judged.length} judged points drifted.`,
  );
}
