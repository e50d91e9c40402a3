import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { parseSeries } from '../../src/stats/parse-series.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { listed } from './series.js';
import { csv, dateOf, ordersOf, without } from './shop.js';

describe('a series file', () => {
  const parse = (text) => parseSeries(text, 'rows.csv', 'Europe/Berlin');

  it.each(['timestamp;value\n2026-01-01;1.5\n;', 'Value\tnote\tTimestamp\n1.5\ta, b\t2026-01-01'])(
    'finds its columns in %j',
    (text) => {
      expect(parse(text)).toMatchObject([{ timestamp: '2026-01-01', value: 1.5 }]);
    },
  );

  it('may have a BOM, quotes, any line end and any order', () => {
    const text = '\uFEFF"ds","y"\r\n"2026-01-02 09:00","2"\r\n\r\n1767225600, 1.5e0\r2026-01-03T01:00:00+01,3';
    expect(parse(text)).toMatchObject([
      { at: Date.UTC(2026, 0, 1), zone: 'Europe/Berlin', value: 1.5 },
      { at: Date.UTC(2026, 0, 2, 9), zone: 'UTC', value: 2 },
      { at: Date.UTC(2026, 0, 3), zone: 'Europe/Berlin', value: 3 },
    ]);
  });

  it.each([
    ['timestamp,value\n', 'rows.csv has no points'],
    ['timestamp,value\n2026-01-01,1,5', 'line 2: found 3 field(s)'],
    ['timestamp,value\n2026-01-01,', 'line 2: "" is not a number'],
    ['2026-01-01,0x10', 'line 1: "0x10" is not a number'],
    ['2026-01-01,1e999', '"1e999" is not a number'],
    ['03/04/2026,1', '"03/04/2026" is not a time'],
    ['2026-02-30,1', '"2026-02-30" is not a time'],
  ])('refuses %j', (text, message) => expect(() => parse(text)).toThrow(message));
});

describe('backtest', () => {
  const lines = listed([100, 101, 99, 100, 101, 99, 100, 150]).map(({ timestamp, value }) => `${timestamp},${value}`);

  it('replays a file outside any project', async () => {
    const root = scratch({ 'rows.csv': `timestamp,value\n${lines.join('\n')}` });
    const verdicts = JSON.parse((await tidemark(root, ['backtest', 'rows.csv', '--json'])).stdout);
    expect(verdicts[0]).toEqual({
      timestamp: '2024-01-01T06:00:00.000Z',
      value: 100,
      low: null,
      high: null,
      drift: false,
    });
    expect(verdicts[7]).toMatchObject({ low: expect.any(Number), high: expect.any(Number), drift: true });
    expect((await tidemark(root, ['backtest', 'rows.csv'])).stdout).toMatch(/2024-01-08\S+ +150 .*1 of 1 judged/s);
  });

  it("replays a job's runs, once it has some", async () => {
    const job = `import { defineJob } from 'tidemark';
      export default defineJob({ name: 'one', drift: { bounds: { rows: { min: 5 } } }, run: (ctx) => ctx.stat('rows', 3) });`;
    const root = scratch({ 'jobs/one.ts': job });
    expect((await tidemark(root, ['backtest', 'one'])).stderr).toContain('no successful run to replay');
    await tidemark(root, ['run', 'one']);
    const { stdout } = await tidemark(root, ['backtest', 'one', '--json']);
    expect(JSON.parse(stdout)).toMatchObject([{ value: 3, low: 5, drift: true }]);
  });

  it('names a file that is missing', async () => {
    const { code, stderr } = await tidemark(scratch(), ['backtest', 'gone.csv']);
    expect([code, stderr]).toEqual([2, expect.stringContaining('There is no file "gone.csv"')]);
  });
});

