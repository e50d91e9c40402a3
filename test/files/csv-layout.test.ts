import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { t } from '../../src/schema/t.js';
import { look, take } from '../support/reading.js';

const CLEAN = 'id,name,price\n1,Zoë,1.5\n2,"Smith, Ann",20\n';
const EXPECTED = {
  types: { id: 'int64', name: 'string', price: 'float64' },
  rows: [
    ['1', 'Zoë', '1.5'],
    ['2', 'Smith, Ann', '20.0'],
  ],
};

describe('a CSV file as people save it', () => {
  it.each(
    Object.entries({
      clean: CLEAN,
      'a byte-order mark': `\uFEFF${CLEAN}`,
      'UTF-16': iconv.encode(CLEAN, 'utf-16le', { addBOM: true }),
      'UTF-16, big-endian, unmarked': iconv.encode(CLEAN, 'utf-16be'),
      gzipped: gzipSync(CLEAN),
      'Windows line ends': CLEAN.replaceAll('\n', '\r\n'),
      'old Mac line ends': CLEAN.replaceAll('\n', '\r'),
      'mixed line ends, and none at the end': 'id,name,price\r\n1,Zoë,1.5\r2,"Smith, Ann",20',
      'semicolons and decimal commas': 'id;name;price\n1;Zoë;1,5\n2;Smith, Ann;20\n',
      tabs: 'id\tname\tprice\n1\tZoë\t1.5\n2\tSmith, Ann\t20\n',
      'a line that names the separator': 'sep=|\nid|name|price\n1|Zoë|1.5\n2|Smith, Ann|20\n',
      'spaces around fields': 'id , name , price\n1, Zoë , 1.5\n2,  "Smith, Ann" , 20\n',
      'every field in quotes': '"id","name","price"\n"1","Zoë","1.5"\n"2","Smith, Ann","20"\n"","",""\n',
      'empty rows': '\nid,name,price\n\n1,Zoë,1.5\n   \n2,"Smith, Ann",20\n,,\n\n',
      'a separator at the end of each line': CLEAN.replaceAll('\n', ',\n'),
      'a separator at the end of the data lines': 'id,name,price\n1,Zoë,1.5,\n2,"Smith, Ann",20,\n',
    }),
  )('%s', async (_, content) => {
    expect(await look(content)).toEqual({ ...EXPECTED, notes: [] });
  });

  it.each([
    'Sales report\n',
    'Sales report,,\n,,\n',
    '# Exported: today, by me, for you\n',
    'Details,,Values\n',
    'Year,2026\n',
  ])('skips %j above the header, and says so', async (above) => {
    const notes = [expect.stringContaining('what is above it is skipped')];
    expect(await take({ 'f.csv': above + CLEAN })).toMatchObject({ ...EXPECTED, notes });
  });

  it('matches a schema whatever the case, spacing and order of the header', async () => {
    const result = await take(
      { 'f.csv': 'Unit Price , ORDER-ID\n2.5,7\n' },
      { orderId: t.int64(), unit_price: t.float64() },
    );
    expect(result).toMatchObject({ rows: [['7', '2.5']], notes: [] });
  });

  it('fills short rows with nulls, and says so', async () => {
    const { rows, notes } = await look('a,b,c\n1,2,3\n4,5\n');
    expect(rows[1]).toEqual(['4', '5', null]);
    expect(notes).toEqual([expect.stringContaining('line 3 has fewer fields')]);
  });

  it('keeps what is inside quotes, and tells empty text from null', async () => {
    const { rows } = await look('a,b\n" x ",1\n"two\r\nlines ""here""",2\n"",3\n,4\n5" nail,5\n"Big" Joe,6\n');
    expect(rows.map(([a]) => a)).toEqual([' x ', 'two\r\nlines "here"', '', null, '5" nail', '"Big" Joe']);
  });

  it('reads quotes that are escaped with a backslash', async () => {
    expect((await look('a,b\n"say \\"hi\\", then go",1\n')).rows).toEqual([['say "hi", then go', '1']]);
    expect((await look('a,b\n"C:\\",1\n"D:\\",2\n')).rows[0]).toEqual(['C:\\', '1']);
  });

  it('names blank and repeated columns, and takes any name as text', async () => {
    const { types, notes } = await look(',a,A,__proto__,"x""; --",rowid\n1,2,3,4,5,6\n');
    expect(Object.keys(types)).toEqual(['column_1', 'a', 'A_2', '__proto__', 'x"; --', 'rowid']);
    expect(notes).toEqual([expect.stringContaining('read as "A_2"')]);
  });

  it('reads one column whose values hold commas', async () => {
    expect((await look('amount\n1,5\n2,25\n')).rows).toEqual([['1.5'], ['2.25']]);
  });

  it('reads a header with no rows', async () => {
    expect(await take({ 'f.csv': 'id,name\n' }, { id: t.int64() })).toMatchObject({ read: 0, types: { id: 'int64' } });
  });
});

describe('what a file leaves open', () => {
  it.each([
    ['a code page', iconv.encode('id,name\n1,Zoë\n', 'cp1252'), { encoding: 'windows-1252' }, [['1', 'Zoë']]],
    [
      'a code page of another script',
      iconv.encode('id,name\n1,表計算\n', 'sjis'),
      { encoding: 'shift_jis' },
      [['1', '表計算']],
    ],
    [
      'no header',
      '1,a\n2,b\n',
      { header: ['id', 'name'] },
      [
        ['1', 'a'],
        ['2', 'b'],
      ],
    ],
    ['a row of totals', 'name,n\na,1\nTotal,1\n', { skipFooter: 1 }, [['a', '1']]],
    ['a last row that is no total', 'name,n\nTotal,1\n', { skipFooter: 0 }, [['Total', '1']]],
    ['two separators that both fit', 'a;b,c\nx;y,z\n', { delimiter: ',' }, [['x;y', 'z']]],
    ['a title, or one column', 'name\nDoe, Jo\nRoe, Al\n', { skipRows: 0 }, [['Doe, Jo'], ['Roe, Al']]],
    ['a quote that is never closed', 'a,b\n"x,1\n', { quote: '' }, [['"x', '1']]],
  ])('%s fails a run, naming the option that settles it', async (_, content, options, rows) => {
    const [option] = Object.keys(options);
    await expect(take({ 'f.csv': content })).rejects.toThrow(new RegExp(`^f.csv: .*the ${option} option`));
    expect((await take({ 'f.csv': content }, undefined, options)).rows).toEqual(rows);
  });

  it('is a warning when the file is only looked at', async () => {
    const { rows, notes } = await look(iconv.encode('id,name\n1,Zoë\n', 'cp1252'));
    expect(rows).toEqual([['1', 'Zoë']]);
    expect(notes).toEqual([expect.stringContaining('f.csv: line 2 is not UTF-8')]);
  });

  it('takes the names of a file with no header from the schema', async () => {
    const { rows } = await take({ 'f.csv': '1,a\n' }, { id: t.int64(), name: t.string() }, { header: false });
    expect(rows).toEqual([['1', 'a']]);
  });

  it('follows the options for nulls and spaces', async () => {
    const { rows } = await look('a,b\n x ,-999\n-,2\n', { nullValues: ['-999', '-'], trim: false });
    expect(rows).toEqual([
      [' x ', null],
      [null, '2'],
    ]);
  });

  it('refuses an encoding that does not exist or does not fit', async () => {
    await expect(look(CLEAN, { encoding: 'klingon' })).rejects.toThrow('"klingon" is not an encoding');
    await expect(look(CLEAN, { encoding: 'ascii' })).rejects.toThrow('line 2 is not ascii');
  });
});
