import type { Arrival } from '../../schedule/after-upstream.js';
import { NotFoundError, TidemarkError } from '../../support/errors.js';
import { findCommit } from '../datasets/job-data.js';
import { listLeases } from '../runs/leases.js';
import type { Db } from '../store.js';
import type { Tables } from '../tables.js';
import type { JobState } from './job-state.js';
import { findJob } from './read-jobs.js';
import { updateJob } from './update-job.js';

type TableOfJobs = { [Name in keyof Tables]: Tables[Name] extends { job: string } ? Name : never }[keyof Tables];

/**
 * Every table with a `job` column, or this does not compile. Under its new name a job may have run already: its rows
 * in a table are then kept beside the old name's, or dropped for them.
 */
const OF_NEW_NAME: Record<TableOfJobs, 'keep' | 'drop'> = {
  runs: 'keep',
  run_statistics: 'keep',
  baselines: 'drop',
  consumed: 'drop',
  data_commits: 'drop',
  dataset_versions: 'keep',
  datasets: 'keep',
  deliveries: 'drop',
  exports: 'drop',
  job_links: 'drop',
  job_statistics: 'drop',
  leases: 'keep',
  recipes: 'drop',
  set_aside: 'drop',
};

async function requireFree(tx: Db, from: string, to: string): Promise<void> {
  const running = (await listLeases(tx)).find(({ job }) => job === from || job === to);
  if (running) throw new TidemarkError(`Job "${running.job}" is running. Try again when it has ended.`);
  if ((await findCommit(tx, to)).commit === 0) return;
  throw new TidemarkError(
    `Job "${to}" has published data of its own, which cannot be merged with that of "${from}". Choose another name.`,
  );
}

/** The old name's numbers go on, with what has happened under the new one added. */
async function mergeNumbers(tx: Db, old: JobState, interim: JobState): Promise<void> {
  const counts = new Map(Object.entries(old.runCounts));
  for (const [status, count] of Object.entries(interim.runCounts))
    counts.set(status, count + (counts.get(status) ?? 0));
  await updateJob(tx, old.name, {
    run_counts: JSON.stringify(Object.fromEntries(counts)),
    paused_at: old.pausedAt ?? interim.pausedAt,
    last_slot: interim.lastSlot ?? old.lastSlot,
  });
  await tx.deleteFrom('jobs').where('name', '=', interim.name).execute();
}

async function renameArrivals(tx: Db, from: string, to: string): Promise<void> {
  for (const row of await tx.selectFrom('jobs').select(['name', 'arrivals']).where('arrivals', '!=', '[]').execute()) {
    const arrivals = JSON.parse(row.arrivals).map((each: Arrival) => (each.job === from ? { ...each, job: to } : each));
    await updateJob(tx, row.name, { arrivals: JSON.stringify(arrivals) });
  }
}

/** Gives all that the state holds of a job another name. The caller then registers the job under it. */
export async function renameJob(tx: Db, from: string, to: string): Promise<void> {
  const [old, interim] = [await findJob(tx, from), await findJob(tx, to)];
  if (!old)
    throw new NotFoundError(`The state has no job "${from}". "tidemark datasets" tells who wrote each dataset.`);
  await requireFree(tx, from, to);
  if (interim) await mergeNumbers(tx, old, interim);
  for (const [table, fate] of Object.entries(OF_NEW_NAME) as [TableOfJobs, string][]) {
    if (fate === 'drop') await tx.deleteFrom(table).where('job', '=', to).execute();
    await tx.updateTable(table).set({ job: to }).where('job', '=', from).execute();
  }
  await renameArrivals(tx, from, to);
  await updateJob(tx, from, { name: to, offered_files: null });
}
