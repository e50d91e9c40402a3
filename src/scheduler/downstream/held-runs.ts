import { rulesOf } from '../../schedule/triggers.js';
import type { Run } from '../../state/runs/run.js';
import { exportingJobs, openSlots } from '../../state/runs/slot-runs.js';
import type { Db } from '../../state/store.js';
import { JobGraph } from './job-graph.js';

type Queued = Pick<Run, 'runId' | 'job' | 'trigger' | 'slot'>;

/**
 * The ids of the runs that let others go first, retries included. No run starts by itself while a job upstream is at
 * the same slot, or one in its `after` has exports to write. A slot of its own also waits for their earlier slots.
 */
export async function heldRuns(db: Db, runs: Queued[]): Promise<Set<number>> {
  const automatic = runs.filter((run) => rulesOf(run).isAutomatic);
  if (!(await areLinked(db, automatic))) return new Set();
  const graph = await JobGraph.read(db);
  const upstream = [...new Set(automatic.flatMap((run) => graph.ancestors(run.job)))];
  const [open, exporting] = [await openSlots(db, upstream), await exportingJobs(db, upstream)];

  const isHeld = ({ job, trigger, slot }: Queued): boolean => {
    const above = graph.ancestors(job);
    const before = rulesOf({ trigger }).slot === 'schedule' ? graph.ancestors(job, 'after') : [];
    return (
      open.some((run) => run.slot <= slot && (run.slot === slot ? above : before).includes(run.job)) ||
      exporting.some((other) => graph.job(job)?.manifest?.after.includes(other)) ||
      lacksExport(graph, job)
    );
  };
  return new Set(automatic.filter(isHeld).map((run) => run.runId));
}

/** Whether a job may read an export that one in its `after` has failed to write. One that reads only datasets cannot. */
function lacksExport(graph: JobGraph, job: string): boolean {
  const manifest = graph.job(job)?.manifest;
  if (!manifest || (manifest.kind === 'data' && manifest.inputs.every(({ kind }) => kind === 'dataset'))) return false;
  return manifest.after.some((other) => graph.job(other)?.exportFailures);
}

async function areLinked(db: Db, runs: Queued[]): Promise<boolean> {
  if (runs.length === 0) return false;
  const jobs = runs.map((run) => run.job);
  return (await db.selectFrom('job_links').select('job').where('job', 'in', jobs).limit(1).execute()).length > 0;
}
