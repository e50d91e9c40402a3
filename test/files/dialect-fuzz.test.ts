import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { detectDialect } from '../../src/formats/csv/detect-dialect.js';
import { Tokenizer } from '../../src/formats/csv/tokenizer.js';
import { TidemarkError } from '../../src/support/errors.js';
import { look } from '../support/reading.js';

const SEED = 20260403;
const text = (pieces, maxLength) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((chosen) => chosen.join(''));
const noise = text(
  ['a', '1', ',', ';', '\t', '|', '"', '\\', '\n', '\r', ' ', '# ', '.', '\0', 'é', '{"a":', '}', '[', ']'],
  40,
);

const tables = fc.integer({ min: 2, max: 5 }).chain((width) =>
  fc.record({
    delimiter: fc.constantFrom(',', ';', '\t', '|'),
    lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
    quoteAll: fc.boolean(),
    title: fc.constantFrom('', 'Report\n\n', '# by me; for you, today\n'),
    rows: fc.array(
      fc.tuple(
        fc.nat().map(String),
        ...Array(width - 1).fill(
          text(['ab', '7', ',', ';', '\t', '|', '"', '\n', ' ', 'é'], 4).map((cell) => `${cell}z`),
        ),
      ),
      { minLength: 1, maxLength: 8 },
    ),
  }),
);

describe('dialect detection', () => {
  it('finds how any table was written, and gives back its cells', () => {
    fc.assert(
      fc.property(tables, ({ delimiter, lineEnd, quoteAll, title, rows }) => {
        const names = rows[0].map((_, at) => `name ${at}`);
        const field = (cell) =>
          quoteAll || cell.includes(delimiter) || /["\n]|^ /.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
        const written = title + [names, ...rows].map((row) => row.map(field).join(delimiter) + lineEnd).join('');
        const { dialect, header, rows: read } = detectDialect({ text: written, whole: true }, { options: {} });
        expect([dialect.delimiter, header.names]).toEqual([delimiter, names]);
        expect(read.filter(({ position }) => position > header.end).map(({ cells }) => cells)).toEqual(rows);
        expect(header.remarks.filter(({ doubt }) => doubt)).toEqual([]);
      }),
      { seed: SEED, numRuns: 2000 },
    );
  });

  it('splits text the same wherever its pieces end', () => {
    const split = (pieces, backslash) => {
      const tokenizer = new Tokenizer({ delimiter: ',', quote: '"', backslash, trim: true, quotedEmptyIsNull: false });
      try {
        return [...pieces.flatMap((piece) => tokenizer.push(piece)), ...tokenizer.push('', true)];
      } catch (error) {
        return error.message;
      }
    };
    fc.assert(
      fc.property(noise, fc.boolean(), (whole, backslash) => {
        expect(split([...whole], backslash)).toEqual(split([whole], backslash));
      }),
      { seed: SEED, numRuns: 3000 },
    );
  });

  it('ends in rows or in an error that names the file, whatever the bytes', async () => {
    await fc.assert(
      fc.asyncProperty(
        fc.oneof(noise, noise, fc.uint8Array()),
        fc.constantFrom('f.csv', 'f.json', 'f'),
        async (content, name) => {
          const error = await look(content, { name }).then(
            () => undefined,
            (caught) => caught,
          );
          if (error)
            expect([error instanceof TidemarkError, error.message]).toEqual([true, expect.stringMatching(`^${name}:`)]);
        },
      ),
      { seed: SEED, numRuns: 250 },
    );
  });
});
