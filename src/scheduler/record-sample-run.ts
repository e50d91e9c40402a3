import type { JobManifest } from '../job/manifest.js';
import type { RunReport } from '../run/protocol.js';
import { queueRun } from '../state/runs/queue-runs.js';
import { judgeRun } from '../state/statistics/judge-run.js';
import { recordStatistics } from '../state/statistics/record-statistics.js';
import type { Db } from '../state/store.js';

/** Adds a made-up run to the history. It is judged like a real one, but publishes nothing and is not in the job's numbers. */
export async function recordSampleRun(
  tx: Db,
  manifest: JobManifest,
  { slot, durationMs }: { slot: number; durationMs: number },
  report: RunReport,
): Promise<void> {
  const { runId: id, trigger } = await queueRun(tx, { job: manifest.name, trigger: 'sample', slot }, slot);
  const judged = await judgeRun(tx, manifest, { id, slot, trigger, durationMs, endedAt: slot + durationMs }, report);
  await recordStatistics(tx, judged);
  await tx
    .updateTable('runs')
    .set({
      status: report.status,
      started_at: slot,
      ended_at: slot + durationMs,
      stats: JSON.stringify(report.stats),
      drift: JSON.stringify(judged.drift),
      details: JSON.stringify(report.details),
    })
    .where('id', '=', id)
    .execute();
}
