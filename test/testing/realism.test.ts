import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { relationOf } from '../../src/frame/frame.js';
import { frame, schema, sql, t } from '../../src/index.js';
import { withCategories } from '../../src/stats/categories.js';
import { profileRelation } from '../../src/stats/profile.js';
import { assertRealistic, builder } from '../../src/testing/index.js';
import { mergeProfiles } from '../../src/testing/realism/merge-profiles.js';
import { startServe } from '../support/background.js';
import { scratch, tidemark, writeFiles } from '../support/cli.js';

const JOB = `import { dataset, defineJob, files, schema, t } from 'tidemark';
  const order = schema({ region: t.string(), amount: t.float64().nullable(), tier: t.string().sensitive(), wage: t.int64().sensitive() });
  export default defineJob({ name: 'orders', inputs: { orders: files('inbox.csv', { schema: order }) },
    outputs: { all: dataset('all') }, transform: ({ orders }) => ({ all: orders }) });`;

const delivery = (...rows) => ({
  'inbox.csv': `region,amount,tier,wage\n${rows.map((row) => `${row},gold,73519\n`).join('')}`,
});
const FIRST = delivery('north,10', 'north,20', 'south,30', 'south,40');
const order = (region, amount) => ({ region, amount, tier: 'any', wage: 1 });
const fixture = (name, orders, rest = {}) => ({
  [`jobs/orders/fixtures/${name}.json`]: JSON.stringify({ inputs: { orders }, ...rest }),
});

it('breaks the fixture that production has left behind, and says how', async () => {
  const root = scratch({
    'jobs/orders.ts': JOB,
    ...FIRST,
    ...fixture('north', [order('north', 15)]),
    ...fixture('south', [order('north', 15), order('south', 15)]),
    ...fixture('huge', [order('north', 15), order('north', 1e9)], { odd: { orders: [{ amount: 1e9 }] } }),
  });
  const profile = (...flags) => tidemark(root, ['data', 'profile', 'orders', ...flags]);
  expect(await profile()).toMatchObject({ code: 1, stderr: expect.stringContaining('Run it first') });
  await tidemark(root, ['run', 'orders']);
  expect((await profile()).stdout).toBe('Saved jobs/orders/profile.json from run 1.\n');
  expect(readFileSync(join(root, 'jobs/orders/profile.json'), 'utf8')).not.toMatch(/gold|73519/);
  expect(await tidemark(root, ['test'])).toMatchObject({ code: 0 });

  writeFiles(root, delivery('north,10', 'north,', 'SOUTH,30', 'SOUTH,40'));
  await tidemark(root, ['run', 'orders']);
  expect((await profile('--run', '2')).stdout).toContain('categories ["north","south"] → ["SOUTH","north"]');
  const { code, stdout } = await tidemark(root, ['test']);
  expect(code).toBe(1);
  expect(stdout).toMatch(/ok +orders\/huge\nok +orders\/north\nFAIL orders\/south/);
  expect(stdout).toContain('column "region" has "south" in row 2; production has only "SOUTH", "north"');
  expect(stdout).toContain('production has "SOUTH" in column "region", and no test does');
  expect(stdout).toContain('production has null in column "amount", and no test does');

  writeFiles(root, fixture('south', [order('SOUTH', null)]));
  expect(await tidemark(root, ['test'])).toMatchObject({ code: 0 });
});

it('takes the profile from a running server, with its token', async () => {
  const token = 'a-token-for-this-test';
  const production = scratch({ 'jobs/orders.ts': JOB, ...FIRST });
  await tidemark(production, ['run', 'orders']);
  const { url, kill } = await startServe(production, [], { TIDEMARK_TOKEN: token });
  const root = scratch({ 'jobs/orders.ts': JOB });
  const save = (env) => tidemark(root, ['data', 'profile', 'orders', '--server', url], env);

  expect(await save()).toMatchObject({ code: 1, stderr: expect.stringContaining('Set TIDEMARK_TOKEN') });
  expect(await save({ TIDEMARK_TOKEN: token })).toMatchObject({ code: 0 });
  await kill();
  expect((await save({ TIDEMARK_TOKEN: token })).stderr).toContain('cannot be reached (ECONNREFUSED)');
  expect(JSON.parse(readFileSync(join(root, 'jobs/orders/profile.json'), 'utf8')).inputs.orders.columns).toEqual([
    { name: 'region', type: 'string', nulls: false, categories: ['north', 'south'] },
    { name: 'amount', type: 'float64', nulls: false, min: 10, max: 40 },
    { name: 'tier', type: 'string', nulls: false },
    { name: 'wage', type: 'int64', nulls: false },
  ]);
});

