// biome-ignore-all lint/suspicious/noTemplateCurlyInString: they are the text of a job's file
import { expect, it } from 'vitest';
import { findMisuses } from '../../src/job/operators/find-misuses.js';
import { scratch } from '../support/cli.js';

const HEAD = `import * as tm from 'tidemark'; import { col, col as c, lit, sql, when, type Expr } from 'tidemark'; \
import paid, { isBig, above, perhaps, conditions } from './_all.js'; import * as shared from './_all.js'; \
const a = col('a'), b = col('b').gt(1);`;

const HELPERS = {
  'jobs/_all.ts': "export * from './_rules.js'; export { default } from './_rules.js'; export * from './_all.js';",
  'jobs/_rules.ts': `import { col } from 'tidemark';
    export default col('paid');
    export const isBig = col('amount').gt(100);
    export const conditions = { open: col('open'), late: () => col('late') };
    export function above(n) { if (n < 0) return isBig; return col('amount').gt(n); }
    export function perhaps(n) { if (n) return col('amount').gt(n); }`,
};

/** What is said about each line, which stands in a function of its own. */
function messagesFor(lines) {
  const source = [HEAD, ...lines.map((line, at) => `function f${at}(params, rows) { ${line} }`)].join('\n');
  const misuses = findMisuses(scratch({ ...HELPERS, 'jobs/a.ts': source }), ['jobs/a.ts']);
  const about = (at) => misuses.filter(({ line }) => line === `jobs/a.ts:${at + 2}`).map(({ message }) => message);
  return Object.fromEntries(lines.map((line, at) => [line, about(at)]));
}

it('reports operators on expressions, each with its line and cure', () => {
  const cures = {
    "col('a').gt(1) && col('b').lt(2)": 'a.and(b)',
    'b && params.flag': 'a.and(b)',
    'params.region && a.eq(params.region) && b': 'a.and(b)',
    "a.str.contains('x') || b": 'a.or(b)',
    "c('a') || 0": 'a.fillNull(b)',
    "tm.col('a') ?? 0": 'a.fillNull(b)',
    '!a.isNull()': 'a.not()',
    "b ? 'x' : 'y'": 'when(',
    'if (a.gt(1)) return rows;': 'when(',
    'if (params.flag && b) return rows;': 'when(',
    "switch (a) { case 'x': }": 'when(',
    'a > 5': 'a.gt(b)',
    '1 + a': 'a.add(b)',
    '-a': 'a.mul(-1)',
    'b & b': 'a.and(b)',
    '~b': 'a.not()',
    "a === 'x'": 'a.eq(b)',
    "col('a') !== params.region": 'a.ne(b)',
    'a == null': 'a.isNull()',
    'return `id-${a}`': 'concat(',
    "['x', 'y'].includes(col('a'))": 'a.isIn(',
    'Boolean(a)': "cast('boolean')",
    "when(b, 1).otherwise(2).eq(1) && (col('b') as any)": 'a.and(b)',
    'isBig && b': 'a.and(b)',
    'paid && b': 'a.and(b)',
    'above(1) && b': 'a.and(b)',
    'shared.isBig && b': 'a.and(b)',
    'conditions.open && b': 'a.and(b)',
    'conditions.late() && b': 'a.and(b)',
    'const { open } = conditions; open && b': 'a.and(b)',
    'let all = b; if (params.x) all = all && isBig;': 'a.and(b)',
    [`let all = b; ${'all = all.or(b); '.repeat(20)} all && b`]: 'a.and(b)',
    'let all = b; all &&= isBig;': 'a.and(b)',
    'let total = a; total += 1;': 'a.add(b)',
    'const either = params.x ? a : b; either && b': 'a.and(b)',
    '(x: Expr) => x.gt(1) && x.lt(5)': 'a.and(b)',
    '(x: Expr, y: Expr) => x || y': 'a.or(b)',
    '[b, isBig].reduce((x, y) => x && y)': 'a.and(b)',
    'params.names.map((name) => col(name)).reduce((x, y) => x || y)': 'a.or(b)',
    'const all = []; all.push(b); all.reduce((x, y) => x && y)': 'a.and(b)',
  };
  const expected = Object.entries(cures).map(([line, cure]) => [line, [expect.stringContaining(cure)]]);
  expect(messagesFor(Object.keys(cures))).toEqual(Object.fromEntries(expected));
});

it('leaves ordinary JavaScript alone', () => {
  const lines = [
    "params.region && col('region').eq(params.region)",
    '(params.region && a.eq(params.region)) || lit(true)',
    'const maybe = params.x ? a : undefined; maybe || lit(0); maybe ?? lit(0); if (!maybe) return; maybe && b',
    'const maybe = params.x && b; if (maybe) return rows;',
    'params.x ? a : b',
    'perhaps(params.n) || lit(true)',
    'let all; for (const name of params.names) all = all ? all.and(col(name)) : col(name);',
    'let all = b; if (params.x) all = undefined; all || lit(true)',
    'let all = b; [all] = params.list; all || lit(true)',
    'const extra: Expr | undefined = b; extra || lit(true)',
    'if (isBig) return rows.filter(isBig);',
    '(x?: Expr) => x || lit(0)',
    '(x: Expr) => x || lit(0)',
    '(x: Expr, y: Expr) => { if (x && y) return x.and(y); if (!x || !y) throw new Error(); }',
    '(col) => col(1) && col(2)',
    '(price) => price.gt(1) && price.lt(5)',
    '(a) => a > 1',
    '[a, b].filter((each) => each !== a); [a].includes(a); a === undefined',
    'const set = { x: b }; if (params.x) set.x = undefined; set.x || lit(true)',
    'const set = { x: b, ...params }; set.x || lit(true)',
    'const { x = 0 } = params; x || 1',
    'sql`SELECT ${a} FROM ${rows}`',
    "typeof a === 'object' && a instanceof Object",
    'a.gt(1 + params.tax).and(!params.flag)',
    '[params.x && b, isBig].filter(Boolean).reduce((x, y) => x.and(y))',
    '[true, false].reduce((x, y) => x && y)',
    'const x = y, y = x; x.z || 1',
  ];
  expect(messagesFor(lines)).toEqual(Object.fromEntries(lines.map((line) => [line, []])));
});

it('looks into the files that jobs import, and tells each fault once', () => {
  const root = scratch({
    'jobs/a.ts': "import '../lib/steps.js';",
    'jobs/b.mjs': "await import('../lib/steps.js'); import 'node:fs'; import 'absent';",
    'lib/steps.ts': "import { col } from 'tidemark';\n\nexport const both = col('a') &&\n  col('b');",
  });
  expect(findMisuses(root, ['jobs/a.ts', 'jobs/b.mjs'])).toMatchObject([{ line: 'lib/steps.ts:3' }]);
});
