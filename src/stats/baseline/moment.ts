import { DAY, MINUTE } from '../../support/duration.js';
import { toWallTime } from '../../support/time-zone.js';
import type { Moment } from './model.js';

/** Places a time in the calendar of a zone. */
export function momentOf(at: number, zone: string): Moment {
  const wall = toWallTime(at, zone);
  const date = new Date(wall);
  const day = Math.floor(wall / DAY);
  const minute = Math.floor((wall - day * DAY) / MINUTE);
  const [year, month, dayOfMonth] = [date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate()];
  const [weekday, hour, week] = [date.getUTCDay(), date.getUTCHours(), Math.floor(day / 7)];
  const endsWithin = (days: number): boolean => new Date(wall + days * DAY).getUTCMonth() !== month;
  // Holidays are the "fourth Thursday" or the "last Monday" of a month, and a day can be both the fourth and the last.
  const ordinals = [Math.ceil(dayOfMonth / 7), ...(endsWithin(7) ? ['last'] : [])];
  const yearly = [`date:${month}:${dayOfMonth}`, ...ordinals.map((nth) => `nth:${month}:${weekday}:${nth}`)];
  return {
    at,
    seasons: {
      hour: { key: `hour:${hour}`, turn: day, minute: minute % 60 },
      weekday: { key: `weekday:${weekday}`, turn: week, minute },
      weekHour: { key: `weekday:${weekday}:${hour}`, turn: week, minute: minute % 60 },
    },
    days: [
      ...yearly.map((key) => ({ key, turn: year, minute, yearly: true })),
      { key: `month:${endsWithin(1) ? 'last' : dayOfMonth}`, turn: year * 12 + month, minute, yearly: false },
    ],
  };
}

/** The cells that a run at this moment reads and writes. */
export function cellKeys(moment: Moment): string[] {
  return [...Object.values(moment.seasons), ...moment.days].map(({ key }) => key);
}
