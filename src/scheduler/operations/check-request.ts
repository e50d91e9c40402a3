import type { JobManifest } from '../../job/manifest.js';
import type { Run } from '../../state/runs/run.js';
import { found, UsageError } from '../../support/errors.js';

export type RunOptions = Partial<Pick<Run, 'full' | 'params' | 'inputs' | 'slot'>>;

/** Refuses a mistyped request before it becomes a failed run, which would page someone. */
export function checkRequest(job: JobManifest, { params = {}, inputs = {} }: RunOptions): void {
  checkNames(job, 'parameter', Object.keys(params), Object.keys(job.params));
  checkNames(
    job,
    'input',
    Object.keys(inputs),
    job.inputs.map((input) => input.name),
  );
}

function checkNames(job: JobManifest, kind: string, given: string[], known: string[]): void {
  const unknown = given.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new UsageError(`Job "${job.name}" has no ${kind} "${unknown}" ${found(known)}.`);
}
