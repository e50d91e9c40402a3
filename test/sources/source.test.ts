import { once } from 'node:events';
import { createServer } from 'node:http';
import { createRequire } from 'node:module';
import { tableFromArrays } from 'apache-arrow';
import { dataset, files, PermanentError, schema, source, t } from 'tidemark';
import { runJob } from 'tidemark/testing';
import { expect, it, onTestFinished } from 'vitest';
import { datasetRelation } from '../../src/datasets/read.js';
import { readRejects } from '../../src/datasets/rejects.js';
import { frameOf } from '../../src/frame/frame.js';
import { pullPages } from '../../src/job/inputs/pull-pages.js';
import { findVersion } from '../../src/state/datasets/versions.js';
import { latestStatistics } from '../../src/state/statistics/latest.js';
import { openPipeline } from '../support/pipeline.js';
import { sourceJob, yielding } from './jobs.js';

async function read(pages, options = {}, input = source(yielding(...pages), options), given = {}) {
  const { run, store, project, filesOf } = await openPipeline(given);
  const ran = await run(sourceJob(undefined, {}, { inputs: { rows: input }, incremental: undefined }));
  const { columns = [] } = (await findVersion(store.db, 'all')) ?? {};
  const relation = ran.error ? undefined : await datasetRelation(project.datasetsRoot, await filesOf('all'), columns);
  return {
    error: ran.error?.message,
    notes: ran.details.notes,
    types: Object.fromEntries(columns.map(({ name, type }) => [name, type])),
    rows: relation && (await frameOf(relation).collect()),
    rejects: await readRejects(project.datasetsRoot, ran.details.rejects, { after: 0, limit: 99 }),
  };
}

const order = schema({
  id: t.int64(),
  price: t.decimal(10, 2).min(0),
  at: t.timestamp().nullable(),
  code: t.string().nullable(),
  tags: t.list(t.int32()).nullable(),
});
const messy = [
  { id: 1, price: 0.1, at: '2026-01-31T23:30:00.123456-05:00', code: 7, tags: [1, 2], extra: true },
  { id: '2', price: '12.50', at: '', code: 1.5 },
  { id: 3.5, price: 1 },
  null,
  { id: 5, price: -1 },
  { id: 6, price: 0.001 },
  { id: 7, price: 1, tags: ['x'] },
  { price: 1, at: 'soon' },
  { id: 9, price: 2, code: { a: 'é' } },
];

const times = [
  '1900-02-28',
  '1900-02-29',
  '2000-02-29',
  '2026-04-31',
  '2026-01-00',
  '2199-12-31',
  '2300-01-01',
].flatMap((day) =>
  ['T23:59:59', ' 00:00:00Z', 'T10:20:30.5Z', 'T10:20:30.000001', 'T10:20:30.1234567Z', 'T24:00:00'].map((time) => ({
    at: day + time,
  })),
);

