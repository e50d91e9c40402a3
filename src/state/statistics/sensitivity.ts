import { readsDataset } from '../../job/inputs/table.js';
import type { JobManifest } from '../../job/manifest.js';
import { sensitivityAmong } from '../../job/sensitivity.js';
import type { Sensitivity } from '../../stats/sensitive.js';
import { listJobs } from '../jobs/read-jobs.js';
import type { Db } from '../store.js';

export async function readSensitivity(db: Db, job: JobManifest): Promise<Sensitivity> {
  const others = job.inputs.some(readsDataset) ? await listJobs(db) : [];
  return sensitivityAmong(others.flatMap(({ manifest }) => manifest ?? []))(job);
}
