import { appendFileSync, mkdirSync, rmSync, utimesSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { listFiles } from '../../src/datasets/listing.js';
import { FileTriggers } from '../../src/scheduler/files/file-triggers.js';
import { pauseJob, resumeJob } from '../../src/scheduler/operations/pause.js';
import { rollBack } from '../../src/state/datasets/roll-back.js';
import { manifestOf } from '../support/manifest.js';
import { publicationOf } from '../support/publication.js';
import { failure } from '../support/runs.js';
import { testScheduler } from '../support/scheduler.js';

async function watching(source = 'inbox/*.csv') {
  const input = { name: 'in', kind: 'files', source, trigger: true, settleMs: 2000, maxRejected: 0 };
  const s = await testScheduler([manifestOf('a', { inputs: [input] })]);
  const triggers = new FileTriggers(s.services, () => {});
  const pathOf = (name) => join(s.project.root, name);
  let commits = 0;
  return {
    ...s,
    pathOf,
    write(name, time = s.clock.now()) {
      mkdirSync(dirname(pathOf(name)), { recursive: true });
      appendFileSync(pathOf(name), 'row\n');
      utimesSync(pathOf(name), new Date(time), new Date(time));
    },
    /** Lets seconds pass, and gives the number of runs so far. */
    async wait(seconds) {
      for (let second = 0; second < seconds; second++) {
        s.clock.advance(1000);
        await triggers.check();
        await s.turn();
      }
      return (await s.runs('a')).length;
    },
    async consumeAll() {
      const files = await listFiles(s.project.root, source);
      const consumed = files.map(({ name, stamp }) => ({ input: 'in', name, stamp, fingerprint: stamp }));
      await s.finish('a', { publication: publicationOf('d', commits++, { consumed }) });
    },
  };
}

describe('file triggers', () => {
  it.each([
    ['inbox/*.csv', 'inbox/1.csv', 'inbox/2.csv'],
    ['inbox/**/*.csv', 'inbox/day/1.csv', 'inbox/day/2.csv'],
    ['inbox/all.csv', 'inbox/all.csv', 'inbox/all.csv'],
  ])('start one run for each delivery to %s', async (pattern, first, second) => {
    const s = await watching(pattern);
    s.write('inbox/notes.txt');
    expect(await s.wait(4)).toBe(0);
    s.write(first, s.clock.now() - 86_400_000);
    expect(await s.wait(4)).toBe(1);
    await s.consumeAll();
    expect(await s.wait(4)).toBe(1);
    s.write(second);
    expect(await s.wait(6)).toBe(2);
  });

  it('start a run for the files that a rollback gave back', async () => {
    const s = await watching();
    for (const [at, name] of ['inbox/1.csv', 'inbox/2.csv'].entries()) {
      s.write(name);
      expect(await s.wait(6)).toBe(at + 1);
      await s.consumeAll();
      await s.wait(6);
    }
    await s.store.transaction((tx) => rollBack(tx, 'd', 1, s.store.now()));
    expect(await s.wait(62)).toBe(3);
  });

  it('leave a file that grows each second until it has settled', async () => {
    const s = await watching();
    for (let second = 0; second < 5; second++) {
      s.write('inbox/1.csv');
      expect(await s.wait(1)).toBe(0);
    }
    expect(await s.wait(5)).toBe(1);
  });

  it('leave a file that grows while it is dated back', async () => {
    const s = await watching();
    s.clock.set(Date.now() - 5000);
    for (let second = 0; second < 5; second++) {
      s.write('inbox/1.csv', s.clock.now() - 3_600_000);
      expect(await s.wait(1)).toBe(0);
    }
    expect(await s.wait(5)).toBe(1);
  });

  it('take a file dated in the future once it stays unchanged', async () => {
    const s = await watching();
    s.write('inbox/1.csv', s.clock.now() + 3_600_000);
    expect(await s.wait(2)).toBe(0);
    expect(await s.wait(2)).toBe(1);
  });

  it('try a file that fails once, and go on when it is taken away', async () => {
    const s = await watching();
    s.write('inbox/bad.csv');
    s.write('inbox/good.csv');
    await s.wait(3);
    await s.finish('a', failure());
    expect(await s.wait(70)).toBe(1);
    rmSync(s.pathOf('inbox/bad.csv'));
    expect(await s.wait(2)).toBe(2);
  });

  it('give a failing job one run to recover once no file is waiting', async () => {
    const s = await watching();
    s.write('inbox/bad.csv');
    await s.wait(3);
    await s.finish('a', failure());
    rmSync(s.pathOf('inbox/bad.csv'));
    expect(await s.wait(2)).toBe(2);
    await s.finish('a', failure());
    expect(await s.wait(70)).toBe(2);
  });

  it('start a run when the files cannot be listed for a minute, and another once they can', async () => {
    const s = await watching();
    s.write('inbox/notes.txt');
    const unreadable = Buffer.concat([Buffer.from(s.pathOf('inbox/')), Buffer.from('\xe9.csv', 'latin1')]);
    appendFileSync(unreadable, 'row\n');
    expect(await s.wait(55)).toBe(0);
    expect(await s.wait(10)).toBe(1);
    await s.finish('a', failure());
    expect(await s.wait(70)).toBe(1);
    rmSync(unreadable);
    expect(await s.wait(5)).toBe(2);
  });

  it('notice a file that came during a run', async () => {
    const s = await watching();
    s.write('inbox/1.csv');
    await s.wait(3);
    await s.finish('a', failure());
    s.write('inbox/2.csv');
    expect(await s.wait(3)).toBe(2);
    s.write('inbox/3.csv');
    expect(await s.wait(5)).toBe(2);
    await s.finish('a');
    expect(await s.wait(3)).toBe(3);
  });

  it('do not look less often for one slow look', async () => {
    const s = await watching('inbox/**/*.csv');
    let time = 0;
    const slow = vi.spyOn(performance, 'now').mockImplementation(() => (time += 5000));
    await s.wait(1).finally(() => slow.mockRestore());
    s.write('inbox/deep/1.csv', 0);
    expect(await s.wait(5)).toBe(1);
  });

  it('wait while the job is paused', async () => {
    const s = await watching();
    await pauseJob(s.store, 'a');
    s.write('inbox/1.csv');
    expect(await s.wait(5)).toBe(0);
    await resumeJob(s.store, 'a');
    expect(await s.wait(2)).toBe(1);
  });
});
