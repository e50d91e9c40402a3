import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromArrays } from 'apache-arrow';
import fc from 'fast-check';
import { dataset, schema, t } from 'tidemark';
import { expect, it } from 'vitest';
import { keepHouse } from '../../src/scheduler/keep-house.js';
import { backUp } from '../../src/state/backup/back-up.js';
import { rollBack } from '../../src/state/datasets/roll-back.js';
import { findVersion } from '../../src/state/datasets/versions.js';
import { renameJob } from '../../src/state/jobs/rename-job.js';
import { decideJobDrift, decideRunDrift } from '../../src/state/statistics/decide-drift.js';
import { DAY, HOUR } from '../../src/support/duration.js';
import { scratch } from '../support/cli.js';
import { draws } from '../support/draws.js';
import { openPipeline } from '../support/pipeline.js';
import { openFeed, sourceJob } from './jobs.js';

it('reads each row once, through ties, late and bad rows, failures, rollbacks and a column that comes and goes', async () => {
  const row = fc.record({ step: fc.constantFrom(-3, -1, 0, 0, 1, 2, null), value: fc.constantFrom(1, 1, 2, -1, 'x') });
  const turn = fc.record({
    rows: fc.array(row, { maxLength: 4 }),
    event: fc.constantFrom('run', 'run', 'run', 'run', 'fail', 'roll back', 'column', 'full'),
  });
  const property = fc.asyncProperty(
    fc.constantFrom(0, 3),
    fc.array(turn, { minLength: 9, maxLength: 9 }),
    async (lookback, turns) => {
      const { run, lines, store, project } = await openPipeline();
      const columns = { at: t.int64().nullable(), value: t.int64().min(0), note: t.string().nullable() };
      const [table, consumedAt] = [[], [0]];
      let [highest, consumed, hasNote] = [10, 0, false];
      for (const { rows, event } of turns) {
        for (const { step, value } of rows) {
          const at = step === null ? null : highest + Math.max(step, -lookback);
          highest = Math.max(highest, at ?? 0);
          table.push({ at, value });
        }
        hasNote = hasNote !== (event === 'column');
        if (event === 'roll back' && consumedAt.length > 2) {
          await store.transaction((tx) => rollBack(tx, 'all', consumedAt.length - 2, store.now()));
          consumed = consumedAt.at(-2);
          consumedAt.push(consumed);
        }
        function* generate({ cursor = '0' }) {
          const asked = table.filter(({ at }) => at === null || at >= Number(cursor));
          yield asked.toReversed().map((each) => (hasNote && each.value !== 'x' ? { ...each, note: 'n' } : each));
        }
        const transform = ({ rows }) => ({ all: event === 'fail' ? undefined : rows.select('at', 'value') });
        const options = { schema: schema(columns), maxRejected: 1, cursor: 'at', lookback };
        const full = event === 'full' && table.length > 0;
        const { status, stats } = await run(sourceJob(generate, options, { transform }), { full });
        await keepHouse({ store, project });

        const added = table.slice(full ? 0 : consumed);
        const isGood = ({ value }) => value > 0;
        expect(status).toBe(added.length === 0 ? 'idle' : event === 'fail' ? 'failed' : 'succeeded');
        expect(stats['rows.records_read'] ?? 0).toBe(added.length);
        expect(stats['rows.records_rejected'] ?? 0).toBe(added.length - added.filter(isGood).length);
        if (status !== 'succeeded') continue;
        consumed = table.length;
        consumedAt[(await findVersion(store.db, 'all')).version] ??= consumed;
        const expected = table.filter(isGood).map(({ at, value }) => `${at},${value}`);
        expect((await lines('all')).sort()).toEqual(expected.sort());
      }
    },
  );
  await fc.assert(property, { ...draws(13, 2), endOnFailure: true });
});

it.each([
  [t.timestamp(), '2020-01-31T12:00:00.000001+02:00', undefined, '2020-01-31T10:00:00.000001Z'],
  [t.timestamp(), new Date('2020-01-31T10:00:00Z'), '10m', '2020-01-31T09:50:00.000000Z'],
  [t.timestamp().format('DD.MM.YYYY HH:mm'), '02.01.2020 10:30', undefined, '2020-01-02T10:30:00.000000Z'],
  [t.date(), '2020-01-31', '1h', '2020-01-30'],
  [t.int64(), 9007199254740995n, 2, '9007199254740993'],
  [t.decimal(30, 10), '12345678901234567890.0000000001', undefined, '12345678901234567890.0000000001'],
  [t.string(), "o'é\0", undefined, "o'é\0"],
])('hands back its value exactly (%#)', async (type, at, lookback, from) => {
  const { counted, asked } = await openFeed({ schema: schema({ at: type }), cursor: 'at', lookback });
  expect([await counted([{ at }]), await counted([{ at }])]).toEqual([1, 'idle']);
  expect(asked).toEqual([undefined, from]);
});

