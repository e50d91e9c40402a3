import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { nextRuns } from '../../src/schedule/next-runs.js';
import { toWallTime } from '../../src/support/time-zone.js';

const utc = (text) => new Date(`${text}Z`);
const slots = (expression, timezone, from, count) => nextRuns(expression, { timezone, from: utc(from), count });

function expectSlots(expression, timezone, from, expected) {
  const times = expected.split(' ').map((time) => utc(time.includes('T') ? time : `${time}T00:00`));
  expect(slots(expression, timezone, from, times.length)).toEqual(times);
}

describe('fields', () => {
  it.each([
    ['*/20 * * * * *', '2026-01-01T00:00:20 2026-01-01T00:00:40 2026-01-01T00:01'],
    ['5/25 * * * *', '2026-01-01T00:05 2026-01-01T00:30 2026-01-01T00:55 2026-01-01T01:05'],
    ['0 22-1 * * *', '2026-01-01T01:00 2026-01-01T22:00 2026-01-01T23:00 2026-01-02'],
    [' 30,10\t9  * * * ', '2026-01-01T09:10 2026-01-01T09:30'],
    ['@hourly', '2026-01-01T01:00'],
    ['@weekly', '2026-01-04'],
    ['@Yearly', '2027-01-01'],
    ['0 0 * * 7', '2026-01-04'],
    ['0 0 ? * FRI-sun', '2026-01-02 2026-01-03 2026-01-04 2026-01-09'],
    ['0 0 1 apr/4 ?', '2026-04-01 2026-08-01 2026-12-01'],
    ['0 0 29 2 *', '2028-02-29 2032-02-29'],
    ['0 0 29 2 */7', '2032-02-29 2060-02-29 2088-02-29 2128-02-29'],
    ['0 0 L * *', '2026-01-31 2026-02-28'],
    ['0 0 L-2,5 * *', '2026-01-05 2026-01-29 2026-02-05 2026-02-26'],
    ['0 0 LW * *', '2026-01-30 2026-02-27 2026-03-31 2026-04-30 2026-05-29'],
    ['0 0 1W 2,8 *', '2026-02-02 2026-08-03'],
    ['0 0 * * 5L', '2026-01-30 2026-02-27'],
    ['0 0 * * L5', '2026-01-30'],
    ['0 0 * * mon#2,7#5', '2026-01-12 2026-02-09 2026-03-09 2026-03-29'],
  ])('%s', (expression, expected) => expectSlots(expression, 'UTC', '2026-01-01T00:00', expected));

  it('takes either day field, unless one starts with a star', () => {
    expectSlots('0 0 13 * 5', 'UTC', '2026-01-01T00:00', '2026-01-02 2026-01-09 2026-01-13 2026-01-16');
    expectSlots('0 0 */2 * 5', 'UTC', '2026-01-01T00:00', '2026-01-09 2026-01-23');
    expectSlots('0 0 30 2 5', 'UTC', '2026-01-01T00:00', '2026-02-06');
  });

  it('starts strictly after a time between seconds', () => {
    expectSlots('* * * * * *', 'UTC', '2026-01-01T00:00:00.999', '2026-01-01T00:00:01');
  });
});