describe('a folder of deliveries', () => {
  function project(folder, pattern = '{day:YYYY-MM-DD}.csv') {
    const job = `import { dataset, defineJob, files } from 'tidemark';
      export default defineJob({
        name: 'shop', incremental: { version: 1 }, drift: { block: true },
        inputs: { orders: files('in/${pattern}') }, outputs: { all: dataset('all') }, transform: ({ orders }) => ({ all: orders }),
      });`;
    const days = Array.from({ length: 11 }, (_, day) => [
      `${folder}/${dateOf(day)}.csv`,
      csv(day === 10 ? without('west')(ordersOf(day)) : ordersOf(day)),
    ]);
    const root = scratch({ 'jobs/shop.ts': job, ...Object.fromEntries(days) });
    return { root, cli: (args) => tidemark(root, args.split(' ')) };
  }

  it('is replayed from another place, past a file that cannot be read, and leaves no state', async () => {
    const { root, cli } = project('old');
    writeFiles(root, { 'old/2023-12-01.csv': '' });
    const { stdout, code } = await cli('backtest shop --input orders=old');
    expect(stdout).toMatch(
      /^old\/2023-12-01.csv\n {2}Failed: .*empty.*\nold\/2024-01-11.csv\n {2}orders.shop: "west" is missing/,
    );
    expect(stdout).toContain('orders: 1 of 12 deliveries drifted, and 1 could not be read.');
    expect([code, existsSync(join(root, '.tidemark'))]).toEqual([0, false]);
    expect(await cli('backtest shop --deliveries')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no file matches in/'),
    });
  });

  it('is replayed a file at a time without dates, by default for a job that has not run', async () => {
    const { cli } = project('in', '*.csv');
    const replayed = JSON.parse((await cli('backtest shop --json')).stdout);
    expect(replayed.map(({ drift }) => drift.length > 0)).toEqual([...Array(10).fill(false), true]);
    expect(replayed.at(-1)).toMatchObject({ input: 'orders', files: ['in/2024-01-11.csv'], rows: 75, error: null });
    expect((await cli('cat all')).code).not.toBe(0);
  });

  it.each([
    [
      'accept shop --once',
      /^Accepted as a one-off: orders.shop: "west" is missing.*next run lets the data through/s,
      1075,
    ],
    ['set-aside shop --run 1', /^Set in\/2024-01-11.csv aside.\n$/, 1000],
    ['set-aside shop in/2024-01-11.csv', /^Set in\/2024-01-11.csv aside/, 1000],
  ])('is told of in words when blocked, and goes on after "%s"', async (command, words, rows) => {
    const { cli } = project('in');
    expect((await cli('run shop')).stderr.match(/"west" is missing/g)).toHaveLength(1);
    expect((await cli('runs shop')).stdout).toContain('Blocked: orders.shop: "west" is missing');
    expect((await cli(command)).stdout).toMatch(words);
    expect((await cli('accept shop')).stdout).toContain('Nothing to accept');
    expect(JSON.parse((await cli('run shop --json')).stdout)).toMatchObject({
      drift: [],
      stats: { 'all.records_written': rows },
    });
  });
});

describe('monitoring', () => {
  it('writes the rules, the dashboards and the runbook, and overwrites an edit only when told to', async () => {
    const root = scratch();
    const args = ['monitoring', 'ops', '--runbook-url', 'https://wiki.example.org/alerts'];
    expect((await tidemark(root, args)).stdout).toMatch(/rules\/jobs.yml.*dashboards\/job.json.*docs\/alerts.md/s);
    const rules = join(root, 'ops/prometheus/rules/jobs.yml');
    expect(readFileSync(rules, 'utf8')).toContain('runbook_url: https://wiki.example.org/alerts#batchjobstale');

    writeFileSync(rules, 'mine');
    expect(await tidemark(root, args)).toMatchObject({ code: 1, stderr: expect.stringContaining('rules/jobs.yml') });
    expect(readFileSync(rules, 'utf8')).toBe('mine');
    expect((await tidemark(root, [...args, '--force'])).code).toBe(0);
    expect(readFileSync(rules, 'utf8')).toContain('BatchJobStale');
  });
});
