import { join } from 'node:path';
import fc from 'fast-check';
import { files } from 'tidemark';
import { expect, it } from 'vitest';
import { listFiles } from '../../src/datasets/listing.js';
import { exportRelation } from '../../src/formats/export/export-relation.js';
import { AS_EXPORTED } from '../../src/formats/export/read-back.js';
import { readFile } from '../../src/formats/read-file.js';
import { readSqlite } from '../../src/formats/read-sqlite.js';
import { literalRelation } from '../../src/frame/literal-frame.js';
import { SharedReads } from '../../src/job/inputs/shared-reads.js';
import { resolveInput } from '../../src/job/resolve-sources.js';
import { reading } from '../../src/run/data/select-files.js';
import { schema } from '../../src/schema/schema.js';
import { t } from '../../src/schema/t.js';
import { scratch } from '../support/cli.js';
import { draws } from '../support/draws.js';
import { contentOf, takeSources } from '../support/reading.js';
import { rowsOf } from './rows-of.js';

const moment = fc.date({ min: new Date('0001-01-01'), max: new Date('9999-01-01'), noInvalidDate: true });
const WORDS = ['', ' ', 'New York', '.net', '..', '_SUCCESS', 'a.tmp', '50%25', 'a/b=c', '__HIVE_DEFAULT_PARTITION__'];
const LAYOUT = [
  'Total',
  '# 1',
  'sep=;',
  'a;b',
  'a|b',
  'a\tb',
  '{"a":1}',
  '<html>',
  'NULL',
  '00501',
  'NaN',
  'a',
  'b',
  'c',
];
const text = fc.oneof(
  fc.constantFrom(...WORDS, '東京'.repeat(20)),
  fc.constantFrom(...LAYOUT),
  fc.string({ unit: fc.constantFrom(...'",;\t\r\n\\\' =é😀a0\ufeff\u00a0') }),
  fc.string({ unit: 'grapheme', maxLength: 4 }),
);

/** Each type's field, its values, and the format of a part of a pattern that gives it. */
const TYPES = {
  text: [t.string(), text, ''],
  moreText: [t.string(), text, ''],
  int32: [t.int32(), fc.integer(), ':int'],
  int64: [t.int64(), fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n }), ':int'],
  float: [
    t.float64(),
    fc.oneof(fc.double(), fc.constantFrom(1.234, Number.NaN, -Infinity)).map((each) => each + 0),
    '',
  ],
  decimal: [t.decimal(20, 3), fc.integer().map((each) => (each / 1000).toFixed(3)), ''],
  boolean: [t.boolean(), fc.boolean(), ''],
  date: [t.date(), moment.map((date) => date.toISOString().slice(0, 10)), ':YYYY-MM-DD'],
  timestamp: [t.timestamp(), moment, ':YYYY-MM-DDTHH:mm:ssZ'],
  binary: [t.binary().format('base64'), fc.uint8Array({ maxLength: 4 }), ''],
  list: [t.list(t.string()), fc.array(text, { maxLength: 2 }), ''],
  struct: [
    t.struct({ n: t.float64(), at: t.timestamp() }),
    fc.record({ n: fc.double().map((each) => each + 0), at: moment }),
    '',
  ],
};

const NAMES = ['a', 'b', 'c', 'd'];
const table = fc.array(fc.constantFrom(...Object.keys(TYPES)), { minLength: 1, maxLength: 4 }).chain((types) =>
  fc.record({
    types: fc.constant(types),
    rows: fc.array(fc.tuple(...types.map((type) => fc.option(TYPES[type][1], { freq: 4 }))), {
      minLength: 1,
      maxLength: 4,
    }),
    folders: fc.nat(Math.min(2, types.length - 1)),
    isTyped: fc.boolean(),
  }),
);

const sourcesOf = async (root, source) =>
  reading(resolveInput('rows', files(source), false, 0), await listFiles(root, source), {
    shared: new SharedReads(),
  }).open();
const sorted = (rows) => rows.map((row) => JSON.stringify(row)).sort();

it.each(['parquet', 'csv'])(
  'partitions of %s give back awkward keys, and rows that look like layout',
  async (format) => {
    const root = scratch();
    const { spec } = schema(
      Object.fromEntries(NAMES.map((name) => [name, (name === 'b' ? t.date() : t.string()).nullable()])),
    );
    const rows = [
      ...[null, '', 'New York', '.net', '東京'.repeat(20)].map((a) => ({ a, b: null, c: null, d: null })),
      ...['c', 'Total'].map((c) => ({ a: 'x', b: '2026-01-02', c, d: 'd' })),
    ];
    const relation = await literalRelation(rows, spec.columns);
    await exportRelation(relation, root, { format, partitionBy: ['a', 'b'] });
    const back = await takeSources(await sourcesOf(root, `a={a}/b={b:YYYY-MM-DD}/*.${format}`), { spec });
    expect(sorted(back.rows)).toEqual(sorted((await contentOf(relation)).rows));
  },
);

it.each([
  ['out.parquet', {}],
  ['out.arrow', {}],
  ['out.csv', {}],
  ['out.tsv.gz', {}],
  ['out.csv', { delimiter: ';' }],
  ['out.jsonl', {}],
  ['out.sqlite', {}],
])('an export to %s with %o reads back equal, in any partitions', async (name, options) => {
  const isSqlite = name === 'out.sqlite';
  const property = fc.asyncProperty(table, async ({ types, rows, folders, isTyped }) => {
    const root = scratch();
    const { spec } = schema(Object.fromEntries(types.map((type, at) => [NAMES[at], TYPES[type][0].nullable()])));
    // What the docs name as lost: SQLite has no NaN, and a lone column of CSV has one spelling for null and nothing.
    const isLone = name.includes('sv') && types.length - folders === 1 && /text|binary/i.test(types.at(-1));
    const isLost = (row) => (isSqlite ? row.some(Number.isNaN) : isLone && row.at(-1) === null);
    const records = rows
      .filter((row) => !isLost(row))
      .map((row) => Object.fromEntries(row.map((value, at) => [NAMES[at], value])));
    const relation = await literalRelation(records, spec.columns);
    const partitionBy = isSqlite ? [] : NAMES.slice(0, folders);
    await exportRelation(relation, join(root, name), { ...options, partitionBy });

    const parts = partitionBy.map((column, at) => `/${column}={${column}${isTyped ? TYPES[types[at]][2] : ''}}`);
    const source = parts.length > 0 ? `${name}${parts.join('')}/*` : name;
    const sources = isSqlite
      ? [{ name, relation: await readSqlite(join(root, name), 'SELECT * FROM out') }]
      : await sourcesOf(root, source);
    const back = await takeSources(sources, { spec }, partitionBy.length > 0 ? {} : AS_EXPORTED);
    const expected = (await contentOf(relation)).rows;
    expect([back.rejects, sorted(back.rows)]).toEqual([[], sorted(expected)]);
  });
  await fc.assert(property, { ...draws(1, 5), endOnFailure: true });
});

it.each(['out.parquet', 'out.arrow', 'out.csv', 'out.tsv.gz', 'out.jsonl', 'out.jsonl.gz'])(
  '%s keeps neighbouring 64-bit ids apart without a schema',
  async (name) => {
    const rows = [{ id: 9007199254740992n }, { id: 9007199254740993n }];
    const location = join(scratch(), name);
    await exportRelation(await literalRelation(rows), location);
    expect(await rowsOf(readFile(location))).toEqual(rows);
  },
);
