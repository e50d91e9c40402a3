import { type ParsedFields, validateDetailed } from 'node-cron';
import { UsageError } from '../support/errors.js';

/** An expression's fields, expanded. Seconds, minutes and hours are in ascending order. */
export interface CronFields extends ParsedFields {
  /** crontab runs on a day that matches either day field, unless one of them starts with `*`. */
  eitherDay: boolean;
  /** No `*` starts the minute or the hour: the schedule names times of day, and keeps to them when clocks change. */
  fixedTime: boolean;
}

const FIELDS = [
  { key: 'second', label: 'second', last: 59, expected: '0-59' },
  { key: 'minute', label: 'minute', last: 59, expected: '0-59' },
  { key: 'hour', label: 'hour', last: 23, expected: '0-23' },
  { key: 'dayOfMonth', label: 'day of the month', last: 31, expected: '1-31, L, L-3, 15W or LW' },
  { key: 'month', label: 'month', last: 12, expected: '1-12 or jan-dec' },
  { key: 'dayOfWeek', label: 'day of the week', last: 6, expected: '0-7, sun-sat, 5L or 5#2' },
] as const;

const SHAPES =
  'Write five fields (minute, hour, day, month, weekday), six with seconds first, ' +
  'or one of @hourly, @daily, @weekly, @monthly and @yearly.';

export function parseFields(expression: string): CronFields {
  const text = expression.trim().toLowerCase();
  if (text.startsWith('@')) {
    const { fields } = validateDetailed(text);
    if (!fields) throw new UsageError(`"${expression}" is not a schedule. ${SHAPES}`);
    return { ...fields, eitherDay: false, fixedTime: text !== '@hourly' };
  }

  const parts = text.replaceAll('?', '*').split(/\s+/);
  if (parts.length === 5) parts.unshift('0');
  if (parts.length !== 6) throw new UsageError(`"${expression}" is not a schedule. ${SHAPES}`);

  const values = FIELDS.map((field, at) => {
    const part = parts[at] ?? '';
    const expanded = expand(standardSpelling(part, field.last), at)?.[field.key];
    if (expanded) return [field.key, expanded.toSorted((a, b) => Number(a) - Number(b))];
    throw new UsageError(`"${expression}" is not a schedule: its ${field.label} is "${part}". Use ${field.expected}.`);
  });
  const [, anyMinute, anyHour, anyDay, , anyWeekday] = parts.map((part) => part.startsWith('*'));
  return { ...Object.fromEntries(values), eitherDay: !anyDay && !anyWeekday, fixedTime: !anyMinute && !anyHour };
}

/** Other crons' spellings that node-cron lacks: `5/15` for "from 5, every 15", and `L5` for `5L`. */
function standardSpelling(part: string, last: number): string {
  return part
    .split(',')
    .map((term) => term.replace(/^(\w+)\//, `$1-${last}/`).replace(/^l([0-7])$/, '$1l'))
    .join(',');
}

/** One field at a time, since node-cron refuses `30 2 fri` as a whole, which crontab runs on February's Fridays. */
function expand(part: string, at: number): ParsedFields | undefined {
  // node-cron expands a range before it checks its bounds.
  if (/\d{4}/.test(part)) return undefined;
  return validateDetailed(['0', '0', '0', '1', '1', '0'].with(at, part).join(' ')).fields;
}
