import { describe, expect, it } from 'vitest';
import { t } from '../../src/schema/t.js';
import { look, take } from '../support/reading.js';

const column = (values, delimiter = ',') =>
  `n${delimiter}x\n${values.map((value) => `1${delimiter}"${value}"\n`).join('')}`;
const valuesOf = ({ rows }) => rows.map((row) => row.at(-1));

describe('inferred types', () => {
  it.each([
    [['9007199254740992', '9007199254740993'], 'int64'],
    [['00501', '10001'], 'string'],
    [['9007199254740993', '0.5'], 'string'],
    [['9223372036854775808', '1'], 'string'],
    [['+15551234567'], 'string'],
    [['555 123 456'], 'string'],
    [['2310009E13'], 'string'],
    [['0x1F', '1_000'], 'string'],
    [['NA', 'US'], 'string'],
    [['1,5', '2,3'], 'string'],
    [['$1', '€2'], 'string'],
    [['03/04/26'], 'string'],
    [['2026-02-30'], 'string'],
    [['20260131'], 'int64'],
  ])('keeps %j as written', async (values, type) => {
    const result = await look(column(values));
    expect([result.types.x, valuesOf(result)]).toEqual([type, values]);
  });

  it.each([
    [['1,234', '776'], 'int64', ['1234', '776']],
    [['12,34,567.5', '1e3', '.5', 'NaN'], 'float64', ['1234567.5', '1000.0', '0.5', 'nan']],
    [['5', '(12)', '3-', '−7', '１２'], 'int64', ['5', '-12', '-3', '-7', '12']],
    [['$1,200.50', '-$3'], 'float64', ['1200.5', '-3.0']],
    [['9007199254740993.0', '2.0'], 'int64', ['9007199254740993', '2']],
    [['1', 'n/a', 'NULL'], 'int64', ['1', null, null]],
    [['TRUE', 'false'], 'boolean', ['true', 'false']],
    [['03/04/2026', '25/04/2026'], 'date', ['2026-04-03', '2026-04-25']],
    [['3/4/2026', '4/25/2026'], 'date', ['2026-03-04', '2026-04-25']],
    [['2026/4/3', '3 Apr 2026', 'April 3rd, 2026', '03-APR-2026'], 'date', Array(4).fill('2026-04-03')],
    [['2026-01-01T03:00:00.25+05:30', '2026-01-01'], 'timestamp', ['2025-12-31 21:30:00.25', '2026-01-01 00:00:00']],
    [
      ['4/25/2026 12:05 AM', 'Sat, 25 Apr 2026 13:00:00 GMT'],
      'timestamp',
      ['2026-04-25 00:05:00', '2026-04-25 13:00:00'],
    ],
  ])('understands %j', async (values, type, expected) => {
    const result = await look(column(values));
    expect([result.types.x, valuesOf(result)]).toEqual([type, expected]);
  });

  it('says which value made a column of numbers text', async () => {
    const { notes } = await look(column(['1', '2', 'about 3']));
    expect(notes).toEqual(['f.csv: column "x" is read as text because line 4 holds "about 3".']);
  });
});

describe('the decimal mark', () => {
  it('is shown by the column, or else by the other columns', async () => {
    expect(valuesOf(await look(column(['1.234,5', '1.234', '2\u00a0000'], ';')))).toEqual([
      '1234.5',
      '1234.0',
      '2000.0',
    ]);
    expect((await look('a;b\n1,5;1.234\n')).rows).toEqual([['1.5', '1234']]);
    expect((await look('a;b\n1.5;1.234\n')).rows).toEqual([['1.5', '1.234']]);
  });

  it.each(['1.234', '1,234'])('is asked for where %s is all there is', async (value) => {
    const files = { 'f.csv': column([value], ';') };
    await expect(take(files, { x: t.float64() })).rejects.toThrow(/line 2 holds "1.234".*Set the decimal option/);
    expect(valuesOf(await take(files, { x: t.float64() }, { decimal: value[1] }))).toEqual(['1.234']);
  });
});

