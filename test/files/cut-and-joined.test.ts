import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { t } from '../../src/schema/t.js';
import { look, take } from '../support/reading.js';
import { cat } from './packings.js';

const noting = (...texts) => texts.map((text) => expect.stringContaining(text));
const linesOf = ({ rows }) => rows.map((row) => row.join('|'));

describe('a file that is cut short', () => {
  it('has its last row rejected', async () => {
    const { rows, rejects } = await take({ 'f.csv': 'id,name,amount\n1,Ann,12.50\n2,Bo' });
    expect(rows).toHaveLength(1);
    expect(rejects).toMatchObject([{ position: 3, reason: expect.stringContaining('may be cut short') }]);
  });

  it('says so if a data row takes the place of its footer', async () => {
    expect((await look('name,n\na,1\nb,2\n', { skipFooter: 1 })).notes).toEqual(
      noting('line 3 is skipped as a footer'),
    );
    expect((await look('name,n\na,1\nTotal,1\n', { skipFooter: 1 })).notes).toEqual([]);
  });

  it('is refused if it ends within a character', async () => {
    await expect(look(iconv.encode('a,b\n1,xy', 'utf-16').subarray(0, -1))).rejects.toThrow('cut short');
  });
});

describe('files that were joined', () => {
  it.each([
    ['name,city\nAnn,Oslo\nname,city\nBo,Rome\n', {}],
    ['name,city\nAnn,Oslo\n\x1a\uFEFF"Name","City"\nBo,Rome\n\x1a', {}],
    ['Staff in May\n\nname,city\nAnn,Oslo\nStaff in June\n\nname,city\nBo,Rome\n', {}],
    ['sep=;\nname;city\nAnn;Oslo\nsep=;\nname;city\nBo;Rome\n', {}],
    ['name,city\nAnn,Oslo\nTotal,1\nname,city\nBo,Rome\nTotal,1\n', { skipFooter: 1 }],
    ['Navn,By\nAnn,Oslo\nNavn,By\nBo,Rome\n', { skipRows: 1, header: ['name', 'city'] }],
  ])('give the rows of each: %j', async (content, options) => {
    const result = await look(content, options);
    expect(linesOf(result)).toEqual(['Ann|Oslo', 'Bo|Rome']);
    expect(result.notes).toContainEqual(expect.stringContaining('repeats the header, and is skipped'));
  });

  it.each([
    ['name,city\nAnn,Oslo\ncity,name\nRome,Bo\n', 'line 3 looks like the header of another table'],
    ['name,age,city\nAnn,30,Oslo\nname,city\nBo,Rome\n', 'line 3 looks like the header of another table'],
    ['id,name\n1,a\nid,name,n\n2,b,1\n3,c,1\n', 'the header is taken from line 3'],
    ['name,n\nAnn,1\nTotal,1\nname,n\nBo,2\n', 'skipFooter'],
  ])('fail a run if their rows could be misread: %j', async (content, message) => {
    await expect(take({ 'f.csv': content })).rejects.toThrow(message);
  });

  it('are not seen in a row that holds one of the names twice', async () => {
    expect(await look('field,label,type\nfield,Field,type\n')).toMatchObject({ rows: { length: 1 }, notes: [] });
  });

  it('keep a row that equals the header if told to, or if it is one word among words', async () => {
    expect(await look('a,b\na,b\nb,a\n', { repeatedHeader: 'data' })).toMatchObject({ rows: { length: 2 }, notes: [] });
    expect(await look('word\nword\nx\n')).toMatchObject({ rows: { length: 2 }, notes: noting('equals the header') });
    expect(linesOf(await look('word\nword\nx\n', { repeatedHeader: 'skip' }))).toEqual(['x']);
    expect(linesOf(await look('id\n1\nid\n2\n'))).toEqual(['1', '2']);
    expect(linesOf(await look('0,1\n0,1\n'))).toEqual(['0|1']);
  });
});

describe('UTF-8 where the encoding option says otherwise', () => {
  it.each([
    ['name\nJosé\n', 'windows-1252', ['José'], ['it is UTF-8']],
    ['name\n東京\n', 'shift_jis', ['東京'], ['it is UTF-8']],
    [cat('name\nJosé\n', iconv.encode('Zoë\n', 'cp1252')), 'cp1252', ['José', 'Zoë'], ['some of its lines are UTF-8']],
    [iconv.encode('name\nCAFÉ”\nZoë\n', 'cp1252'), 'cp1252', ['CAFÉ”', 'Zoë'], []],
    [iconv.encode('name\n女\n', 'gbk'), 'gbk', ['女'], []],
  ])('is read as what it is (%#)', async (content, encoding, names, notes) => {
    const result = await look(content, { encoding });
    expect([linesOf(result), result.notes]).toEqual([names, noting(...notes)]);
  });
});

describe('a line that could be mistaken', () => {
  it.each([
    ['# of units,product\nfew,apples\nmany,pears\n', '# of units'],
    ['# units,product\nfew,apples\nmany,pears\n', '# units'],
    ['# of rows: 2\nunits,product\nfew,apples\nmany,pears\n', 'units'],
    ['# Saved today, by me\nunits,product\nfew,apples\nmany,pears\n', 'units'],
  ])('is the header or a comment in %j', async (content, first) => {
    const { types, rows } = await take({ 'f.csv': content });
    expect([Object.keys(types), rows.length]).toEqual([[first, 'product'], 2]);
  });

  it('is no title if it is a row that sorting put above the header', async () => {
    const fields = { id: t.int64(), name: t.string() };
    await expect(take({ 'f.csv': '1,a\n2,b\nid,name\n' }, fields)).rejects.toThrow('skipRows');
  });

  it('has a note for values that no name stands above, and that the schema leaves out', async () => {
    const { notes } = await take({ 'f.csv': 'id,,\n1,x,\n' }, { id: t.int64() });
    expect(notes).toEqual(['f.csv: column 2 has no name, so its values are left out.']);
  });

  it('is no title only because a broken quote rules out the right delimiter', async () => {
    const content = `id;name\n${'a;b\n'.repeat(4)}\nc;d,e\nf;g,h\ni;"j,k\n`;
    await expect(take({ 'f.csv': content })).rejects.toThrow('a quote on line 9 is never closed');
  });

  it('is no row if it names the separator of a file with no header', async () => {
    expect(linesOf(await look('sep=;\n1;a\n', { header: false }))).toEqual(['1|a']);
  });

  it.each([
    ['ID  NAME      AMOUNT\n1   Ann        12.50\n2   Bo          7.00\n', 'fixed width'],
    ['ID  NAME      AMOUNT\n1   Lee, Ann   12.50\n2   Kim, Bo     7.00\n', 'fixed width'],
    ['A001ANN000001250\nA002BOB000000700\nA003CAT000000100\n', 'fixed width'],
    ['id^name\n1^Ann\n', 'If "^" separates its fields'],
  ])('holds several columns in %j, and the cause is named', async (content, cause) => {
    expect((await look(content)).notes).toContainEqual(expect.stringContaining(cause));
    await expect(take({ 'f.csv': content }, { sku: t.int64(), price: t.string() })).rejects.toThrow(cause);
  });

  it.each([
    ['id,size,n\n1,",5\n2,x,6\n3,",7\n', 'line 2 opens a quote around lines that look like rows'],
    ['id,name\n1,a\n,\n2,b\n', 'line 3 holds only separators'],
    ['id,name\n1,a\n\0\0\0', 'it ends in zero bytes'],
  ])('gets a note in %j', async (content, note) => {
    expect((await look(content)).notes).toEqual(noting(note));
  });
});
