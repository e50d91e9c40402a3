import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { startTidemark } from '../support/background.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { jobFile, runsOf, statusesOf, UNTIL_GO } from './jobs-fixture.js';

const counting = jobFile(
  'count',
  `schedule: '0 3 * * *', timezone: 'Europe/Berlin', params: { n: param.number(1) }, retries: 3,
  run: async (ctx) => {
    ctx.log.info('counting for ' + ctx.slot.toJSON());
    if (existsSync('broken')) throw new Error('out of beans');
    ctx.stat('beans', ctx.params.n);
  }`,
);

describe('tidemark run', () => {
  it('prints the result on standard output and the log on standard error', async () => {
    const root = scratch(counting);
    const { code, stdout, stderr } = await tidemark(root, ['run', 'count', '--json', '--param', 'n=7']);
    expect(code).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({ job: 'count', runId: 1, status: 'succeeded', stats: { beans: 7 } });
    expect(stderr).toContain('counting for');
    expect(await runsOf(root, 'count')).toEqual([JSON.parse(stdout)]);
  });

  it('exits 1 for a failure, leaves no retry behind, and can be rerun', async () => {
    const root = scratch({ ...counting, broken: '' });
    const failed = await tidemark(root, ['run', 'count', '--param', 'n=7']);
    expect(failed).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('out of beans') });
    expect((await tidemark(root, ['jobs'])).stdout).toMatch(
      /count +0 3 \* \* \* Europe\/Berlin +\S+Z +failing +Failed: out of beans/,
    );
    rmSync(join(root, 'broken'));
    expect((await tidemark(root, ['rerun', '1'])).code).toBe(0);
    const [second, first] = await runsOf(root, 'count');
    expect(second).toMatchObject({ runId: 2, slot: first.slot, stats: { beans: 7 } });
  });

  it.each([
    [['run', 'cuont'], 'There is no job "cuont" (found: count)'],
    [['run', 'count', '--param', 'n'], 'Expected name=value'],
    [['runs', 'cuont'], 'There is no job "cuont"'],
    [['logs', '99999999999'], 'There is no run 99999999999'],
  ])('exits 2 for %j', async (args, message) => {
    expect(await tidemark(scratch(counting), args)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
  });

  it('leaves no state in a folder that is no project', async () => {
    const root = scratch();
    expect(await tidemark(root, ['runs'])).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('no jobs/ folder'),
    });
    expect(existsSync(join(root, '.tidemark'))).toBe(false);
  });

  it('refuses a job that is in a cycle', async () => {
    const root = scratch({
      ...jobFile('a', `after: ['b'], command: ['true']`),
      ...jobFile('b', `after: ['a'], command: ['true']`),
    });
    expect(await tidemark(root, ['run', 'a'])).toMatchObject({ code: 1, stderr: expect.stringContaining('a → b → a') });
  });

  it('waits for the run under way, which logs follows to its end', async () => {
    const root = scratch(jobFile('gate', UNTIL_GO));
    const both = [startTidemark(root, ['run', 'gate']), startTidemark(root, ['run', 'gate'])];
    await expect.poll(() => both.map(({ output }) => output.stderr).join()).toContain('Waiting for run 1 of gate');
    const logs = startTidemark(root, ['logs', 'gate']);
    await logs.said('at the gate');
    writeFiles(root, { go: '' });
    for (const run of both) expect((await run.ended).code).toBe(0);
    expect(await logs.ended).toMatchObject({ code: 0, stdout: expect.stringContaining('through the gate') });
    const [second, first] = await runsOf(root, 'gate');
    expect(second.startedAt >= first.endedAt).toBe(true);
  });

  it.each([
    ['SIGINT', 1, 'cancelled'],
    ['SIGKILL', 'SIGKILL', 'interrupted'],
  ])('on %s exits with %s, and the run is %s', async (signal, code, status) => {
    const root = scratch(jobFile('gate', UNTIL_GO));
    const run = startTidemark(root, ['run', 'gate']);
    await run.said('at the gate');
    expect((await run.kill(signal)).code).toBe(code);
    expect(await statusesOf(root, 'gate')).toEqual([status]);
  });

  it('exits 1 while an export cannot be written, and writes it with the next run', async () => {
    const root = scratch({
      'in/1.csv': 'id\n1\n',
      out: 'a file where the folder should be',
      'jobs/copy.ts': `import { dataset, defineJob, files } from 'tidemark';
        export default defineJob({ name: 'copy', incremental: { version: 1 }, inputs: { rows: files('in/*.csv') },
          outputs: { all: dataset('all', { export: 'out/all.csv' }) }, transform: ({ rows }) => ({ all: rows }) });`,
    });
    const blocked = await tidemark(root, ['run', 'copy']);
    expect(blocked).toMatchObject({ code: 1, stderr: expect.stringContaining('their exports are not') });
    rmSync(join(root, 'out'));
    expect((await tidemark(root, ['run', 'copy'])).code).toBe(0);
    expect(readFileSync(join(root, 'out/all.csv'), 'utf8')).toBe('id\n1\n');
    expect(JSON.parse((await tidemark(root, ['jobs', '--json'])).stdout)).toMatchObject([{ health: 'healthy' }]);
  });
});

it("backfills without serve, by the days of the job's zone, and does no slot twice", async () => {
  const root = scratch(counting);
  await tidemark(root, ['backfill', 'count', '2025-03-29', '2025-03-29']);
  const { code, stdout, stderr } = await tidemark(root, ['backfill', 'count', '2025-03-29', '2025-03-30']);
  expect({ code, stdout }).toEqual({ code: 0, stdout: 'Backfill of count: 2 of 2 slots done.\n' });
  expect(stderr.match(/counting for \S+/g)).toEqual(['counting for 2025-03-30T01:00:00.000Z']);
});
