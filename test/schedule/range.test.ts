import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseSchedule } from '../../src/schedule/cron.js';
import { slotsBetween } from '../../src/schedule/due-slots.js';
import { parseRange } from '../../src/schedule/parse-range.js';

const QUARTER = 900_000;
const UTC = { timezone: 'UTC' };

function slots(schedule, timezone, ...ends) {
  const { from, to } = parseRange(...ends, { schedule, timezone });
  return [...slotsBetween(parseSchedule(schedule, timezone), from, to)];
}

describe('a range', () => {
  it.each([
    ['2026-03-29', '2026-03-29', '2026-03-28T23:00:00.000Z', '2026-03-29T21:59:59.999Z'],
    ['2026-10-25T02:30', '2026-10-25 04:00:05', '2026-10-25T00:30:00.000Z', '2026-10-25T03:00:05.000Z'],
    ['2026-01-01T00:00Z', '2026-01-01T09:00+05:30', '2026-01-01T00:00:00.000Z', '2026-01-01T03:30:00.000Z'],
  ])('from %s to %s in Berlin', (from, to, ...expected) => {
    const range = parseRange(from, to, { timezone: 'Europe/Berlin' });
    expect(Object.values(range).map((time) => new Date(time).toJSON())).toEqual(expected);
  });

  it.each(['yesterday', '01/02/2026', '2026-02-30', '2026-13-01', '2026-01-01T25:00', ''])('refuses "%s"', (text) => {
    expect(() => parseRange(text, '2027-01-01', UTC)).toThrow('is not a day or a time');
  });

  it('refuses ends in the wrong order', () => {
    expect(() => parseRange('2026-02-01', '2026-01-01', UTC)).toThrow('ends before it starts');
  });
});

describe('a range in which the clocks change', () => {
  it.each([
    ['30 2 * * *', '03-08T02:30', '03-09T02:30', ['07:00', '06:30']],
    ['30 2 * * *', '03-08T02:30', '03-08T02:30', ['07:00']],
    ['30 2 * * *', '03-07T02:30', '03-08T02:15', ['07:30']],
    ['*/30 * * * *', '03-08T01:30', '03-08T02:45', ['06:30']],
    ['*/30 * * * *', '03-08T02:15', '03-08T03:30', ['07:00', '07:30']],
    ['*/30 * * * *', '11-01T01:00', '11-01T01:59', ['05:00', '05:30', '06:00', '06:30']],
    ['45 1 * * *', '10-31T01:30', '11-01T01:30', ['05:45']],
  ])('of "%s" in New York from %s to %s', (schedule, from, to, expected) => {
    const found = slots(schedule, 'America/New_York', `2026-${from}`, `2026-${to}`);
    expect(found.map((slot) => new Date(slot).toJSON().slice(11, 16))).toEqual(expected);
  });

  it('loses no slot where it is cut in two, and holds a time of day when it names it', () => {
    const days = fc.constantFrom(
      ['America/New_York', '2026-03-08'],
      ['America/New_York', '2026-11-01'],
      ['America/Santiago', '2026-09-06'],
      ['America/Santiago', '2026-04-05'],
      ['America/Havana', '2026-11-01'],
      ['Australia/Lord_Howe', '2026-10-04'],
      ['Australia/Lord_Howe', '2026-04-05'],
      ['Antarctica/Troll', '2026-03-29'],
    );
    const quarters = fc.integer({ min: -6, max: 16 });
    const property = fc.property(days, quarters, quarters, fc.boolean(), ([zone, day], named, cut, isFixed) => {
      const at = (quarter, ms = 0) => new Date(Date.parse(day) + quarter * QUARTER + ms).toJSON().slice(0, 16);
      const [hour, minute] = at(named).slice(11).split(':').map(Number);
      const schedule = `${minute} ${isFixed ? hour : '*'} * * *`;
      const halves = [slots(schedule, zone, at(-20), at(cut, -1)), slots(schedule, zone, at(cut), at(30))];
      expect(new Set(halves.flat())).toEqual(new Set(slots(schedule, zone, at(-20), at(30))));
      if (isFixed) expect(slots(schedule, zone, at(named), at(named))).toHaveLength(1);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
