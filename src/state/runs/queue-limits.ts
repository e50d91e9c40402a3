import { rulesOf, type Trigger } from '../../schedule/triggers.js';
import { BusyError } from '../../support/errors.js';
import { MOST_WAITING_BACKFILLS, MOST_WAITING_REQUESTS } from '../../support/limits.js';
import type { Db } from '../store.js';

/** Refuses runs that someone asks for, if too many of their kind are waiting. */
export async function requireRoom(tx: Db, job: string, trigger: Trigger, adding = 1): Promise<void> {
  const most = rulesOf({ trigger }).priority === 'low' ? MOST_WAITING_BACKFILLS : MOST_WAITING_REQUESTS;
  const { count } = await tx
    .selectFrom('runs')
    .select(({ fn }) => fn.countAll().as('count'))
    .where((eb) => eb.and({ job, trigger, status: 'queued' }))
    .executeTakeFirstOrThrow();
  if (adding === 0 || Number(count) + adding <= most) return;
  throw new BusyError(
    `Job "${job}" has ${count} ${trigger} runs waiting, and the limit is ${most}. Wait for them, or run: tidemark cancel ${job}`,
  );
}
