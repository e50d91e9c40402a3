import type { Db } from '../store.js';

/** Throws on a standby, or a database that was made read-only. It changes nothing, and waits for no other writer. */
export async function requireWritable(db: Db): Promise<void> {
  await db
    .deleteFrom('workers')
    .where((eb) => eb.lit(false))
    .execute();
}
