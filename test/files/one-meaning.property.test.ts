import { join } from 'node:path';
import { Table, tableToIPC, Utf8, vectorFromArray } from 'apache-arrow';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { writeParquet } from '../../src/formats/parquet.js';
import { relationOf } from '../../src/frame/frame.js';
import { col, frame, lit, schema, t } from '../../src/frame/index.js';
import { param, resolveParams } from '../../src/job/params.js';
import { TidemarkError } from '../../src/support/errors.js';
import { holds, meaning, nearestFloat, numbers, spell } from '../frame/exact-numbers.js';
import { scratch } from '../support/cli.js';
import { draws } from '../support/draws.js';
import { take, takeSources } from '../support/reading.js';
import { workbook } from './workbook.js';

const { seed, numRuns } = draws(12, 24);
const sample = (arbitrary) => fc.sample(arbitrary, { seed, numRuns });
const textsOf = (texts) => frame(texts.map((x, n) => ({ n, x })));
const values = async (rows, value) => (await rows.withColumns({ value }).collect()).map((row) => row.value);

const EVERY_FORMAT = ['f.csv', 'f.jsonl', 'f.xlsx', 'f.arrow', 'f.parquet'];
// Text reaches a type by two ways: as a cell, or as a column that has types of its own.
const EACH_WAY = ['f.csv', 'f.arrow'];

/** What each format makes of the texts, as the engine spells it. A rejected one is undefined. */
async function fromFiles(texts, x, { formats = EACH_WAY, ...options } = {}) {
  const rows = texts.map((text, n) => [n, text]);
  const root = scratch({
    'f.csv': `n;x\n${rows.map(([n, text]) => `${n};"${text}"\n`).join('')}`,
    'f.jsonl': rows.map(([n, text]) => JSON.stringify({ n, x: text })).join('\n'),
    'f.xlsx': workbook({ sheet: [['n', 'x'], ...rows] }),
    'f.arrow': tableToIPC(
      new Table({ n: vectorFromArray(rows.map(([n]) => n)), x: vectorFromArray(texts, new Utf8()) }),
    ),
  });
  if (formats.includes('f.parquet')) await writeParquet(await relationOf(textsOf(texts)), join(root, 'f.parquet'));
  const results = [];
  for (const name of formats) {
    const read = await takeSources([{ name, location: join(root, name) }], { n: t.int32(), x: x.nullable() }, options);
    const byRow = new Map(read.rows);
    results.push(Object.fromEntries(texts.map((text, n) => [text, byRow.get(String(n))])));
    expect(results.at(-1), name).toEqual(results[0]);
  }
  return texts.map((text) => results[0][text]);
}

function unlessRefused(compute) {
  try {
    return compute();
  } catch (error) {
    expect(error).toBeInstanceOf(TidemarkError);
    return undefined;
  }
}

describe('the text of a number', () => {
  const SPELLINGS = [
    (text) => text,
    (text) => ` ${text} `,
    (text) => text.replace(/^(-?\d+)$/, '$1.00'),
    (text) => text.replace(/^-(\d.*)/, '($1)'),
    (text) => text.replace(/^(?=\d)/, '+'),
    (text) => text.replace(/(?<=^-?\d+)(?=(\d{3})+\b)/g, "'"),
    (text) =>
      text.replace(/^(-?[1-9]\d{0,8})\.(\d+)$/, (_, whole, fraction) => `${whole}${fraction}e-${fraction.length}`),
  ];
  const cases = sample(fc.tuple(numbers, fc.constantFrom(...SPELLINGS))).map(([value, write]) => [
    write(spell(value)),
    value,
  ]);
  const texts = cases.map(([text]) => text);

  it.each([t.int64(), t.decimal(20, 4), t.float64()])('is one $spec.type everywhere', async (x) => {
    const { type } = x.spec;
    const expected = cases.map(([, value]) => {
      if (holds(type, value)) return value;
      const float = nearestFloat(value);
      // Programs write a long whole float with its shortest digits, and zeros after them.
      const fits = Math.abs(float) < 2 ** 53 || String(float) === spell(value);
      return type === 'float64' && fits ? meaning(float) : undefined;
    });
    const mean = (value) => meaning(type === 'float64' ? Number(String(value).replace(/inf$/, 'Infinity')) : value);
    const read = await fromFiles([...texts, 'NA', '', '00501', '1_0', '0x1F'], x, {
      decimal: '.',
      formats: EVERY_FORMAT,
    });
    expect(read.slice(0, numRuns).map((value) => value && mean(value))).toEqual(expected);
    expect(read.slice(numRuns)).toEqual([null, null, undefined, undefined, undefined]);

    const fitting = expected.flatMap((value, at) => (value === undefined ? [] : [[texts[at], value]]));
    const cast = await values(textsOf(fitting.map(([text]) => text)), col('x').cast(type));
    expect(cast.map(mean)).toEqual(fitting.map(([, value]) => value));
    const filled = Object.fromEntries(fitting.map(([text], at) => [at, lit(null).cast(type).fillNull(text)]));
    const [row] = await textsOf(['']).withColumns(filled).collect();
    expect(fitting.map((_, at) => mean(row[at]))).toEqual(fitting.map(([, value]) => value));
  });

  it('is that number as a parameter, or is refused', () => {
    for (const [text, value] of cases) {
      const given = unlessRefused(() => resolveParams({ x: param.number() }, { x: text }).x);
      if (Math.abs(nearestFloat(value)) >= 2 ** 53) expect([undefined, value]).toContain(given && meaning(given));
      else if (text === spell(value) && !Number.isNaN(value)) expect(given).toBe(nearestFloat(value));
    }
  });

  it('follows the decimal option in typed files too', async () => {
    expect(await fromFiles(['1.234', '1,5', '1.5'], t.float64(), { decimal: ',' })).toEqual([
      '1234.0',
      '1.5',
      undefined,
    ]);
  });
});

