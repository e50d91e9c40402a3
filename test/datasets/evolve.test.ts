import { col, dataset, defineJob, frame, sql } from 'tidemark';
import { describe, expect, it } from 'vitest';
import { evolve } from '../../src/datasets/evolve.js';
import { openPipeline } from '../support/pipeline.js';

const typeAfter = (before, now, { declared = false, empty = false } = {}) => {
  const result = evolve([{ name: 'x', type: before }], [{ name: 'x', type: now, empty }], { declared });
  return result.kind === 'compatible' ? result.columns[0].type : result.problems[0];
};

it('widens a column, and lets an inferred type give way', () => {
  expect(typeAfter('int32', 'int64')).toBe('int64');
  expect(typeAfter('int64', 'float64')).toBe('float64');
  expect(typeAfter('decimal(5,2)', 'decimal(9,3)')).toBe('decimal(9,3)');
  expect(typeAfter('float64', 'int64')).toBe('float64');
  expect(typeAfter('string', 'int64')).toBe('string');
  expect(typeAfter('date', 'string', { empty: true })).toBe('date');
});

it('calls any other change of type breaking', () => {
  expect(typeAfter('float64', 'string')).toBe('column "x" would change from float64 to string');
  expect(typeAfter('decimal(5,2)', 'decimal(5,3)')).toContain('would change');
  expect(typeAfter('string', 'int64', { declared: true })).toContain('would change');
});

describe('a column of numbers whose type changes between runs', () => {
  async function afterRuns(values, mode = 'append') {
    const p = await openPipeline();
    const runs = [];
    for (const [text, type] of values) {
      const transform = () => ({ out: frame([{ x: text }]).withColumns({ x: col('x').cast(type) }) });
      const out = dataset('out', { mode, ...(mode === 'upsert' && { key: ['x'] }) });
      runs.push(await p.run(defineJob({ name: 'numbers', drift: false, outputs: { out }, transform })));
    }
    return { run: runs.at(-1), lines: await p.lines('out') };
  }

  it.each(['append', 'upsert'])('gains decimal places and keeps every digit, in mode %s', async (mode) => {
    const values = [
      ['7', 'int64'],
      ['1.23', 'decimal(38,2)'],
      ['1.2345', 'decimal(38,4)'],
      ['2.5', 'decimal(38,2)'],
      ['1.2345', 'decimal(38,4)'],
    ];
    const repeated = mode === 'append' ? ['1.2345'] : [];
    expect((await afterRuns(values, mode)).lines).toEqual(['7.0000', '1.2300', ...repeated, '2.5000', '1.2345']);
  });

  it('stays a float that holds the decimals, and says so', async () => {
    const { run, lines } = await afterRuns([
      ['0.5', 'float64'],
      ['12.34', 'decimal(10,2)'],
    ]);
    expect(lines).toEqual(['0.5', '12.34']);
    expect(JSON.stringify(run)).toContain('stays float64');
  });

  it.each([
    [
      ['9'.repeat(36), 'decimal(38,2)'],
      ['1', 'decimal(38,4)'],
    ],
    [
      ['1', 'decimal(38,4)'],
      ['9'.repeat(36), 'decimal(38,2)'],
    ],
    [
      ['1', 'float64'],
      ['0.12345678901234567891', 'decimal(38,20)'],
    ],
  ])('is refused where %j and %j do not both fit', async (...values) => {
    const { run, lines } = await afterRuns(values);
    expect(JSON.stringify(run.error)).toContain('would lose digits');
    expect(lines).toHaveLength(1);
  });
});

describe.each(['append', 'upsert'])('lists and structs whose parts change between runs, in mode %s', (mode) => {
  async function afterRuns(...values) {
    const p = await openPipeline();
    const errors = [];
    const out = dataset('out', { mode, ...(mode === 'upsert' && { key: ['id'] }) });
    const run = (name, query, outputs) => {
      const transform = ({ rows }) => ({ out: sql(Object.assign(query, { raw: query }), ...(rows ? [rows] : [])) });
      return p.run(defineJob({ name, drift: false, transform, ...outputs }));
    };
    for (const [id, value] of values.entries())
      errors.push((await run('parts', [`SELECT ${id} AS id, ${value} AS x`], { outputs: { out } })).error?.message);
    const asText = { inputs: { rows: dataset('out') }, outputs: { out: dataset('text') } };
    await run('text', ['SELECT x::VARCHAR AS x FROM ', ' ORDER BY id'], asText);
    return { error: errors.find(Boolean), lines: await p.lines('text') };
  }

  it('keeps every digit of a list of decimals', async () => {
    const after = await afterRuns('[1.25]::DECIMAL(38,2)[]', '[0.0625]::DECIMAL(38,4)[]', '[]::VARCHAR[]', '[3]');
    expect(after).toEqual({ lines: ['[1.2500]', '[0.0625]', '[]', '[3.0000]'] });
  });

  it('matches fields by name as they come and go', async () => {
    const after = await afterRuns('[{a: 1}]', '[{b: true, a: 2.5::DOUBLE}]', '[{b: false}]', '[{b: NULL::TEXT, a: 4}]');
    const items = ["1.0, 'b': NULL", "2.5, 'b': true", "NULL, 'b': false", "4.0, 'b': NULL"];
    expect(after).toEqual({ lines: items.map((item) => `[{'a': ${item}}]`) });
  });

  it.each([
    ['{a: [1]}', "{a: ['007']}"],
    ['{a: [9007199254740993]}', '{a: [0.5::DOUBLE]}'],
  ])('refuses to alter a value of %s or %s', async (...values) => {
    const { error, lines } = await afterRuns(...values);
    expect(error).toContain('does not fit');
    expect(lines).toHaveLength(1);
  });
});
