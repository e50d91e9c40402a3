import { type JobManifest, runsElsewhere } from '../../job/manifest.js';
import { resolveParams } from '../../job/params.js';
import type { Run } from '../../state/runs/run.js';
import { found, UsageError } from '../../support/errors.js';

export type RunOptions = Partial<Pick<Run, 'full' | 'params' | 'inputs' | 'slot'>>;

/** Refuses a mistyped request before it becomes a failed run, which would page someone. */
export function checkRequest(job: JobManifest, { params = {}, inputs = {} }: RunOptions): void {
  if (job.runsElsewhere) throw runsElsewhere(job.name);
  resolveParams(job.params, params);
  const known = job.inputs.map((input) => input.name);
  const unknown = Object.keys(inputs).find((name) => !known.includes(name));
  if (unknown !== undefined) throw new UsageError(`Job "${job.name}" has no input "${unknown}" ${found(known)}.`);
}
