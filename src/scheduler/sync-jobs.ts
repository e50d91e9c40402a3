import { checkGraph } from '../job/check-graph.js';
import type { JobManifest } from '../job/manifest.js';
import type { Project } from '../job/project.js';
import { findJob, listJobs } from '../state/jobs/read-jobs.js';
import { isRegistered } from '../state/jobs/register-jobs.js';
import type { Store } from '../state/store.js';
import { TidemarkError } from '../support/errors.js';
import { adoptJob, adoptJobs } from './adopt-jobs.js';
import { loadJobs } from './load-jobs.js';

// While a scheduler is up the list of jobs is its own: a command may be seeing another environment's.

/** Brings the state's jobs up to date for a command, unless a scheduler does that or the one job needed is known. */
export async function syncJobs(project: Project, store: Store, needed?: string): Promise<void> {
  const known = await listJobs(store.db);
  if ((store.isServed() && known.length > 0) || known.some((job) => job.name === needed)) return;
  const found = await loadJobs(project);
  await store.transaction((tx) => adoptJobs(tx, found, store.now()));
}

/** Registers one job that is about to run. The other job files are loaded only if it seems to clash with them. */
export async function syncJob(project: Project, store: Store, manifest: JobManifest): Promise<void> {
  const known = await findJob(store.db, manifest.name);
  if (isRegistered(known, manifest)) return;
  const others = (await listJobs(store.db)).flatMap((job) => (job.name === manifest.name ? [] : (job.manifest ?? [])));
  const seemsClear =
    !known?.loadError && checkGraph({ jobs: [...others, manifest], broken: [] }, project.root).broken.length === 0;
  if (!seemsClear) {
    const broken = (await loadJobs(project)).broken.find((job) => job.name === manifest.name);
    if (broken) throw new TidemarkError(broken.error);
  }
  const isListed = known !== undefined && !known.removed && known.loadError === null;
  if (!isListed || !store.isServed()) await store.transaction((tx) => adoptJob(tx, manifest, store.now()));
}
