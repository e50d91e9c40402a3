import { readsDataset } from '../../job/inputs/table.js';
import type { JobState } from '../../state/jobs/job-state.js';

/** The jobs that this one follows or reads from, and those that follow it or read from it. */
export function neighbours(job: JobState, all: JobState[]): { upstream: JobState[]; downstream: JobState[] } {
  const others = all.filter((other) => other.name !== job.name);
  return {
    upstream: others.filter((other) => dependsOn(job, other)),
    downstream: others.filter((other) => dependsOn(other, job)),
  };
}

export function isReaderOf({ manifest }: JobState, dataset: string): boolean {
  return (manifest?.inputs ?? []).some((input) => readsDataset(input) && input.source === dataset);
}

function dependsOn(job: JobState, other: JobState): boolean {
  if (job.manifest?.after.includes(other.name)) return true;
  return (other.manifest?.outputs ?? []).some(({ dataset }) => isReaderOf(job, dataset));
}
