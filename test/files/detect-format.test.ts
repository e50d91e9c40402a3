import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { describe, expect, it } from 'vitest';
import { MAX_COLUMNS, MAX_NESTING, MAX_ROW_CHARACTERS } from '../../src/formats/limits.js';
import { writeParquet } from '../../src/formats/parquet.js';
import { scratch } from '../support/cli.js';
import { look, typedSource } from '../support/reading.js';
import { workbook } from './workbook.js';

const IDS = [9007199254740992n, 9007199254740993n];
const arrow = (kind) => tableToIPC(tableFromArrays({ id: BigInt64Array.from(IDS) }), kind);

const CONTENTS = {
  csv: () => `id\n${IDS.join('\n')}\n`,
  json: () => `[${IDS.map((id) => `{"id":${id}}`)}]`,
  jsonl: () => IDS.map((id) => `{"id":${id}}\n`).join(''),
  xlsx: () => workbook({ A: [['id'], ...IDS.map((id) => [{ xml: `<c><v>${id}</v></c>` }])] }),
  'arrow file': () => arrow('file'),
  'arrow stream': () => arrow('stream'),
  async parquet() {
    const path = join(scratch(), 'f');
    await writeParquet((await typedSource('', `SELECT unnest([${IDS}]) AS id`)).relation, path);
    return readFileSync(path);
  },
};

describe('the format of a file', () => {
  it.each(Object.keys(CONTENTS))(
    'is told by its content for %s, gzipped or not, and two long ids stay two',
    async (format) => {
      const content = await CONTENTS[format]();
      for (const bytes of [content, gzipSync(content)]) {
        const { types, rows } = await look(bytes, { name: "it's [1]/a=b/*.dat" });
        expect({ types, rows }).toEqual({ types: { id: 'int64' }, rows: IDS.map((id) => [String(id)]) });
      }
    },
  );

  it('is told by a signature before a name', async () => {
    expect((await look(arrow('file'), { name: 'f.csv' })).rows).toHaveLength(2);
  });

  it.each([
    ['f.arrow', 'not,arrow\n1,2\n', /Arrow/],
    ['f.parquet', 'not,parquet\n1,2\n', /Parquet/],
    ['f.csv.gz', gzipSync('a,b\n1,2\n').subarray(0, -6), /gzip data is damaged or cut short/],
    ['f.csv', '', /it is empty/],
    ['f.csv', '\n \n', /it is empty/],
    ['f.csv', '<!DOCTYPE html><title>404</title>', /error page/],
    ['f.csv', 'SQLite format 3\0', /sqlite\(…\) input/],
    ['f.xls', Buffer.from('d0cf11e0a1b11ae1', 'hex'), /Save it as xlsx/],
    ['f.bin', Buffer.from([7, 3, 0, 0, 0, 2, 9]), /it is binary/],
    ['f.csv', 'a,b\n1,2,3\n', /2: 3 fields, where the header has 2/],
  ])('fails by name for the unreadable %s (%#)', async (name, content, message) => {
    const error = await look(content, { name }).catch((caught) => caught);
    expect(error).toMatchObject({ name: 'TidemarkError', message: expect.stringMatching(message) });
    expect(error.message.startsWith(`${name}:`)).toBe(true);
  });
});

describe('limits', () => {
  const long = 'x'.repeat(MAX_ROW_CHARACTERS + 1);
  const names = (count) => Array.from({ length: count }, (_, at) => `c${at}`);
  const nested = (depth) => `{"a":${'['.repeat(depth)}1${']'.repeat(depth)}}\n`;

  it.each([
    ['f.csv', `a,b\n1,"${long}"\n`, 'the row on line 2 is longer than the limit'],
    ['f.csv', `id,note\n1,ok\n2,${'x'.repeat(40_000_000)}`, 'the row on line 3 is longer than the limit'],
    ['f.jsonl', `{"a":1}\n{"a":"${long}"}\n`, 'the row on line 2 is longer than the limit'],
    ['f.json', `[{"a":"${long}${long}"}]`, 'the row on line 1 is longer than the limit'],
    ['f.csv', `${names(MAX_COLUMNS + 1)}\n`, `more than ${MAX_COLUMNS} columns`],
    [
      'f.jsonl',
      names(MAX_COLUMNS + 1)
        .map((name) => `{"${name}":1}\n`)
        .join(''),
      `more than ${MAX_COLUMNS} columns`,
    ],
    ['f.jsonl', nested(100_000), `nested deeper than the limit of ${MAX_NESTING}`],
  ])('refuses case %# in %s', async (name, content, message) => {
    await expect(look(content, { name })).rejects.toThrow(message);
  });

  it('reads what is within them', async () => {
    expect((await look(`a,b\n1,${'é'.repeat(3_000_000)}\n`)).rows[0][1]).toHaveLength(3_000_000);
    expect((await look(`${names(MAX_COLUMNS)}\n${Array(MAX_COLUMNS).fill('x')}\n`)).rows[0]).toHaveLength(MAX_COLUMNS);
    expect((await look(nested(MAX_NESTING - 1), { name: 'f.jsonl' })).rows).toHaveLength(1);
  });
});
