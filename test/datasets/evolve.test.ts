import { expect, it } from 'vitest';
import { evolve } from '../../src/datasets/evolve.js';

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
