import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { loadFile } from '../../src/formats/load-file.js';
import { writeParquet } from '../../src/formats/parquet.js';
import { readBadRows } from '../../src/formats/read-bad-rows.js';
import { scratch } from '../support/cli.js';
import { draws } from '../support/draws.js';
import { contentOf, typedSource } from '../support/reading.js';
import { cat, PACKINGS } from './packings.js';
import { workbook } from './workbook.js';

// An option that changes nothing here but rules out the engine's scan.
const SLOWLY = { nullValues: ['no such value'] };
// Enough rows and bytes for the engine to scan a file.
const BALLAST = Array.from({ length: 30 }, () => 'p'.repeat(5000));

/** Gives a reader of bytes. Any error but a refusal that blames the file fails the test. */
function reader() {
  const path = join(scratch(), 'file');
  return async (name, bytes, options = {}) => {
    writeFileSync(path + name, bytes);
    try {
      const loaded = await loadFile(path + name, name, { options });
      if (loaded.remarks.some(({ doubt }) => doubt)) return { refused: true };
      const rejected = [];
      for await (const row of readBadRows(loaded)) rejected.push(row);
      const { rows } = await contentOf(loaded);
      const short = rows.map((row) => row.map((cell) => cell?.replace(/p{100,}/, 'p') ?? null));
      return { rows: short, rejected, notes: loaded.remarks.map(({ text }) => text) };
    } catch (error) {
      if (error.dataFile !== name) throw error;
      return { refused: true };
    }
  };
}

const word = fc
  .array(fc.constantFrom('a', 'é', ' b', ',', ';', '"', '\n', '\\', '#'), { maxLength: 3 })
  .map((pieces) => `w${pieces.join('')}z`);

