import { formatPattern, MONTH_NAME, ZONE } from './date-format.js';

/** `either` is for dates such as 01/01/2026, whose day and month are equal. */
export type DateOrder = 'day-first' | 'month-first' | 'either';

export interface Moment {
  /** `2026-04-03`, in UTC. */
  date: string;
  /** `10:30:00.5`, in UTC, if one was written. */
  time?: string;
}

type Parts = Partial<Record<string, string>>;

const MONTHS = 'january february march april may june july august september october november december'.split(' ');
const YEAR = String.raw`(?<year>\d{4})`;
const MONTH = String.raw`(?<month>\d\d?)`;
const DAY = String.raw`(?<day>\d\d?)`;
const TIME =
  String.raw`(?:(?:T|,? +)(?<hour>\d\d?):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d{1,9}))?)?` +
  `(?: ?(?<half>[ap]m))?(?: ?${ZONE})?)?`;

const whole = (pattern: string): RegExp => new RegExp(`^${pattern}$`, 'i');
const numeric = (...[a, b, c]: string[]): RegExp => whole(String.raw`${a}(?<mark>[-/.])${b}\k<mark>${c}${TIME}`);

export const YEAR_FIRST = numeric(YEAR, MONTH, DAY);
const CERTAIN = [
  YEAR_FIRST,
  whole(String.raw`(?:[a-z]{3,9}, )?${DAY}(?:st|nd|rd|th|\.)?[- ]?${MONTH_NAME},?[- ]?${YEAR}${TIME}`),
  whole(`(?:[a-z]{3,9}, )?${MONTH_NAME} ${DAY}(?:st|nd|rd|th)?,? ${YEAR}${TIME}`),
];
export const BY_ORDER: Record<DateOrder, RegExp> = {
  'day-first': numeric(DAY, MONTH, YEAR),
  'month-first': numeric(MONTH, DAY, YEAR),
  either: numeric(DAY, MONTH, YEAR),
};
const COMPACT = whole(formatPattern('YYYYMMDD'));

/** The spellings that a column's dates may have. Eight digits are a date only where a date is expected. */
export function dateSpellings(how: { format?: string | undefined; order?: DateOrder; declared: boolean }): RegExp[] {
  if (how.format === undefined) {
    return [...CERTAIN, ...(how.order ? [BY_ORDER[how.order]] : []), ...(how.declared ? [COMPACT] : [])];
  }
  const pattern = formatPattern(how.format);
  const given = whole(/<(?:hour|minute|second|fraction|half|zone)>/.test(pattern) ? pattern : pattern + TIME);
  // Under YYYY-DD-MM, a value that fits only as YYYY-MM-DD is a fault.
  return /^Y+\W?D/.test(how.format) ? [given] : [given, ...CERTAIN];
}

export function parseMoment(text: string, spellings: RegExp[]): Moment | undefined {
  for (const spelling of spellings) {
    const parts = spelling.exec(text)?.groups;
    const moment = parts && momentOf(parts);
    if (moment) return moment;
  }
  return undefined;
}

function momentOf(parts: Parts): Moment | undefined {
  const date = dateOf(parts);
  if (date === undefined || parts.hour === undefined) return date === undefined ? undefined : { date };
  const time = timeOf(parts);
  const offset = offsetMinutes(parts.zone);
  if (time === undefined) return undefined;
  const fraction = parts.fraction ? `.${parts.fraction}` : '';
  if (offset === 0) return { date, time: time + fraction };
  const utc = new Date(Date.parse(`${date}T${time}Z`) - offset * 60_000).toISOString();
  return utc.length === 24 ? { date: utc.slice(0, 10), time: utc.slice(11, 19) + fraction } : undefined;
}

function dateOf({ year: written = '', month: number, monthName, day: dayText = '1' }: Parts): string | undefined {
  const century = written.length > 2 ? 0 : Number(written) < 69 ? 2000 : 1900;
  const year = century + Number(written);
  const month = monthName ? MONTHS.findIndex((name) => name.startsWith(monthName.toLowerCase())) + 1 : Number(number);
  const day = Number(dayText);
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = month === 2 ? 28 + Number(leap) : 30 + ((month + (month >> 3)) & 1);
  if (year < 1 || month < 1 || month > 12 || day < 1 || day > days) return undefined;
  return `${pad(year, 4)}-${pad(month)}-${pad(day)}`;
}

function timeOf({ hour: written, minute = '00', second = '00', half }: Parts): string | undefined {
  if (Number(written) > (half ? 12 : 23) || minute > '59' || second > '59') return undefined;
  const hour = half ? (Number(written) % 12) + (/p/i.test(half) ? 12 : 0) : Number(written);
  return `${pad(hour)}:${minute}:${second}`;
}

function offsetMinutes(zone: string | undefined): number {
  const [, sign, hours = '0', minutes = '0'] = (zone && /^([-+])(\d\d):?(\d\d)?/.exec(zone)) || [];
  return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

function pad(value: number, width = 2): string {
  return String(value).padStart(width, '0');
}
