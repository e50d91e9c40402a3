import fc from 'fast-check';
import { expect, it } from 'vitest';
import { parseStatsFile } from '../../src/run/stats-file.js';

const TEXT = '# totals\nrows 1200\n\n  share=0.5 \ndelta = -1e3\ngröße\t7';
const STATS = [
  ['rows', 1200],
  ['share', 0.5],
  ['delta', -1000],
  ['größe', 7],
];

it.each([
  ['plain', Buffer.from(TEXT)],
  ['with a BOM and CRLF', Buffer.from(`\uFEFF${TEXT.replaceAll('\n', '\r\n')}`)],
  ['in UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
])('reads a file that is %s', (_, content) => expect(parseStatsFile(content)).toEqual({ stats: STATS, problems: [] }));

it.each(['rows', '1200', 'rows 1,200', 'rows NaN', 'rows 1e999', 'rows 0x10', 'two words 1', '=1'])(
  'names the line "%s", and keeps the others',
  (line) => {
    expect(parseStatsFile(Buffer.from(`ok 1\n${line}\n`))).toEqual({
      stats: [['ok', 1]],
      problems: [expect.stringContaining(`line 2 is "${line}"`)],
    });
  },
);

it('gives only finite numbers, whatever the bytes', () => {
  const bytes = fc.oneof(fc.uint8Array(), fc.string({ unit: fc.constantFrom(...'a =\n\r#.e-+190\0') }));
  const finite = (content) =>
    parseStatsFile(Buffer.from(content)).stats.every(([name, value]) => name && Number.isFinite(value));
  fc.assert(fc.property(bytes, finite), { seed: 1, numRuns: 3000 });
});
