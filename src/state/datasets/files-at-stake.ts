import { filesBehind } from '../../datasets/gone-files.js';
import type { Consumed } from '../../datasets/model.js';
import type { JobState } from '../jobs/job-state.js';
import type { Db } from '../store.js';
import { readJobData } from './job-data.js';
import { listDatasets } from './versions.js';

/** The files whose rows a job's rebuild replaces: its own, and those of any job whose dataset it takes over. */
export async function filesAtStake(db: Db, { name, manifest }: JobState): Promise<Consumed[]> {
  const written = new Set(manifest?.outputs.map(({ dataset }) => dataset));
  const writers = (await listDatasets(db)).filter(({ dataset }) => written.has(dataset)).map(({ job }) => job);
  const files: Consumed[][] = [];
  for (const job of new Set([name, ...writers])) files.push(filesBehind(await readJobData(db, job)));
  return files.flat();
}
