import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { sql } from 'kysely';
import pg from 'pg';
import { describeDatabase } from '../../postgres/database-url.js';
import { isOutage, PostgresError } from '../../postgres/errors.js';
import { systemClock } from '../../support/clock.js';
import { TidemarkError, UsageError } from '../../support/errors.js';
import { copyToPostgres, copyToSqlite, filledTable, tablesOf } from '../copy-state.js';
import { migrate, versionOf } from '../migrate.js';
import { openPostgres } from '../postgres/open-postgres.js';
import { IN_USE_LOCK } from '../postgres/schemas.js';
import { openSqlite } from '../sqlite/open-sqlite.js';
import type { Db, Store } from '../store.js';
import type { LiveState } from './live-state.js';
import { replacedName } from './sqlite-state.js';

/** Between two statements a copy waits for this machine's disk. */
const ALLOW_PAUSES = sql`set local idle_in_transaction_session_timeout = '5min'`;

export async function postgresState(url: string, stateDir: string): Promise<LiveState> {
  const where = describeDatabase(url);
  const store = await openPostgres(url, systemClock);
  const explained = (error: unknown): never => {
    const isDrivers = !(error instanceof TidemarkError) && (error instanceof pg.DatabaseError || isOutage(error));
    throw isDrivers ? new PostgresError(where, error) : error;
  };
  /** Tells whether there is a state to replace. */
  const requireReplaceable = async (db: Db, force: boolean): Promise<boolean> => {
    if (await isInUse(db)) {
      throw new TidemarkError(
        `The state at ${where} is in use. Stop every "tidemark serve" and "tidemark worker" first.`,
      );
    }
    if (!(await filledTable(db))) return false;
    if (force) return true;
    throw new UsageError(`The database at ${where} holds a state already. Pass --force to replace it.`);
  };

  return {
    snapshot: (folder) =>
      store.db
        .transaction()
        .setIsolationLevel('repeatable read')
        .setAccessMode('read only')
        .execute(async (tx) => {
          await ALLOW_PAUSES.execute(tx);
          if (!(await filledTable(tx)))
            throw new TidemarkError(`There is no state to back up at ${where}: no job has run there.`);
          await saveState(tx, folder);
        })
        .catch(explained),

    requireReplaceable: async (force) => void (await requireReplaceable(store.db, force).catch(explained)),

    async replace(folder, force) {
      const aside = join(stateDir, replacedName());
      const replace = async (tx: Db): Promise<string | undefined> => {
        await ALLOW_PAUSES.execute(tx);
        const hadState = await requireReplaceable(tx, force);
        // A transaction that an outage undid is run again.
        await rm(aside, { recursive: true, force: true });
        try {
          if (hadState) await saveState(tx, aside);
          await withSqlite(folder, ({ db }) => replaceRows(db, tx));
        } catch (error) {
          await rm(aside, { recursive: true, force: true });
          throw error;
        }
        return hadState ? aside : undefined;
      };
      await migrate(store).catch(explained);
      return store.transaction(replace).catch(explained);
    },

    close: () => store.close(),
  };
}

async function withSqlite(folder: string, use: (store: Store) => Promise<void>): Promise<void> {
  const store = openSqlite(folder, systemClock);
  await use(store).finally(() => store.close());
}

function saveState(postgres: Db, folder: string): Promise<void> {
  return withSqlite(folder, async (copy) => {
    await migrate(copy, await versionOf(postgres));
    await copy.transaction((tx) => copyToSqlite(postgres, tx));
  });
}

async function replaceRows(sqlite: Db, tx: Db): Promise<void> {
  const counters = await tx.selectFrom('counters').selectAll().execute();
  const tables = await tablesOf(sqlite);
  await sql`truncate ${sql.join(tables.map((table) => sql.id(table)))}`.execute(tx);
  await copyToPostgres(sqlite, tx);
  // No run gets the id of one that is forgotten: the queue, or a worker that was cut off, may still know that.
  if (counters.length === 0) return;
  await tx
    .insertInto('counters')
    .values(counters)
    .onConflict((conflict) =>
      conflict.column('name').doUpdateSet({ value: sql`greatest(counters.value, excluded.value)` }),
    )
    .execute();
}

/** A process of an earlier release takes no such lock, and is known by its session's name. */
async function isInUse(db: Db): Promise<boolean> {
  const others = sql`
    select from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid() and (
      application_name like 'tidemark%' or
      pid in (select pid from pg_locks where locktype = 'advisory' and objsubid = 2 and classid = ${sql.lit(IN_USE_LOCK)}))`;
  // A session outlasts its process by a moment.
  for (let look = 0; look < 10; look++) {
    await sql`select pg_stat_clear_snapshot()`.execute(db);
    if ((await others.execute(db)).rows.length === 0) return false;
    await systemClock.sleep(50);
  }
  return true;
}