/** Some files of one table. The first cell of each row is found nowhere else. */
const deliveries = fc
  .record({
    format: fc.constantFrom('csv', 'csv', 'csv', 'jsonl'),
    first: fc.constantFrom('id', '# of units', '# units'),
    numbered: fc.boolean(),
    delimiter: fc.constantFrom(',', ';', '\t'),
    lineEnd: fc.constantFrom('\n', '\r\n'),
    quoteAll: fc.boolean(),
    mark: fc.constantFrom('', '\uFEFF'),
    title: fc.constantFrom('', '', '', 'Report'),
    large: fc.boolean(),
    files: fc.array(fc.array(fc.tuple(word, word), { minLength: 1, maxLength: 4 }), { minLength: 1, maxLength: 3 }),
  })
  .map(({ format, first, numbered, delimiter, lineEnd, quoteAll, mark, title, large, files }) => {
    const names = [first, 'name', 'note'];
    const field = (cell) => (quoteAll || /[",;\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
    const write = (cells) =>
      format === 'csv'
        ? cells.map(field).join(delimiter)
        : JSON.stringify(Object.fromEntries(names.map((name, at) => [name, cells[at]])));
    let count = 7000;
    const row = (rest) => {
      const cells = [`${numbered ? '' : 'k'}${++count}`, ...rest];
      return { text: write(cells) + lineEnd, cells: cells.map((cell) => cell.replace(/p{100,}/, 'p')) };
    };
    const lines = files.flatMap((rows, at) => [
      { text: mark },
      ...(format === 'csv' && title ? [{ text: `${title} ${at}${lineEnd}${lineEnd}` }] : []),
      ...(format === 'csv' ? [{ text: write(names) + lineEnd, isHeader: true }] : []),
      ...(at > 0 ? [] : large ? BALLAST : ['p', 'p', 'p']).map((text) => ({ ...row(['p', text]), isBallast: true })),
      ...rows.map(row),
    ]);
    // The edits fall below the first rows, which show the layout.
    const fixed = lines.findLastIndex(({ isBallast }) => isBallast) + 1;
    return { name: `.${format}`, delimiter, lineEnd, large, head: lines.slice(0, fixed), rest: lines.slice(fixed) };
  });

const bytesOf = (lines) => Buffer.from(lines.map(({ text }) => text).join(''));
const rowsOf = (lines) => lines.flatMap(({ cells }) => (cells ? [cells] : []));

async function readBothWays(read, { name, large }, bytes, options = {}) {
  const result = await read(name, bytes, options);
  if (large) expect(result).toEqual(await read(name, bytes, { ...options, ...SLOWLY }));
  return result;
}

describe('every line of a text file is data, layout, a rejected row or a refusal', () => {
  it('when files are joined, padded between their lines, packed, or said to be in a code page', async () => {
    const read = reader();
    const paddings = fc.array(fc.tuple(fc.nat(), fc.constantFrom('', '  ', '\0\0\0', '\x1a')), { maxLength: 2 });
    const packings = fc.option(fc.constantFrom(...Object.keys(PACKINGS)), { freq: 2 });
    const encodings = fc.constantFrom(undefined, undefined, 'windows-1252');
    await fc.assert(
      fc.asyncProperty(deliveries, paddings, packings, encodings, async (file, pads, packing, encoding) => {
        const rest = [...file.rest];
        for (const [at, pad] of pads) {
          const place = rest.findLastIndex(({ cells }, each) => cells && each <= at % rest.length) + 1;
          rest.splice(place, 0, { text: pad + file.lineEnd });
        }
        const bytes = bytesOf([...file.head, ...rest]);
        const packed = packing ? { ...file, name: `${file.name}.${packing}` } : file;
        const { rows, rejected, notes } = await readBothWays(read, packed, packing ? PACKINGS[packing](bytes) : bytes, {
          encoding,
        });
        expect({ rows, rejected }).toEqual({ rows: rowsOf([...file.head, ...rest]), rejected: [] });
        expect(/repeats? the header/.test(notes.join())).toBe(rest.some(({ isHeader }) => isHeader));
      }),
      draws(12, 40),
    );
  });

  it('when the file is cut anywhere, and perhaps filled up with zeros', async () => {
    const read = reader();
    await fc.assert(
      fc.asyncProperty(deliveries, fc.nat(), fc.nat(), fc.constantFrom(0, 0, 9), async (file, line, byte, zeros) => {
        const places = file.rest.flatMap(({ cells }, at) => (cells ? [at] : []));
        const at = places[line % places.length];
        const [whole, cut] = [[...file.head, ...file.rest.slice(0, at)], file.rest[at]];
        const stump = bytesOf([cut]).subarray(0, 1 + (byte % (bytesOf([cut]).length - 1)));
        const result = await readBothWays(read, file, cat(bytesOf(whole), stump, Buffer.alloc(zeros)));
        // Only a cut within quotes or within a character leaves it open what the file held.
        if (result.refused) return /["\uFFFD]/.test(String(stump));
        const [before, [last, ...more]] = [rowsOf(whole), result.rows.slice(rowsOf(whole).length)];
        expect([result.rows.slice(0, before.length), more]).toEqual([before, []]);
        expect(result.rejected).toHaveLength(last ? 0 : 1);
        // A cut within the last field cannot be seen.
        if (last) expect(last).toEqual([...cut.cells.slice(0, -1), last[2] && cut.cells[2].slice(0, last[2].length)]);
      }),
      draws(12, 50),
    );
  });

  it('when anything is put in or taken out anywhere', async () => {
    const read = reader();
    const stray = fc.constantFrom(
      '',
      '"',
      '""',
      ' "',
      '\n',
      '\r',
      '\0',
      '\x1a',
      '\uFEFF',
      ' ',
      ',',
      ';',
      '\t',
      '\\',
      '}',
    );
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(3), stray), { minLength: 1, maxLength: 3 });
    await fc.assert(
      fc.asyncProperty(deliveries, edits, async (file, changes) => {
        let text = String(bytesOf(file.rest));
        for (const [place, length, put] of changes) {
          const at = place % (text.length + 1);
          text = text.slice(0, at) + put + text.slice(at + length);
        }
        const { refused, rows, rejected } = await readBothWays(read, file, cat(bytesOf(file.head), text));
        if (refused) return;
        const seen = JSON.stringify([rows, rejected]);
        const times = (key) => JSON.stringify(rows).split(key).length - 1;
        // Of a broken JSON line only the start is shown, so its number accounts for it.
        const lines = (bytesOf(file.head) + text).split(/\r\n?|\n/);
        const isRejected = (key) => rejected.some(({ position }) => lines[position - 1].includes(key));
        const keys = rowsOf([...file.head, ...file.rest]).map(([key]) => key);
        const lost = keys.filter((key) => lines.join().includes(key) && !seen.includes(key) && !isRejected(key));
        expect([lost, keys.filter((key) => times(key) > 1)]).toEqual([[], []]);
      }),
      draws(12, 50),
    );
  });
});

describe('a file that marks its own end gives all of its rows or a refusal', () => {
  const table = (ids) => tableFromArrays({ id: Int32Array.from(ids) });
  const lines = (ids) => ids.map((id) => `{"id":${id}}\n`).join('');
  const FORMATS = {
    '.json': (ids) => `[${ids.map((id) => `{"id":${id}}`)}]`,
    '.page.json': (ids) => `{"rows":[${ids.map((id) => `{"id":${id}}`)}],"next":{"at":["]"]}}`,
    '.jsonl.gz': (ids) => PACKINGS.gz(lines(ids)),
    '.jsonl.zst': (ids) => PACKINGS.zst(lines(ids)),
    '.zip': (ids) => PACKINGS.zip(lines(ids)),
    '.xlsx': (ids) => workbook({ A: [['id'], ...ids.map((id) => [id])] }),
    '.arrow': (ids) => tableToIPC(table(ids), 'file'),
    '.arrows': (ids) => tableToIPC(table(ids), 'stream'),
    async '.parquet'(ids) {
      const path = join(scratch(), 'f');
      await writeParquet((await typedSource('', `SELECT unnest([${ids}]) AS id`)).relation, path);
      return readFileSync(path);
    },
  };

  it.each(Object.keys(FORMATS))('%s, cut, joined or padded', async (name) => {
    const read = reader();
    const options = name === '.page.json' ? { rowsAt: 'rows' } : {};
    const [one, two] = [cat(await FORMATS[name]([11, 12])), cat(await FORMATS[name]([13, 14]))];
    expect((await read(name, one, options)).rows).toEqual([['11'], ['12']]);
    const zeros = fc.constantFrom(0, 0, 1, 512).map((count) => Buffer.alloc(count));
    const cuts = fc.integer({ min: 1, max: one.length - 1 }).map((end) => [one.subarray(0, end), ['11', '12']]);
    const padded = zeros.map((pad) => [cat(one, pad), ['11', '12']]);
    const joined = zeros.map((pad) => [cat(one, pad, two), ['11', '12', '13', '14']]);
    await fc.assert(
      fc.asyncProperty(fc.oneof(cuts, padded, joined), async ([bytes, ids]) => {
        const { refused, rows, notes } = await read(name, bytes, options);
        // An Arrow stream may end after any batch.
        if (!refused && !/no end marker/.test(notes.join())) expect(rows.flat()).toEqual(ids);
      }),
      draws(12, 20),
    );
  });
});