describe('assertRealistic', () => {
  const columns = [
    { name: 'id', type: 'int64', nulls: false, min: 500, max: 900 },
    { name: 'count', type: 'int64', nulls: false, min: 1, max: '9007199254740992' },
    { name: 'region', type: 'string', nulls: true, categories: ["it's", 'north'], cover: [null] },
    { name: 'day', type: 'date', nulls: false },
  ];
  const check = (rows, options = {}, input = 'a.rows') => {
    const project = scratch({
      'jobs/a/profile.json': JSON.stringify({ inputs: { rows: { ignore: ['id'], columns } } }),
    });
    return assertRealistic(rows, input, { project, ...options });
  };

  it('takes built rows and frames, and fails for defaults that are unlike production', async () => {
    const row = schema({ id: t.int64(), count: t.int64().min(1), region: t.string(), day: t.date() });
    const realistic = builder(row, { defaults: { region: "it's" } });
    await check(realistic.rows(3));
    await check(realistic.frame(3));
    await check([]);
    await expect(check(builder(row).rows(5))).rejects.toThrow(
      /"region" has .* in row 3 and 2 more; production has only/,
    );
  });

  it.each([
    [{ id: '1' }, 'column "id" has "1" in row 1; production has int64, not string'],
    [{ id: 1.5 }, 'production has only whole numbers'],
    [{ day: 'soon' }, 'production has date, not string'],
    [{ count: null }, 'column "count" has null in row 1; production has no nulls'],
    [{ count: 0 }, 'has 0 in row 1; production has 1 to 9007199254740992'],
    [{ count: 2n ** 53n + 1n }, 'has 9007199254740993 in row 1'],
    [{ town: 'x' }, 'column "town" is not in production (found: id, count, region, day)'],
  ])('says what is wrong with %o', async (row, message) => {
    await expect(check([row])).rejects.toThrow(message);
  });

  it('exempts the odd row, and no other', async () => {
    const odd = [{ id: 1 }];
    await check([{ id: 1, count: -1 }], { odd });
    await expect(
      check(
        [
          { id: 1, count: -1 },
          { id: 2, count: -2 },
        ],
        { odd },
      ),
    ).rejects.toThrow(/has -2 in row 2;/);
    await expect(check([{ id: 1 }], { odd: [{ idd: 1 }] })).rejects.toThrow('odd: there is no column "idd"');
  });

  it('can ask that rows cover production', async () => {
    await expect(check([{ id: 1, count: 1, region: 'north' }], { cover: true })).rejects.toThrow(
      /has null in column "region", and no test does\n.*has a column "day", and no test does/,
    );
    await check([{ id: 1, count: 1, region: null, day: '2026-01-01' }], { cover: true });
  });

  it('does not pass for want of a profile', async () => {
    await expect(check([], {}, 'b.rows')).rejects.toThrow('Save it with "tidemark data profile b"');
    await expect(check([], {}, 'a.row')).rejects.toThrow('has no input "a.row" (found: a.rows)');
  });
});

describe('a profile', () => {
  const profileOf = async (rows, spec) => {
    const relation = await relationOf(rows);
    return withCategories(await profileRelation(relation), relation, spec);
  };
  const runOf = (...values) => profileOf(frame(values.map((value) => ({ value }))));
  const merged = (runs, earlier) => mergeProfiles(runs, { sensitive: new Map(), earlier });

  it('finds a category that comes late, and none in a sensitive or many-valued column', async () => {
    const rows = sql`SELECT if(n < 5000, 'a', 'b') AS kind, 'x' AS secret, if(n < 5000, 'a', 'n' || n) AS name FROM range(6000) AS r(n)`;
    const { columns } = await profileOf(rows, schema({ secret: t.string().sensitive() }).spec);
    expect(Object.values(columns).map(({ categories }) => categories)).toEqual([['a', 'b'], undefined, undefined]);
  });

  it('spans several runs, and takes no names for categories', async () => {
    expect(merged([await runOf(5, 6), await runOf(1.5, null)]).columns).toEqual([
      { name: 'value', type: 'int32', nulls: true, min: 1.5, max: 6, cover: [null] },
    ]);
    expect(merged([await runOf('Ada', 'Grace', 'Edsger')]).columns[0].categories).toBeUndefined();
  });

  it("keeps the user's edits when it is saved again", async () => {
    const runs = [await runOf('a', 'a', null)];
    const [{ cover, ...waived }] = merged(runs).columns;
    expect(cover).toEqual([null]);
    const earlier = { ignore: ['value'], columns: [waived] };
    expect(merged(runs, earlier)).toEqual(earlier);
  });
});
