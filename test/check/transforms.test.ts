// biome-ignore-all lint/suspicious/noTemplateCurlyInString: they are the text of a job's file
import { readdirSync } from 'node:fs';
import { expect, it } from 'vitest';
import { describeJobFile } from '../../src/job/load.js';
import { openProject } from '../../src/job/open-project.js';
import { checkCode } from '../../src/testing/check/check-code.js';
import { checkTransforms } from '../../src/testing/check/check-transforms.js';
import { scratch, tidemark } from '../support/cli.js';

const ORDERS = "files('in/{day:YYYYMMDD}.csv', { schema: schema({ region: t.string(), amount: t.float64() }) })";

/** The transform's body is on line 5. */
function job(name, body, { input = ORDERS, output = '{}' } = {}) {
  return `import { col, dataset, defineJob, files, param, schema, sql, t } from 'tidemark';
    export default defineJob({ name: '${name}', params: { by: param.string(), blank: param.string('') },
      inputs: { rows: ${input}, loose: files('loose.csv') }, outputs: { out: dataset('${name}', ${output}) },
      transform: async ({ rows, loose }, ctx) => ({ out: await (async () => {
        ${body}
      })() }) });`;
}

const filesOf = (jobs) =>
  Object.fromEntries(Object.entries(jobs).map(([name, given]) => [`jobs/${name}.ts`, job(name, ...[given].flat())]));

async function load(jobs) {
  const project = await openProject({ root: scratch(filesOf(jobs)), variables: {} });
  const manifests = [];
  for (const name of Object.keys(jobs)) manifests.push(...(await describeJobFile(project, name)).jobs);
  expect(manifests).toHaveLength(Object.keys(jobs).length);
  return { project, manifests };
}

async function check(jobs, options?) {
  const { project, manifests } = await load(jobs);
  return checkTransforms(project, manifests, options);
}

const PIVOT = 'for (const { region } of await rows.collect()) rows = rows.withColumns({ [region]: 1 });';

it('finds a mistyped column, with its line and the nearest name', async () => {
  const declares = { output: '{ schema: schema({ amount: t.float64() }) }' };
  const mistyped = {
    step: "return rows.filter(col('amout').gt(0));",
    query: 'return sql`SELECT sum(amuont) FROM ${rows}`;',
    joined: "return loose.crossJoin(rows.select('amout'));",
    key: ["return rows.select('amount');", { output: "{ mode: 'upsert', key: ['amout'] }" }],
    counted: "ctx.stat('n', await rows.count()); return rows.select('amout');",
    given: "return rows.filter(col('region').eq(ctx.params.by)).select('amonut');",
    declared: ["return rows.select('amounts');", { input: "dataset('writer')" }],
    followed: ["return rows.select('Amount');", { input: "dataset('middle')" }],
  };
  const { problems, gaps } = await check({
    ...mistyped,
    writer: ['return loose;', { ...declares, input: "files('*.csv')" }],
    middle: ['return rows;', { input: "dataset('writer')" }],
  });
  expect(gaps).toEqual([]);
  expect(problems).toEqual(
    Object.keys(mistyped).map((name) =>
      expect.stringMatching(new RegExp(`^jobs/${name}.ts: .*Did you mean "amount"\\?.*at jobs/${name}.ts:5`, 's')),
    ),
  );
});

it('raises no alarm on a right job, and says which it could not follow', async () => {
  const unfollowed = {
    pivots: `${PIVOT} return rows.select('north');`,
    downstream: ["return rows.select('north');", { input: "dataset('wide')" }],
    query: "return sql`PIVOT ${rows} ON region USING sum(amount)`.select('north');",
    empty: "if ((await rows.count()) === 0) throw new Error('No orders.'); return rows;",
    first: 'return rows.filter(col(`amount`).gt((await rows.collect())[0].amount));',
    named: 'return rows.select(ctx.params.by);',
    blank: 'return rows.select(`amount${ctx.params.blank}_`);',
    summary: "return (ctx.inputs.rows.read ? rows.withColumns({ seen: 1 }) : rows).select('seen');",
    unknown: "return rows.join(loose, { on: 'region' }).select('manager');",
    previous: "return ctx.previous.out.select('total');",
  };
  const { problems, gaps } = await check({
    ...unfollowed,
    wide: `${PIVOT} return rows;`,
    pattern: "console.log('noise'); return rows.select('day', 'amount');",
    untyped: ["throw new Error('It must not be called.');", { input: "files('*.csv')" }],
  });
  expect(problems).toEqual([]);
  expect(gaps.map((gap) => gap.split(':')[0])).toEqual(Object.keys(unfollowed).map((name) => `jobs/${name}.ts`));
});

it('goes on after a transform that exits', async () => {
  expect(await check({ exits: 'process.exit(0);', next: "return rows.select('amout');" })).toEqual({
    problems: [expect.stringContaining('jobs/next.ts:5')],
    gaps: [expect.stringContaining('process.exit()')],
  });
});

it('gives up on a transform that hangs', async () => {
  expect(await check({ spins: 'for (;;);' }, { limitMs: 200 })).toEqual({
    problems: [],
    gaps: [expect.stringContaining('did not finish')],
  });
});

it('fails tidemark check, which writes nothing', async () => {
  const root = scratch(
    filesOf({
      a: "return rows.select('amout');",
      b: "return rows.filter(col('amount') > 1);",
      c: "return rows.filter(((x) => x > 1)(col('amount')));",
    }),
  );
  const { code, stdout } = await tidemark(root, ['check']);
  expect(code).toBe(1);
  expect(stdout).toMatch(/^jobs\/b.ts:5: > .*a.gt\(b\).*at jobs\/a.ts:5.*at jobs\/c.ts:5.*with 3 mistakes/s);
  expect(readdirSync(root)).toEqual(['jobs']);
});

it('calls no transform when told not to', async () => {
  const { project, manifests } = await load({ a: "return rows.select('amout');" });
  expect(await checkCode(project, manifests, { transforms: false })).toMatchObject({ problems: [], gaps: [] });
});
