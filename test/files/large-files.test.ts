import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Spool } from '../../src/formats/text/spool.js';
import { ingest } from '../../src/ingest/ingest.js';
import { t } from '../../src/schema/t.js';
import { scratch } from '../support/cli.js';
import { look, take } from '../support/reading.js';

// Enough rows for the file to be scanned by the engine, with the last ones far past the sample.
const ROWS = 2500;
const PADDING = 'p'.repeat(60);
// An option that changes nothing here but rules out the engine's scan.
const SLOWLY = { nullValues: ['no such value'] };

const lines = (line, count = ROWS) => Array.from({ length: count }, (_, at) => `${line(at)}\n`).join('');
const csv = (usual, late, delimiter = ',') =>
  `${['n', 'x', 'pad'].join(delimiter)}\n${lines((at) => [at, usual, PADDING].join(delimiter))}` +
  late.map((value) => `${[7, `"${value}"`, PADDING].join(delimiter)}\n`).join('');
const jsonl = (usual, late) =>
  lines(() => `{"x":${usual},"pad":"${PADDING}"}`) + late.map((line) => `${line}\n`).join('');

function countRowsParsedSlowly() {
  const write = vi.spyOn(Spool.prototype, 'write');
  onTestFinished(() => write.mockRestore());
  return () => write.mock.calls.flatMap(([rows]) => rows).length;
}

describe('a value far down a large file that contradicts the first rows', () => {
  it.each([
    ['1', '1.5', 'float64', '1.5'],
    ['1', '00501', 'string', '00501'],
    ['1', '1,234', 'int64', '1234'],
    ['1', '9223372036854775808', 'string', '9223372036854775808'],
    ['1.5', '9007199254740993', 'string', '9007199254740993'],
    ['', '7', 'int64', '7'],
    ['NA', '7', 'int64', '7'],
    ['true', 'yes', 'string', 'yes'],
    ['2026-04-03', '2026-04-03T10:00:00+02:00', 'timestamp', '2026-04-03 08:00:00'],
    ['2026-04-03', '03/04/26', 'string', '03/04/26'],
    ['03/04/2026', '04/25/2026', 'date', '2026-04-25'],
  ])('%j, then %j', async (usual, late, type, expected) => {
    const { types, rows } = await look(csv(usual, [late]));
    expect([types.x, rows.length, rows.at(-1)[1]]).toEqual([type, ROWS + 1, expected]);
  });

  it.each([
    [csv('25/04/2026', ['04/25/2026']), 'dates in both orders'],
    [csv('01/01/2026', ['01/02/2026']), `line ${ROWS + 2} holds "01/02/2026"`],
    [csv('1', ['1.234'], ';'), 'Set the decimal option'],
    [`name,n\n${lines(() => `${PADDING},1`)}Total,${ROWS}\n`, 'skipFooter'],
    [Buffer.from(csv('a', ['é']), 'latin1'), `line ${ROWS + 2} is not UTF-8`],
    [`${csv('a', [])}1,"open,x\n2,b,x\n`, `a quote on line ${ROWS + 2} is never closed`],
  ])('is a clear error in case %#', async (content, message) => {
    await expect(take({ 'f.csv': content })).rejects.toThrow(message);
  });

  it.each([
    ['f.csv', `${csv('1', [])}1,2,3,4\n`],
    ['f.csv', `${csv('1', [])}1,2,"3,"x\n`],
    ['f.jsonl', jsonl(1, ['{"x":2}{"x":3}'])],
    ['f.jsonl', jsonl(1, ['{"x":2,', '"pad":"p"}'])],
    ['f.jsonl', jsonl(1, ['{"x":2,"x":3}'])],
  ])('rejects a broken row of %s, even if it breaks in a column that is not read (%#)', async (name, content) => {
    const { rows, rejects } = await take({ [name]: content }, { x: t.int64() });
    expect([rows.length, rejects[0].position]).toEqual([ROWS, name === 'f.csv' ? ROWS + 2 : ROWS + 1]);
  });

  it.each([
    ["the engine's usual stretches", 2000],
    ['the last stretch', 2084],
  ])('rejects a ragged row at the start of %s, and reads the rows after it', async (_, before) => {
    const row = () => `1,2,${'p'.repeat(3995)}`;
    const content = `n,x,pad\n${lines(row, before)}1,2,3,4\n${lines(row, 2100 - before)}`;
    const { read, rejects } = await take({ 'f.csv': content }, { x: t.int64() });
    expect([read, rejects.map(({ position }) => position)]).toEqual([2101, [before + 2]]);
  });

  it.each([
    ['a,b,\nNAME,Pad,\nc,d,\n', 'repeats the header'],
    ['a,"five inches,\nb,seven inches",\n', 'opens a quote'],
    [',,\na,b,\n', 'holds only separators'],
    ['a,b,c\n', 'column 3 has no name'],
  ])('gets the same note as in a small file: %j', async (late, note) => {
    const content = `name,pad,\n${lines(() => `p,${PADDING},`)}${late}`;
    const { notes } = await take({ 'f.csv': content }, { name: t.string(), pad: t.string() });
    expect(notes).toEqual([expect.stringContaining(note)]);
  });

  it('adds a JSON key that first appears there', async () => {
    const { types, rows } = await look(jsonl(1, ['{"x":2,"late":true}']), { name: 'f.jsonl' });
    expect([types.late, rows.at(-1)]).toEqual(['boolean', ['2', null, 'true']]);
  });
});

