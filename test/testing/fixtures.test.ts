import { describe, expect, it } from 'vitest';
import { runFixture } from '../../src/testing/fixture/run-fixture.js';
import { scratch } from '../support/cli.js';

const job = (step = '') => `
  import { col, dataset, defineJob, files, param, schema, t } from 'tidemark';
  export default defineJob({
    name: 'prices',
    incremental: { version: 1 },
    params: { factor: param.number(1) },
    inputs: { items: files('inbox/*.csv', { schema: schema({ id: t.int64(), code: t.string(), price: t.float64() }) }) },
    outputs: { all: dataset('all', { export: 'out/all.jsonl' }) },
    transform: ({ items }, ctx) => ({ all: items.withColumns({ price: col('price').mul(ctx.params.factor) })${step} }),
  });`;
const item = { id: 1, code: '1.50', price: 2 };
const inputs = { items: [item] };

async function problemsOf(fixture, { step, files } = {}) {
  const root = scratch({
    'jobs/prices.ts': job(step),
    'jobs/prices/fixtures/case.json': typeof fixture === 'string' ? fixture : JSON.stringify(fixture),
    'jobs/prices/fixtures/items.csv': 'id,code,price\n1,1.50,2\n',
    ...files,
  });
  return (await runFixture({ root, job: 'prices', fixture: 'case', keep: false })).problems.join('\n');
}

describe('a fixture passes', () => {
  it('with files, read options and parameters', async () => {
    const fixture = {
      inputs: { items: { file: 'odd.txt', as: 'a.csv', options: { delimiter: '|', header: ['id', 'code', 'price'] } } },
      params: { factor: 2 },
      expect: {
        outputs: { all: 'items.csv' },
        exports: { 'out/all.jsonl': [item] },
        stats: { 'all.records_written': 1 },
      },
    };
    expect(await problemsOf(fixture, { files: { 'jobs/prices/fixtures/odd.txt': '1|1.50|1\n' } })).toBe('');
  });

  it('with previous outputs, a tolerance and long integers in quotes', async () => {
    const big = { ...item, id: '9007199254740993' };
    const all = { rows: [{ ...item, price: 2.001 }, big], tolerance: 0.01 };
    expect(
      await problemsOf({ previous: { all: [item] }, inputs: { items: [big] }, expect: { outputs: { all } } }),
    ).toBe('');
  });

  it('with several runs, one of which is meant to fail', async () => {
    const mended = { inputs: { items: { file: 'items.csv', as: 'a.csv' } } };
    const broken = { inputs: { items: { content: 'id\n1\n', as: 'a.csv' } }, expect: { error: 'no column' } };
    expect(await problemsOf({ runs: [broken, mended, { expect: { status: 'idle' } }], equalsRebuild: true })).toBe('');
  });
});

describe('a fixture fails', () => {
  it.each([
    [{ inputs, expect: { outputs: { all: [{ ...item, price: 3 }] } } }, 'id=1: price is 2.0, expected 3.0'],
    [{ inputs, expect: { exports: { 'out/all.jsonl': [] } } }, 'export out/all.jsonl:\n  1 row unexpected'],
    [{ inputs, expect: { stats: { 'items.records_read': 2 } } }, 'statistic items.records_read is 1, expected 2'],
    [{ inputs, expect: { log: ['Goodbye'] } }, 'the log does not hold "Goodbye"'],
    [{ inputs, expect: { error: 'boom' } }, 'the run ended as succeeded, expected failed'],
    [{ inputs: { items: [{ id: 1 }] }, expect: { error: 'boom' } }, 'the error does not hold "boom"'],
    [{}, 'the run ended as idle, expected succeeded'],
    [{ inputs, expect: { outputs: { al: [] } } }, 'There is no output "al" (found: all)'],
    [{ inputs, expect: { outputs: { all: 'gone.csv' } } }, 'there is no file'],
    [{ inputs, expects: {} }, 'case.json: there is no option "expects"'],
    [{ inputs, runs: [{}] }, 'each run has its own inputs'],
    ['{ "inputs": ', 'case.json: Unexpected end'],
    ['{ "inputs": { "items": [{ "id": 9007199254740993 }] } }', 'Write it in quotes'],
  ])('and says why (%#)', async (fixture, problem) => {
    expect(await problemsOf(fixture)).toContain(problem);
  });

  it('when its runs do not add up to a rebuild', async () => {
    const fixture = { runs: [{ inputs }, { inputs }], equalsRebuild: true };
    expect(await problemsOf(fixture, { step: '.distinct()' })).toContain('did not give what a rebuild does');
  });

  it('when the job does not load', async () => {
    expect(await problemsOf({ inputs }, { step: '((' })).toContain('jobs/prices.ts');
  });
});
