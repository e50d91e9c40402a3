import { beforeAll, expect, it } from 'vitest';
import { getEngine } from '../../src/frame/engine.js';
import { frameOf, relationOf } from '../../src/frame/frame.js';
import { col, count, sql } from '../../src/frame/index.js';

// Several row groups, so that the engine's threads would mix them up.
const ROWS = 400_000;
const columns = ['i', 'k'].map((name) => ({ name, type: 'int64' }));
const rows = frameOf({ sql: 'SELECT * FROM numbers', columns });
const keys = sql`SELECT range AS k FROM range(900)`;

beforeAll(async () => {
  const engine = await getEngine();
  await engine.run(`CREATE TEMP TABLE numbers AS SELECT range AS i, range * 7919 % 1000 AS k FROM range(${ROWS})`);
});

async function misplaced(frame, options) {
  const engine = await getEngine();
  await engine.run(`CREATE OR REPLACE TEMP TABLE written AS ${(await relationOf(frame, options)).sql}`);
  const [counts] = await engine.rows(
    'SELECT count(*) AS pairs, count_if(a.i > b.i) AS wrong FROM written a JOIN written b ON a.rowid + 1 = b.rowid',
  );
  expect(counts.pairs).toBeGreaterThan(0n);
  return Number(counts.wrong);
}

it.each(
  Object.entries({
    'a filter': rows.filter(col('k').gt(5)).withColumns({ k: 1 }),
    'a long isIn': rows.filter(col('k').isIn([1, 3, 5, 7, 11, 13, 17, 19])),
    'a join': rows.join(keys, { on: 'k', how: 'left' }),
    'a join to a larger frame': keys.rename({ k: 'i' }).join(rows, { on: 'i', rightOn: 'k' }),
    'an anti join': rows.join(keys, { on: 'k', how: 'anti' }),
    'a window': rows.withColumns({ n: count().over({ partitionBy: 'k' }) }),
    distinct: rows.distinct(),
    'a union': rows.distinct('k').union(rows.withColumns({ i: col('i').add(ROWS) })),
  }),
)('keeps the order of rows through %s when asked to', async (_, frame) => {
  expect(await misplaced(frame, { ordered: true })).toBe(0);
});

it('keeps a sorted frame sorted without being asked', async () => {
  const sorted = rows.withColumns({ i: col('i').mul(-1) }).sort('i');
  expect(await misplaced(sorted.join(keys, { on: 'k' }).distinct())).toBe(0);
});

it('does not pay for an order that nobody needs', async () => {
  const { sql: text } = await relationOf(rows.join(keys, { on: 'k' }).distinct().groupBy('k').agg({ n: count() }));
  expect(text).not.toMatch(/ORDER BY|row_number/);
});
