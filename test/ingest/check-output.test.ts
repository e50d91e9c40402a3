import { expect, it } from 'vitest';
import { checkOutput } from '../../src/ingest/check-output.js';
import { schema } from '../../src/schema/schema.js';
import { t } from '../../src/schema/t.js';
import { contentOf, typedSource } from '../support/reading.js';

const { spec } = schema({ id: t.int64().unique(), share: t.float64().max(1) });
const check = async (sql) => contentOf(await checkOutput((await typedSource('', sql)).relation, spec));

it('gives the rows the order and the types of the schema', async () => {
  expect(await check('SELECT 0.5 AS share, 7::HUGEINT AS id')).toEqual({
    types: { id: 'int64', share: 'float64' },
    rows: [['7', '0.5']],
  });
});

it.each([
  ['SELECT 1 AS id', 'the rows have no column "share" (found: id)'],
  ['SELECT 1 AS id, 1 AS share, 1 AS more', 'the schema has no column "more"'],
  ['SELECT 1.5 AS id, 1 AS share', 'id: "1.5" does not fit int64 (1 row'],
  [
    'SELECT range AS id, range AS share FROM range(4)',
    'share is above the maximum 1 (2 rows, such as {"id":"2","share":"2.0"})',
  ],
  ['SELECT 1 AS id, 1 AS share FROM range(2)', 'id is not unique'],
])('refuses %s', async (sql, message) => {
  await expect(check(sql)).rejects.toThrow(message);
});
