import { existsSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { describe, expect, it, onTestFinished } from 'vitest';
import { exportRelation } from '../../src/formats/export/export-relation.js';
import { readFile } from '../../src/formats/read-file.js';
import { frameOf, relationOf } from '../../src/frame/frame.js';
import { frame } from '../../src/index.js';
import { PACKINGS } from '../files/packings.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';
import { startS3 } from '../support/s3.js';

const DAYS = ['2026-03-01', '2026-03-31'];
const PEOPLE = 'Customer ID,email,price\n4711,ada@example.com,1.50\n815,grace@example.com,2.00\n';

const config = (testData) => ({ 'tidemark.config.ts': `export default ${JSON.stringify({ testData })};` });
const people = (settings = {}) =>
  config({ people: { source: 'real/{date:YYYYMMDD}*', target: 'copy', sensitive: ['email'], ...settings } });
const download = (root, flags = [], env = {}) => tidemark(root, ['data', 'download', 'people', ...DAYS, ...flags], env);
const rowsOf = async (root, path) => frameOf(await readFile(join(root, path))).collect();
const textOf = (root, path) => readFileSync(join(root, path), 'utf8');

function filesHolding(folder, text) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  return paths.filter((path) => readFileSync(join(folder, path)).includes(text));
}

it('lists, shows, plans and copies the files of a range of days', async () => {
  const days = ['2026/02/28', '2026/03/01', '2026/03/02', '2026/03/31', '2026/04/01', '2026/02/30'];
  const root = scratch({
    ...config({ people: { source: 'real/{year:int}/{month:int}/{day:int}/*.csv', description: 'Who bought' } }),
    ...Object.fromEntries(days.map((day) => [`real/${day}/a.csv`, `Title\n\n${PEOPLE}`])),
  });
  expect((await tidemark(root, ['data', 'list'])).stdout).toMatch(/people +real\/\{year.*Who bought/);
  const planned = await download(root, ['--dry-run']);
  expect(planned.stdout).toMatch(/2026\/03\/31\/a.csv.*Would download 3 of 5 files/s);
  expect(existsSync(join(root, '.tidemark'))).toBe(false);

  expect((await download(root)).stderr).toMatch(/^\[1\/3\].*\n\[2\/3\].*\n\[3\/3\] 252 B of 252 B/);
  expect(textOf(root, '.tidemark/test-data/people/2026/03/31/a.csv')).toBe(`Title\n\n${PEOPLE}`);
  const { stdout } = await tidemark(root, ['data', 'show', 'people']);
  expect(stdout).toMatch(/Dates +2026-02-28 to 2026-03-02, 2026-03-31 to 2026-04-01/);
  expect(stdout).toMatch(/Downloaded +2026-03-01 to 2026-03-02, 2026-03-31 \(files: 3/);
});

describe('masking', () => {
  it('gives a value the same mask in every format and every download', async () => {
    const root = scratch({
      ...people({ sensitive: ['customer_id'] }),
      'real/20260301.csv': PEOPLE,
      'real/20260302.json': '[{"customerId": "4711"}]',
      'real/20260303.jsonl.gz': gzipSync('{"customer_id": 4711.0}\n{"customer_id": 0.5}\n'),
      'real/20260306.csv.zip': PACKINGS.zip(PEOPLE),
      'real/20260307.csv.zst': PACKINGS.zst(PEOPLE),
    });
    const typed = await relationOf(frame([{ customer_id: 4711 }]));
    for (const name of ['20260304.parquet', '20260305.arrow']) await exportRelation(typed, join(root, 'real', name));
    expect(await download(root)).toMatchObject({ code: 0 });

    const names = readdirSync(join(root, 'real'));
    const ids = await Promise.all(names.map(async (name) => Object.values((await rowsOf(root, `copy/${name}`))[0])[0]));
    const [id] = ids;
    expect(id).not.toBe(4711n);
    expect(ids).toEqual([id, String(id), Number(id), Number(id), Number(id), id, id]);
    expect(gunzipSync(readFileSync(join(root, 'copy/20260307.csv.zst'))).toString()).toContain(String(id));
    expect(gunzipSync(readFileSync(join(root, 'copy/20260303.jsonl.gz'))).toString()).toContain(String(id));
    expect(JSON.parse(textOf(root, 'copy/20260302.json'))).toHaveLength(1);

    await download(root, ['--into', 'again']);
    expect(textOf(root, 'again/20260301.csv')).toBe(textOf(root, 'copy/20260301.csv'));
  });

  it("follows a schema's marks, and gives files that the job reads as it reads the real ones", async () => {
    const root = scratch({
      ...people({ sensitive: undefined, read: { decimal: ',', skipRows: 0 } }),
      'real/20260301.csv':
        'zip;born;seen;wage;price\n00501;28.02.1990;31.01.2026;1234,5;1,50\n;;30.01.2026;;2\n1;2;3;4;5;6\n',
      'jobs/a.ts': `import { dataset, defineJob, files, schema, t } from 'tidemark';
        const day = t.date().format('DD.MM.YYYY');
        const person = schema({ zip: t.string().pattern(/\\d{5}/).nullable().sensitive(), seen: day,
          born: day.nullable().sensitive(), wage: t.float64().nullable().sensitive() });
        export default defineJob({ name: 'a', inputs: { rows: files('copy/*', { schema: person, decimal: ',', settle: '0s' }) },
          outputs: { rows: dataset('rows') }, transform: (inputs) => inputs });`,
    });
    const result = await download(root, [], { TIDEMARK_MASK_KEY: 'a key for these tests' });
    expect(result.stdout + result.stderr).toContain('Masked: zip, born, wage.');
    expect(result.stderr).toContain('unreadable rows left out: 1');
    const copy = textOf(root, 'copy/20260301.csv');
    expect(copy).toMatch(/\n0\d{4};\d\d\.\d\d\.19\d\d;31.01.2026;\d{4},\d;1,50\n;;30.01.2026;;2\n$/);
    expect(copy).not.toMatch(/00501|28.02.1990|1234,5/);
    expect(JSON.parse((await tidemark(root, ['run', 'a', '--json'])).stdout).stats['rows.records_processed']).toBe(2);
  });

  it('stops at a file that lacks a listed column, and leaves no real value behind', async () => {
    const real = scratch({ '20260301.csv': PEOPLE, '20260302.csv.gz': gzipSync(PEOPLE.replace('email', 'mail')) });
    const root = scratch({
      ...people({ source: `${real}/{date:YYYYMMDD}*` }),
      'copy/20260301.csv': PEOPLE,
      'tmp/.keep': '',
    });
    expect(await download(root, [], { TMPDIR: join(root, 'tmp') })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('20260302.csv.gz: there is no column "email" (found: Customer ID, mail, price)'),
    });
    expect(readdirSync(join(root, 'copy'))).toEqual(['20260301.csv']);
    expect(filesHolding(root, 'ada@example.com')).toEqual([]);
  });

  it('copies nothing while a job, which may mark columns, does not load', async () => {
    const root = scratch({ ...people(), 'real/20260301.csv': PEOPLE, 'jobs/a.ts': 'throw new Error("broken")' });
    expect(await download(root)).toMatchObject({ code: 1, stderr: expect.stringContaining('Mend that first') });
    expect(existsSync(join(root, 'copy'))).toBe(false);
  });

  it('works from a bucket', async () => {
    const s3 = await startS3();
    onTestFinished(s3.stop);
    await fetch(`${s3.env.AWS_ENDPOINT_URL}/bucket/people/day=2026-03-02/a.csv`, { method: 'PUT', body: PEOPLE });
    const root = scratch(people({ source: 's3://bucket/people/day={date:YYYY-MM-DD}/*.csv' }));
    expect((await download(root, [], s3.env)).stderr).toContain('[1/1]');
    expect(textOf(root, 'copy/day=2026-03-02/a.csv')).toMatch(/\n4711,[a-z]{3}@[a-z]{7}\.[a-z]{3},1.50\n/);
    expect(filesHolding(root, 'ada@example.com')).toEqual([]);
  });
});

it('samples rows, or the same values of a column in every file', async () => {
  const ids = Array.from({ length: 1000 }, (_, at) => at);
  const root = scratch(people({ sensitive: undefined }));
  writeFiles(root, {
    'real/20260301.csv': `id\n${ids.join('\n')}`,
    'real/20260302.csv': `ID\n${ids.toReversed().join('\n')}`,
  });
  const kept = async (path) => (await rowsOf(root, path)).map((row) => Number(Object.values(row)[0]));

  await download(root, ['--sample', '10%', '--by', 'id']);
  const first = await kept('copy/20260301.csv');
  expect(Math.abs(first.length - 100)).toBeLessThan(30);
  expect(await kept('copy/20260302.csv')).toEqual(first.toReversed());
  await download(root, ['--sample', '0.5']);
  expect(Math.abs((await kept('copy/20260301.csv')).length - 500)).toBeLessThan(50);
});

it('never writes over the real files, even through a link', async () => {
  const root = scratch({ ...people(), 'real/20260301.csv': PEOPLE });
  symlinkSync('real', join(root, 'copy'));
  expect(await download(root)).toMatchObject({ code: 2, stderr: expect.stringContaining('among the real files') });
  expect(textOf(root, 'real/20260301.csv')).toBe(PEOPLE);
});

it.each([
  [['people', '2026-04-01', '2026-04-02'], 1, 'no file from 2026-04-01 to 2026-04-02 (found: 2026-03-01)'],
  [['people', '2026-02-30', '2026-03-01'], 2, 'Expected a day'],
  [['people', ...DAYS, '--sample', '10'], 2, 'Expected a share'],
  [['constructor', ...DAYS], 2, 'There is no test data "constructor" (found: people)'],
])('refuses %j', async (args, code, message) => {
  const root = scratch({ ...people(), 'real/20260301.csv': PEOPLE });
  const result = await tidemark(root, ['data', 'download', ...args]);
  expect(result).toMatchObject({ code, stderr: expect.stringContaining(message) });
});
