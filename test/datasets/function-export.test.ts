import { dataset, PermanentError, postgres, secret } from 'tidemark';
import { runJob } from 'tidemark/testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { checkGraph } from '../../src/job/check-graph.js';
import { openProject } from '../../src/job/open-project.js';
import { resolveJob } from '../../src/job/resolve-job.js';
import { copyJob, csv } from '../run/jobs.js';
import { scratch } from '../support/cli.js';
import { openPipeline } from '../support/pipeline.js';

const write = () => {};

describe('an export through a function', () => {
  it('gets each version whole, once, and again after it failed, without holding up the others', async () => {
    const calls = [];
    let fault: Error | undefined;
    const exportAs = (name) => ({
      name,
      async write(frame, ctx) {
        if (fault && name === 'a') throw fault;
        calls.push(`${name}: ${ctx.dataset}@${ctx.version} ${(await frame.collect()).map(({ key }) => key)}`);
      },
    });
    const job = copyJob({ output: { export: [exportAs('a'), 'out.csv', exportAs('b')] } });
    const p = await openPipeline({ 'in/1.csv': csv('x,1') });
    await p.run(job);
    await p.run(job);
    expect(calls.splice(0)).toEqual(['a: copy@1 x', 'b: copy@1 x']);

    fault = new Error('fetch failed', { cause: new Error('no route') });
    p.write({ 'in/2.csv': csv('y,1') });
    expect((await p.run(job)).status).toBe('succeeded');
    expect((await p.run(job)).error).toMatchObject({
      message: expect.stringMatching(
        /"copy" to a failed: fetch failed \(no route\)\n {2}at .*function-export.test.ts:\d+/,
      ),
      permanent: false,
    });
    fault = new PermanentError('No such index.');
    expect((await p.run(job)).error.permanent).toBe(true);
    fault = undefined;
    await p.run(job);
    await runJob(job, { inputs: { rows: [{ key: 'test', value: 1 }] } });
    expect(calls).toEqual(['b: copy@2 x,y', 'a: copy@2 x,y']);
  });
});

describe('exports that are not files', () => {
  const load = async (exports, name = 'copy', settings = {}) => {
    const project = { ...(await openProject({ root: scratch(), variables: {} })), ...settings };
    const job = copyJob({ name, outputs: { out: dataset(name, { export: exports }) } });
    return resolveJob(job, `jobs/${name}.ts`, project);
  };
  const to = (table, postgres = secret('DW_URL')) => ({ postgres, table });

  it.each([
    [{ postgres: secret('DW_URL') }, 'export.0.table: expected the name of a table'],
    [{ postgres: undefined, table: 't' }, 'export.0.postgres: expected text, or a secret'],
    [to('t', 'mysql://db/x'), 'is not a PostgreSQL URL'],
    [to('t; drop table t'), "is not a table's name"],
    [to('é'.repeat(32)), "longer than PostgreSQL's 63 bytes"],
    [{ ...to('t'), gzip: true }, 'there is no option "gzip" (known: postgres, table)'],
    [{ write }, 'export.0.name: expected a name'],
    [{ name: 'a' }, 'export.0.write: expected a function'],
  ])('are refused when they are wrong: %#', async (declared, words) => {
    await expect(load(declared)).rejects.toThrow(words);
  });

  it('break their jobs if they share a table, however it is spelled, or a name in one dataset', async () => {
    vi.stubEnv('DW_URL', 'postgres://a:one-password@db.invalid/dw');
    onTestFinished(() => void vi.unstubAllEnvs());
    const broken = async (...each) => {
      const jobs = await Promise.all(each.map(async (exports, at) => (await load(exports, `job${at}`)).manifest));
      return checkGraph({ jobs, broken: [] }).broken.map(({ name }) => name);
    };
    const others = [to('"Sales"'), to('other.sales'), to('sales', secret('OTHER_URL'))];
    const same = [to('Sales'), to('public."sales"', 'postgres://b@db.invalid:5432/dw')];
    expect(await broken(...same, ...others)).toEqual(['job0', 'job1']);
    const named = { name: 'a', write };
    expect(await broken(named, named, [named, named])).toEqual(['job2']);
  });

  it.each([
    ['select * from Sales', true],
    ['select * from a join public."sales" using (id)', true],
    ['select * from raw.sales', false],
    ['with sales as (select 1) select * from sales', false],
    ["select extract(year from sales), 'from sales' from a where b is distinct from sales -- from sales", false],
  ])('may not overwrite a table that the job reads: %s', async (query, isRefused) => {
    const project = await openProject({ root: scratch(), variables: {} });
    const job = copyJob({ inputs: { rows: postgres(secret('DW_URL'), query) }, output: { export: to('sales') } });
    const resolve = expect(() => resolveJob(job, 'jobs/copy.ts', project));
    if (isRefused) resolve.toThrow('would overwrite what input "rows" reads');
    else resolve.not.toThrow();
  });

  it('are kept by the config file only if it names them', async () => {
    const declared = [to('report.sales'), { path: 'a.csv', gzip: true }, { name: 'index', write }];
    const { outputs } = await load(declared, 'copy', { jobs: { copy: { exports: { out: ['index', 'b.csv'] } } } });
    expect(outputs[0].exports.map(({ identity }) => identity)).toEqual([
      '{"function":"index"}',
      '["b.csv",{"gzip":true}]',
    ]);
  });
});
