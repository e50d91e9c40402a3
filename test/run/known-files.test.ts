import {
  appendFileSync,
  chmodSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { basename, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { files } from 'tidemark';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { fingerprintsOf } from '../../src/datasets/fingerprint.js';
import { findFile, listFiles, unseenFiles } from '../../src/datasets/listing.js';
import { shortStamp, stampOf } from '../../src/datasets/stamp.js';
import { readJobData } from '../../src/state/datasets/job-data.js';
import { setAside, takeBack } from '../../src/state/datasets/set-aside.js';
import { decideRunDrift } from '../../src/state/statistics/decide-drift.js';
import { latestStatistics } from '../../src/state/statistics/latest.js';
import { folderStorage } from '../../src/storage/folder-storage.js';
import { openPipeline } from '../support/pipeline.js';
import { copyJob, csv, pair } from './jobs.js';

async function inbox(contents, pattern = '*', { input = {}, ...options } = {}) {
  const p = await openPipeline();
  const job = copyJob({
    drift: false,
    inputs: { rows: files(`in/${pattern}`, { schema: pair, ...input }) },
    ...options,
  });
  const at = (name) => join(p.root, 'in', name);
  let time = 1000;
  const touch = (name, seconds = ++time) => utimesSync(at(name), seconds, seconds);
  const write = (name, content, seconds?) => {
    p.write({ [`in/${name}`]: content });
    touch(name, seconds);
  };
  for (const [name, content] of Object.entries(contents)) write(name, content);
  return {
    ...p,
    at,
    touch,
    write,
    rename: (from, to) => renameSync(at(from), at(to)),
    run: (request?) => p.run(job, request),
    lines: () => p.lines('copy'),
  };
}

/** Gives the names of the files that were opened since it was last asked. */
function watchOpening() {
  const spy = vi.spyOn(folderStorage, 'withLocalCopy');
  onTestFinished(() => spy.mockRestore());
  return () => [...new Set(spy.mock.calls.splice(0).map(([path]) => basename(path)))];
}

const upserting = { output: { mode: 'upsert', key: ['key'] } };

describe('a consumed file', () => {
  it('is not opened again until it is touched, and then once', async () => {
    const p = await inbox({ 'a.csv': csv('a,1'), 'b.csv': csv('b,2'), 'b.csv.gz': gzipSync(csv('b,2')) });
    await p.run();
    const opened = watchOpening();
    const sleep = vi.fn();
    await p.run({ sleep });
    expect([opened(), sleep.mock.calls]).toEqual([[], []]);
    p.touch('a.csv');
    expect([(await p.run()).status, opened()]).toEqual(['idle', ['a.csv']]);
    expect([(await p.run()).status, opened()]).toEqual(['idle', []]);
  });

  it('causes a rebuild when a correction keeps its size and time', async () => {
    const p = await inbox({ 'a.csv': csv('a,1') });
    await p.run();
    p.write('a.csv', csv('a,2'), statSync(p.at('a.csv')).mtimeMs / 1000);
    expect((await p.run()).details.rebuild).toBe('in/a.csv changed after it was consumed');
    expect(await p.lines()).toEqual(['a,2']);
  });

  it('keeps its place in the order when logs are rotated', async () => {
    const p = await inbox({ 'log.csv': csv('a,1') }, '*', upserting);
    await p.run();
    p.rename('log.csv', 'log.csv.1');
    p.write('log.csv', csv('a,2'));
    const notes = ['in/log.csv.1 was consumed as in/log.csv, and is no new delivery.'];
    expect(await p.run()).toMatchObject({ stats: { 'rows.records_read': 1 }, details: { notes } });
    await p.run({ full: true });
    expect(await p.lines()).toEqual(['a,2']);
  });

  it.each([
    ['grows and is then packed', '*', '1.csv.gz', gzipSync(csv('a,1', 'b,2')), ['a,1', 'b,2']],
    ['gets a name with another value', '{n:int}.csv', '2.csv', csv('a,1'), ['a,1,2']],
  ])('causes a rebuild when it %s', async (_, pattern, name, content, lines) => {
    const p = await inbox({ '1.csv': csv('a,1') }, pattern);
    await p.run();
    if (name.endsWith('.gz')) rmSync(p.at('1.csv'));
    else p.rename('1.csv', name);
    p.write(name, content);
    expect((await p.run()).details.rebuild).toBe(`in/1.csv became in/${name} after it was consumed`);
    expect(await p.lines()).toEqual(lines);
  });

  it('keeps its rows when it is rotated away, and a later rebuild misses it', async () => {
    const p = await inbox({ log: csv('a,1') });
    await p.run();
    for (const row of ['b,2', 'c,3', 'd,4']) {
      p.rename('log', 'log.1');
      p.write('log', csv(row));
      expect((await p.run()).details.rebuild).toBeFalsy();
    }
    expect(await p.lines()).toEqual(['a,1', 'b,2', 'c,3', 'd,4']);
    const gone = ['in/log.1 of 1970-01-01T00:16:41.000Z', 'in/log.1 of 1970-01-01T00:16:42.000Z'];
    expect((await p.run({ full: true })).error.message).toContain(`gone: ${gone.join(', ')}.`);
    for (const name of gone) await p.store.transaction((tx) => setAside(tx, 'copy', name, ''));
    await p.run({ full: true });
    expect(await p.lines()).toEqual(['c,3', 'd,4']);
  });

  it('is not taken for a later one of the same rows where all files have one time', async () => {
    const p = await inbox({});
    for (const name of ['mon.csv', 'tue.csv']) {
      p.write(name, csv('a,1'), 1);
      await p.run();
      rmSync(p.at(name));
    }
    expect(await p.lines()).toEqual(['a,1', 'a,1']);
  });

  it('is said to be there when a rebuild misses it only because wildcards pass over it', async () => {
    const p = await inbox({ 'a.part': csv('a,1'), 'b.csv': csv('b,2') });
    await p.run();
    const row = await p.store.db.selectFrom('consumed').selectAll().executeTakeFirst();
    const passedOver = { ...row, position: 1, name: 'in/a.part', fingerprint: '1:1' };
    await p.store.db.insertInto('consumed').values(passedOver).execute();
    expect((await p.run({ full: true })).error.message).toContain('in/a.part is still there, but in/* does not read');
  });

  it('that was cleared away does not hide a later delivery of the same rows', async () => {
    const p = await inbox({ '1.csv': csv('a,1'), '2.csv': csv('a,2') }, '*', upserting);
    await p.run();
    for (const name of ['1.csv', '2.csv']) rmSync(p.at(name));
    p.write('3.csv', csv('a,1'));
    await p.run();
    expect(await p.lines()).toEqual(['a,1']);
  });
});

describe('a new file', () => {
  it('is upserted in the order of the number in its name', async () => {
    const p = await inbox({ 'b-9.csv': csv('a,9'), 'b-10.csv': csv('a,10') }, 'b-{n:int}.csv', upserting);
    await p.run();
    expect(await p.lines()).toEqual(['a,10,10']);
  });

  it('is left while it grows, however old its time, and costs no wait once it has been there a while', async () => {
    const p = await inbox({ 'a.csv': csv('a,1') });
    const grow = async () => {
      appendFileSync(p.at('a.csv'), 'b,2\n');
      p.touch('a.csv', 1);
    };
    expect((await p.run({ sleep: grow })).status).toBe('idle');
    p.clock.set(Date.now() + 3000);
    await p.run({ sleep: grow });
    expect(await p.lines()).toEqual(['a,1', 'b,2']);
  });

  it.each([
    ['new rights', (path) => chmodSync(path, 0o600), 'succeeded'],
    ['other content', (path) => writeFileSync(path, csv('a,2')), 'failed'],
  ])('that gets %s of the same size and time while it is read', async (_, change, status) => {
    const transform = ({ rows }) => {
      change(p.at('a.csv'));
      p.touch('a.csv', 1);
      return { out: rows };
    };
    const p = await inbox({}, '*', { transform });
    p.write('a.csv', csv('a,1'), 1);
    expect((await p.run()).status).toBe(status);
  });
});

it('a file stays aside when it is touched or renamed, until it is taken back', async () => {
  const p = await inbox({ 'a.csv': csv('a,1'), 'bad.csv': csv('b,2') });
  const [stamp, { content }] = [stampOf(await findFile(p.root, 'in/bad.csv')), await fingerprintsOf(p.at('bad.csv'))];
  await p.store.transaction((tx) => setAside(tx, 'copy', 'in/bad.csv', stamp, content));
  p.touch('bad.csv');
  expect((await p.run()).details.notes).toEqual([expect.stringMatching(/^in\/bad.csv .* stays aside.*--undo/)]);
  p.rename('bad.csv', 'old.csv');
  expect((await p.run()).status).toBe('idle');
  await p.store.transaction((tx) => takeBack(tx, 'copy', 'in/old.csv'));
  await p.run();
  expect(await p.lines()).toEqual(['a,1', 'b,2']);
});

it('a copy that is set aside and then deleted does not take its original with it', async () => {
  const p = await inbox({ 'a.csv': csv('a,1'), 'a.csv.gz': gzipSync(csv('a,1')) });
  const { content } = await fingerprintsOf(p.at('a.csv.gz'));
  await p.store.transaction((tx) => setAside(tx, 'copy', 'in/a.csv.gz', '1@1', content));
  await p.run();
  rmSync(p.at('a.csv.gz'));
  await p.run({ full: true });
  expect(await p.lines()).toEqual(['a,1']);
});

it('a file that is set aside for its drift stays aside when it is touched', async () => {
  const p = await inbox({ 'a.csv': csv('a,1') }, '*', {
    drift: { block: true, bounds: { 'rows.records_read': { min: 2 } } },
  });
  await decideRunDrift(p.store, (await p.run()).runId, 'set-aside');
  p.touch('a.csv');
  expect((await p.run()).status).toBe('idle');
});

describe('in a job that is not incremental', () => {
  const whole = { incremental: undefined, input: { expectEvery: '1d' } };

  it('only other content is an arrival, and a packed copy is not read', async () => {
    const p = await inbox({ 'a.csv': csv('a,1') }, '*', whole);
    const arrivalAfter = async (change) => {
      change();
      p.clock.advance(1000);
      await p.run();
      return (await latestStatistics(p.store.db, 'copy')).arrivals[0][1];
    };
    const first = await arrivalAfter(() => {});
    expect(await arrivalAfter(() => p.touch('a.csv'))).toBe(first);
    expect(await arrivalAfter(() => p.write('a.csv.gz', gzipSync(csv('a,1'))))).toBe(first);
    expect(await p.lines()).toEqual(['a,1']);
    expect(await arrivalAfter(() => p.write('a.csv', csv('a,2'), 1002))).toBeGreaterThan(first);
  });

  it('new rights or a new name do not append the rows again, or stop a full run', async () => {
    const p = await inbox({ 'a.csv': csv('a,1') }, '*', {
      ...whole,
      input: { trigger: true },
      output: { mode: 'append' },
    });
    await p.run({ trigger: 'file' });
    chmodSync(p.at('a.csv'), 0o600);
    expect((await p.run({ trigger: 'file' })).status).toBe('idle');
    p.rename('a.csv', 'b.csv');
    expect((await p.run({ trigger: 'file' })).status).toBe('idle');
    expect((await p.run({ full: true })).status).toBe('succeeded');
  });
});

it('a packed copy beside one file does not stand for another of the same rows that is gone', async () => {
  const p = await inbox({ 'a.csv': csv('a,1'), 'a.csv.gz': gzipSync(csv('a,1')), 'b.csv': csv('a,1') });
  await p.run();
  rmSync(p.at('b.csv'));
  expect((await p.run({ full: true })).error.message).toContain('gone: in/b.csv.');
  expect(await p.lines()).toEqual(['a,1', 'a,1']);
});

it('what format 4 stored still counts: stamps without a revision, hashes of packed bytes, links read twice', async () => {
  const p = await inbox({ 'd/a.csv': csv('a,1'), 'd/b.csv.gz': gzipSync(csv('b,2')), 'bad.csv': 'x' }, '**');
  await p.store.transaction(async (tx) =>
    setAside(tx, 'copy', 'in/bad.csv', shortStamp(stampOf(await findFile(p.root, 'in/bad.csv')))),
  );
  p.clock.set(Date.now() + 1);
  await p.run();
  symlinkSync('d', p.at('latest'));
  const [row] = await p.store.db.deleteFrom('consumed').returningAll().execute();
  for (const [position, name] of ['in/d/a.csv', 'in/d/b.csv.gz', 'in/latest/a.csv'].entries()) {
    const file = await findFile(p.root, name);
    const [stamp, fingerprint] = [`${file.size}@${file.modifiedAt}`, (await fingerprintsOf(file.location)).bytes];
    await p.store.db
      .insertInto('consumed')
      .values({ ...row, position, name, stamp, fingerprint })
      .execute();
  }
  expect(unseenFiles(await listFiles(p.root, 'in/**'), 'rows', await readJobData(p.store.db, 'copy'))).toEqual([]);
  const opened = watchOpening();
  p.touch('bad.csv');
  for (const _ of [1, 2]) expect((await p.run()).status).toBe('idle');
  expect(opened()).toEqual(['bad.csv', 'b.csv.gz']);
  rmSync(p.at('d/b.csv.gz'));
  p.write('d/b.csv', csv('b,2'));
  expect((await p.run()).status).toBe('idle');
  expect((await p.run({ full: true })).status).toBe('succeeded');
  expect(await p.lines()).toEqual(['a,1', 'b,2']);
});
