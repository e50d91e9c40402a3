import { cpSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { Kysely, PostgresDialect } from 'kysely';
import pg from 'pg';
import { expect, it, onTestFinished } from 'vitest';
import { findCommit } from '../../src/state/datasets/job-data.js';
import { listVersions } from '../../src/state/datasets/versions.js';
import { openStore } from '../../src/state/store.js';
import { installRoot } from '../../src/support/install.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { manualClock } from '../support/clock.js';
import { POSTGRES_PROGRAMS, usePostgres } from '../support/postgres.js';
import { describeWith } from '../support/system.js';

const RELEASES = readdirSync(import.meta.dirname).filter((name) => /^\d+$/.test(name));
const MIGRATIONS = join(installRoot, 'src/state/migrations');

/** Lays out a database as that release did, and fills it with the rows of its SQLite state. */
async function storeAsReleased(release, file, url) {
  const pool = new pg.Pool({ connectionString: url, options: '-c search_path=tidemark' });
  const db = new Kysely({ dialect: new PostgresDialect({ pool }) });
  const source = new Database(file);
  try {
    await pool.query('create schema tidemark; create table migrations (version integer primary key, applied_at bigint)');
    for (const name of readdirSync(MIGRATIONS).sort().slice(0, Number(release))) {
      await (await import(join(MIGRATIONS, name))).up(db);
    }
    const tables = source.prepare("select name from sqlite_schema where type = 'table' order by rowid").pluck().all();
    for (const table of tables) {
      const rows = source.prepare(`select * from "${table}"`).all();
      await db.deleteFrom(table).execute();
      if (rows.length > 0) await db.insertInto(table).values(rows).execute();
    }
  } finally {
    source.close();
    await db.destroy();
  }
}

describeWith(POSTGRES_PROGRAMS, 'a project stored on PostgreSQL', () => {
  const postgres = usePostgres();

  it.each(RELEASES)('in format %s keeps its history and baselines, and goes on', async (release) => {
    const root = scratch();
    cpSync(join(import.meta.dirname, release), root, { recursive: true, preserveTimestamps: true });
    renameSync(join(root, 'state'), join(root, '.tidemark'));
    const url = await postgres.createDatabase();
    await storeAsReleased(release, join(root, '.tidemark/state.db'), url);
    rmSync(join(root, '.tidemark/state.db'));
    const cli = async (args) => (await tidemark(root, args.split(' '), { TIDEMARK_DATABASE_URL: url })).stdout;

    expect(JSON.parse(await cli('runs orders --json'))).toHaveLength(9);
    writeFiles(root, { 'inbox/9.csv': 'id,region,amount\n1,r1,109.5\n' });
    expect(JSON.parse(await cli('run orders --json')).drift).toContainEqual(expect.stringContaining('records_read'));
    expect((await cli('cat orders --format jsonl')).trimEnd().split('\n')).toHaveLength(81);
  });

  it.each(['PostgreSQL', 'SQLite'])('in format 4 gains slots and text columns, on %s', async (database) => {
    const stateDir = scratch();
    const file = join(stateDir, 'state.db');
    cpSync(join(import.meta.dirname, '4/state/state.db'), file);
    const old = new Database(file);
    old.exec("update runs set slot = 1800000000000 + id; delete from runs where id = 7 and job = 'orders'");
    old.close();
    const url = database === 'PostgreSQL' ? await postgres.createDatabase() : undefined;
    if (url) await storeAsReleased(4, file, url);

    const store = await openStore({ stateDir }, manualClock(), { TIDEMARK_DATABASE_URL: url });
    onTestFinished(() => store.close());
    const versions = await listVersions(store.db, 'orders', { limit: 3 });
    expect(versions.map(({ slot }) => slot)).toEqual([1800000000008, undefined, 1800000000006]);
    // The first commit too, since a rollback goes back to it.
    for (const commit of [1, 8]) expect((await findCommit(store.db, 'orders', commit)).textColumns.orders).toEqual(['region']);
    expect((await findCommit(store.db, 'amounts')).textColumns.orders).toEqual(['region']);
  });
});
