import type { JobManifest } from '../../job/manifest.js';
import { found, NotFoundError, TidemarkError } from '../../support/errors.js';
import type { Db } from '../store.js';
import { isRunnable, type JobState, type RunnableJob, toJobState } from './job-state.js';

/** The project's jobs by name, broken ones included and removed ones not. */
export async function listJobs(db: Db): Promise<JobState[]> {
  const rows = await db.selectFrom('jobs').selectAll().where('removed', '=', 0).orderBy('name').execute();
  return rows.map(toJobState);
}

/** Finds a removed job too. */
export async function findJob(db: Db, name: string): Promise<JobState | undefined> {
  const row = await db.selectFrom('jobs').selectAll().where('name', '=', name).executeTakeFirst();
  return row && toJobState(row);
}

export async function getJob(db: Db, name: string): Promise<JobState> {
  const job = await findJob(db, name);
  if (job && !job.removed) return job;
  const names = (await listJobs(db)).map((other) => other.name);
  throw new NotFoundError(`There is no job "${name}" ${found(names)}.`);
}

export async function getRunnableJob(db: Db, name: string): Promise<RunnableJob> {
  const job = await getJob(db, name);
  if (isRunnable(job)) return job;
  throw new TidemarkError(`Job "${name}" cannot run until its file loads. ${job.loadError}`);
}

/** The last definition of every job, removed ones included: their runs and datasets are still there. */
export async function listAllManifests(db: Db): Promise<JobManifest[]> {
  const rows = await db.selectFrom('jobs').selectAll().orderBy('removed', 'desc').execute();
  return rows.flatMap((row) => toJobState(row).manifest ?? []);
}
