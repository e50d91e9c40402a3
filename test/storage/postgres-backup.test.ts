import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { sql } from 'kysely';
import { expect, it, onTestFinished, vi } from 'vitest';
import { backUp } from '../../src/state/backup/back-up.js';
import { restoreBackup } from '../../src/state/backup/restore-backup.js';
import { copyToPostgres, tablesOf } from '../../src/state/copy-state.js';
import { migrate } from '../../src/state/migrate.js';
import { openPostgres } from '../../src/state/postgres/open-postgres.js';
import { appendLog } from '../../src/state/runs/logs.js';
import { openSqlite } from '../../src/state/sqlite/open-sqlite.js';
import { openStore } from '../../src/state/store.js';
import { storageFor } from '../../src/storage/storage.js';
import { systemClock } from '../../src/support/clock.js';
import { scratch, writeFiles } from '../support/cli.js';
import { manifestOf } from '../support/manifest.js';
import { holdOpen, POSTGRES_PROGRAMS, query, usePostgres } from '../support/postgres.js';
import { publicationOf } from '../support/publication.js';
import { finishRun, register } from '../support/runs.js';
import { startS3 } from '../support/s3.js';
import { describeWith } from '../support/system.js';

const RELEASED = join(import.meta.dirname, '../releases/4/state');

/** Every row of a backup's state, but for the exports' versions, which a restore forgets. */
async function rowsIn(folder) {
  const copy = scratch();
  cpSync(join(folder, 'state.db'), join(copy, 'state.db'));
  const store = await openStore({ stateDir: copy }, systemClock, {});
  onTestFinished(() => store.close());
  await store.db.updateTable('exports').set({ version: 0 }).execute();
  const rows = {};
  for (const table of await tablesOf(store.db))
    rows[table] = (await store.db.selectFrom(table).selectAll().execute()).map((row) => JSON.stringify(row)).sort();
  return rows;
}

