import { hash } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { gunzipSync } from 'node:zlib';
import { tableFromIPC } from 'apache-arrow';
import Database from 'better-sqlite3';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readArrow } from '../../src/formats/arrow/read-arrow.js';
import { toArrowTable } from '../../src/formats/arrow/to-arrow-table.js';
import { exportRelation } from '../../src/formats/export/export-relation.js';
import { partitionPath } from '../../src/formats/export/partition-path.js';
import { writeRows } from '../../src/formats/export/write-rows.js';
import { planExport } from '../../src/formats/export-options.js';
import { readParquet } from '../../src/formats/parquet.js';
import { scratch, writeFiles } from '../support/cli.js';
import { printed, relationOfSql, rowsOf } from './rows-of.js';

const FAILS_LATE =
  "SELECT CASE WHEN range < 10000 THEN repeat('x', 1000) || range ELSE error('late fault') END AS n FROM range(10001)";
const exported = async (sql, ...rest) => exportRelation(await relationOfSql(sql), ...rest);
const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(folder.length + 1))
    .sort();

describe('text', () => {
  // biome-ignore format: a case to a line
  it.each([
    ['9007199254740993', '9007199254740993', '9007199254740993'],
    ['170141183460469231731687303715884105727', '170141183460469231731687303715884105727', '170141183460469231731687303715884105727'],
    ['(-0.5)::DECIMAL(2,2)', '-0.50', '-0.50'],
    ['0.1::FLOAT', '0.1', '0.1'],
    ["'nan'::DOUBLE", '"NaN"', 'NaN'],
    ["[{x: '-inf'::DOUBLE}, NULL]", '[{"x":"-Infinity"},null]', '"[{""x"":""-Infinity""},null]"'],
    ["TIMESTAMPTZ '2026-01-02 03:04:05.5+01'", '"2026-01-02T02:04:05.5Z"', '2026-01-02T02:04:05.5Z'],
    ["MAP {DATE '2026-01-02': []::INT[]}", '{"2026-01-02":[]}', '"{""2026-01-02"":[]}"'],
    ["'\\xFF'::BLOB", '"/w=="', '/w=='],
    ["e'a\"\\n'", '"a\\"\\n"', '"a""\n"'],
    ["''", '""', '""'],
    [`[[[[[[{x: 'nan'::DOUBLE, y: '"NaN'}]]]]]]`, '[[[[[[{"x":"NaN","y":"\\"NaN"}]]]]]]', '"[[[[[[{""x"":""NaN"",""y"":""\\""NaN""}]]]]]]"'],
    ['NULL::VARCHAR', 'null', ''],
  ])('spells %s', async (value, json, csv) => {
    const relation = relationOfSql(`SELECT 1 AS "a,""b", ${value} AS v`);
    expect(await printed(relation, 'jsonl')).toBe(`{"a,\\"b":1,"v":${json}}\n`);
    expect(await printed(relation, 'csv')).toBe(`"a,""b",v\n1,${csv}\n`);
  });

  it('writes one JSON array, even of nothing', async () => {
    expect(JSON.parse(await printed(relationOfSql('FROM range(5000)'), 'json'))).toHaveLength(5000);
    expect(JSON.parse(await printed(relationOfSql('FROM range(0)'), 'json'))).toEqual([]);
  });

  it('disarms formulas for a spreadsheet, and leaves numbers alone', async () => {
    const relation = relationOfSql(`SELECT -1 AS "=n", unnest(['=1+1', ' @A1', e'\\tx', '-a', 'a;=b', 'a=b']) AS text`);
    const lines = ["'=n,text", "-1,'=1+1", "-1,' @A1", `-1,"'\tx"`, "-1,'-a", '-1,"a;=b"', '-1,a=b', ''];
    expect((await printed(relation, 'csv', { spreadsheetSafe: true })).split('\n')).toEqual(lines);
    expect(await printed(relation, 'csv')).toContain('\n-1,=1+1\n');
  });

  it('waits for a slow destination', async () => {
    let mostWaiting = 0;
    let received = 0;
    const slow = new Writable({
      write(bytes, _, done) {
        mostWaiting = Math.max(mostWaiting, this.writableLength);
        received += bytes.length;
        setImmediate(() => setImmediate(done));
      },
    });
    await writeRows(await relationOfSql('FROM range(200000)'), 'jsonl', slow);
    expect(mostWaiting).toBeLessThan(received / 20);
  });
});

