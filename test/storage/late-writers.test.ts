import { join } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import Database from 'better-sqlite3';
import { dataset } from 'tidemark';
import { afterAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { ExportWriter } from '../../src/formats/export/export-writer.js';
import { resolveJob } from '../../src/job/resolve-job.js';
import { executeRun } from '../../src/run/execute.js';
import { claimRun } from '../../src/scheduler/claim-run.js';
import { recoverRuns } from '../../src/scheduler/recover-runs.js';
import { releaseRun } from '../../src/scheduler/release-run.js';
import { runHost } from '../../src/scheduler/run-host.js';
import { settleRun } from '../../src/scheduler/settle-run.js';
import { LEASE_MS } from '../../src/state/runs/leases.js';
import { unfinishedRuns } from '../../src/state/runs/unfinished-runs.js';
import { resolveLocation } from '../../src/storage/location.js';
import { storageFor } from '../../src/storage/storage.js';
import { DAY, HOUR } from '../../src/support/duration.js';
import { copyJob, csv } from '../run/jobs.js';
import { openPipeline } from '../support/pipeline.js';
import { register, startRun } from '../support/runs.js';
import { startS3 } from '../support/s3.js';

const s3 = await startS3();
for (const [name, value] of Object.entries(s3.env)) vi.stubEnv(name, value);
afterAll(() => s3.stop());

/** Holds up the first that passes it, until it is woken. */
function freezer() {
  let [reach, wake, isArmed] = [() => {}, () => {}, true];
  const reached = new Promise((resolve) => (reach = resolve));
  const woken = new Promise((resolve) => (wake = resolve));
  const pass = async () => {
    if (!isArmed) return;
    isArmed = false;
    reach();
    await woken;
  };
  return { reached, wake, pass };
}

/** Freezes an export to files after it has asked for its lease, or before. */
function freezeWriter(frozen, { hasAsked = true, afterPut = async () => {} } = {}) {
  const put = ExportWriter.prototype.put;
  const spy = vi.spyOn(ExportWriter.prototype, 'put').mockImplementation(async function (...args) {
    if (hasAsked) await this.beforeChange();
    await frozen.pass();
    const writer = hasAsked ? Object.assign(new ExportWriter(), { changes: this.changes }) : this;
    await put.apply(writer, args);
    await afterPut();
  });
  onTestFinished(() => spy.mockRestore());
}

/** A job whose first run, with the row "a,1", has frozen in its export and lost its lease. */
async function afterFreeze(exports, frozen, { reachesState = false } = {}) {
  const p = await openPipeline({ 'in/1.csv': csv('a,1') });
  const { store, clock } = p;
  const definition = copyJob({ drift: false, outputs: { out: dataset('copy', { mode: 'replace', export: exports }) } });
  const job = resolveJob(definition, 'jobs/copy.ts', p.project);
  await register(store, [job.manifest]);
  const execute = (claim, wrap = (host) => host) =>
    executeRun(job, claim.run, {
      project: p.project,
      host: wrap(
        runHost(store, claim, async (report) => (await settleRun(store, claim, report)).status === report.status),
      ),
      log: () => {},
      signal: new AbortController().signal,
      clock: { now: clock.now, sleep: async () => {} },
      scratch: join(p.project.stateDir, 'tmp'),
    });
  const release = ({ run }) => store.transaction((tx) => releaseRun(tx, run.runId, store.now()));
  const complete = (claim) => execute(claim).then(() => release(claim));
  /** Does a scheduler's work after some time, and gives the number of runs that this took. */
  const pass = async (ms) => {
    clock.advance(ms);
    await recoverRuns(store, () => true);
    for (let count = 0; ; count++) {
      const [queued] = await unfinishedRuns(store.db, 'copy');
      if (!queued) return count;
      await complete(await claimRun(store, queued.runId));
    }
  };

  let isCutOff = false;
  const first = await startRun(store, 'copy');
  const late = execute(first, (host) => ({
    ...host,
    markExported: (...args) => (isCutOff ? Promise.reject(new Error('no state')) : host.markExported(...args)),
  }));
  await frozen.reached;
  isCutOff = !reachesState;
  expect(await pass(LEASE_MS)).toBe(1);
  return {
    ...p,
    pass,
    deliver: async (row) => {
      p.write({ [`in/${row}.csv`]: csv(row) });
      await complete(await startRun(store, 'copy'));
    },
    wake: () => {
      frozen.wake();
      return late;
    },
    report: () => release(first),
  };
}

/** The data lines of every file at or below a place, each after its folder. */
async function linesAt(root, path) {
  const location = resolveLocation(root, path);
  const storage = await storageFor(location);
  if (path.endsWith('.db')) {
    const database = new Database(await buffer(await storage.read(location)));
    onTestFinished(() => void database.close());
    return database.prepare("select key || ',' || value from copy").pluck().all();
  }
  const files = path.endsWith('.csv') ? [{ location, path: '' }] : await storage.list(location);
  const lines = files.map(async (file) => {
    const [, ...rows] = (await text(await storage.read(file.location))).trim().split('\n');
    return rows.map((row) => file.path.replace(/^key=(\w).*/, '$1,') + row);
  });
  return (await Promise.all(lines)).flat();
}

const parts = (path) => ({ path, format: 'csv', partitionBy: ['key'] });

describe('a run that freezes in an export, wakes and is never heard of again', () => {
  it.each([
    ['a file', { path: 'out.csv' }, 'a,2'],
    ['a partition', parts('out'), 'a,2'],
    ['a partition that is gone', parts('out'), 'b,2'],
    ['an object', { path: 's3://bucket/late/out.csv' }, 'a,2'],
    ['a partition in a bucket', parts('s3://bucket/late/parts'), 'b,2'],
    ['a database in a bucket', { path: 's3://bucket/late/out.db' }, 'a,2'],
  ])('has its older rows replaced in %s', async (_, target, row) => {
    const frozen = freezer();
    freezeWriter(frozen);
    const p = await afterFreeze(target, frozen);
    await p.deliver(row);
    await p.pass(HOUR);
    await p.wake();
    expect(await linesAt(p.root, target.path)).toContain('a,1');
    expect(await p.pass(HOUR)).toBe(1);
    expect(await linesAt(p.root, target.path)).toEqual([row]);
  });

  it.each([[{ path: 'out.csv' }], [parts('s3://bucket/late/race')]])(
    'is found out though it wrote just after the newer run: %j',
    async (target) => {
      const frozen = freezer();
      let wake: undefined | (() => Promise<void>);
      const afterPut = async () => {
        const once = wake;
        wake = undefined;
        await once?.();
      };
      freezeWriter(frozen, { afterPut });
      const p = await afterFreeze(target, frozen);
      wake = p.wake;
      await p.deliver('a,2');
      expect(await linesAt(p.root, target.path)).toEqual(['a,1']);
      await p.pass(LEASE_MS);
      expect(await linesAt(p.root, target.path)).toEqual(['a,2']);
    },
  );

  it('writes nothing if it froze before it asked for its lease', async () => {
    const frozen = freezer();
    freezeWriter(frozen, { hasAsked: false });
    const p = await afterFreeze('out.csv', frozen, { reachesState: true });
    await p.deliver('a,2');
    await p.wake();
    expect(await linesAt(p.root, 'out.csv')).toEqual(['a,2']);
  });
});

describe('a late export through a function', () => {
  async function throughFunction(options?) {
    const [frozen, versions] = [freezer(), []];
    const write = async (_, { version }) => {
      await frozen.pass();
      versions.push(version);
    };
    return { ...(await afterFreeze({ name: 'index', write }, frozen, options)), versions };
  }

  it('is made good at ever longer pauses, for a week', async () => {
    const p = await throughFunction();
    expect(await p.pass(LEASE_MS)).toBe(0);
    await p.deliver('a,2');
    await p.wake();
    expect(p.versions).toEqual([1, 2, 1]);
    const runs = [];
    for (let step = 0; step < 8; step++) runs.push(await p.pass(LEASE_MS));
    expect(runs).toEqual([1, 0, 1, 0, 0, 0, 1, 0]);
    expect([await p.pass(7 * DAY), await p.pass(70 * DAY)]).toEqual([1, 0]);
    expect(p.versions).toEqual([1, 2, 1, 2, 2, 2, 2]);
  });

  it('is made good at once, and once only, if its worker reports back', async () => {
    const p = await throughFunction({ reachesState: true });
    await p.deliver('a,2');
    await p.wake();
    await p.report();
    expect([await p.pass(0), await p.pass(HOUR)]).toEqual([1, 0]);
    expect(p.versions).toEqual([1, 2, 1, 2]);
  });
});
