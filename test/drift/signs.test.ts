import fc from 'fast-check';
import { expect, it } from 'vitest';
import { compareColumns } from '../../src/stats/deliveries/compare.js';
import { REMEMBERED, worthKeeping } from '../../src/stats/deliveries/history.js';
import { judgeDelivery } from '../../src/stats/deliveries/judge-delivery.js';
import { manifestOf } from '../support/manifest.js';
import { DAY, HOUR, isWeekend, MONDAY, randomness } from './series.js';

function sampleOf(cellsByName, fingerprint) {
  const columns = Object.entries(cellsByName).map(([name, cells]) => {
    const family =
      cells.some((cell) => typeof cell === 'string') || name.startsWith('text')
        ? 'text'
        : name.endsWith('_at')
          ? 'time'
          : 'number';
    return { name, family, sensitive: false, cells, lengths: cells.map((cell) => cell?.length ?? null) };
  });
  const size = columns[0].cells.length;
  return {
    rows: size,
    size,
    columns,
    layout: columns.map(({ name }) => [name]),
    fingerprint,
    duplicates: 0,
    twins: [],
  };
}

/** Judges deliveries one after another. Each is given as a function for each column, that makes one cell. */
function stream() {
  const state = { past: [] };
  const deliver = (at, rows, makers) => {
    const cells = Object.entries(makers).map(([name, make]) => [
      name,
      Array.from({ length: rows }, (_, row) => make(row)),
    ]);
    const sample = sampleOf(Object.fromEntries(cells), String(at));
    const verdict = judgeDelivery(
      { input: 'in', key: String(at), at, files: [], sample },
      worthKeeping(state.past, at),
      manifestOf('job').drift,
    );
    state.past = worthKeeping([...state.past, verdict.delivery]);
    return verdict.findings;
  };
  return { deliver, state };
}

/** Columns of ten kinds, in turn. */
function wideColumns(count, { uniform, normal }, day) {
  const kinds = [
    () => Math.exp(3 + 1.2 * normal()),
    () => 100 * normal(),
    () => (uniform() < 0.9 ? 0 : Math.round(Math.exp(8 + 2 * normal()))),
    () => 50 * 1.01 ** day + 10 * normal(),
    () => (uniform() < 0.3 ? null : Math.floor(5 * uniform())),
    () => `kind ${Math.floor(1 / (uniform() + 0.02))}`,
    () => (uniform() < 0.03 ? 'Yes' : 'No'),
    () => uniform().toString(36),
    () => (uniform() < 0.005 ? null : ['Åre', 'LYON', 'new york'][Math.floor(3 * uniform())]),
    () => 8 + 12 * Math.sin(day / 58) + 5 * normal(),
  ];
  return Object.fromEntries(Array.from({ length: count }, (_, at) => [`c${at}`, kinds[at % kinds.length]]));
}

it.each([10, 200])('is as quiet with %i columns, and still names the one that goes wrong', (count) => {
  const random = randomness(count);
  const { deliver } = stream();
  const drifted = Array.from({ length: 45 }, (_, day) =>
    deliver(MONDAY + day * DAY, 60, wideColumns(count, random, day)),
  );
  expect(drifted.flat().map(({ words }) => words)).toEqual([]);
  const findings = deliver(MONDAY + 45 * DAY, 60, { ...wideColumns(count, random, 45), c8: () => 'LYON' });
  expect(new Set(findings.map(({ column }) => column))).toEqual(new Set(['c8']));
});

it('takes weak signs in several columns for a drift, and the same sign in one for none', () => {
  const verdict = (moved) => {
    const { uniform } = randomness(1);
    const columns = (count) =>
      Object.fromEntries(
        Array.from({ length: 10 }, (_, at) => [
          `c${at}`,
          (row) => ((at < count ? row < 19 : uniform() < 0.15) ? null : uniform()),
        ]),
      );
    const { deliver } = stream();
    for (let week = 0; week < 40; week++) deliver(MONDAY + 7 * week * DAY, 50, columns(0));
    return deliver(MONDAY + 280 * DAY, 50, columns(moved));
  };
  expect(verdict(1)).toEqual([]);
  expect(verdict(5).length).toBeGreaterThanOrEqual(3);
});

