import { describe, expect, it } from 'vitest';
import { t } from '../../src/schema/t.js';
import { look, take } from '../support/reading.js';
import { styled, workbook, zip } from './workbook.js';

const open = (content, options) => look(content, { name: 'f.xlsx', ...options });
const ORDERS = [
  ['id', 'name'],
  [1, 'a'],
];

describe('xlsx', () => {
  it.each([
    [{ xml: '<c><v>9007199254740993</v></c>' }, 'int64', '9007199254740993'],
    [0.1 + 0.2, 'float64', '0.3'],
    [1.234, 'float64', '1.234'],
    [true, 'boolean', 'true'],
    [styled('dd/mm/yyyy', 46115), 'date', '2026-04-03'],
    [styled('yyyy-mm-dd hh:mm', 46115.4270833333), 'timestamp', '2026-04-03 10:15:00'],
    [styled('[h]:mm', 1.5), 'string', '36:00:00'],
    [styled('00000', 501), 'string', '00501'],
    [styled('0.00 &quot;days&quot;', 2.5), 'float64', '2.5'],
    [{ xml: '<c><f>1+1</f><v>2</v></c>' }, 'int64', '2'],
    [{ xml: '<c t="inlineStr"><v>Ann</v></c>' }, 'string', 'Ann'],
    [{ xml: '<c t="e"><v>#DIV/0!</v></c>' }, 'string', '#DIV/0!'],
    [{ xml: '<c t="s"><v>0</v></c>' }, 'string', '東京\r& Co'],
  ])('reads cell %#', async (value, type, expected) => {
    const strings = '<si><r><t>東京_x000D_</t></r><r><t>&amp; Co</t></r><rPh><t>とうきょう</t></rPh></si>';
    expect(await open(workbook({ A: [['x'], [value]] }, { strings }))).toEqual({
      types: { x: type },
      rows: [[expected]],
      notes: [],
    });
  });

  it('counts days from 1904 where the workbook does', async () => {
    const content = workbook({ A: [['x'], [styled('dd/mm/yyyy', 46115 - 1462)]] }, { date1904: 1 });
    expect((await open(content)).rows).toEqual([['2026-04-03']]);
  });

  it('finds the workbook wherever the archive says that it is', async () => {
    const content = workbook({ Orders: ORDERS }, { folder: 'data/books', main: 'my book.xml' });
    expect((await open(content)).rows).toEqual([['1', 'a']]);
  });

  it('finds a table below a title, beside a margin, and with a gap in a row', async () => {
    const rows = [
      [null, 'Report'],
      [],
      [null, 'id', 'name', 'n'],
      [null, 1, { xml: '<c r="D4"><v>5</v></c>' }],
      [null, 2, 'b', 6],
    ];
    expect((await open(workbook({ A: rows }))).rows).toEqual([
      ['1', null, '5'],
      ['2', 'b', '6'],
    ]);
  });

  it('passes over sheets that are hidden, empty or notes', async () => {
    const content = workbook({ Notes: [['Read me']], '.Old': [['a', 'b']], Empty: [], Orders: ORDERS });
    expect(await open(content)).toMatchObject({ rows: [['1', 'a']], notes: [] });
  });

  it('asks which of two tables is meant, unless the schema tells', async () => {
    const files = {
      'f.xlsx': workbook({
        Rates: [
          ['code', 'rate'],
          ['x', 2],
        ],
        Orders: ORDERS,
      }),
    };
    await expect(take(files)).rejects.toThrow('(found: Rates, Orders). Set the sheet option');
    await expect(take(files, undefined, { sheet: 'Sales' })).rejects.toThrow('no sheet "Sales"');
    expect((await take(files, undefined, { sheet: 'Orders' })).rows).toEqual([['1', 'a']]);
    expect(await take(files, { id: t.int64(), name: t.string() })).toMatchObject({
      rows: [['1', 'a']],
      notes: ['f.xlsx: only the sheet "Orders" is read, though others hold tables (found: Rates).'],
    });
  });

  it('rejects a row by its number in the sheet', async () => {
    const content = workbook({ A: [['id'], [1], [], [1.5], [{ xml: '<c><f>A2</f></c>' }]] });
    expect((await take({ 'f.xlsx': content }, { id: t.int64() })).rejects).toMatchObject([
      { position: 4, reason: 'id: "1.5" is not a whole number' },
      { position: 5, reason: expect.stringContaining('has no saved value') },
    ]);
  });

  it('refuses a workbook that is cut short or altered, and a document that is none', async () => {
    const content = workbook({ A: [['id'], [12345]] });
    const altered = Buffer.from(content.toString('latin1').replace('12345', '12346'), 'latin1');
    await expect(open(content.subarray(0, -40))).rejects.toThrow('f.xlsx: it is not a readable xlsx workbook');
    await expect(open(altered)).rejects.toThrow('checksum');
    await expect(open(zip({ '_rels/.rels': '<a/>' }))).rejects.toThrow('a zip archive but not an xlsx workbook');
    await expect(open(zip({ 'word/document.xml': '' }))).rejects.toThrow('it is a Word document');
  });
});
