import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Table, tableToIPC, Utf8, vectorFromArray } from 'apache-arrow';
import { describe, expect, it } from 'vitest';
import { writeParquet } from '../../src/formats/parquet.js';
import { col } from '../../src/frame/index.js';
import { schema } from '../../src/schema/schema.js';
import { t } from '../../src/schema/t.js';
import { scratch } from '../support/cli.js';
import { take, takeSources, typedSource } from '../support/reading.js';

const summary = ({ rejects }) => rejects.map(({ file, position, reason }) => `${file}:${position} ${reason}`);

describe('validation', () => {
  it('sets each bad row aside with its file, position and reason, in order, and counts every row once', async () => {
    const order = schema({
      id: t.int64().unique(),
      region: t.string().oneOf(['n', 's']),
      code: t
        .string()
        .pattern(/[A-Z]+/)
        .nullable(),
      amount: t.float64().min(0),
    }).rule('small in the south', col('region').eq('n').or(col('amount').lt(100)));
    const result = await take(
      {
        'a.csv': 'id,region,code,amount\n1,n,A,1\n2,n,,-1\nx,n,,1\n3,w,,1\n4,n,a,1\n5,,,1\n6,s,,100\n7,n,,1,1\n',
        'b.jsonl': '{"id":1,"region":"s","amount":9}\n{"id":2,"region":"s","code":null,"amount":3}\n',
      },
      order,
    );
    expect(summary(result)).toEqual([
      'a.csv:3 amount is below the minimum 0',
      'a.csv:4 id: "x" is not a number',
      'a.csv:5 region is not one of n, s',
      expect.stringMatching(/^a.csv:6 code does not match/),
      'a.csv:7 region is null',
      'a.csv:8 breaks the rule "small in the south"',
      'a.csv:9 5 fields, where the header has 4',
      'b.jsonl:1 id is not unique: an earlier row has the same',
    ]);
    expect(result.rejects[1].row).toEqual({ id: 'x', region: 'n', code: null, amount: '1' });
    expect(result).toMatchObject({
      read: 10,
      rejected: 8,
      rows: [
        ['1', 'n', 'A', '1.0'],
        ['2', 's', null, '3.0'],
      ],
    });
    expect(result.profile).toMatchObject({ rows: 2, columns: { amount: { mean: 2, min: 1 } } });
  });

  it('keeps the first row for each of several keys, and takes no two nulls as equal', async () => {
    const fields = { a: t.int64().nullable().unique(), b: t.int64().unique() };
    const { rows } = await take({ 'f.csv': 'a,b\n1,1\n1,2\n2,2\n3,2\n,4\n,5\n' }, fields);
    expect(rows).toEqual([
      ['1', '1'],
      ['2', '2'],
      [null, '4'],
      [null, '5'],
    ]);
  });

  it('fails for a missing column, naming the file and the columns that it has', async () => {
    await expect(
      take({ 'a.csv': 'id,amount\n1,2\n', 'b.csv': 'id,amout\n1,2\n' }, { amount: t.int64() }),
    ).rejects.toThrow(
      'b.csv has no column "amount" (found: id, amout). Rename the column, or mark it .nullable() in the schema.',
    );
  });

  it('fails where two columns could be the declared one', async () => {
    await expect(take({ 'f.csv': 'id,id\n1,2\n' }, { id: t.int64() })).rejects.toThrow('f.csv: both "id" and "id"');
  });

  it('reports extra columns and absent nullable ones, once for all files', async () => {
    const files = { 'a.csv': 'id,x\n1,2\n', 'b.csv': 'x,id\n3,4\n' };
    const { rows, notes } = await take(files, { id: t.int64(), note: t.string().nullable() });
    expect(rows).toEqual([
      ['1', null],
      ['4', null],
    ]);
    expect(notes).toEqual([expect.stringMatching(/^a.csv and 1 more: .*"x"/), expect.stringContaining('"note"')]);
  });

  it('gives no sources an empty relation with the declared types', async () => {
    expect(await take({}, { id: t.int64() })).toMatchObject({
      types: { id: 'int64' },
      rows: [],
      read: 0,
      profile: { rows: 0 },
    });
  });
});

