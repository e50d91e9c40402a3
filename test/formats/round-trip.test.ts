import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { exportRelation } from '../../src/formats/export/export-relation.js';
import { readFile } from '../../src/formats/read-file.js';
import { readSqlite } from '../../src/formats/read-sqlite.js';
import { literalRelation } from '../../src/frame/literal-frame.js';
import { ingest } from '../../src/ingest/ingest.js';
import { schema } from '../../src/schema/schema.js';
import { t } from '../../src/schema/t.js';
import { scratch } from '../support/cli.js';
import { rowsOf } from './rows-of.js';

const { spec } = schema({
  id: t.int64(),
  text: t.string().nullable(),
  amount: t.float64().nullable(),
  flag: t.boolean().nullable(),
  day: t.date().nullable(),
  seen: t.timestamp().nullable(),
});
const moment = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-01-01'), noInvalidDate: true });
const awkward = fc.string({ unit: fc.constantFrom(...'",;\t\r\n\\\' =é😀a0') });
const row = fc.record(
  {
    id: fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }),
    text: fc.option(fc.oneof(awkward, fc.string({ unit: 'grapheme' }), fc.constantFrom('NULL', '00501', 'NaN'))),
    amount: fc.option(fc.double().map((value) => value + 0)),
    flag: fc.option(fc.boolean()),
    day: fc.option(moment.map((date) => date.toISOString().slice(0, 10))),
    seen: fc.option(moment),
  },
  { noNullPrototype: true },
);

const FILES = ['out.parquet', 'out.arrow', 'out.csv', 'out.tsv.gz', 'out.jsonl', 'out.jsonl.gz'];

it.each([...FILES, 'out.sqlite'])('%s gives back the rows that went in', async (name) => {
  const folder = scratch();
  const location = join(folder, name);
  const sqlite = !FILES.includes(name);
  const property = fc.asyncProperty(fc.array(row, { maxLength: 30, size: 'max' }), async (rows) => {
    await exportRelation(await literalRelation(rows, spec.columns), location);
    const source = sqlite
      ? { name, relation: await readSqlite(location, 'SELECT * FROM out') }
      : { name, location, columns: [] };
    const { relation } = await ingest([source], { schema: spec, options: {}, rejectsFile: join(folder, 'rejects') });
    // SQLite has no NaN.
    const kept = rows.map((each) => (sqlite && Number.isNaN(each.amount) ? { ...each, amount: null } : each));
    expect(await rowsOf(relation)).toEqual(kept);
  });
  await fc.assert(property, { seed: 1, numRuns: 10, endOnFailure: true });
});

it.each(FILES)('%s keeps neighbouring 64-bit ids apart without a schema', async (name) => {
  const rows = [{ id: 9007199254740992n }, { id: 9007199254740993n }];
  const location = join(scratch(), name);
  await exportRelation(await literalRelation(rows), location);
  expect(await rowsOf(readFile(location))).toEqual(rows);
});
