import type { JobManifest, ProjectJobs } from '../job/manifest.js';
import { registerJob, registerJobs } from '../state/jobs/register-jobs.js';
import type { Db } from '../state/store.js';
import { passOn } from './queue-downstream.js';

/** Makes the state's jobs those of the project, and tells the jobs downstream of the slots that this ends. */
export async function adoptJobs(tx: Db, found: ProjectJobs, now: number): Promise<void> {
  await passOn(tx, await registerJobs(tx, found, now), now);
}

export async function adoptJob(tx: Db, manifest: JobManifest, now: number): Promise<void> {
  await passOn(tx, await registerJob(tx, manifest, now), now);
}
