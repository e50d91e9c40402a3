import type { Restamp } from '../../datasets/model.js';
import type { Db } from '../store.js';
import { setAside } from './set-aside.js';

/** Brings the records of known files up to date in place, so that they keep their order. Names may change hands. */
export async function recordRestamps(tx: Db, job: string, restamps: Restamp[]): Promise<void> {
  const stillAside = [];
  for (const { of, was, now } of restamps) {
    if (of === 'set-aside') {
      const row = tx.deleteFrom('set_aside').where((eb) => eb.and({ job, ...was }));
      // Somebody may have taken it back during the run.
      if ((await row.executeTakeFirst()).numDeletedRows > 0n && now) stillAside.push(now);
    } else if (now) {
      await tx
        .updateTable('consumed')
        .set(now)
        .where((eb) => eb.and({ job, ...was }))
        .where('removed_in', 'is', null)
        .execute();
    } else {
      await tx
        .deleteFrom('consumed')
        .where((eb) => eb.and({ job, ...was }))
        .where('removed_in', 'is', null)
        .execute();
    }
  }
  for (const { name, stamp, fingerprint } of stillAside) await setAside(tx, job, name, stamp, fingerprint);
}