describeWith(POSTGRES_PROGRAMS, 'backups on PostgreSQL', () => {
  const postgres = usePostgres();

  function projectOn(url, datasetsRoot = scratch()) {
    const [places, variables] = [{ stateDir: scratch(), datasetsRoot }, { TIDEMARK_DATABASE_URL: url }];
    return {
      ...places,
      url,
      backUp: (folder = join(scratch(), 'backup')) => backUp(places, folder, variables).then(() => folder),
      restore: (folder, options?) => restoreBackup(places, folder, options, variables),
      runIds: async () => (await query(url, 'select id::int from tidemark.runs order by id')).rows.map(({ id }) => id),
      async use(work) {
        const store = await openStore(places, systemClock, variables);
        return work(store).finally(() => store.close());
      },
    };
  }

  async function afterOneRun() {
    const p = projectOn(await postgres.createDatabase());
    writeFiles(p.datasetsRoot, { 'd/1.parquet': 'rows', 'd/2.parquet': 'more' });
    await p.use(async (store) => {
      await register(store, [manifestOf('a')]);
      await finishRun(store, 'a', { publication: publicationOf('d') });
      const lines = Array.from({ length: 600 }, (_, line) => ({
        line,
        time: 1,
        source: 'job',
        level: 'info',
        message: `é'${line}`,
      }));
      await store.transaction((tx) => appendLog(tx, 1, lines));
    });
    return p;
  }

  it("takes the last release's backup through PostgreSQL and buckets, and back to SQLite, with every row and file", async () => {
    const s3 = await startS3();
    onTestFinished(s3.stop);
    for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
    const cluster = projectOn(await postgres.createDatabase(), 's3://bucket/datasets');
    await expect(cluster.backUp()).rejects.toThrow('no state to back up');
    await cluster.restore(RELEASED);
    await cluster.backUp('s3://bucket/backup');
    await expect(cluster.backUp('s3://bucket/backup')).rejects.toThrow('is not empty');
    const single = projectOn(undefined);
    await single.restore('s3://bucket/backup');

    const again = await single.backUp();
    expect(await rowsIn(again)).toEqual(await rowsIn(RELEASED));
    const filesIn = async (folder) =>
      (await (await storageFor(folder)).list(join(folder, 'datasets'))).map((file) => [
        file.path,
        readFileSync(file.location),
      ]);
    expect(await filesIn(again)).toEqual(await filesIn(RELEASED));
  });

  it('copies one moment, and holds up no run', async () => {
    const p = await afterOneRun();
    const before = await rowsIn(await p.backUp());
    expect(before.run_logs).toHaveLength(600);
    // The copy stops at this table, which no run's commit touches, with some tables read and others not.
    const lock = await holdOpen(p.url, 'lock table tidemark.set_aside');
    const backup = p.backUp();
    const waits = "select from pg_locks where not granted and locktype = 'relation'";
    await expect.poll(async () => (await query(p.url, waits)).rowCount).toBe(1);
    await p.use((store) => finishRun(store, 'a', { stats: { rows: 1 } }));
    await lock.query('rollback');
    expect(await rowsIn(await backup)).toEqual(before);
  });

  it("does not upgrade an older release's state, and refuses a newer one's", async () => {
    const p = projectOn(await postgres.createDatabase(), join(RELEASED, 'datasets'));
    cpSync(join(RELEASED, 'state.db'), join(p.stateDir, 'state.db'));
    const [old, store] = [openSqlite(p.stateDir, systemClock), await openPostgres(p.url, systemClock)];
    onTestFinished(() => Promise.all([old.close(), store.close()]));
    await migrate(store, 4);
    await copyToPostgres(old.db, store.db);
    const backup = await p.backUp();
    await expect(p.restore(backup, { force: true })).rejects.toThrow('is in use');
    expect((await sql`select max(version) from migrations`.execute(store.db)).rows).toEqual([{ max: 4 }]);
    expect(await rowsIn(backup)).toEqual(await rowsIn(RELEASED));
    await sql`insert into migrations values (999, 0)`.execute(store.db);
    await expect(p.backUp()).rejects.toThrow('a newer Tidemark');
  });

  it('replaces a state only when it is unused and told to, gives out no id twice, and can be undone', async () => {
    const p = await afterOneRun();
    const backup = await p.backUp();
    await p.use(async (store) => {
      await finishRun(store, 'a', { publication: publicationOf('d', 1) });
      await expect(p.restore(backup, { force: true })).rejects.toThrow('is in use');
    });
    const named = (name) => projectOn(`${p.url}?application_name=${name}`);
    await named('one').use(() => expect(p.restore(backup, { force: true })).rejects.toThrow('is in use'));
    await expect(p.restore(backup)).rejects.toThrow('Pass --force');

    const { replaced } = await p.restore(backup, { force: true });
    await p.use((store) => finishRun(store, 'a'));
    expect(await p.runIds()).toEqual([1, 3]);
    await p.restore(replaced, { force: true });
    expect(await p.runIds()).toEqual([1, 2]);
  });

  it('loses nothing when a restore fails half way', async () => {
    const p = await afterOneRun();
    const [cut, unfit] = [await p.backUp(), await p.backUp()];
    writeFileSync(join(cut, 'datasets/d/1.parquet'), 'ro');
    new Database(join(unfit, 'state.db')).exec("update dataset_files set row_count = 'many'").close();
    await p.use((store) => finishRun(store, 'a'));
    const before = await rowsIn(await p.backUp());
    await expect(p.restore(cut, { force: true })).rejects.toThrow('cut short');
    await expect(p.restore(unfit, { force: true })).rejects.toThrow(/^PostgreSQL at .*"many"/);
    expect(await rowsIn(await p.backUp())).toEqual(before);
    expect(readdirSync(p.stateDir)).toEqual([]);
  });
});
