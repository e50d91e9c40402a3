import type { Kysely } from 'kysely';
import { TidemarkError } from '../support/errors.js';
import { up as runs } from './migrations/0001-runs.js';
import { up as datasets } from './migrations/0002-datasets.js';
import { up as statistics } from './migrations/0003-statistics.js';
import { up as workers } from './migrations/0004-workers.js';
import { up as deliveries } from './migrations/0005-deliveries.js';
import { up as contents } from './migrations/0006-contents.js';
import { up as slots } from './migrations/0007-slots.js';
import { up as recipes } from './migrations/0008-recipes.js';
import { up as textColumns } from './migrations/0009-text-columns.js';
import { up as pings } from './migrations/0010-pings.js';
import { up as lateWriters } from './migrations/0011-late-writers.js';
import type { Db, Store } from './store.js';

/** A migration's number is its place here. A released one is never edited. */
const MIGRATIONS: ((db: Kysely<unknown>) => Promise<void>)[] = [
  runs,
  datasets,
  statistics,
  workers,
  deliveries,
  contents,
  slots,
  recipes,
  textColumns,
  pings,
  lateWriters,
];

/** Brings the database up to date or to a given version, whole or not at all, and refuses one that a later release wrote. */
export async function migrate(store: Store, upTo = MIGRATIONS.length): Promise<void> {
  // A new database has no table to ask. Any other fault shows again below.
  const known = await versionOf(store.db).catch(() => 0);
  if (known === upTo) return;

  await store.transaction(async (tx) => {
    await tx.schema
      .createTable('migrations')
      .ifNotExists()
      .addColumn('version', 'integer', (column) => column.primaryKey())
      .addColumn('applied_at', 'bigint', (column) => column.notNull())
      .execute();
    let version = await versionOf(tx);
    const newest = Math.max(version, upTo);
    if (newest > MIGRATIONS.length) {
      throw new TidemarkError(
        `The state was written by a newer Tidemark (its version is ${newest}; this one knows up to ` +
          `${MIGRATIONS.length}). Upgrade Tidemark, or restore a backup from before the upgrade.`,
      );
    }
    for (const up of MIGRATIONS.slice(version, upTo)) {
      await up(tx as Kysely<unknown>);
      await tx.insertInto('migrations').values({ version: ++version, applied_at: store.now() }).execute();
    }
  });
}

export async function versionOf(db: Db): Promise<number> {
  const latest = await db.selectFrom('migrations').select('version').orderBy('version', 'desc').executeTakeFirst();
  return latest?.version ?? 0;
}
