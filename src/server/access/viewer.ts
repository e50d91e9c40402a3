import type { FastifyRequest } from 'fastify';
import { type JobManifest, sourcesOf } from '../../job/manifest.js';
import { sensitivityAmong } from '../../job/sensitivity.js';
import type { JobHealth } from '../../state/jobs/job-health.js';
import type { JobState } from '../../state/jobs/job-state.js';
import { listAllManifests } from '../../state/jobs/read-jobs.js';
import type { Run } from '../../state/runs/run.js';
import type { Db } from '../../state/store.js';
import { revealsValues, type Sensitivity } from '../../stats/sensitive.js';
import { FAILURE_REASONS, type FailureReason } from '../../support/failure-reason.js';
import { HttpError } from '../http-error.js';

export const WITHHELD = 'The job has sensitive columns, so this needs TIDEMARK_TOKEN, and not the read-only token.';
/** Tidemark words these errors itself, without any value. Any other may quote one. */
const PLAIN_REASONS: FailureReason[] = ['drift', 'timeout', 'memory', 'crash', 'interrupted', 'secret'];

type Detailed = Run & { details?: { notes: string[] } | null };

/** What one request may see. All that a page or the API tells of a job's data goes through here. */
export class Viewer {
  /** Without `sensitive`, it sees everything. */
  constructor(private readonly sensitive?: (job: string) => { marks?: Sensitivity; sources: string[] } | undefined) {}

  static async of({ role }: FastifyRequest, db: Db): Promise<Viewer> {
    if (role === 'operator') return new Viewer();
    const manifests = await listAllManifests(db);
    const byName = new Map(manifests.map((job): [string, JobManifest] => [job.name, job]));
    const sensitivityOf = sensitivityAmong(manifests);
    return new Viewer((name) => {
      const job = byName.get(name);
      // Of a job that has lost its definition, nothing is known to be safe.
      if (!job) return { sources: [] };
      const marks = sensitivityOf(job);
      return marks.marked.length > 0 ? { marks, sources: sourcesOf(job) } : undefined;
    });
  }

  /** Whether it may see the job's rows, and the logs, notes and errors that could quote them. */
  seesDataOf(job: string): boolean {
    return this.sensitive?.(job) === undefined;
  }

  requireDataOf(job: string): void {
    if (!this.seesDataOf(job)) throw new HttpError(403, WITHHELD);
  }

  statistics<Named extends { name: string }>(job: string, all: Named[]): Named[] {
    const sensitive = this.sensitive?.(job);
    if (!sensitive) return all;
    const { marks, sources } = sensitive;
    return all.filter(({ name }) => marks !== undefined && !revealsValues(marks, sources, name));
  }

  /** Of an unreadable row nobody knows which part belongs to which column, so none of it is shown. */
  rejects<Reject extends { row: object }>(job: string, all: Reject[]): Reject[] {
    return this.seesDataOf(job) ? all : all.map((reject) => ({ ...reject, row: {} }));
  }

  run<Shown extends Detailed>(run: Shown): Shown {
    if (this.seesDataOf(run.job)) return run;
    const named = Object.entries(run.stats).map(([name, value]) => ({ name, value }));
    const stats = Object.fromEntries(this.statistics(run.job, named).map(({ name, value }) => [name, value]));
    const reason = run.error?.reason ?? 'error';
    const isPlain = run.status !== 'failed' || PLAIN_REASONS.includes(reason);
    const error =
      run.error && (isPlain ? run.error : { message: failedBecause(reason), permanent: run.error.permanent });
    return { ...run, stats, error, ...(run.details && { details: { ...run.details, notes: [] } }) };
  }

  health({ name, failure }: JobState, health: JobHealth): JobHealth {
    if (health.status !== 'failing' || !failure || this.seesDataOf(name)) return health;
    return PLAIN_REASONS.includes(failure.reason) ? health : { ...health, reason: failedBecause(failure.reason) };
  }
}

function failedBecause(reason: FailureReason): string {
  return `It failed because ${FAILURE_REASONS[reason]}. The details are withheld. ${WITHHELD}`;
}
