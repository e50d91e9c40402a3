export interface Field {
  label: string;
  first: number;
  last: number;
  names?: string[];
}

const MONTHS = 'january february march april may june july august september october november december';
const WEEKDAYS = 'sunday monday tuesday wednesday thursday friday saturday';

export const SECOND: Field = { label: 'second', first: 0, last: 59 };
export const MINUTE: Field = { label: 'minute', first: 0, last: 59 };
export const HOUR: Field = { label: 'hour', first: 0, last: 23 };
export const DAY: Field = { label: 'day of the month', first: 1, last: 31 };
export const MONTH: Field = { label: 'month', first: 1, last: 12, names: MONTHS.split(' ') };
export const WEEKDAY: Field = { label: 'day of the week', first: 0, last: 7, names: WEEKDAYS.split(' ') };
export const YEAR: Field = { label: 'year', first: 1970, last: 2099 };

export const SCHEDULE_NAMES = [
  '@reboot',
  '@hourly',
  '@daily',
  '@midnight',
  '@weekly',
  '@monthly',
  '@yearly',
  '@annually',
];

/** A command that starts like this is a time field too many. */
export const ONE_MORE_FIELD = /^(\*|([\d?]+|sun|mon|tue|wed|thu|fri|sat)([,/-][\w,/-]+)?[ \t])/i;

/** The number that a word stands for in a field, if it is in range. */
export function numberIn({ first, last, names = [] }: Field, word: string): number | undefined {
  const named = names.findIndex((name) => [name, name.slice(0, 3)].includes(word.toLowerCase()));
  if (named >= 0) return first + named;
  return /^\d+$/.test(word) && Number(word) >= first && Number(word) <= last ? Number(word) : undefined;
}

/** The first words of a line, and the rest of it as it is written. */
export function splitWords(text: string, count: number): [words: string[], rest: string] {
  const found = [...text.matchAll(/[^ \t]+/g)];
  return [found.slice(0, count).map(([word]) => word), text.slice(found[count]?.index ?? text.length)];
}
