import { expect, it } from 'vitest';
import { scratch, tidemark } from '../support/cli.js';

it('profiles a file, as JSON or as a table, and warns on standard error', async () => {
  const root = scratch({ 'f.csv': 'Sales\n\nregion;amount\nnorth;1,5\nsouth;2,5\nnorth;\n' });
  const [json, table] = await Promise.all([
    tidemark(root, ['profile', 'f.csv', '--json']),
    tidemark(root, ['profile', 'f.csv']),
  ]);
  expect(JSON.parse(json.stdout)).toEqual({
    rows: 3,
    columns: {
      region: { type: 'string', count: 3, nulls: 0, categories: ['north', 'south'] },
      amount: { type: 'float64', count: 2, nulls: 1, mean: 2, stddev: Math.sqrt(0.5), min: 1.5, max: 2.5, outliers: 0 },
    },
  });
  expect(json.stderr).toContain('f.csv: the header is taken from line 3');
  expect(table.stdout).toMatch(/amount +float64 +2 +1 +2 +0.7071067812 +1.5 +2.5 +0\n\n3 rows/);
});
