import { upstreamByJob } from '../../job/check-graph.js';
import { parseSchedule, type Schedule } from '../../schedule/cron.js';
import { isRunnable, type JobState } from '../../state/jobs/job-state.js';
import { listJobs } from '../../state/jobs/read-jobs.js';
import type { Db } from '../../state/store.js';

/** Which jobs start which, by `after` or through a dataset. */
export class JobGraph {
  readonly #jobs: Map<string, JobState>;
  readonly #upstream: Map<string, string[]>;

  static async read(db: Db): Promise<JobGraph> {
    return new JobGraph(await listJobs(db));
  }

  private constructor(jobs: JobState[]) {
    this.#jobs = new Map(jobs.map((job) => [job.name, job]));
    this.#upstream = upstreamByJob(jobs.flatMap((job) => job.manifest ?? []));
  }

  job(name: string): JobState | undefined {
    return this.#jobs.get(name);
  }

  parents(name: string): string[] {
    return this.#upstream.get(name) ?? [];
  }

  /** The jobs whose runs may yet reach this one. None gets past a broken job. */
  ancestors(name: string, by: 'after' | 'any' = 'any'): string[] {
    const parents = (job: string): string[] =>
      (by === 'any' ? this.parents(job) : (this.job(job)?.manifest?.after ?? [])).filter((parent) => {
        const state = this.job(parent);
        return state !== undefined && isRunnable(state);
      });
    return reached([name], parents).filter((job) => job !== name);
  }

  /** These jobs and all that they reach, each before those that it starts. */
  descendants(names: string[]): JobState[] {
    const children = new Map<string, string[]>();
    for (const [job, parents] of this.#upstream) {
      for (const parent of parents) children.set(parent, [job, ...(children.get(parent) ?? [])]);
    }
    return reached(names, (job) => children.get(job) ?? [])
      .reverse()
      .flatMap((name) => this.job(name) ?? []);
  }

  scheduleOf(name: string): Schedule | undefined {
    const manifest = this.job(name)?.manifest;
    return manifest?.schedule === undefined ? undefined : parseSchedule(manifest.schedule, manifest.timezone);
  }

  /** The schedule whose slots the job's runs have: its own, or the only one that upstream hands on to it. */
  paceOf(name: string): Schedule | undefined {
    const handedOn = reached([name], (job) => (this.scheduleOf(job) ? [] : this.parents(job)));
    const [pace, other] = new Set(handedOn.flatMap((job) => this.scheduleOf(job) ?? []));
    return other ? undefined : pace;
  }
}

/** Each job comes after those that it leads to. */
function reached(starts: string[], next: (job: string) => string[]): string[] {
  const seen = new Set<string>();
  const found: string[] = [];
  const visit = (job: string): void => {
    if (seen.has(job)) return;
    seen.add(job);
    for (const other of next(job)) visit(other);
    found.push(job);
  };
  for (const job of starts) visit(job);
  return found;
}
