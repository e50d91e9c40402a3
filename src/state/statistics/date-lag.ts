import type { JobManifest } from '../../job/manifest.js';
import type { RunReport } from '../../run/protocol.js';
import { toWallTime } from '../../support/time-zone.js';
import { updateJob } from '../jobs/update-job.js';
import type { Db } from '../store.js';

/**
 * A job that has baselines from before it had dated deliveries knows Sunday's file by Monday's slot. So that they go
 * on fitting, its dates are moved by the lag that the first one had. For any other job this is 0.
 */
export async function dateLag(tx: Db, job: JobManifest, { intake = [] }: RunReport, slot: number): Promise<number> {
  const dates = intake.flatMap(({ deliveries }) =>
    deliveries.filter(({ isDated, isResent }) => isDated && !isResent).slice(-1),
  );
  const stored = await tx.selectFrom('jobs').select('date_lag_ms').where('name', '=', job.name).executeTakeFirst();
  if (typeof stored?.date_lag_ms === 'number' || dates.length === 0) return stored?.date_lag_ms ?? 0;

  const learned = await tx
    .selectFrom('baselines')
    .select('cell')
    .where('job', '=', job.name)
    .where('lane', '=', 'ordinary')
    .limit(1)
    .execute();
  const latest = Math.max(...dates.map(({ delivery }) => delivery.at));
  const lagMs = learned.length > 0 ? toWallTime(slot, job.timezone) - latest : 0;
  await updateJob(tx, job.name, { date_lag_ms: lagMs });
  return lagMs;
}