describe('when clocks change', () => {
  it.each([
    ['30 2 * * *', 'America/New_York', '2026-03-07T12:00', '2026-03-08T07:00 2026-03-09T06:30'],
    ['0,30 2,3 * * *', 'America/New_York', '2026-03-08T06:59:59', '2026-03-08T07:00 2026-03-08T07:30'],
    ['30 2 * * *', 'Europe/Berlin', '2026-10-24T12:00', '2026-10-25T00:30 2026-10-26T01:30'],
    ['0 30 2 * * *', 'Europe/Berlin', '2026-10-24T12:00', '2026-10-25T00:30 2026-10-26T01:30'],
    ['30 2 * * *', 'Europe/Berlin', '2026-10-25T01:10', '2026-10-26T01:30'],
    ['*/15 * * * *', 'Europe/London', '2025-10-26T00:40', '2025-10-26T00:45 2025-10-26T01:00 2025-10-26T01:15'],
    ['@hourly', 'Europe/London', '2025-10-25T23:30', '2025-10-26T00:00 2025-10-26T01:00 2025-10-26T02:00'],
    ['*/30 2 * * *', 'Europe/Berlin', '2026-03-28T12:00', '2026-03-30T00:00'],
    ['15 2 * * *', 'Australia/Lord_Howe', '2026-10-03T00:00', '2026-10-03T15:30 2026-10-04T15:15'],
    ['45 1 * * *', 'Australia/Lord_Howe', '2026-04-04T00:00', '2026-04-04T14:45 2026-04-05T15:15'],
    ['@daily', 'America/Sao_Paulo', '2018-11-03T12:00', '2018-11-04T03:00 2018-11-05T02:00'],
    ['0 12 * * *', 'Pacific/Apia', '2011-12-29T23:00', '2011-12-30T10:00 2011-12-30T22:00'],
  ])('%s in %s from %s', expectSlots);

  it('agrees with a clock that is read every minute', () => {
    const changes = [
      ['Europe/Berlin', '2026-03-29T01:00'],
      ['Europe/Berlin', '2026-10-25T01:00'],
      ['Australia/Lord_Howe', '2026-04-04T15:00'],
      ['Australia/Lord_Howe', '2026-10-03T15:30'],
      ['America/Sao_Paulo', '2018-02-18T02:00'],
      ['America/Sao_Paulo', '2018-11-04T03:00'],
    ];
    const minutes = fc.subarray([0, 15, 30, 59], { minLength: 1 });
    const hours = fc.option(fc.subarray([0, 1, 2, 3, 23], { minLength: 1 }));
    const lead = fc.integer({ min: -90, max: 180 });
    const property = fc.property(fc.constantFrom(...changes), minutes, hours, lead, ([zone, at], mm, hh, before) => {
      const matches = (wall) =>
        mm.includes(new Date(wall).getUTCMinutes()) && (!hh || hh.includes(new Date(wall).getUTCHours()));
      const from = utc(at).getTime() - before * 60_000;
      const expected = [];
      for (let time = from - 7_200_000, latest = toWallTime(time, zone); expected.length < 4; time += 60_000) {
        const wall = toWallTime(time, zone);
        let due = !hh && matches(wall);
        for (; hh && latest <= wall; latest += 60_000) due ||= matches(latest);
        if (due && time > from) expected.push(new Date(time));
      }
      expect(nextRuns(`${mm} ${hh ?? '*'} * * *`, { timezone: zone, from: new Date(from), count: 4 })).toEqual(
        expected,
      );
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe('refuses', () => {
  it.each([
    ['* * * *', 'Write five fields'],
    ['@reboot', 'Write five fields'],
    ['60 * * * *', 'its minute is "60". Use 0-59.'],
    ['*/0 * * * *', 'its minute is "*/0"'],
    ['0-99999999999 * * * *', 'its minute is'],
    ['0 0 0 * *', 'its day of the month is "0"'],
    ['0 0 * * 8', 'its day of the week is "8"'],
    ['0 0 * smarch *', 'its month is "smarch"'],
    ['0 0 30 2 *', 'never fires'],
    ['0 0 */31 * 1#2', 'never fires'],
  ])('%s', (expression, message) => expect(() => nextRuns(expression)).toThrow(message));

  it('a time that always falls in the spring gap', () => {
    expect(() => nextRuns('* 2 * 3 0#2', { timezone: 'America/New_York' })).toThrow('never fires');
  });

  it('bad options', () => {
    expect(() => nextRuns('@daily', { timezone: 'Mars/Base' })).toThrow('"Mars/Base" is not a time zone');
    expect(() => nextRuns('@daily', { from: new Date('soon') })).toThrow('"from" must be a valid Date');
    expect(() => nextRuns('@daily', { count: -1 })).toThrow('"count" must be a whole number');
  });
});
