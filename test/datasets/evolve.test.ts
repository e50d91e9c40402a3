import { col, dataset, defineJob, frame } from 'tidemark';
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
