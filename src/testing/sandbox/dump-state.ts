import { readJobData } from '../../state/datasets/job-data.js';
import { listDatasets } from '../../state/datasets/versions.js';
import { listJobs } from '../../state/jobs/read-jobs.js';
import { getRun } from '../../state/runs/read-runs.js';
import type { Db } from '../../state/store.js';

/** What a sandbox's state holds, as JSON for people to read. */
export async function dumpState(db: Db, runIds: number[]): Promise<string> {
  const runs = [];
  for (const id of runIds) {
    const { runId, job, status, slot, params, error, stats } = await getRun(db, id);
    runs.push({ runId, job, status, slot: new Date(slot), params, error: error?.message, stats });
  }
  const datasets = (await listDatasets(db)).map(({ dataset, version, change, rows, columns }) => {
    return {
      dataset,
      version,
      change,
      rows,
      columns: Object.fromEntries(columns.map(({ name, type }) => [name, type])),
    };
  });
  const consumed = [];
  for (const { name: job } of await listJobs(db)) {
    for (const { input, name } of (await readJobData(db, job)).consumed) consumed.push({ job, input, name });
  }
  return `${JSON.stringify({ runs, datasets, consumed }, null, 2)}\n`;
}
