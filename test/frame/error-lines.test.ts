// biome-ignore-all lint/suspicious/noTemplateCurlyInString: they are the text of a job's file
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, vi } from 'vitest';
import { getEngine } from '../../src/frame/engine.js';
import { blameFailedStep } from '../../src/frame/find-step.js';
import { frameOf, planOf } from '../../src/frame/frame.js';
import { col, count, frame, sql } from '../../src/index.js';
import { importUserFile } from '../../src/job/import-user-file.js';
import { assertFrameEqual, runJob } from '../../src/testing/index.js';
import { scratch } from '../support/cli.js';
import { openPipeline } from '../support/pipeline.js';

const orders = frame([
  { id: 1, code: '7', note: '1', amount: 2_000_000_000 },
  { id: 2, code: 'x', note: 'y', amount: 1 },
]);
const failureOf = (work) =>
  work.then(
    () => expect.unreachable(),
    (error) => error,
  );

/** The source of each line that an error names. */
function linesOf(message) {
  return [...message.matchAll(/^ {2}at (.*):(\d+)$/gm)].map(([, file, line]) =>
    readFileSync(file, 'utf8').split('\n')[line - 1].trim(),
  );
}

describe('an error names the line of the step', () => {
  const cases = {
    'that has a mistyped column': () =>
      orders
        .filter(col('id').gt(0))
        .select('amout') // here
        .limit(1),
    'that has a mistyped key': () =>
      orders
        .groupBy('cod') // here
        .agg({ n: count() }),
    'whose cast fails': () =>
      orders
        .withColumns({ n: col('code').cast('int64') }) // here
        .withColumns({ m: col('n').add(1) })
        .sort('m'),
    'that overflows': () =>
      orders
        .withColumns({ one: 1 })
        .filter(col('amount').mul(col('amount')).gt(0)) // here
        .distinct(),
    'whose sum overflows': () =>
      frame([{ n: 2n ** 63n - 1n }, { n: 1n }])
        .groupBy()
        .agg({ total: col('n').sum() }) // here
        .select('total'),
    'that sorts by what fails': () =>
      orders
        .sort(col('code').cast('int64')) // here
        .select('id'),
    'on the other side of a join': () => {
      const other = orders.withColumns({ n: col('code').cast('int64') }); // here
      return orders.join(other.select('id', 'n'), { on: 'id' });
    },
    'that fails, not of one whose faulty column is dropped': () =>
      orders
        .withColumns({ unused: col('note').cast('date') })
        .withColumns({ n: col('code').cast('int64') }) // here
        .drop('unused'),
    'that fails, not of one whose faulty rows are filtered out': () =>
      orders
        .withColumns({ n: col('code').cast('int32') })
        .filter(col('id').eq(1))
        .withColumns({ m: col('n').mul(col('amount')) }), // here
    'inside sql': () => {
      const typed = orders.withColumns({ n: col('code').cast('int64') }); // here
      return sql`SELECT sum(n) AS total FROM ${typed}`;
    },
  };

  it.each(Object.entries(cases))('%s', async (_, build) => {
    const { message } = await failureOf(build().collect());
    expect(linesOf(message)[0]).toMatch(/\/\/ here$/);
  });

  it('and the column, wherever the rows are read', async () => {
    const rows = orders.withColumns({ fine: 1, n: col('code').cast('int64') }).filter(col('n').gt(0));
    const reads = [
      () => rows.count(),
      () => rows.toArrow(),
      () => assertFrameEqual(rows, []),
      () => assertFrameEqual(orders, rows),
    ];
    for (const read of reads)
      await expect(read()).rejects.toThrow(/withColumns\(\): "n": .*'x'.*\n {2}at .*test.ts:\d+/);
  });

  it('but none where an input is at fault', async () => {
    const input = frameOf({
      sql: "SELECT x::INT AS n FROM (VALUES ('1'), ('x')) AS v(x)",
      columns: [{ name: 'n', type: 'int32' }],
    });
    expect((await failureOf(input.select('n').collect())).message).toMatch(/^Could not convert[^\n]*$/);
  });

  it('with one query where nothing fails', async () => {
    const run = vi.spyOn(await getEngine(), 'run');
    await orders.withColumns({ n: col('code').tryCast('int64') }).collect();
    expect(run).not.toHaveBeenCalled();
    run.mockRestore();
  });

  it('in a few queries, where they are slow', async () => {
    let rows = orders.withColumns({ n: col('code').cast('int64') }); // here
    for (let step = 0; step < 30; step++) rows = rows.filter(col('id').gt(0));
    const run = vi.spyOn(await getEngine(), 'run');
    const now = vi.spyOn(performance, 'now').mockImplementation(() => run.mock.calls.length * 1000);
    const { message } = await failureOf(rows.collect());
    expect(run.mock.calls.length).toBeLessThan(8);
    for (const spy of [run, now]) spy.mockRestore();
    expect(linesOf(message)[0]).toMatch(/\/\/ here$/);
  });

  it('or the nearest that is known, if the search would take too long', async () => {
    const endless = sql`SELECT range::VARCHAR AS n FROM range(1000000000000000)`;
    const error = await failureOf((await getEngine()).run("SELECT 'x'::INT"));
    await blameFailedStep(error, await planOf('', endless.select('n'))(false), 1);
    expect(error.message).toMatch(/^select\(\) or a step before it: /);
    expect(await orders.count()).toBe(2);
  });
});