describe("the engine's scan", () => {
  it.each([
    ['f.csv', csv('1.5', ['NA'])],
    ['f.csv', csv('1,5', [], ';')],
    ['f.csv', csv('4/25/2026 9:05', [])],
    ['f.csv', `\uFEFF${csv('2026-04-03T10:00:00Z', []).replaceAll('\n', '\r\n')}`],
    ['f.jsonl', jsonl('"2026-04-03"', [])],
  ])('reads all of a clean %s by itself (%#)', async (name, content) => {
    const expected = await take({ [name]: content }, undefined, SLOWLY);
    const parsedSlowly = countRowsParsedSlowly();
    expect(await take({ [name]: content })).toEqual(expected);
    expect(parsedSlowly()).toBe(0);
  });

  it('leaves only the odd rows to the slower way, and finds their lines past empty lines and line breaks', async () => {
    const content = `${csv('1', ['two\nlines'])}\n,,\n8,-1,p\n9, 5,p\n10,6,p\n`;
    const parsedSlowly = countRowsParsedSlowly();
    const { rows, rejects, read } = await take({ 'f.csv': content }, { x: t.int64().min(0) });
    expect([read, rows.slice(-3).flat(), parsedSlowly()]).toEqual([ROWS + 4, ['1', '5', '6'], 2]);
    expect(rejects.map(({ position }) => position - ROWS)).toEqual([2, 6]);
  });

  it('does not confuse the columns of a file with its own', async () => {
    const content = `rowid,odd,v0,c0\n${lines(() => `9,true,${PADDING},1`)}9,true, p,2\n-1,true,p,3\n`;
    const { rows, rejects } = await take(
      { 'f.csv': content },
      { rowid: t.int64().min(0), odd: t.boolean(), v0: t.string(), c0: t.int64() },
    );
    expect([rows.length, rows.at(-1), rejects[0].position]).toEqual([ROWS + 1, ['9', 'true', 'p', '2'], ROWS + 3]);
  });

  it('finds the line of a broken rule in a gzipped file', async () => {
    const { rejects } = await take({ 'f.csv.gz': gzipSync(`${csv('1', [])}\n8,-1,p\n`) }, { x: t.int64().min(0) });
    expect(rejects).toMatchObject([{ position: ROWS + 3, row: { x: '-1' } }]);
  });

  it('keeps the order of files that several threads parse', async () => {
    const half = 130_000;
    const file = (start) => `n,pad\n${lines((at) => `${at === 100_000 ? 'bad' : start + at},${PADDING}`, half)}`;
    const { rows, rejects } = await take({ 'a.csv': file(0), 'b.csv': file(half) }, { n: t.int64() });
    expect(rejects.map(({ file, position }) => `${file}:${position}`)).toEqual(['a.csv:100002', 'b.csv:100002']);
    expect(rows).toHaveLength(2 * half - 2);
    expect(rows.findIndex(([n], at) => at > 0 && Number(n) <= Number(rows[at - 1][0]))).toBe(-1);
  });

  const PIECES = [
    '0',
    '1',
    '12',
    '007',
    '234',
    '-',
    '+',
    '.',
    ',',
    'e',
    '_',
    ' ',
    'x',
    '9007199254740993',
    'NA',
    'inf',
    'true',
    'y',
  ];
  const DATES = ['2026-04-03', '2026-4-3', '2026-02-30', '26-04-03', '25/04/2026', '3.4.2026', 'epoch'];
  const TIMES = [
    '',
    ' ',
    'x',
    ' 9:05',
    'T10:00',
    ' 24:00:00',
    'T10:00:00.5Z',
    ' 10:00:00-0330',
    ' 10:00+02:00',
    ' 1:00 PM',
  ];
  const oddText = fc.oneof(
    fc.array(fc.constantFrom(...PIECES), { maxLength: 4 }).map((pieces) => pieces.join('')),
    fc.tuple(fc.constantFrom(...DATES), fc.constantFrom(...TIMES)).map((pieces) => pieces.join('')),
  );
  const late = fc.sample(oddText, { seed: 3, numRuns: 1000 });

  it.each([
    [t.int32(), '1'],
    [t.float64(), '1.5'],
    [t.float64(), '1,5', ';'],
    [t.decimal(10, 2), '1.5'],
    [t.boolean(), 'true'],
    [t.string(), 'a'],
    [t.date(), '2026-04-03'],
    [t.date().format('DD/MM/YYYY'), '03/04/2026'],
    [t.timestamp(), '25/04/2026 10:00'],
  ])('takes and rejects the same values as the slower way (%#)', async (field, usual, delimiter = ',') => {
    const fields = { x: field.nullable(), pad: t.string() };
    const options = { decimal: delimiter === ';' ? ',' : '.' };
    const asJson = (text) =>
      `{"x":${/^(0|-?[1-9]\d*)(\.\d+)?$|^true$/.test(text) ? text : JSON.stringify(text)},"pad":"p"}`;
    for (const files of [
      { 'f.csv': csv(usual, late, delimiter) },
      { 'f.jsonl': jsonl(`"${usual}"`, late.map(asJson)) },
    ]) {
      const { profile: _, ...expected } = await take(files, fields, { ...options, ...SLOWLY });
      expect(await take(files, fields, options)).toMatchObject(expected);
    }
  });
});

it('reads forty small files with 200 columns in the default memory', async () => {
  const names = Array.from({ length: 200 }, (_, at) => `c${at}`);
  const rows = Array.from({ length: 200 }, (_, row) =>
    names.map((_, at) => (at % 2 ? row : `text of some length ${row}`)),
  );
  const root = scratch({ 'wide.csv': [names, ...rows].join('\n') });
  const sources = Array.from({ length: 40 }, (_, day) => ({ name: `${day}.csv`, location: join(root, 'wide.csv') }));
  expect((await ingest(sources, { rejectsFile: join(root, 'rejects.jsonl') })).read).toBe(8000);
});
