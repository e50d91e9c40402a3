import type { CronFields } from './cron-fields.js';

const DAY = 86_400_000;

interface Day {
  date: number;
  weekday: number;
  lastDate: number;
}

/** The first wall time at or after `from` (a whole second) that the fields match, on a day that starts before `limit`. */
export function nextWallTime(fields: CronFields, from: number, limit: number): number | undefined {
  let midnight = Math.floor(from / DAY) * DAY;
  while (midnight < limit) {
    const start = new Date(midnight);
    const nextMonth = Date.UTC(start.getUTCFullYear(), start.getUTCMonth() + 1);
    if (fields.month.includes(start.getUTCMonth() + 1)) {
      const day = { date: start.getUTCDate(), weekday: start.getUTCDay(), lastDate: 0 };
      day.lastDate = day.date + (nextMonth - midnight) / DAY - 1;
      for (; midnight < nextMonth; midnight += DAY, day.date++, day.weekday = (day.weekday + 1) % 7) {
        const second = matchesDay(fields, day) ? firstSecond(fields, (from - midnight) / 1000) : undefined;
        if (second !== undefined) return midnight + second * 1000;
      }
    }
    midnight = nextMonth;
  }
  return undefined;
}

/** The first matching second of a day, at or after the given one. */
function firstSecond(fields: CronFields, from: number): number | undefined {
  for (const hour of fields.hour) {
    if ((hour + 1) * 3600 <= from) continue;
    for (const minute of fields.minute) {
      const start = hour * 3600 + minute * 60;
      if (start + 60 <= from) continue;
      const second = fields.second.find((each) => start + each >= from);
      if (second !== undefined) return start + second;
    }
  }
  return undefined;
}

function matchesDay(fields: CronFields, day: Day): boolean {
  const byDate = fields.dayOfMonth.some((term) => matchesDate(term, day));
  const byWeekday = fields.dayOfWeek.some((term) => matchesWeekday(term, day));
  return fields.eitherDay ? byDate || byWeekday : byDate && byWeekday;
}

/** A term is a date, `L`, `L-3`, `15W` or `LW`. */
function matchesDate(term: number | string, day: Day): boolean {
  if (typeof term === 'number') return term === day.date;
  if (!term.endsWith('W')) return day.date === day.lastDate + Number(term.slice(1));
  const target = term === 'LW' ? day.lastDate : Number.parseInt(term, 10);
  return target <= day.lastDate && day.date === nearestWorkday(target, day);
}

/** The date from Monday to Friday that is nearest to the target without leaving the month. */
function nearestWorkday(target: number, { date, weekday, lastDate }: Day): number {
  const targetWeekday = (weekday + target - date + 35) % 7;
  if (targetWeekday === 6) return target === 1 ? 3 : target - 1;
  if (targetWeekday === 0) return target === lastDate ? target - 2 : target + 1;
  return target;
}

/** A term is a weekday, `5L` (the last Friday) or `5#2` (the second). */
function matchesWeekday(term: number | string, { date, weekday, lastDate }: Day): boolean {
  if (typeof term === 'number') return term === weekday;
  if (Number(term[0]) !== weekday) return false;
  return term.endsWith('L') ? date + 7 > lastDate : Math.ceil(date / 7) === Number(term[2]);
}