it.each([
  ['times of all spellings', times, { schema: schema({ at: t.timestamp() }), maxRejected: 1 }],
  ['bad rows and an extra field', messy, { schema: order, maxRejected: 1 }],
  ['too many bad rows', messy, { schema: order }],
  ['an empty reply', [], { schema: order }],
  ['an empty reply with no schema', [], {}],
  ['a missing field', [{ id: 1 }], { schema: order }],
  [
    'no schema',
    [
      { n: 1, x: 1, mixed: 1, day: '2026-01-31', at: '2026-01-31', digits: '007', deep: { a: [1] } },
      { n: null, x: 1.5, mixed: 'a', day: '', at: '2026-01-31T10:00:00Z', digits: '8', deep: { b: 'c' }, late: true },
    ],
    {},
  ],
])('reads %s as from a JSON file', async (_, rows, options) => {
  const ours = await read([rows.slice(0, 1), [], rows.slice(1)], options);
  const file = await read([], {}, files('in.json', options), { 'in.json': JSON.stringify(rows) });
  const gist = ({ error, types, rows, rejects, notes }) => ({
    error: error?.split(/The first|\(found/)[0].replace(/in\.json|source\(rows\)/, ''),
    extra: notes.some((note) => note.includes('no column "extra"')),
    rejects: rejects.map(({ position, reason }) => [position, /^\w+:/.exec(reason)?.[0]]),
    types,
    rows,
  });
  expect(gist(ours)).toEqual(gist(file));
});

it('keeps the meaning of what JSON cannot spell, at any depth', async () => {
  const values = { big: 2n ** 63n - 1n, at: new Date(1e12 + 1), nan: Number.NaN, bytes: Uint8Array.of(0, 92, 255) };
  const first = { ...values, text: 'é\0"\ud83d', deep: [values], set: new Set([1n]), url: new URL('a:b') };
  const second = { big: 1, at: undefined, nan: -Infinity, text: '\ude00', deep: [], huge: 2n ** 70n };
  const none = { at: null, bytes: null, set: null, url: null };
  expect((await read([[first, second]])).rows).toEqual([
    { ...first, text: 'é\0"\ufffd', set: [1n], url: 'a:b', huge: null },
    { ...second, ...none, big: 1n, text: '\ufffd', huge: String(2n ** 70n) },
  ]);
  const fields = { big: t.int64(), at: t.timestamp(), nan: t.float64(), bytes: t.binary() };
  const declared = schema({ ...fields, deep: t.list(t.struct(fields)) });
  expect((await read([[first]], { schema: declared })).rows).toEqual([{ ...values, deep: [values] }]);
});

it('rejects a value that has no meaning, or that has lost digits', async () => {
  const circle = {};
  Object.assign(circle, { circle });
  const rows = [1, 2 ** 53 + 2, new Date(Number.NaN), Promise.resolve(1), circle, 2].map((id) => ({ id }));
  const result = await read([rows], { schema: schema({ id: t.int64() }), maxRejected: 1 });
  expect(result.rows).toEqual([{ id: 1n }, { id: 2n }]);
  expect(result.rejects.map(({ position, reason }) => `${position} ${reason}`)).toEqual([
    '2 id: a number this large has lost digits; give it as a bigint or as text',
    '3 id: it is an invalid Date',
    '4 id: a Promise is no value that a column can hold',
    '5 id: it holds itself, or is nested deeper than 64 levels',
  ]);
});

it('says when a column without a schema has numbers that may have lost digits', async () => {
  const { notes } = await read([JSON.parse('[{ "id": 1234567890123456789, "mass": 6e24 }]')]);
  expect(notes).toEqual([expect.stringContaining('column "id" has whole numbers above 2^53')]);
});

it('takes Arrow tables among arrays, in order, and copies a page before it asks for the next', async () => {
  const table = (from) => tableFromArrays({ id: Int32Array.of(from, from + 1), name: ['a', 'b'] });
  async function* generate() {
    const page = Array.from({ length: 3000 }, (_, id) => ({ id }));
    yield page;
    for (const row of page) row.id += 3000;
    yield page;
    for (let id = 6000; id < 6070; id += 2) yield table(id);
    yield [{ id: 'x' }, { id: 6070 }];
  }
  const options = { schema: schema({ id: t.int64(), name: t.string().nullable() }), maxRejected: 1 };
  const { rows, rejects } = await read([], {}, source(generate, options));
  expect(rows.map(({ id }) => Number(id))).toEqual([...Array(6071).keys()]);
  expect(rows[6001].name).toBe('b');
  expect(rejects).toMatchObject([{ position: 6071, row: { id: 'x' } }]);
});

it('takes a field that first appears after many rows', async () => {
  const rows = Array.from({ length: 5000 }, (_, id) =>
    id === 4200 ? { id, late: 'x' } : { id, n: id % 2 ? id : null },
  );
  expect((await read([rows])).rows).toEqual(
    rows.map(({ id, n = null, late = null }) => ({ id: BigInt(id), n: n && BigInt(n), late })),
  );
});

it('takes tables and batches from another copy of the Arrow library', async () => {
  const rows = [1, 2, 3].map((n) => ({
    n,
    big: BigInt(n),
    text: n > 2 ? null : `é${n}`,
    deep: { list: [n] },
    at: new Date(n),
  }));
  const table = createRequire(import.meta.url)('apache-arrow').tableFromJSON(rows);
  expect((await read([table.slice(1), table.batches[0]])).rows).toEqual([...rows.slice(1), ...rows]);
});

it('publishes nothing when the connection is cut on page 40, and everything once it holds', async () => {
  let cutAt = 40;
  const server = createServer((request, response) => {
    const page = Number(request.url.slice(1));
    const body = JSON.stringify(page > 50 ? [] : [{ id: 2 * page }, { id: 2 * page + 1 }]);
    if (page === cutAt) response.write(body.slice(0, 9), () => response.destroy());
    else response.end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const cursors = [];
  async function* generate({ signal, cursor }) {
    cursors.push(cursor);
    for (let page = 1; page <= 51; page++)
      yield await (await fetch(`http://127.0.0.1:${server.address().port}/${page}`, { signal })).json();
  }
  const { run, lines, store } = await openPipeline();
  const job = sourceJob(generate, { cursor: 'id' });

  expect((await run(job)).error).toMatchObject({
    message: 'input "rows": the source failed on page 40, after 78 rows: terminated (other side closed)',
    permanent: false,
  });
  expect(await findVersion(store.db, 'all')).toBeNull();
  cutAt = 0;
  await run(job);
  expect(await lines('all')).toHaveLength(100);
  expect((await run(job)).status).toBe('idle');
  expect(cursors).toEqual([undefined, undefined, '101']);
});

it('says what a function should have been or yielded, and closes it', async () => {
  let isClosed = false;
  function* single() {
    try {
      yield { id: 1 };
    } finally {
      isClosed = true;
    }
  }
  const errorOf = async (generate) => (await read([], {}, source(generate))).error;
  expect(await errorOf(single)).toMatch(/input "rows": .*page 1.* yielded an object; .* as \[row\]/);
  expect(isClosed).toBe(true);
  expect(await errorOf(async () => [{ id: 1 }])).toContain('its function is no generator');
});

it('takes an abort for no end of the rows, though the generator does', async () => {
  const controller = new AbortController();
  async function* generate() {
    yield [1];
    queueMicrotask(() => controller.abort(new PermanentError('stop')));
    await once(controller.signal, 'abort');
  }
  const pages = pullPages(generate, 'rows', controller.signal);
  expect((await pages.next()).value).toEqual([1]);
  await expect(pages.next()).rejects.toThrow('stop');
});

it('is idle on an empty reply, and then asks a snapshot only for expectEvery', async () => {
  const { run, store, clock } = await openPipeline();
  let [events, rates, asked] = [[], [{ rate: 1 }], 0];
  const jobWith = (options) => {
    function* snapshot() {
      asked++;
      yield rates;
    }
    const inputs = { rows: source(() => [events]), rates: source(snapshot, { read: 'snapshot', ...options }) };
    return sourceJob(undefined, {}, { inputs });
  };
  expect([(await run(jobWith({}))).status, asked]).toEqual(['idle', 0]);
  events = [{ id: 1 }];
  const arrivals = [];
  for (rates of [[{ rate: 1 }], [{ rate: 1 }], [], [{ rate: 2 }]]) {
    await clock.advance(1000);
    await run(jobWith({ expectEvery: '1h', schema: schema({ rate: t.int64() }) }));
    arrivals.push(new Map((await latestStatistics(store.db, 'copy')).arrivals).get('rates') === clock.now());
  }
  expect(arrivals).toEqual([true, false, false, true]);
});

it('takes a snapshot for the same when only the order of its fields differs', async () => {
  const { run, store, clock } = await openPipeline();
  const arrives = async (row) => {
    await clock.advance(1000);
    await run({ name: 'watch', inputs: { rows: source(() => [[row]], { expectEvery: '1h' }) } });
    return new Map((await latestStatistics(store.db, 'watch')).arrivals).get('rows') === clock.now();
  };
  await arrives({ id: 1, rates: { eur: 1, usd: 2 } });
  expect(await arrives({ rates: { usd: 2, eur: 1 }, id: 1 })).toBe(false);
  expect(await arrives({ rates: { usd: 1, eur: 2 }, id: 1 })).toBe(true);
});

it.each([
  ['keeps a newer slot if it picks its rows by the slot', ({ slot }) => slot.getUTCDate(), '3', 1],
  ['publishes what an older slot takes if it ignores the slot', (_, calls) => calls, '2', 0],
])('%s', async (_, pick, kept, notes) => {
  const { run, lines } = await openPipeline();
  let calls = 0;
  const outputs = { all: dataset('all', { mode: 'replace' }) };
  const job = sourceJob((context) => [[{ n: pick(context, ++calls) }]], {}, { outputs });
  await run(job, { trigger: 'backfill', slot: Date.parse('2026-01-03') });
  const older = await run(job, { trigger: 'backfill', slot: Date.parse('2026-01-01') });
  expect(await lines('all')).toEqual([kept]);
  expect(older.details.notes.filter((note) => note.includes('the newer slot 2026-01-03'))).toHaveLength(notes);
});

it('says why an output has no columns', async () => {
  expect((await read([[]])).error).toContain('An input that is empty has none either, unless you give it a schema');
});

it('runs beside a cursor that has never had a row or a column', async () => {
  const { run, lines } = await openPipeline();
  const inputs = { rows: source(() => [[{ id: 1 }]]), quiet: source(() => [], { cursor: 'id' }) };
  await run(sourceJob(undefined, {}, { inputs }));
  expect(await lines('all')).toEqual(['1']);
});

it('does not let a backfill of an older slot overwrite what a newer slot fetched', async () => {
  const { run, lines } = await openPipeline();
  const outputs = { all: dataset('all', { mode: 'overwrite-partitions', partitionBy: ['shop'] }) };
  const generate = ({ slot }) => [[{ shop: 'a', day: slot.getUTCDate() }]];
  const job = sourceJob(generate, {}, { outputs, incremental: undefined });
  for (const day of [2, 1]) await run(job, { trigger: 'backfill', slot: Date.UTC(2026, 0, day) });
  expect(await lines('all')).toEqual(['a,2']);
});

it('is never called by a test that stands in for it', async () => {
  const unreachable = source(() => expect.unreachable(), { cursor: 'id' });
  const job = sourceJob(undefined, {}, { inputs: { rows: unreachable }, outputs: { all: dataset('all') } });
  const { outputs } = await runJob(job, { inputs: { rows: [{ id: 1 }] } });
  expect(await outputs.all.collect()).toEqual([{ id: 1 }]);
  expect((await runJob(job)).status).toBe('idle');
});
