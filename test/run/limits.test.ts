import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { describe, expect, it } from 'vitest';
import { MAX_COLUMNS } from '../../src/formats/limits.js';
import { checkUnpacked } from '../../src/formats/packing/unpack-limit.js';
import { cancelRunsOf } from '../../src/scheduler/operations/cancel.js';
import { queueRuns } from '../../src/state/runs/queue-runs.js';
import { installRoot } from '../../src/support/install.js';
import { workbook, zip } from '../files/workbook.js';
import { manifestOf } from '../support/manifest.js';
import { openPipeline } from '../support/pipeline.js';
import { look } from '../support/reading.js';
import { openTestServer } from '../support/server.js';

const GB = 2 ** 30;

it.each([
  ['manual', 1000, '/runs', undefined],
  ['backfill', 50_000, '/backfill', { from: '2025-01-01', to: '2025-01-01' }],
])('a job has at most so many %s runs waiting', async (trigger, most, path, body) => {
  const { store, post } = await openTestServer({
    jobs: ['a', 'b'].map((name) => manifestOf(name, { schedule: '@daily' })),
  });
  await store.transaction((tx) => queueRuns(tx, Array(most - 1).fill({ job: 'a', trigger, slot: 0 }), store.now()));
  const ask = (job, day = '01') =>
    post(`/api/v1/jobs/${job}${path}`, body && { from: `2025-01-${day}`, to: `2025-01-${day}` });
  expect((await ask('a')).statusCode).toBe(202);
  const refused = await ask('a', '02');
  expect([refused.statusCode, refused.json().error.message]).toEqual([
    429,
    expect.stringContaining(`the limit is ${most}`),
  ]);
  expect((await ask('b')).statusCode).toBe(202);
  await cancelRunsOf(store, 'a');
  expect((await ask('a', '02')).statusCode).toBe(202);
});

it('a run reports at most 10,000 statistics, however often it sets each', async () => {
  const { run } = await openPipeline();
  const reporting = (count) => (ctx) => {
    for (let n = 0; n < 2 * count; n++) ctx.stat(`s${n % count}`, n);
  };
  expect((await run({ name: 'a', run: reporting(10_000) })).status).toBe('succeeded');
  const refused = { permanent: true, message: expect.stringContaining('at most 10000 statistics') };
  expect((await run({ name: 'a', run: reporting(10_001) })).error).toMatchObject(refused);
  expect((await run({ name: 'a', command: 'seq -f "s%g 1" 10001 > "$TIDEMARK_STATS"' })).error).toMatchObject(refused);
});

describe('what a file unpacks to', () => {
  const REFUSED = /unpack to over 1 GB and over 200 times their size/;

  /** The archive, with its first file said to unpack to 2 GB. */
  function inflated(archive) {
    const entry = archive.indexOf('PK\x01\x02', 0, 'latin1');
    archive.writeUInt16LE(8, entry + 10);
    archive.writeUInt32LE(2 * GB, entry + 24);
    return archive;
  }

  it('is at most 1 GB, or 200 times its size', () => {
    for (const [plain, packed] of [
      [GB, 1],
      [200 * GB, GB],
    ]) {
      expect(() => checkUnpacked(plain, packed)).not.toThrow();
      expect(() => checkUnpacked(plain + 1, packed)).toThrow(REFUSED);
    }
  });

  it.each([
    ['f.zip', () => inflated(zip({ 'f.csv': 'a\n1\n' }))],
    ['f.xlsx', () => inflated(workbook({ A: [['a'], [1]] }))],
    // 13 GB, of which the inner file alone would be allowed more than 1 GB.
    [
      'f.csv.gz.gz',
      () =>
        Buffer.concat(Array(20).fill(gzipSync(Buffer.concat(Array(40).fill(gzipSync(Buffer.alloc(2 ** 24, '1\n'))))))),
    ],
  ])('is over the limit in %s', async (name, content) => {
    await expect(look(content(), { name })).rejects.toThrow(REFUSED);
  });
});

it('the number of columns that the manual allows is the real one', async () => {
  const manual = ['files', 'exports']
    .map((page) => readFileSync(join(installRoot, `docs/${page}.md`), 'utf8'))
    .join('\n');
  const stated = [...manual.matchAll(/^\| Columns[^|]*\| ([\d,]+)/gm)].map(([, count]) =>
    Number(count.replace(',', '')),
  );
  expect(new Set(stated)).toEqual(new Set([MAX_COLUMNS]));
  const wide = (count) =>
    Buffer.from(
      tableToIPC(
        tableFromArrays(Object.fromEntries(Array.from({ length: count }, (_, n) => [`c${n}`, Int32Array.of(n)]))),
        'file',
      ),
    );
  await expect(look(wide(MAX_COLUMNS + 1), { name: 'f.arrow' })).rejects.toThrow('more than 2000 columns');
  expect(JSON.stringify(await look(wide(MAX_COLUMNS), { name: 'f.arrow' }))).toContain('c1999');
});
