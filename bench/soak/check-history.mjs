import { basename } from 'node:path';
import { difference } from './check-data.mjs';
import { NO_ROOM } from './disks.mjs';
import { INBOX_READERS } from './project.mjs';

const STATUSES = ['succeeded', 'idle', 'failed', 'timed_out', 'interrupted', 'cancelled', 'skipped'];

const NOTHING_WRITTEN = 'wrote no file that matches';
const READ_ONCE = ['delivered', 'added', 'queried', 'paged', 'watched'].map((input) => `${input}.records_read`);

const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);
const seconds = (time) => Date.parse(time) / 1000;

/** The series that a job's runs, newest first, should give. */
function expectedSeries(job, runs) {
  const work = runs.filter(({ trigger }) => trigger !== 'export');
  const succeeded = work.filter(({ status }) => status === 'succeeded');
  const healthy = work.find(({ status }) => status === 'succeeded' || status === 'idle');
  const series = (name, value, label = '') => [`${name}{job_name="${job}"${label}}`, value];
  const written = Object.entries(succeeded[0]?.stats ?? {}).filter(([name]) => name.endsWith('.records_written'));
  return [
    ...STATUSES.map((status) =>
      series('job_runs_total', runs.filter((run) => run.status === status).length, `,status="${status}"`),
    ),
    ...written.map(([name, value]) => series('job_run_stat', value, `,stat="${name}"`)),
    series('job_duration_seconds_count', succeeded.length),
    series('job_duration_seconds_sum', sum(succeeded.map((run) => seconds(run.endedAt) - seconds(run.startedAt)))),
    series('job_last_success_unixtime', seconds(healthy?.endedAt)),
    series('job_consecutive_failures', 0),
    series('job_running_since_timestamp_seconds', undefined),
  ];
}

export function checkMetrics(text, runs, jobs) {
  const found = new Map(text.split('\n').map((line) => [line.split(' ')[0], Number(line.split(' ')[1])]));
  const runsOf = (job) => runs.filter((run) => run.job === job);
  return jobs
    .flatMap((job) => expectedSeries(job, runsOf(job)))
    .filter(([name, value]) => found.get(name) !== value && !(Math.abs(found.get(name) - value) < 0.001))
    .map(([name, value]) => `${name} is ${found.get(name)}, but the history gives ${value}`);
}

export function checkFailures(runs, stalled) {
  const metStalledFile = (error) =>
    stalled.some((name) => new RegExp(`${name}( changed while it was read|:\\d+: the file ends after)`).test(error));
  return runs
    .filter(({ status, error }) => status === 'failed' && !/killed by SIGKILL/.test(error) && !NO_ROOM.test(error))
    .filter(({ error, attempt }) => !metStalledFile(error) && !(attempt === 1 && error.includes(NOTHING_WRITTEN)))
    .map(({ runId, error }) => `Run ${runId} failed of neither a kill nor a full disk: ${error}`);
}

/** The script writes its run's id, and only from its second attempt on. */
export function checkProduced(runs) {
  const passed = runs.filter(({ job, status }) => job === 'script' && status === 'succeeded');
  if (passed.length === 0) return ['The script never succeeded'];
  return passed
    .filter(({ runId, stats }) => stats['made.run.max'] !== runId)
    .map(({ runId, stats }) => `Run ${runId} passed with the file of run ${stats['made.run.max']}`);
}

export async function countRebuilds(project) {
  const runs = await project.query("SELECT details FROM runs WHERE status = 'succeeded'");
  return runs.filter(({ details }) => JSON.parse(details)?.rebuild).length;
}

export async function checkConsumed(project, runs, deliveries) {
  const faults = [];
  for (const job of INBOX_READERS) {
    const consumed = await project.query(`SELECT name FROM consumed WHERE job = '${job}' AND removed_in IS NULL`);
    const wrong = difference(
      consumed.map(({ name }) => ({ name: basename(name) })),
      deliveries.names.map((name) => ({ name })),
    );
    if (wrong) faults.push(`Of the files that ${job} consumed there are ${wrong}`);
  }
  // A rebuild would heal a miscount, so there may be none without cause.
  if ((await countRebuilds(project)) > 0)
    return deliveries.stalled.length > 0 ? faults : [...faults, 'A job rebuilt without cause'];
  for (const stat of READ_ONCE) {
    const read = sum(runs.filter(({ status }) => status === 'succeeded').map(({ stats }) => stats[stat] ?? 0));
    if (read !== deliveries.rows.length) faults.push(`${stat} adds up to ${read}, not ${deliveries.rows.length}`);
  }
  return faults;
}
