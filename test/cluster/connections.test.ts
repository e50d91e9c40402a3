import { sql } from 'kysely';
import pg from 'pg';
import { expect, it, onTestFinished } from 'vitest';
import { TcpProxy } from '../../bench/soak/cluster/tcp-proxy.mjs';
import { openProject } from '../../src/job/open-project.js';
import { createWorker, openQueueExecutor } from '../../src/scheduler/cluster/load-cluster.js';
import { openRunQueue } from '../../src/scheduler/cluster/run-queue.js';
import { takeOffers } from '../../src/scheduler/cluster/take-offers.js';
import { requestRun } from '../../src/scheduler/operations/request-run.js';
import { runHost } from '../../src/scheduler/run-host.js';
import { Scheduler } from '../../src/scheduler/scheduler.js';
import { nextId } from '../../src/state/next-id.js';
import { openStore } from '../../src/state/store.js';
import { countLiveWorkers } from '../../src/state/workers.js';
import { systemClock } from '../../src/support/clock.js';
import { createLogger } from '../../src/support/logger.js';
import { jobFile } from '../process/support.js';
import { scratch, tidemark } from '../support/cli.js';
import { manualClock } from '../support/clock.js';
import { manifestOf } from '../support/manifest.js';
import {
  holdOpen,
  PASSWORD,
  POSTGRES_PROGRAMS,
  proxyTo,
  query,
  startPgBouncer,
  usePostgres,
  useSelfSigned,
} from '../support/postgres.js';
import { register, startRun } from '../support/runs.js';
import { describeWith } from '../support/system.js';
import { startCluster } from './cluster.js';

async function open(url, clock = systemClock) {
  const store = await openStore({ stateDir: 'unused' }, clock, { TIDEMARK_DATABASE_URL: url });
  onTestFinished(() => store.close());
  return store;
}

/** Writes to the state, and passes an offer through the queue. */
async function expectUsable(url) {
  expect(await (await open(url)).transaction((tx) => nextId(tx, 'n'))).toBe(1);
  const taken = [];
  const services = { project: { concurrency: 1 }, logger: createLogger({ level: 'silent' }) };
  const [queue, offers] = await Promise.all([openRunQueue(url), takeOffers(services, url, (run) => taken.push(run))]);
  onTestFinished(() => Promise.all([queue.close(), offers.close()]));
  await queue.offer([{ runId: 7, job: 'job' }]);
  await expect.poll(() => taken).toEqual([{ runId: 7, job: 'job' }]);
  await Promise.all([queue.check(), offers.check()]);
}

async function asNewUser(url, name) {
  await query(url, `create role ${name} login password '${PASSWORD}'`);
  return url.replace('runner', name);
}