it('is not moved by a value that is null, infinite or in the future, and says so', async () => {
  const { give, counted, asked } = await openFeed({ cursor: 'at' });
  const rows = ['2020-01-01', '2999-01-01', null].map((at) => ({ at }));
  expect((await give(rows)).details.notes.join()).toMatch(/null, .* in 1 row.* in the future in 1 row/);
  expect(await counted([...rows, { at: '2020-01-02' }])).toBe(1);
  expect(asked.at(-1)).toBe('2020-01-01');

  const numbers = await openFeed({ cursor: 'at' });
  const odd = [1.5, Infinity, Number.NaN].map((at) => ({ at }));
  expect([await numbers.counted(odd), await numbers.counted([...odd, { at: 2 }])]).toEqual([3, 1]);
  expect((await numbers.give([{ at: 99999 }])).details.notes.join()).toContain('leaps');
});

it('knows a row again when other rows change the inferred types, or a field comes or goes', async () => {
  const { counted } = await openFeed({ cursor: 'at' }, { transform: ({ rows }) => ({ all: rows.select('at') }) });
  const known = { at: 1, n: 2, day: '2020-01-01', deep: { a: [1] }, code: 7, none: null };
  const other = { at: 1, n: 2.5, day: '2020-01-01T10:00:00Z', deep: { b: 1, a: [1.5] }, code: 'x', none: 1 };
  const { n, ...short } = known;
  const counts = [];
  for (const rows of [[known], [other, known], [known], [short, { ...short, at: 1, code: 8 }], []])
    counts.push(await counted(rows));
  expect(counts).toEqual([1, 1, 'idle', 1, 'idle']);
});

it('is not moved by a value that breaks the rules of its column', async () => {
  const columns = { at: t.int64().max(100), n: t.int64() };
  const { counted, asked } = await openFeed({ schema: schema(columns), cursor: 'at', maxRejected: 1 });
  const rows = [
    { at: 1, n: 1 },
    { at: 999, n: 1 },
    { at: 998, n: 'x' },
  ];
  expect([await counted(rows), await counted(rows), await counted([...rows, { at: 2, n: 1 }])]).toEqual([3, 'idle', 1]);
  expect(asked).toEqual([undefined, '1', '1']);
});

it('knows a bad row again, whatever fields the schema leaves out and the other rows have', async () => {
  const columns = { at: t.int64(), n: t.int64(), price: t.float64(), day: t.timestamp(), note: t.string().nullable() };
  const { counted } = await openFeed({ schema: schema(columns), cursor: 'at', maxRejected: 1 });
  const bad = (askedAt) => ['x', 2 ** 60].map((n) => ({ at: 1, n, price: 2, day: new Date(0), askedAt }));
  const good = { note: 'a', n: 1, price: 2.5, day: '2020-01-01', at: 1 };
  expect([await counted(bad(1)), await counted([good, ...bad(2)]), await counted(bad(3))]).toEqual([2, 1, 'idle']);
});

it('lets an upsert follow a row that changes and changes back at one value', async () => {
  const outputs = { all: dataset('all', { mode: 'upsert', key: ['id'] }) };
  const { counted, lines } = await openFeed({ cursor: 'at' }, { outputs });
  const counts = [];
  for (const state of ['open', 'shut', 'open', 'open'])
    counts.push(
      await counted([
        { id: 1, at: 5, state },
        { id: 2, at: 5, state: 'new' },
      ]),
    );
  expect(counts).toEqual([2, 1, 1, 'idle']);
  expect((await lines('all')).sort()).toEqual(['1,5,open', '2,5,new']);
});

it('does the same beside an appended history, which gets no row twice for having been left out once', async () => {
  const outputs = { all: dataset('all', { mode: 'upsert', key: ['id'] }), history: dataset('history') };
  const transform = ({ rows }) => ({ all: rows, history: rows });
  const { give, lines } = await openFeed({ cursor: 'at' }, { outputs, transform });
  const row = (id, state) => ({ id, at: 5, state });
  await give([row(1, 'open'), row(2, 'new')]);
  await give([row(1, 'shut')]);
  await give([row(1, 'open'), row(2, 'new')]);
  expect((await lines('all')).sort()).toEqual(['1,5,open', '2,5,new']);
  expect(await lines('history')).toEqual(['1,5,open', '2,5,new', '1,5,shut', '1,5,open']);
});