it('sums up cells that are lost a few at a time in every column', () => {
  const { uniform } = randomness(6);
  const columns = (isNull) =>
    Object.fromEntries(Array.from({ length: 12 }, (_, at) => [`c${at}`, (row) => (isNull(row) ? null : uniform())]));
  const { deliver } = stream();
  for (let week = 0; week < 30; week++) {
    expect(
      deliver(
        MONDAY + 7 * week * DAY,
        50,
        columns(() => uniform() < 0.15),
      ),
    ).toEqual([]);
  }
  expect(
    deliver(
      MONDAY + 210 * DAY,
      50,
      columns((row) => row < 13),
    ),
  ).toMatchObject([{ name: 'in.spoiled_cells', words: expect.stringMatching(/26 % of all cells .* in in.c\d+/) }]);
});

it('follows totals that grow, and sees them in another unit', () => {
  const { normal } = randomness(2);
  const { deliver } = stream();
  const totals = (day, unit = 1) => ({
    total: (row) => unit * Math.round((row + 1) * 100 * 1.06 ** day * (1 + 0.01 * normal())),
  });
  for (let day = 0; day < 70; day++) expect(deliver(MONDAY + day * DAY, 20, totals(day))).toEqual([]);
  expect(deliver(MONDAY + 70 * DAY, 20, totals(70, 2))).toHaveLength(1);
});

it("learns an hourly job's nights and weekends in its first week, in bounded memory", () => {
  const { uniform } = randomness(3);
  const { deliver, state } = stream();
  const kinds = (at) =>
    isWeekend(new Date(at)) ? ['web'] : new Date(at).getUTCHours() === 2 ? ['batch'] : ['web', 'shop'];
  const drifted = [];
  for (let at = MONDAY; at < MONDAY + 17 * DAY; at += HOUR) {
    if (deliver(at, 100, { kind: () => kinds(at)[Math.floor(kinds(at).length * uniform())] }).length > 0)
      drifted.push(at);
  }
  expect(drifted.filter((at) => at > MONDAY + 8 * DAY)).toEqual([]);
  expect(state.past.length).toBeLessThanOrEqual(8 * 24 + 1 + REMEMBERED.drifted);
  expect(deliver(MONDAY + 17 * DAY, 100, { kind: () => 'other' })).not.toEqual([]);
});

it('is quiet about a column that names the month, and about dates that stay put', () => {
  const { uniform } = randomness(4);
  const { deliver } = stream();
  for (let day = 0; day < 70; day += day === 50 ? 9 : 1) {
    const at = MONDAY + day * DAY;
    const columns = {
      period: () => new Date(at).toISOString().slice(0, 7),
      month: () => new Date(at).getUTCMonth() + 1,
      opened_at: (row) => row * DAY + Math.floor(uniform() * HOUR),
    };
    expect(deliver(at, 50, columns)).toEqual([]);
  }
});

it('gives a finite score, whole sentences and shares that add up, whatever the values', () => {
  const number = fc.oneof(fc.double(), fc.integer({ min: -2, max: 2 }), fc.constant(null));
  const time = fc.oneof(fc.integer({ min: -1e15, max: 9e15 }), fc.constant(null));
  const row = fc.record({ amount: number, seen_at: time, text: fc.option(fc.string({ unit: 'binary' })) });
  const deliveries = fc.array(fc.array(row, { maxLength: 12 }), { minLength: 12, maxLength: 16 });
  const property = fc.property(deliveries, (all) => {
    const { deliver, state } = stream();
    for (const [day, rows] of all.entries()) {
      const cells = (name) => (at) => rows[at][name];
      const findings = deliver(MONDAY + day * DAY, rows.length, {
        amount: cells('amount'),
        seen_at: cells('seen_at'),
        text: cells('text'),
      });
      // As the state stores them.
      state.past = JSON.parse(JSON.stringify(state.past));
      expect(state.past.at(-1).score).toBeGreaterThanOrEqual(0);
      expect(findings.map(({ words }) => words).join()).not.toMatch(/undefined|usually NaN/);
      const asked = ['amount', 'seen_at', 'text'].map((column) => ({ column }));
      for (const { bars } of compareColumns(state.past.at(-1), state.past.slice(0, -1), asked)) {
        expect(bars.reduce((sum, { share }) => sum + share, 0)).toBeCloseTo(1, 3);
      }
    }
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

it('charts no single value of a column in which each row has its own', () => {
  const { deliver, state } = stream();
  for (let day = 0; day < 9; day++)
    deliver(MONDAY + day * DAY, 100, { text: (at) => (day < 8 ? `user${at}@example.com` : null) });
  const [{ bars }] = compareColumns(state.past.at(-1), state.past.slice(0, -1), [{ column: 'text' }]);
  expect(bars.map(({ label }) => label)).toEqual(['other values', 'no value']);
});