describe('typed sources', () => {
  it.each([
    [t.int64(), '[2.0, 1.5, 1e30]::DOUBLE[]', '2'],
    [t.int32(), '[2, 2147483648]', '2'],
    [t.float64(), '[2, 9007199254740993]', '2.0'],
    [t.int64(), "['2', '00501', '1.5', '0x1F']", '2'],
    [t.decimal(20, 2), '[0.1, 0.125]::DOUBLE[]', '0.10'],
    [t.boolean(), '[1, 2]', 'true'],
    [t.date(), "['2026-04-03', '2026-04-03 10:00']::TIMESTAMP[]", '2026-04-03'],
    [t.date(), "['2026-04-03', '03/04/26']", '2026-04-03'],
    [t.date().format('DD/MM/YYYY'), "['03/04/2026', '04/25/2026', '03/04/26']", '2026-04-03'],
    [t.timestamp(), "['2026-04-03T10:00:00+02:00', 'epoch']", '2026-04-03 08:00:00'],
    [t.list(t.int64()), '[[2.0], [1.5]]::DOUBLE[][]', '[2]'],
    [t.string(), "['a', '\\xFF']::BLOB[]", 'a'],
  ])('are cast only where nothing is lost (%#)', async (x, values, first) => {
    const { rows, rejects, read } = await takeSources([await typedSource('s', `SELECT unnest(${values}) AS X`)], { x });
    expect(rows).toEqual([[first]]);
    expect(rejects.map(({ position }) => position)).toEqual(Array.from({ length: read - 1 }, (_, at) => at + 2));
    expect(rejects[0].reason).toMatch(/^x: ".+" does not fit /);
  });

  it('count and reject the nulls of Arrow files, of which only some have any', async () => {
    const arrow = (names) => tableToIPC(new Table({ name: vectorFromArray(names, new Utf8()) }));
    const files = { 'a.arrow': arrow(['x', 'y']), 'b.arrow': arrow(['z', null]) };
    expect((await take({ 'a.arrow': files['a.arrow'] })).profile.columns.name).toEqual({
      type: 'string',
      count: 2,
      nulls: 0,
    });
    expect((await take(files)).profile.columns.name).toMatchObject({ count: 3, nulls: 1 });
    expect(summary(await take(files, { name: t.string() }))).toEqual(['b.arrow:2 name is null']);
  });

  it('fails by name for a file whose damage shows only when its rows are read', async () => {
    const root = scratch();
    const sources = ['a.parquet', 'b.parquet'].map((name) => ({ name, location: join(root, name) }));
    const { relation } = await typedSource('', 'SELECT range AS id FROM range(1000)');
    for (const { location } of sources) await writeParquet(relation, location);
    writeFileSync(sources[1].location, readFileSync(sources[1].location).fill(0xff, 4, 60));
    await expect(takeSources(sources)).rejects.toThrow(/^b.parquet: /);
  });
});

describe('several sources with no schema', () => {
  it('are united by name, in a type that holds every value', async () => {
    const { types, rows } = await take({
      'a.csv': 'zip,n,big,at,blank\n10001,1,9007199254740993,2026-04-03,\n',
      'b.csv': 'Blank,At,BIG,N,Zip,late\n7,2026-04-03 10:00,0.5,1.5,00501,x\n',
    });
    expect(types).toEqual({
      zip: 'string',
      n: 'float64',
      big: 'string',
      at: 'timestamp',
      blank: 'int64',
      late: 'string',
    });
    expect(rows).toEqual([
      ['10001', '1.0', '9007199254740993', '2026-04-03 00:00:00', null, null],
      ['00501', '1.5', '0.5', '2026-04-03 10:00:00', '7', 'x'],
    ]);
  });

  it('keep the spelling of text inside lists and structs', async () => {
    const [a, b] = ['{"p":{"k":[1.10]}}', '{"p":{"k":["A1"]}}'];
    expect((await take({ 'a.jsonl': a, 'b.jsonl': b })).rows.flat()).toEqual(["{'k': [1.10]}", "{'k': [A1]}"]);
    expect((await take({ 'both.jsonl': `${b}\n${a}` })).rows.flat()).toEqual(["{'k': [A1]}", "{'k': [1.10]}"]);
  });

  it('unite nested values field by field', async () => {
    const { types, rows } = await take({ 'a.jsonl': '{"p":{"x":1}}', 'b.jsonl': '{"p":{"y":[2]}}' });
    expect([types.p, rows.flat()]).toEqual([
      'struct<x: int64, y: list<int64>>',
      ["{'x': 1, 'y': NULL}", "{'x': NULL, 'y': [2]}"],
    ]);
  });
});

describe('many small files', () => {
  it('keep their order, the columns from their names, and the positions of their bad rows', async () => {
    const ids = Array.from({ length: 100 }, (_, id) => id);
    const root = scratch(Object.fromEntries(ids.map((id) => [`${id}.csv`, `id\n${id}\n${id === 40 ? '7\n' : ''}`])));
    const sources = ids.map((id) => ({
      name: `${id}.csv`,
      location: join(root, `${id}.csv`),
      columns: [{ name: 'part', type: 'string', value: `it's ${id}` }],
    }));
    const result = await takeSources(sources, { id: t.int64().unique() });
    expect(result.rows).toEqual(ids.map((id) => [String(id), `it's ${id}`]));
    expect(summary(result)).toEqual([expect.stringMatching(/^40.csv:3 id is not unique/)]);
  });
});