describe('the text of a time', () => {
  const pad = (number) => String(number).padStart(2, '0');
  const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');
  const instants = fc
    .integer({ min: 0, max: 99 * 365 * 48 })
    .map((halfHours) => Date.UTC(1969, 0, 2) + halfHours * 1_800_000);

  function partsOf(instant, offset) {
    const [Y, M, D, H, m, s, S] = new Date(instant + offset * 60_000).toISOString().split(/\D/);
    const Z = `${offset < 0 ? '-' : '+'}${pad(Math.floor(Math.abs(offset) / 60))}:${pad(Math.abs(offset) % 60)}`;
    return { Y, M, D, H, m, s, S, Z, h: H % 12 || 12, A: H < 12 ? 'AM' : 'PM', month: MONTHS[M - 1] };
  }
  const moments = sample(
    fc.tuple(instants, fc.constantFrom(0, 500, 59_120), fc.constantFrom(0, -300, 330, 840, -570), fc.nat()),
  ).map(([start, extra, offset, choice]) => ({ instant: start + extra, offset, choice }));
  const engineText = (instant) =>
    new Date(instant)
      .toISOString()
      .replace('T', ' ')
      .replace(/\.?0*Z$/, '');

  it('is one instant in every file, literal, cast and comparison', async () => {
    const SPELLINGS = [
      ({ Y, M, D, H, m, s, S, Z }) => `${Y}-${M}-${D}T${H}:${m}:${s}.${S}${Z}`,
      ({ Y, M, D, H, m, s, S, Z }) => `${Y}-${M}-${D} ${H}:${m}:${s}.${S}000${Z.replace(':', '')}`,
      ({ Y, M, D, H, m, s, S, Z }) => `${Y}-${M}-${D} ${H}:${m}:${s}.${S}000999${Z.replace(':00', '')}`,
      ({ Y, month, D, h, m, s, S, A, Z }) => `${D} ${month} ${Y} ${h}:${m}:${s}.${S} ${A} ${Z}`,
    ];
    const texts = moments.map(({ instant, offset, choice }) => SPELLINGS[choice % 4](partsOf(instant, offset)));
    const dates = moments.map(({ instant }) => new Date(instant));
    expect(await fromFiles(texts, t.timestamp(), { formats: EVERY_FORMAT })).toEqual(dates.map(engineText));

    const [x, at] = [col('x'), col('at')];
    const rows = frame(texts.map((text, n) => ({ x: text, at: dates[n], list: [text] })));
    const results = rows.withColumns({
      cast: x.cast('timestamp'),
      day: x.cast('date'),
      list: col('list').cast('list<timestamp>'),
      same: x.eq(at).and(at.between(x, x)).and(at.isIn(texts)).and(at.dt.since(x, 'second').eq(0)),
      isMidnight: at.cast('date').eq(x).and(at.cast('date').isIn(texts)),
      hour: x.dt.hour(),
    });
    expect(await results.drop('x', 'at').collect()).toEqual(
      dates.map((date) => ({
        cast: date,
        day: date.toISOString().slice(0, 10),
        list: [date],
        same: true,
        isMidnight: date % 86_400_000 === 0,
        hour: date.getUTCHours(),
      })),
    );
    const filled = Object.fromEntries(texts.map((text, n) => [n, lit(null).cast('timestamp').fillNull(text)]));
    expect(await textsOf(['']).withColumns(filled).collect()).toMatchObject([{ ...dates }]);
    const standard = texts.flatMap((text, n) => (/^\d{4}/.test(text) ? [[text, dates[n]]] : []));
    const literal = frame(
      standard.map(([text]) => ({ at: text })),
      schema({ at: t.timestamp() }),
    );
    expect(await values(literal, at)).toEqual(standard.map(([, date]) => date));
  });

  it.each([
    ['DD/MM/YYYY', ({ Y, M, D, H, m, s, S }) => `${D}/${M}/${Y} ${H}:${m}:${s}.${S}`],
    ['M/D/YY h:mm:ss.SSS A', ({ Y, M, D, h, m, s, S, A }) => `${+M}/${+D}/${Y.slice(2)} ${h}:${m}:${s}.${S} ${A}`],
    ['YYYYMMDD hh:mm:ss.SSS', ({ Y, M, D, H, m, s, S }) => `${Y}${M}${D} ${H}:${m}:${s}.${S.replace(/0+$/, '') || 0}`],
    [
      'DD MMM YYYY [at] HH:mm:ss.SSSSSSZ',
      ({ Y, month, D, H, m, s, S, Z }) => `${D} ${month} ${Y} at ${H}:${m}:${s}.${S}${Z}`,
    ],
  ])('is one instant in the format %s', async (format, write) => {
    const texts = moments.map(({ instant, offset }) => write(partsOf(instant, format.endsWith('Z') ? offset : 0)));
    const dates = moments.map(({ instant }) => new Date(instant));
    const wrong = [`${texts[0]}x`, texts[0].replace(/:\d\d\./, ':61.')];
    expect(await fromFiles([...texts, ...wrong], t.timestamp().format(format))).toEqual([
      ...dates.map(engineText),
      undefined,
      undefined,
    ]);
    expect(await values(textsOf(texts), col('x').str.toTimestamp(format))).toEqual(dates);
  });

  it('is a date at midnight, and only then', async () => {
    const texts = ['03/04/2026 00:00', '3/4/2026', '2026-04-03', '03/04/2026 10:00', '03/04/26'];
    const expected = ['2026-04-03', '2026-04-03', '2026-04-03', undefined, undefined];
    expect(await fromFiles(texts, t.date().format('DD/MM/YYYY'))).toEqual(expected);
    expect(await fromFiles(texts, t.date(), { dateFormat: 'DD/MM/YYYY' })).toEqual(expected);
  });

  it.each(['Asia/Tokyo', 'America/St_Johns', 'Europe/Berlin'])(
    'names its instant when it is written in %s',
    async (zone) => {
      const changes = [
        '2026-10-25T00:30Z',
        '2026-10-25T01:30Z',
        '2026-03-29T01:00Z',
        '2026-11-01T04:00Z',
        '2026-11-01T05:00Z',
      ];
      const dates = [...changes, ...moments.map(({ instant }) => instant)].map((each) => new Date(each));
      const format = 'YYYY-MM-DD HH:mm:ss.SSSZ';
      const clock = new Intl.DateTimeFormat('sv', { timeZone: zone, dateStyle: 'short', timeStyle: 'medium' });
      const local = col('at').dt.inZone(zone);
      const rows = frame(dates.map((at) => ({ at })));
      const texts = await values(rows, local.dt.format(format));
      expect(texts.map((text) => [text.slice(0, 19), new Date(text)])).toEqual(
        dates.map((at) => [clock.format(at), at]),
      );
      expect(await values(rows, col('at').dt.inZone('Asia/Kolkata').dt.inZone(zone).dt.format(format))).toEqual(texts);
      const stored = rows
        .limit(numRuns, changes.length)
        .withColumns({ local })
        .select('local')
        .groupBy('local')
        .agg({});
      expect(texts).toEqual(expect.arrayContaining(await values(stored, col('local').dt.format(format))));
    },
  );
});

it('keeps the spelling of text, however its rows are spread over files', async () => {
  const keys = fc.constantFrom('1.10', '12345', '1e3', '2.50', 'TRUE', '2026/4/3', '1 234', 'NA', '-0');
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.array(keys, { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 3 }),
      fc.nat(),
      async (files, at) => {
        const all = files.toSpliced(at % 4, 0, ['A1']);
        const csv = (file) => `n,key\n${file.map((key) => `1,${key}\n`).join('')}`;
        const { rows } = await take(Object.fromEntries(all.map((file, n) => [`${n}.csv`, csv(file)])));
        expect(rows.map(([, key]) => key)).toEqual(all.flat());
      },
    ),
    { seed, numRuns: Math.ceil(numRuns / 4) },
  );
});
