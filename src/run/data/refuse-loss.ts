import { findFile } from '../../datasets/listing.js';
import type { Consumed, JobData } from '../../datasets/model.js';
import { PermanentError } from '../../support/errors.js';
import type { RunScope } from '../scope.js';

const MOST_NAMED = 5;

/** Stops a rebuild that would drop the rows of consumed files that are gone, unless the user set those aside. */
export function refuseLoss(missing: Consumed[], data: JobData, { job, recorder }: RunScope): void {
  const setAside = new Set(data.setAside.map(({ name }) => name));
  const names = missing.map(({ name }) => name).filter((name) => !setAside.has(name));
  if (names.length === 0) return;
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '';
  throw new PermanentError(
    `a rebuild is due (${recorder.details.rebuild}), but it would lose the rows of consumed files that are gone: ` +
      `${names.slice(0, MOST_NAMED).join(', ')}${more}. Put them back, or give their rows up with ` +
      `"tidemark set-aside ${job.manifest.name} --missing". Then run the job.`,
  );
}

/** The same for the files of inputs that the job no longer has under that name. */
export async function refuseOrphanedLoss(data: JobData, scope: RunScope): Promise<void> {
  const inputs = new Set(scope.job.inputs.map(({ name }) => name));
  const missing: Consumed[] = [];
  for (const entry of data.consumed) {
    const orphanedFile = entry.stamp && entry.fingerprint && !inputs.has(entry.input);
    if (orphanedFile && !(await findFile(scope.project.root, entry.name))) missing.push(entry);
  }
  refuseLoss(missing, data, scope);
}