describe('Arrow and Parquet', () => {
  const EVERY_TYPE = `SELECT range::TINYINT AS i8, 18446744073709551615::UBIGINT AS u64, 9007199254740993::HUGEINT AS sum,
    range % 2 = 0 AS flag, -1.5::DECIMAL(4,1) AS small, 1.5::DECIMAL(30,5) AS wide, 0.1::FLOAT AS f32, DATE '1969-12-31' AS day,
    TIME '01:02:03.000004' AS time, TIMESTAMP_NS '2026-01-01 00:00:00.000000001' AS ns, INTERVAL '1 month 2 days 3 seconds' AS span,
    '\\x00'::BLOB AS bytes, []::VARCHAR[] AS none, MAP {'k': [range, NULL]} AS map, list_reverse(range(range))[2:] AS sliced,
    CASE WHEN range > 1 THEN [{name: repeat('long', range), seen: TIMESTAMP '2026-01-01'}, NULL] END AS nested FROM range(6)`;

  it.each([
    ['out.arrow', readArrow],
    ['out.parquet', (path) => readParquet([path])],
  ])('%s keeps every type', async (name, read) => {
    const [relation, path] = [await relationOfSql(EVERY_TYPE), join(scratch(), name)];
    await exportRelation(relation, path);
    expect(await printed(read(path), 'jsonl')).toBe(await printed(relation, 'jsonl'));
    expect((await read(path)).columns).toEqual(relation.columns.with(2, { name: 'sum', type: 'decimal(38,0)' }));
  });

  it('gives the Arrow library a table, a file and a stream that agree', async () => {
    const relation = await relationOfSql("SELECT range AS id, ['item number ' || range] AS tags FROM range(3000)");
    const path = join(scratch(), 'out.arrow');
    await exportRelation(relation, path);
    const pieces = [];
    await writeRows(relation, 'arrow', new Writable({ write: (bytes, _, done) => done(null, pieces.push(bytes)) }));
    for (const table of [
      await toArrowTable(relation),
      tableFromIPC(readFileSync(path)),
      tableFromIPC(Buffer.concat(pieces)),
    ]) {
      expect([table.numRows, table.get(2999).id, [...table.get(2999).tags]]).toEqual([
        3000,
        2999n,
        ['item number 2999'],
      ]);
    }
  });

  it('keeps the columns of no rows', async () => {
    const path = join(scratch(), 'out.arrow');
    await exported('FROM range(0)', path);
    expect(await readArrow(path)).toMatchObject({ rows: 0, columns: [{ name: 'range', type: 'int64' }] });
    expect((await toArrowTable(await relationOfSql('FROM range(0)'))).schema.names).toEqual(['range']);
  });

  it('reads a Parquet path literally', async () => {
    const folder = join(scratch(), "day=1/it's");
    await exported('SELECT 1 AS n', join(folder, '[a]*.parquet'));
    await exported('SELECT 2 AS n', join(folder, 'a.parquet'));
    expect(await rowsOf(readParquet([join(folder, '[a]*.parquet')]))).toEqual([{ n: 1 }]);
  });

  it('names a Parquet file that is cut short', async () => {
    const path = join(scratch({ 'a.parquet': 'PAR1 and then nothing' }), 'a.parquet');
    await expect(readParquet([path], 'inbox/a.parquet')).rejects.toThrow(
      /^inbox\/a.parquet: cannot be read as Parquet/,
    );
  });
});

describe('a file', () => {
  it.each(['out.csv', 'out.parquet', 'out.arrow', 'out.db'])(
    '%s stays as it was when its export fails',
    async (name) => {
      const folder = scratch();
      await exported('SELECT 1 AS n', join(folder, name));
      const before = readFileSync(join(folder, name));
      await expect(exported(FAILS_LATE, join(folder, name))).rejects.toThrow('late fault');
      expect([filesIn(folder), readFileSync(join(folder, name))]).toEqual([[name], before]);
    },
  );

  it('takes its format, delimiter and compression from its name', async () => {
    const path = join(scratch(), 'a.b.TSV.gz');
    await exported('SELECT 1 AS a, 2 AS b', path);
    expect(String(gunzipSync(readFileSync(path)))).toBe('a\tb\n1\t2\n');
  });

  it.each([
    ['out.txt', {}, 'tells no format'],
    ['out.parquet.gz', {}, 'gzip is for csv, jsonl, not parquet'],
    ['out.db', { partitionBy: ['a'] }, 'partitionBy is for'],
    ['out.jsonl', { spreadsheetSafe: true }, 'spreadsheetSafe is for csv'],
  ])('refuses %s with %o', (path, options, message) => {
    expect(() => planExport(path, options)).toThrow(message);
  });
});

