import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { getEngine } from '../../src/frame/engine.js';
import { dataset, defineJob, files } from '../../src/index.js';
import { scratch } from '../support/cli.js';
import { openPipeline } from '../support/pipeline.js';
import { look } from '../support/reading.js';
import { cat, zstd } from './packings.js';
import { workbook, zip } from './workbook.js';

const CSV = 'id,name\n1,a\n';
const hex = (text) => Buffer.from(text, 'hex');

describe('a packed file', () => {
  it.each([
    ['f.zip', zip({ 'out/': '', 'out/f.csv': CSV, '__MACOSX/out/._f.csv': 'x', '.DS_Store': 'x' })],
    ['f.zip', zip({ 'f.csv.gz': gzipSync(CSV) })],
    [
      'f.zip',
      zip({
        'f.xlsx': workbook({
          A: [
            ['id', 'name'],
            [1, 'a'],
          ],
        }),
      }),
    ],
    ['f.csv.gz', gzipSync(gzipSync(CSV))],
    ['f.csv.gz', cat(gzipSync('id,na'), Buffer.alloc(200_000), gzipSync(''), gzipSync('me\n1,a\n'), Buffer.alloc(3))],
    ['f.csv.zst', cat(hex('502a4d180100000007'), zstd('id,na'), zstd('me\n1,a\n'))],
  ])('is read from %s (%#)', async (name, content) => {
    expect(await look(content, { name })).toMatchObject({ rows: [['1', 'a']], notes: [] });
  });

  it('is read from zstd as another program compresses it', async () => {
    const path = join(scratch(), 'f.csv.zst');
    await (await getEngine()).run(`COPY (SELECT range AS n FROM range(50000)) TO '${path}'`);
    const { rows } = await look(readFileSync(path), { name: 'f.csv.zst' });
    expect([rows.length, rows.at(-1)]).toEqual([50_000, ['49999']]);
  });

  it('needs the entry option if it holds several files', async () => {
    const content = zip({ 'README.txt': 'Hello', 'orders-0412.csv': CSV });
    const open = (entry) => look(content, { name: 'f.zip', entry });
    await expect(open(undefined)).rejects.toThrow('several files (found: README.txt, orders-0412.csv). Set the entry');
    await expect(open('sales.csv')).rejects.toThrow('it holds no file "sales.csv"');
    expect((await open('orders-*.csv')).rows).toEqual([['1', 'a']]);
  });

  it.each([
    ['f.csv', hex('fd377a585a000004'), 'compressed with xz'],
    ['f.csv', 'BZh11AY&SY', 'compressed with bzip2'],
    ['f.csv', hex('04224d186440'), 'compressed with LZ4'],
    ['f.csv', hex('377abcaf271c0004'), 'a 7z archive'],
    ['f.csv', 'Rar!\x1a\x07\0', 'a RAR archive'],
    ['f.csv.br', hex('0b0580616263'), 'compressed with Brotli'],
    ['f.tgz', gzipSync(`${'f.csv'.padEnd(257, '\0')}ustar\0`), 'a tar archive'],
    ['f.jsonl.gz', '', 'empty or cut short'],
    ['f.zip', zip({}), 'no file in it'],
    ['f.csv.gz', cat(gzipSync(CSV), '\0', '2,b\n'), 'gzip data is damaged'],
    ['f.zip', Buffer.from(zip({ f: CSV }).toString('latin1').replace('1,a', '2,a'), 'latin1'), 'checksum'],
  ])('is refused by the name of what it is, whatever the options say: %s (%#)', async (name, content, message) => {
    await expect(look(content, { name, format: 'jsonl', encoding: 'latin1' })).rejects.toThrow(message);
  });

  it('is the one to set aside if it is damaged, though the name of another is in its own', async () => {
    const { run } = await openPipeline({ 'in/a.csv': CSV, 'in/a.csv.gz': gzipSync(CSV).subarray(0, -6) });
    const job = defineJob({
      name: 'load',
      incremental: { version: 1 },
      inputs: { rows: files('in/*') },
      outputs: { all: dataset('all') },
      transform: ({ rows }) => ({ all: rows }),
    });
    expect((await run(job)).error.message).toMatch(/tidemark set-aside load "in\/a\.csv\.gz"$/);
  });
});
