import { linkSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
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

const namesIn = async (root, pattern) => (await listFiles(root, pattern)).map(({ name }) => name);

it.each([
  ['**', ['_id=1/part-0.csv', '_new.csv', 'line\nend.csv']],
  ['*/part-*', ['_id=1/part-0.csv']],
  ['**/*.{csv,part}', ['_id=1/part-0.csv', '_id=1/part-1.csv.part', '_new.csv', 'line\nend.csv']],
  ['*/_SUCCESS', ['_id=1/_SUCCESS']],
  ['_temporary/**', ['_temporary/0/part-0.csv']],
])('%s passes over the markers and unfinished files that it does not spell out', async (pattern, expected) => {
  const data = ['_id=1/part-0.csv', '_new.csv', 'line\nend.csv'];
  const markers = ['_id=1/_SUCCESS', '_committed_42', 'day=1_$folder$', '~$book.csv', '__MACOSX/a.csv'];
  const unfinished = ['_temporary/0/part-0.csv', '_id=1/part-1.csv.part', 'a.csv._COPYING_', 'a.csv.tmp', 'a.csv~'];
  const root = scratch(Object.fromEntries([...data, ...markers, ...unfinished].map((name) => [name, 'x'])));
  expect(await namesIn(root, pattern)).toEqual(expected);
});

it.each([
  ['{run}/*.csv', ['run-2/a.csv']],
  ['{run}/{n:int}.txt', ['run-2/1.txt', 'run-2/2.txt']],
  ['latest/*.csv', ['latest/a.csv']],
])('%s gives a linked file once, unless the names differ in a number or date', async (pattern, expected) => {
  const root = scratch({ 'run-2/a.csv': 'x', 'run-2/1.txt': 'x' });
  symlinkSync('run-2', join(root, 'latest'));
  symlinkSync('1.txt', join(root, 'run-2/2.txt'));
  linkSync(join(root, 'run-2/a.csv'), join(root, 'run-2/b.csv'));
  expect(await namesIn(root, pattern)).toEqual(expected);
});

it.runIf(process.platform === 'linux')('refuses a matching name that is not UTF-8', async () => {
  const root = scratch({ 'a.txt': 'x' });
  writeFileSync(Buffer.concat([Buffer.from(root), Buffer.from('/caf\xe9.csv', 'latin1')]), 'x');
  expect(await namesIn(root, '*.txt')).toEqual(['a.txt']);
  await expect(listFiles(root, '*.csv')).rejects.toThrow('caf\uFFFD.csv: its name is not UTF-8');
});

it.each([
  ['b-{n:int}.csv', ['b-9.csv', 'b-010.csv', 'b-999999999.csv', 'b-1700000000000000000.csv']],
  ['b-*.csv', ['b-9.csv', 'b-10.csv', 'b-202601011200.csv', 'b-20260102.csv']],
  ['{day:DD.MM.YYYY}_*', ['31.12.2025_2', '31.12.2025_10', '01.01.2026_1']],
  ['n={n:int}/*', ['n=__HIVE_DEFAULT_PARTITION__/a', 'n=-10/a', 'n=-9/a', 'n=0/a']],
])('%s puts %j in order', (pattern, paths) => {
  const { inOrder, matches } = parsePattern(pattern);
  const files = paths.filter(matches).map((path) => ({ path }));
  expect(inOrder(files.toReversed()).map(({ path }) => path)).toEqual(paths);
});

it.each([
  ['c={c}/*', 'c=New%20York/f', 'New York'],
  ['c={c}/*', 'c=100%+%de/f', '100%+%de'],
  ['c={c}/*', 'c=/f', ''],
  ['c={c}/*', 'c=.net/f', '.net'],
  ['c={c:YYYY-MM-DD}/*', 'c=__HIVE_DEFAULT_PARTITION__/f', null],
  ['c={c:YYYY-MM-DD HH:mm:ss}/*', 'c=2026-01-02 03%3A04%3a05.25/f', '2026-01-02 03:04:05.25'],
  ['{c}/*', 'New%20York/f', 'New%20York'],
])('%s reads %s as %j', (pattern, path, value) => {
  expect(parsePattern(pattern).valuesOf(path)).toMatchObject([{ value }]);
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
