import { describe, expect, it } from 'vitest';
import { col, schema, t } from '../../src/index.js';
import { breakingChanges } from '../../src/schema/compatibility.js';

function changes(rule, ...versions) {
  const labelled = versions.map(({ spec }, at) => ({ label: `v${at + 1}`, spec }));
  return breakingChanges(labelled.slice(0, -1), labelled.at(-1), rule);
}

const one = (field) => schema({ x: field });
const pair = schema({ x: t.int64(), y: t.int64() });

describe('a stricter schema', () => {
  it.each([
    [one(t.int64()), pair, 'column "y" is required in v2, but absent in v1'],
    [one(t.int64()), one(t.int32()), 'column "x" is int32 in v2, but int64 in v1'],
    [one(t.decimal(10, 2)), one(t.decimal(9, 2)), 'column "x" is decimal(9,2) in v2, but decimal(10,2) in v1'],
    [one(t.int64().nullable()), one(t.int64()), 'column "x" is required in v2, but nullable in v1'],
    [one(t.int64().min(9)), one(t.int64().min(10)), 'column "x" is at least 10 in v2, but not in v1'],
    [one(t.int64().max(2n ** 53n + 1n)), one(t.int64().max(2n ** 53n)), 'is at most 9007199254740992 in v2'],
    [one(t.date()), one(t.date().min('2026-01-01')), 'is at least 2026-01-01 in v2'],
    [one(t.string().oneOf(['a', 'b'])), one(t.string().oneOf(['a'])), 'is one of a in v2, but may be b in v1'],
    [one(t.string()), one(t.string().pattern(/\d+/)), 'matches \\d+ in v2'],
    [pair.unique('x', 'y'), pair.unique('x'), '(x) is unique in v2, but not in v1'],
    [pair, pair.rule('ordered', col('x').lt(col('y'))), 'rule "ordered" holds in v2, but not in v1'],
  ])('%#: breaks backward, and forward only when the order is turned', (loose, strict, reason) => {
    expect(changes('backward', loose, strict)).toEqual([expect.stringContaining(reason)]);
    expect(changes('forward', loose, strict)).toEqual([]);
    expect(changes('backward', strict, loose)).toEqual([]);
    expect(changes('forward', strict, loose)).toHaveLength(1);
    expect(changes('full', strict, loose)).toHaveLength(1);
    expect(changes('none', loose, strict)).toEqual([]);
  });
});

it('lets a nullable column come and go, and a mark or a spelling of a bound change', () => {
  const plain = one(t.int64().min(5).oneOf([5, 6]));
  const more = schema({ x: t.int64().min(5n).oneOf([6n, 5n]).sensitive(), note: t.string().nullable() });
  expect(changes('full-transitive', plain, more, plain)).toEqual([]);
});

it('looks past the last version only under a transitive rule', () => {
  const base = one(t.int64());
  const versions = [base.extend({ y: t.string().nullable() }), base, base.extend({ y: t.date().nullable() })];
  expect(changes('full', ...versions)).toEqual([]);
  expect(changes('backward-transitive', ...versions)).toEqual(['column "y" is date in v3, but string in v1']);
  expect(changes('forward-transitive', ...versions)).toEqual(['column "y" is string in v1, but date in v3']);
});
