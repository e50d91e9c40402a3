import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseSchedule } from '../../src/schedule/cron.js';
import { deadlines } from '../../src/schedule/deadlines.js';
import { dueSlots, slotsBetween } from '../../src/schedule/due-slots.js';
import { afterFailure } from '../../src/schedule/retry.js';

const HOUR = 3_600_000;

describe('due slots', () => {
  it('are each run once with catch-up all, wherever the loop wakes across a change of the clocks', () => {
    const expressions = fc.constantFrom('*/20 * * * *', '30 2 * * *', '0 1-3 * * *');
    const pauses = fc.array(fc.integer({ min: -HOUR, max: 9 * HOUR }), { maxLength: 20 });
    const start = Date.parse('2026-10-24T00:00:01Z');
    const property = fc.property(expressions, pauses, (expression, steps) => {
      const schedule = parseSchedule(expression, 'Europe/Berlin');
      let [next] = slotsBetween(schedule, start, start + 48 * HOUR);
      let [now, latest] = [start, start];
      const ran = [];
      for (const step of steps) {
        now += step;
        latest = Math.max(latest, now);
        if (next > now) continue;
        const due = dueSlots(schedule, { catchUp: 'all', catchUpLimit: 100 }, next, now);
        ran.push(...due.run.map(({ slot }) => slot));
        next = due.next;
      }
      expect(ran).toEqual([...slotsBetween(schedule, start, latest)]);
    });
    fc.assert(property, { seed: 1 });
  });

  it('are found after ten years of missed seconds', () => {
    const now = Date.parse('2036-01-01T00:00:00.500Z');
    const due = dueSlots(parseSchedule('* * * * * *', 'UTC'), { catchUp: 'latest' }, Date.parse('2026-01-01'), now);
    expect(due).toEqual({ run: [{ slot: now - 500, trigger: 'catch-up' }], last: now - 500, next: now + 500 });
  });
});

describe('deadlines', () => {
  const hourly = { schedule: '0 * * * *', timezone: 'UTC' };
  it.each([
    ['the given grace', { ...hourly, graceMs: 5 }, [9000], [HOUR + 5, 2 * HOUR + 5]],
    [
      'the usual duration, not a freak one',
      hourly,
      [...Array(19).fill(1000), HOUR],
      [HOUR + 62_000, 2 * HOUR + 62_000],
    ],
    ['the timeout before any success', { ...hourly, timeoutMs: 1000 }, [], [HOUR + 61_000, 2 * HOUR + 61_000]],
    ['the maximum age without a schedule', { maxAgeMs: 500 }, [], [500, 1000]],
    ['nothing with neither', {}, [], undefined],
  ])('follow %s', (_, job, recentMs, expected) => {
    expect(deadlines(job, 0, recentMs)).toEqual(expected);
  });
});

it('gives up on a run that keeps losing its machine', () => {
  const step = (attempt) => afterFailure({ retries: 0 }, { attempt, permanent: false, lost: true }, 7);
  expect([step(4), step(5)]).toEqual([{ kind: 'retry', at: 7 }, { kind: 'give-up' }]);
});