describeWith([...POSTGRES_PROGRAMS, 'pgbouncer', 'openssl'], "a cluster's database", () => {
  const postgres = usePostgres();

  it('may be behind PgBouncer in session mode', async () => {
    await expectUsable(await startPgBouncer(await postgres.createDatabase(), 'session'));
  });

  it("is refused behind PgBouncer in transaction mode, and others' sessions get no settings", async () => {
    const url = await startPgBouncer(await postgres.createDatabase(), 'transaction');
    await expect(open(url)).rejects.toThrow(/is in transaction mode.*session mode/);
    expect((await query(url, 'show search_path')).rows).toEqual([{ search_path: '"$user", public' }]);
  });

  it('may have options in its URL, which count', async () => {
    const url = `${await postgres.createDatabase()}?options=-c%20search_path%3Dpublic%20-c%20work_mem%3D7MB`;
    await expectUsable(url);
    expect((await sql`show work_mem`.execute((await open(url)).db)).rows).toEqual([{ work_mem: '7MB' }]);
  });

  it('needs no CREATE from a user who owns both schemas, and tells any other what to ask for', async () => {
    const admin = await postgres.createDatabase();
    const url = await asNewUser(admin, 'tenant');
    await expect(open(url)).rejects.toThrow('create schema tidemark authorization USER');
    await query(admin, 'create schema tidemark');
    await expect(open(url)).rejects.toThrow('alter schema tidemark owner to USER');
    await query(admin, 'alter schema tidemark owner to tenant');
    await expect(openRunQueue(url)).rejects.toThrow('create schema tidemark_queue authorization USER');
    await query(admin, 'create schema tidemark_queue authorization tenant');
    await expectUsable(url);
  });

  it('is reached again when open connections go silent, and its processes still stop', async () => {
    const direct = await postgres.createDatabase();
    const proxy = await proxyTo(direct);
    const { store, runs, startScheduler, startWorker } = await startCluster(
      { 'jobs/job.ts': jobFile('job', 'run() {}') },
      { TIDEMARK_DATABASE_URL: `${proxy.url}?connect_timeout=3` },
      { TIDEMARK_DATABASE_URL: direct },
    );
    const both = await Promise.all([startScheduler(), startWorker()]);
    await expect.poll(() => countLiveWorkers(store.db, store.now())).toBe(1);

    proxy.silence();
    await requestRun(store, 'job', {});
    await expect.poll(async () => (await runs('job')).at(-1).status).toBe('succeeded');
    for (const each of both) {
      await expect.poll(each.log).toMatch(/has been silent.*works again/s);
      expect((await each.fetch('/healthcheck')).status).toBe(200);
    }

    proxy.silence();
    for (const each of both) each.kill('SIGTERM');
    for (const each of both) expect(await each.exited).toEqual([0, null]);
  });

  it('is named in plain words when it goes away under a command', async () => {
    const url = await postgres.createDatabase();
    await open(url);
    await holdOpen(url, 'lock table tidemark.runs');
    const listed = tidemark(scratch({ 'jobs/.keep': '' }), ['runs'], {
      TIDEMARK_DATABASE_URL: `${url}?lock_timeout=5m`,
    });
    const cut = "select pg_terminate_backend(pid) from pg_stat_activity where wait_event_type = 'Lock'";
    await expect.poll(async () => (await query(url, cut)).rowCount).toBe(1);
    expect(await listed).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^tidemark: PostgreSQL at \S+ cut the connection: .*\n$/),
    });
  });

  it("may lose the answer to a run's write, which is then made once", async () => {
    const proxy = new TcpProxy();
    onTestFinished(() => proxy.close());
    const store = await open(await proxy.open(await postgres.createDatabase()));
    await register(store, [manifestOf('job')]);
    const host = runHost(store, await startRun(store, 'job'), () => {});
    const lost = proxy.loseCommit(new Promise(() => {}));
    await host.reserve(['rows/1.parquet'], 'data');
    expect(await lost).toBe(true);
    expect(await store.db.selectFrom('loose_files').select('path').execute()).toEqual([{ path: 'rows/1.parquet' }]);
  });

  it('is reached again after a failover, where the new server knows nothing of the silent connection', async () => {
    const proxy = new TcpProxy();
    onTestFinished(() => proxy.close());
    const store = await open(`${await proxy.open(await postgres.createDatabase())}?connect_timeout=2`);
    proxy.silence();
    const written = store.transaction((tx) => nextId(tx, 'n'));
    await postgres.stop();
    await postgres.start();
    expect(await written).toBe(1);
  });

  it('may take long over a statement', async () => {
    const store = await open(`${await postgres.createDatabase()}?connect_timeout=1`);
    expect((await sql`select 1 as n from pg_sleep(2.5)`.execute(store.db)).rows).toEqual([{ n: 1 }]);
  });

  it('is not kept locked by a process that went silent in the middle of a statement', async () => {
    const url = await postgres.createDatabase();
    const store = await open(`${url}?lock_timeout=1s`);
    const stuck = new pg.Client(url).on('error', () => {});
    await stuck.connect();
    await stuck.query(
      "set idle_in_transaction_session_timeout = '2s'; begin; select pg_advisory_xact_lock(x'746964656d61726b'::bigint)",
    );
    stuck.connection.parse({ text: 'select 1' });
    const ended = new Promise((resolve) => stuck.connection.on('errorMessage', resolve));
    expect(await store.transaction((tx) => nextId(tx, 'n'))).toBe(1);
    expect(await ended).toMatchObject({ code: '57P01' });
  });

  it('makes schedulers and workers unhealthy for as long as its queue fails', async () => {
    const admin = await postgres.createDatabase();
    const url = await asNewUser(admin, 'revoked');
    await query(admin, `grant create on database ${new URL(admin).pathname.slice(1)} to revoked`);
    const clock = manualClock(new Date());
    const errors = [];
    const logger = { debug() {}, info() {}, warn() {}, error: ({ err }, text) => errors.push(`${text}: ${err.code}`) };
    const project = await openProject({ root: scratch({ 'jobs/.keep': '' }), variables: {} });
    const services = { project, store: await open(url, clock), clock, logger };
    const jobs = { reloadIfChanged: async () => ({ changed: false, pauseMs: 1000 }) };
    const scheduler = new Scheduler(services, await openQueueExecutor(services, url), jobs);
    const worker = await createWorker(services);
    onTestFinished(() => Promise.all([scheduler, worker].map((each) => each.stop(AbortSignal.abort()))));
    scheduler.start();
    await worker.start(url);
    const health = () => clock.advance(1000) ?? [scheduler.isHealthy(), worker.isHealthy()];

    await query(admin, 'revoke all on tidemark_queue.job from revoked');
    await expect.poll(() => clock.advance(1000) ?? new Set(errors).size).toBe(2);
    expect(new Set(errors)).toEqual(
      new Set(['Scheduling failed; it keeps trying: 42501', 'Taking runs failed; it keeps trying: 42501']),
    );
    clock.advance(30_000);
    expect(health()).toEqual([false, false]);
    expect(await countLiveWorkers(services.store.db, services.store.now())).toBe(0);

    await query(admin, 'grant all on tidemark_queue.job to revoked');
    await expect.poll(health).toEqual([true, true]);
  });

  it('fails the turn of an idle scheduler if it allows only reading', async () => {
    const url = await postgres.createDatabase();
    await open(url);
    const store = await open(`${url}?options=-c%20default_transaction_read_only%3Don`);
    const executor = await openQueueExecutor({ store, clock: systemClock }, url);
    onTestFinished(() => executor.close());
    await expect(executor.dispatch([])).rejects.toMatchObject({ code: '25006' });
  });

  it('may have a certificate that it signed itself, as in psql', async () => {
    const url = await postgres.createDatabase();
    await useSelfSigned(url);
    await expectUsable(`${url}?sslmode=require`);
    for (const mode of ['require', 'no-verify']) {
      const { db } = await open(`${url}?sslmode=${mode}`);
      const { rows } = await sql`select ssl from pg_stat_ssl where pid = pg_backend_pid()`.execute(db);
      expect(rows).toEqual([{ ssl: true }]);
    }
    for (const mode of ['verify-ca', 'verify-full'])
      await expect(open(`${url}?sslmode=${mode}`)).rejects.toThrow(/cannot be trusted.*sslrootcert=FILE/);
  });
});