describe('an error in sql', () => {
  const excerptOf = async (rows) =>
    (await failureOf(rows.collect())).message.match(/^ {2}[|>] .*/gm).map((line) => line.trim());
  const nested = sql`SELECT *
    FROM ${orders}
    WHERE note <> ${'two\nlines'}`;

  it('shows the lines around the fault, and no value of a parameter', async () => {
    const rows = sql`
      SELECT id
      FROM ${nested}
      WHERE code <> ${'a secret'}
        AND amout > 0
      ORDER BY id`;
    expect(await excerptOf(rows)).toEqual([
      '| FROM ${…}',
      '| WHERE code <> ${…}',
      '>   AND amout > 0',
      '| ORDER BY id',
    ]);
    await expect(rows.count()).rejects.toThrow('Did you mean "amount"?');
    await expect(sql`SELECT o.amout FROM ${orders} o`.count()).rejects.toThrow('Did you mean "amount"?');
  });

  it('does so for a fault in the rows too', async () => {
    const rows = sql`WITH o AS ${nested}
      SELECT id,
        code::INT AS n
      FROM o`;
    expect(await excerptOf(nested.crossJoin(rows.select('n')))).toContain('>   code::INT AS n');
    expect(await excerptOf(sql`SELECT amount * amount AS n FROM ${orders}`)).toEqual([
      '| SELECT amount * amount AS n FROM ${…}',
    ]);
  });
});

it('sorts by a sort key in sql', async () => {
  expect(await sql`SELECT id FROM ${orders} ORDER BY ${col('id').desc()}`.collect()).toEqual([{ id: 2 }, { id: 1 }]);
});

it('refuses what JavaScript would make of an expression', () => {
  expect(() => col('a') + 1).toThrow('add()');
  expect(() => `id-${col('a')}`).toThrow('concat()');
  expect(() => col('a').toString()).toThrow('concat()');
  expect(() => orders.filter(col('a') === 'x')).toThrow('write eq()');
  expect(() => orders.filter(col('id').gt(1), col('id').lt(3))).toThrow('Combine several with and()');
});

describe("a job's error gives the lines of its TypeScript", () => {
  // The transpiler moves the late import to the top, and all that stood before it down.
  const project = (step) => ({
    'in.csv': 'id,code\n1,x\n',
    'jobs/a/steps.ts': `enum Kind { A, B }
      interface Unused {
        kind: Kind;
      }
      export function typed(rows: Frame): Frame {
        return rows
          .${step}
          .limit(5);
      }

      import { col, type Frame } from 'tidemark';`,
    'jobs/a/job.ts': `import { dataset, defineJob, files } from 'tidemark';
      export default defineJob({
        name: 'a',
        inputs: { rows: files('in.csv') },
        outputs: { out: dataset('out') },
        transform: ({ rows }) => ({
          out: rows.pipe(typed),
        }),
      });
      import { typed } from './steps.js';`,
  });

  it.each([
    "select('idd')",
    "withColumns({ n: col('code').cast('int64') })",
    "filter(col('id') > 1)",
    "join(rows, { on: 'id', how: 'outer' })",
  ])('for %s', async (step) => {
    const { root, run } = await openPipeline(project(step));
    const { error } = await run(await importUserFile(join(root, 'jobs/a/job.ts')));
    expect(linesOf(error.message)).toEqual([`.${step}`, 'out: rows.pipe(typed),']);
  });

  it('in the testing kit, also where the test has imported the same file', async () => {
    const root = scratch({
      ...project("select('idd')"),
      'jobs/a/steps.ts': "type A = 1;\n\n\ntype B = 2;\nexport const typed = (rows) =>\n  rows.select('idd');",
    });
    const { typed } = await import(join(root, 'jobs/a/steps.ts'));
    expect(linesOf((await failureOf(typed(orders).count())).message)[0]).toBe("rows.select('idd');");
    const { message } = await failureOf(runJob('a', { project: root, inputs: { rows: [{ id: 1 }] } }));
    expect(linesOf(message)).toEqual(["rows.select('idd');", 'out: rows.pipe(typed),']);
  });

  it("in the stack of the job's own error", async () => {
    const { root, run } = await openPipeline(project('nothing()'));
    const { error } = await run(await importUserFile(join(root, 'jobs/a/job.ts')));
    expect(error.stack).toContain(`typed (${root}/jobs/a/steps.ts:7:12)`);
  });
});
