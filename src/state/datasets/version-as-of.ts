import { LIVE_TRIGGERS, triggersWhere } from '../../schedule/triggers.js';
import type { Db } from '../store.js';

const GIVEN_A_SLOT = triggersWhere(({ slot }) => slot === 'schedule' || slot === 'upstream');
const REQUESTED = triggersWhere(({ slot }) => slot === 'request');

/** Which later slots count. A run from a file or by hand has a mere time for a slot, until other jobs take it up. */
interface LaterSlots {
  /** Those of which one of these jobs has a run or a record. */
  knownTo: string[];
  /** Also those that a schedule, another job or a person gave to the writer. */
  orScheduled: boolean;
}

/** A dataset's last version before later slots wrote the rest. If that has expired, the oldest that is left. */
export async function versionAsOf(
  db: Db,
  latest: { name: string; version: number },
  slot: number,
  { knownTo, orScheduled }: LaterSlots,
): Promise<number> {
  const versions = db
    .selectFrom('dataset_versions')
    .leftJoin('runs', (join) => join.onRef('runs.id', '=', 'run_id').on('trigger', 'in', LIVE_TRIGGERS))
    .select('version')
    .where('dataset', '=', latest.name)
    .where('version', '<=', latest.version)
    .limit(1);
  // What came before a rollback was taken back, and so is never gone back to.
  const needed = await versions
    .where((eb) => eb('change', '=', 'rollback').or(eb.fn.coalesce('runs.slot', 'created_at'), '<=', slot))
    .orderBy('version', 'desc')
    .executeTakeFirst();
  const known = db.selectFrom('runs').select('slot').where('job', 'in', knownTo).where('slot', '>', slot);
  const later = await versions
    .where('version', '>', needed?.version ?? 0)
    .where('runs.slot', '>', slot)
    .where((eb) => {
      const isNamed = eb('trigger', 'in', REQUESTED).and('runs.slot', '!=', eb.ref('queued_at'));
      const given = [eb('trigger', 'in', GIVEN_A_SLOT), isNamed];
      return eb.or([eb('runs.slot', 'in', known), ...(orScheduled ? given : [])]);
    })
    .orderBy('version')
    .executeTakeFirst();
  if (!later) return latest.version;
  return ((await versions.where('version', '=', later.version - 1).executeTakeFirst()) ?? later).version;
}
