import { expect, it } from 'vitest';
import { getEngine } from '../../src/frame/engine.js';
import { relationOf } from '../../src/frame/frame.js';
import { col, frame, schema, t } from '../../src/frame/index.js';
import { emptyRelation } from '../../src/frame/relation.js';
import { uniqueKeysOf, violations } from '../../src/schema/violations.js';

/** Why each row breaks the schema, after the schema has been through JSON as it is in the state. */
async function reasons(declared, rows) {
  const checks = violations(JSON.parse(JSON.stringify(declared.spec)));
  const { sql } = await relationOf(frame(rows, declared));
  const results = await (await getEngine()).rows(
    `SELECT [${checks.map((check) => check.sql)}] AS broken FROM (${sql})`,
  );
  return results.map(({ broken }) => checks.filter((_, at) => broken[at] !== false).map(({ reason }) => reason));
}

it.each([
  [t.string(), '', null, 'x is null'],
  [t.float64().min(0).nullable(), null, -0.1, 'x is below the minimum 0'],
  [t.float64().min(0), 0, Number.NaN, 'x is not a number'],
  [t.int64().max(2n ** 53n), 2n ** 53n, 2n ** 53n + 1n, 'x is above the maximum 9007199254740992'],
  [t.decimal(4, 2).min(0.1), '0.10', '0.09', 'x is below the minimum 0.1'],
  [t.date().min(new Date('2026-01-01')), '2026-01-01', '2025-12-31', 'x is below the minimum 2026-01-01'],
  [t.timestamp().max('2026-01-01'), '2026-01-01', '2026-01-01T00:00:01Z', 'x is above the maximum 2026-01-01'],
  [t.string().oneOf(["it's", 'b']).nullable(), "it's", 'B', "x is not one of it's, b"],
  [t.string().pattern(/[a-z]{2}/i), 'Ab', 'abc', 'x does not match (?i)[a-z]{2}'],
])('tells a good value from a bad one (%#)', async (x, good, bad, reason) => {
  expect(await reasons(schema({ x }), [{ x: good }, { x: bad }])).toEqual([[], [reason]]);
});

it('checks rules on whole rows, which null does not break', async () => {
  const stay = schema({ from: t.int32(), to: t.int32().nullable() }).rule('in order', col('to').gte(col('from')));
  expect(await reasons(stay, [{ from: 1, to: 1 }, { from: 1 }, { from: 2, to: 1 }])).toEqual([
    [],
    [],
    ['breaks the rule "in order"'],
  ]);
});

it('builds new schemas and leaves the old ones alone', () => {
  const base = schema({ id: t.int64().unique(), a: t.string() });
  const wider = base.extend({ a: t.date().format('DD/MM/YYYY'), b: t.string().sensitive() }).unique('a', 'b');
  expect(uniqueKeysOf(base.spec)).toEqual([['id']]);
  expect(uniqueKeysOf(wider.spec)).toEqual([['id'], ['a', 'b']]);
  expect(wider.spec.columns.slice(1)).toEqual([
    { name: 'a', type: 'date', nullable: false, format: 'DD/MM/YYYY' },
    { name: 'b', type: 'string', nullable: false, sensitive: true },
  ]);
});

it('spells every type so that the engine gives it back', async () => {
  const odd = t.struct({ 'a, "b": <c>': t.list(t.decimal(38, 9)), select: t.struct({ x: t.binary() }) });
  const { sql, columns } = emptyRelation([
    ...schema({ odd, list: t.list(odd), at: t.timestamp() }).spec.columns,
    { name: 'map', type: 'map<string, list<uint8>>' },
  ]);
  expect(await (await getEngine()).describe(sql)).toEqual(columns);
});

it.each([
  [() => schema({ id: t.int64 }), '"id" needs a type'],
  [() => schema({ id: t.int64(), ID: t.int64() }), 'differ only in case'],
  [() => t.string().min(1), 'min() is for numbers, dates and timestamps, not for string'],
  [() => t.int32().oneOf(['a']), "expected int32, found 'a'"],
  [() => t.string().pattern(/a(?=b)/), 'looks ahead'],
  [() => t.decimal(40, 2), '1 to 38 digits'],
  [() => t.list(t.int32().min(0)), 'no effect inside a list'],
  [() => schema({ a: t.int32() }).rule('r', col('b').gt(0)), 'rule "r": there is no column "b" (found: a)'],
  [() => schema({ a: t.int32() }).rule('r', col('a').sum().gt(0)), 'cannot hold an aggregate'],
  [() => schema({ a: t.int32() }).rule('r', (row) => row.a > 0), 'expected an expression'],
])('refuses a wrong declaration (%#)', (declare, message) => {
  expect(declare).toThrow(message);
});
