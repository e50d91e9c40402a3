import fc from 'fast-check';
import { expect, it } from 'vitest';
import { listFiles } from '../../src/datasets/listing.js';
import { parsePattern } from '../../src/datasets/pattern.js';
import { TidemarkError } from '../../src/support/errors.js';
import { scratch } from '../support/cli.js';

const NAMES = [
  'in/a.csv',
  'in/b.tsv',
  'in/.a.csv',
  'in/a.csv.part',
  'in/2026/c.csv',
  'in/a (1).csv',
  'in/[x].csv',
  'top.csv',
];

it.each([
  ['in/*.csv', ['in/[x].csv', 'in/a (1).csv', 'in/a.csv']],
  ['./in/?.{csv,tsv}', ['in/a.csv', 'in/b.tsv']],
  ['in/**/[ac].csv', ['in/2026/c.csv', 'in/a.csv']],
  ['in/* (1).csv', ['in/a (1).csv']],
  ['in/a (1).csv', ['in/a (1).csv']],
  ['in/[x].csv', ['in/[x].csv']],
  ['in/{year:YYYY}/{name}.csv', ['in/2026/c.csv']],
  ['*.csv', ['top.csv']],
  ['nowhere/*.csv', []],
  ['in', []],
])('%s matches %j', async (pattern, expected) => {
  const root = scratch(Object.fromEntries(NAMES.map((name) => [name, 'x'])));
  expect((await listFiles(root, pattern)).map(({ name }) => name)).toEqual(expected);
});

it('turns parts of a name into typed values', () => {
  const { valuesOf, matches } = parsePattern('in/{region}/{day:DD.MM.YYYY}_{at:YYYYMMDD_HHmm}-{n:int}.csv');
  expect(valuesOf("côte d'or/29.02.2024_20240301_0930-007.csv")).toEqual([
    { name: 'region', type: 'string', value: "côte d'or" },
    { name: 'day', type: 'date', value: '2024-02-29' },
    { name: 'at', type: 'timestamp', value: '2024-03-01 09:30:00' },
    { name: 'n', type: 'int64', value: '007' },
  ]);
  expect(matches('x/29x02x2024_20240301_0930-7.csv')).toBe(false);
  expect(() => valuesOf('x/30.02.2024_20240301_0930-7.csv')).toThrow('"30.02.2024" in its name is no date');
});

it.each([
  ['{a}/{a}.csv', 'names {a} twice'],
  ['{day:MMDD}.csv', '"MMDD" is not a format'],
  ['in/{day:YYYYMMDD.csv', 'unmatched or malformed'],
  ['*a*a*a*a*a*a*a*b', 'more than 6 wildcards'],
])('refuses %s', (pattern, message) => expect(() => parsePattern(pattern)).toThrow(message));

it('ends any pattern and name in a result or a clear error', () => {
  const pieces = [...'*?[]{}()!/\\,.a|+@^$"-:', '**', '{x}', '{d:YYYYMM}', '{n:int}', '2026', '13', '..'];
  const text = fc.string({ unit: fc.constantFrom(...pieces), maxLength: 14 });
  const property = fc.property(text, text, (pattern, path) => {
    try {
      const parsed = parsePattern(pattern);
      return !parsed.matches(path) || parsed.valuesOf(path).length === parsed.columns.length;
    } catch (error) {
      return error instanceof TidemarkError;
    }
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});