describe('partitions', () => {
  const options = { format: 'csv', partitionBy: ['day', 'kind'] };
  const rows = (...values) => `FROM (VALUES ${values.join(', ')}) AS rows(day, kind, n)`;

  it('writes a folder for each, in the order of the rows', async () => {
    const folder = scratch();
    await exported(
      rows("(DATE '2026-01-02', '../a', 2)", "(NULL, '', 3)", "(DATE '2026-01-02', '../a', 1)"),
      folder,
      options,
    );
    const files = [
      'day=2026-01-02/kind=..%2Fa/part-tidemark.csv',
      'day=__HIVE_DEFAULT_PARTITION__/kind=/part-tidemark.csv',
    ];
    expect(filesIn(folder)).toEqual(files);
    expect(files.map((file) => readFileSync(join(folder, file), 'utf8'))).toEqual(['n\n2\n1\n', 'n\n3\n']);
  });

  it("removes stale partitions and what a crash left, but nobody else's files", async () => {
    const folder = scratch();
    await exported(rows('(1, 1, 1)', '(2, 1, 1)', '(3, 1, 1)'), folder, options);
    const others = ['README', 'copy/day=2/kind=1/part-tidemark.csv', 'day=2/kind=1/part-0.csv'];
    writeFiles(folder, Object.fromEntries(others.map((path) => [path, ''])));
    const partial = `.tidemark-${hash('sha256', 'part-tidemark.csv').slice(0, 16)}.tmp`;
    writeFiles(folder, { [`day=4/kind=1/${partial}`]: '' });
    await exported(rows('(1, 1, 1)'), folder, options);
    expect(filesIn(folder)).toEqual([...others, 'day=1/kind=1/part-tidemark.csv'].sort());
    expect(readdirSync(folder).sort()).toEqual(['README', 'copy', 'day=1', 'day=2']);
  });

  it('removes the folders that a failed write left empty', async () => {
    const folder = scratch();
    for (const path of ['day=1/kind=2', 'day=2/kind=1', 'mine']) mkdirSync(join(folder, path), { recursive: true });
    await exported(rows('(1, 1, 1)'), folder, options);
    expect(readdirSync(folder).sort()).toEqual(['day=1', 'mine']);
    expect(readdirSync(join(folder, 'day=1'))).toEqual(['kind=1']);
  });

  it('touches only the partitions that it is given', async () => {
    const folder = scratch();
    await exported(rows("(1, 1, 'old')", "(2, 1, 'old')", "(3, 1, 'old')"), folder, options);
    const onlyPartitions = await relationOfSql(rows('(2, 1, 0)', '(3, 1, 0)'));
    await exported(rows("(1, 1, 'new')", "(2, 1, 'new')"), folder, options, { onlyPartitions });
    expect(filesIn(folder).map((file) => readFileSync(join(folder, file), 'utf8'))).toEqual(['n\nold\n', 'n\nnew\n']);
  });

  it('gives any two values two names that a file system takes', () => {
    const value = fc.oneof(
      fc.constantFrom(null, '__HIVE_DEFAULT_PARTITION__', '..'),
      fc.string({ unit: 'binary', maxLength: 60, size: 'max' }),
    );
    const property = fc.property(value, value, (a, b) => {
      const path = partitionPath(['k/'], [a]);
      expect(path).toMatch(/^k%2F=[\w%.~-]{0,250}$/);
      expect(() => decodeURIComponent(path)).not.toThrow();
      expect(path === partitionPath(['k/'], [b])).toBe(a === b);
      expect(path).not.toBe(partitionPath(['k/'], [`${a}.`]));
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  it('names a column that is not there', async () => {
    await expect(exported('SELECT 1 AS day', scratch(), options)).rejects.toThrow(
      'no column "kind" to partition by (found: day)',
    );
  });
});

describe('SQLite', () => {
  const query = (path, sql) => {
    const database = new Database(path).defaultSafeIntegers();
    const result = database.prepare(sql).reader ? database.prepare(sql).raw().all() : database.exec(sql);
    database.close();
    return result;
  };

  it('replaces one table, and keeps its indexes and the other tables', async () => {
    const path = join(scratch(), 'new/report.db');
    await exported('SELECT 1 AS n', path, { table: 'a"b' });
    await exported('SELECT 2 AS n', path);
    query(path, 'CREATE INDEX mine ON report (n)');
    await exported('SELECT 3 AS n', path);
    await exported("SELECT 'x' AS other", path, { table: 'a"b' });
    expect(query(path, 'SELECT * FROM "a""b", report INDEXED BY mine')).toEqual([['x', 3n]]);
  });

  it('keeps every digit', async () => {
    const path = join(scratch(), 'out.db');
    const values =
      '9007199254740993, 9007199254740993::HUGEINT, 18446744073709551615::UBIGINT, 1.25, 0.1234567890123456789, true';
    await exported(`SELECT ${values}`, path);
    const expected = [9007199254740993n, 9007199254740993n, '18446744073709551615', 1.25, '0.1234567890123456789', 1n];
    expect(query(path, 'SELECT * FROM out')).toEqual([expected]);
  });

  it('does not overwrite a file that is no database', async () => {
    const path = join(scratch({ 'out.db': 'my notes' }), 'out.db');
    await expect(exported('SELECT 1 AS n', path)).rejects.toThrow('file is not a database');
    expect(readFileSync(path, 'utf8')).toBe('my notes');
  });
});