describe('the order of day and month', () => {
  const files = { 'f.csv': column(['03/04/2026', '05/06/2026']) };

  it.each([undefined, { x: t.date() }])('is never guessed', async (fields) => {
    await expect(take(files, fields)).rejects.toThrow(
      /column "x" is ambiguous: line 2 holds "03\/04\/2026".*dateFormat/,
    );
  });

  it('leaves the text as it is, with a warning, when the file is only looked at', async () => {
    const result = await look(files['f.csv']);
    expect(valuesOf(result)).toEqual(['03/04/2026', '05/06/2026']);
    expect(result.notes).toEqual([expect.stringContaining('date format')]);
  });

  it('is asked for where the column has both', async () => {
    await expect(take({ 'f.csv': column(['25/04/2026', '04/25/2026']) })).rejects.toThrow('dates in both orders');
  });

  it("is settled by the option, or by the column's own format", async () => {
    const options = { dateFormat: 'DD/MM/YYYY' };
    expect(valuesOf(await take(files, undefined, options))[0]).toBe('2026-04-03');
    expect(valuesOf(await take(files, { x: t.date().format('MM/DD/YYYY') }, options))[0]).toBe('2026-03-04');
  });

  it.each([
    ['YYYYMMDD', '20260403', '2026-04-03'],
    ['DD.MM.YY', '03.04.26', '2026-04-03'],
    ['MMM YYYY', 'Apr 2026', '2026-04-01'],
    ['D/M/YYYY [at] h:mm A', '3/4/2026 at 1:05 pm', '2026-04-03 13:05:00'],
  ])('follows the format %s', async (dateFormat, text, expected) => {
    expect(valuesOf(await look(column([text]), { dateFormat }))).toEqual([expected]);
  });

  it.each(['%d/%m/%Y', 'dd/mm/yyyy', 'DD/DD/YYYY'])('refuses the format %s', async (dateFormat) => {
    await expect(look(files['f.csv'], { dateFormat })).rejects.toThrow('is not a date format');
  });
});

describe('declared types', () => {
  it.each([
    [t.string(), '00501', '00501'],
    [t.int64(), '9007199254740993', '9007199254740993'],
    [t.int64(), '1.2E+03', '1200'],
    [t.decimal(38, 2), '123456789012345678901234.50', '123456789012345678901234.50'],
    [t.decimal(2, 2), '-.5', '-.50'],
    [t.boolean(), 'Y', 'true'],
    [t.date(), '2026-04-03 00:00:00', '2026-04-03'],
    [t.date(), '20260403', '2026-04-03'],
    [t.list(t.int64()), '[1, 9007199254740993]', '[1, 9007199254740993]'],
  ])('reads case %#', async (x, text, expected) => {
    expect(valuesOf(await take({ 'f.csv': column([text]) }, { x }))).toEqual([expected]);
  });

  it.each([
    [t.int64(), '1.5', 'is not a whole number'],
    [t.int64(), '00501', 'would lose its leading zeros'],
    [t.int64(), '9223372036854775808', 'does not fit int64'],
    [t.int32(), '2147483648', 'does not fit int32'],
    [t.float64(), '9007199254740993', 'does not fit float64'],
    [t.float64(), '1e999', 'does not fit float64'],
    [t.float64(), '12%', 'is not a number'],
    [t.decimal(5, 2), '1.005', 'has more than 2 decimals'],
    [t.decimal(5, 2), '1000', 'does not fit decimal(5,2)'],
    [t.boolean(), 'maybe', 'is not true or false'],
    [t.date(), '2026-04-03 10:00', 'has a time of day'],
    [t.date(), '03/04/26', 'needs the dateFormat option'],
    [t.date(), '45322', "spreadsheet's day number"],
    [t.timestamp(), '2026-04-03 10:00:00 EST', 'is not a timestamp'],
    [t.list(t.int64()), '[1.5]', 'does not fit list<int64>'],
  ])('rejects case %#, and alters nothing', async (x, text, reason) => {
    const { rows, rejects } = await take({ 'f.csv': column([text]) }, { x });
    expect(rows).toEqual([]);
    expect(rejects).toMatchObject([{ position: 2, reason: expect.stringContaining(reason), row: { x: text } }]);
  });
});