it('drops the repeats among Arrow tables and arrays alike', async () => {
  const { run, lines } = await openPipeline();
  const table = (...ids) => tableFromArrays({ at: Int32Array.from(ids, () => 1), id: Int32Array.from(ids) });
  const give = (...pages) => run(sourceJob(() => pages, { cursor: 'at' }));
  await give(table(1, 3), [{ at: 1, id: 5 }]);
  await give([{ at: 1, id: 1 }], table(2, 3), [{ at: 1, id: 4 }], table(5, 6));
  expect(await lines('all')).toEqual(['1,1', '1,3', '1,5', '1,2', '1,4', '1,6']);
});

it('lets a longer lookback take effect only as far as it remembers', async () => {
  const { counted, asked } = await openFeed({ cursor: 'at' });
  const upTo = (count) => Array.from({ length: count }, (_, at) => ({ at: at + 1 }));
  const counts = [await counted(upTo(5))];
  for (const count of [6, 9, 9]) counts.push(await counted(upTo(count), { lookback: 3 }));
  expect(counts).toEqual([5, 1, 3, 'idle']);
  expect(asked).toEqual([undefined, '5', '5', '6']);
});

it('rebuilds for another cursor, unless the source has lost rows', async () => {
  const { counted, lines } = await openFeed({ cursor: 'a' });
  const rows = [1, 2].map((a) => ({ a, b: a }));
  await counted(rows);
  expect(await counted(rows, { cursor: 'b' })).toBe(2);
  expect(await counted(rows.slice(1))).toMatch(/cursor of input "rows" changed.* read 2 rows, .* only 1 .* --full/);
  expect(await lines('all')).toHaveLength(2);
  expect(await counted(rows.slice(1), {}, { full: true })).toBe(1);
});

it('does not add every row again when it is given a cursor', async () => {
  const { counted, lines } = await openFeed({});
  const rows = [{ id: 1 }];
  await counted(rows);
  expect(await counted(rows, { cursor: 'id' })).toMatch(/option cursor .* changed.* read with no cursor.* --full/);
  expect(await counted(rows, { cursor: 'id' }, { full: true })).toBe(1);
  expect(await counted(rows, { cursor: 'id' })).toBe('idle');
  expect(await lines('all')).toEqual(['1']);
});

it('keeps a blocked delivery apart from later rows, until it is accepted or mended', async () => {
  const { give, store, clock, lines } = await openFeed({ cursor: 'id' }, { drift: { block: true } });
  let table = [];
  const add = async (count, amount = 5) => {
    const last = table.at(-1)?.id ?? 0;
    table.push(...Array.from({ length: count }, (_, at) => ({ id: last + at + 1, amount: amount + (at % 3) })));
    await clock.advance(HOUR);
    return give(table);
  };
  await add(5000);
  for (let hour = 0; hour < 8; hour++) expect((await add(100)).drift).toEqual([]);

  const short = await add(10);
  expect(short.error.message).toMatch(/Drift blocked .* mend it where it comes from/s);
  await expect(decideRunDrift(store, short.runId, 'set-aside')).rejects.toThrow('in no file');
  expect((await add(100)).error.message).toContain('Drift blocked');
  await decideJobDrift(store, 'copy', 'one-off');
  expect((await add(100)).status).toBe('succeeded');

  expect((await add(100, 5000)).status).toBe('failed');
  table = table.map((row) => ({ ...row, amount: row.amount > 4000 ? row.amount - 4995 : row.amount }));
  expect((await add(100)).status).toBe('succeeded');
  expect(await lines('all')).toHaveLength(table.length);
});

it('keeps few files, for as long as a version needs them, through a rename and a backup', async () => {
  const rest = { outputs: { all: dataset('all', { retention: '1d' }) } };
  const { counted, store, project, clock, run } = await openFeed({ cursor: 'at' }, rest);
  const folder = join(project.datasetsRoot, '_cursors');
  const rows = Array.from({ length: 1000 }, (_, id) => ({ at: 1, id }));
  await counted(rows);
  const [bulk] = readdirSync(folder);
  for (let id = -6; id < 0; id++) {
    rows.push({ at: 1, id });
    expect(await counted(rows)).toBe(1);
  }
  await clock.advance(2 * DAY);
  await keepHouse({ store, project });
  expect(readdirSync(folder)).toContain(bulk);
  expect(readdirSync(folder).length).toBeLessThan(4);

  const backup = join(scratch(), 'backup');
  await backUp(project, backup);
  expect(readdirSync(join(backup, 'datasets/_cursors'))).toEqual(readdirSync(folder));
  await store.transaction((tx) => renameJob(tx, 'copy', 'renamed'));
  const renamed = sourceJob(() => [rows], { cursor: 'at' }, { ...rest, name: 'renamed' });
  expect((await run(renamed)).status).toBe('idle');
  rmSync(join(folder, bulk));
  expect((await run(renamed)).error.message).toContain('is missing or cut short');
});
