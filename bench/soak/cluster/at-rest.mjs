import { INBOX_READERS } from '../project.mjs';
import { PERIODS_MS } from './check-slots.mjs';

const SCHEDULED = Object.keys(PERIODS_MS);
const list = (names) => names.map((name) => `'${name}'`).join();

/** What the cluster still has to do by itself about the deliveries and the slots up to `since`. */
export async function outstanding(cluster, deliveries, terminated, since) {
  const older = `(job NOT IN (${list(SCHEDULED)}) OR slot <= ${since})`;
  const owed = await cluster.project.query(`
    SELECT 'run ' || id || ' of ' || job || ' is ' || status AS what FROM runs
      WHERE ${older} AND (status IN ('queued', 'running') OR id IN (SELECT run_id FROM leases))
    UNION ALL SELECT 'a check of ' || target || ' is due' FROM late_writers WHERE check_at <= ${since}
    UNION ALL SELECT name || ' has a slot due' FROM jobs WHERE next_slot <= ${since}
    UNION ALL SELECT name || ' has files to read' FROM jobs WHERE name IN (${list(INBOX_READERS)})
      AND (SELECT count(*) FROM consumed WHERE job = jobs.name AND stamp <> '') < ${deliveries.names.length}
    UNION ALL SELECT name || ' has not run since the last delivery' FROM jobs WHERE name = 'fetch' AND NOT EXISTS (
      SELECT FROM runs WHERE job = jobs.name AND status IN ('succeeded', 'idle') AND started_at > ${deliveries.writtenAt})`);
  const runs = cluster.runs().filter(({ job }) => !SCHEDULED.includes(job));
  return [
    ...owed.map(({ what }) => what),
    ...runs.map(({ pid, job }) => `process ${pid} of ${job} is alive`),
    ...[...terminated].filter((pid) => cluster.processes.isAlive(pid)).map((pid) => `process ${pid} has not stopped`),
    ...(await cluster.unhealthy()).map((name) => `${name} is not healthy`),
  ];
}
