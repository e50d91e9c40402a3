import { TidemarkError } from '../../support/errors.js';
import { quoted } from '../../support/quoted.js';
import {
  DAY,
  type Field,
  HOUR,
  MINUTE,
  MONTH,
  numberIn,
  ONE_MORE_FIELD,
  SCHEDULE_NAMES,
  SECOND,
  splitWords,
  WEEKDAY,
  YEAR,
} from './fields.js';
import type { Dialect, Note, Task } from './model.js';

const FIVE = [MINUTE, HOUR, DAY, MONTH, WEEKDAY];
/** In the order that supercronic tries them. What is left of the line is the command. */
const LAYOUTS = [[SECOND, ...FIVE, YEAR], [...FIVE, YEAR], FIVE];
const TERM = /^(\*|\w+)(?:(?<!\*)-(\w+))?(?:\/(\d+))?$/;

/** Sunday is 0 even where it is written 7, so no range can end on it. */
function numberOf(field: Field, word: string): number {
  const value = numberIn(field, word) ?? Number.NaN;
  return field === WEEKDAY ? value % 7 : value;
}

function isTerm(field: Field, term: string): boolean {
  const special = field === DAY ? /^(?:lw?|(\d+)w)$/i : field === WEEKDAY ? /^(\w+)(?:l|#[1-5])$/i : undefined;
  const [isSpecial, day] = special?.exec(term) ?? [];
  if (term === '?' || (isSpecial && (day === undefined || numberOf(field, day) >= 0))) return true;
  const [, from = '', to = from, step = 1] = TERM.exec(term) ?? [];
  const inOrder = from === '*' || numberOf(field, from) <= numberOf(field, to);
  return inOrder && Number(step) >= 1 && Number(step) <= (field === WEEKDAY ? 6 : field.last);
}

const termsOf = (text: string): string[] => text.split(',').filter(Boolean);
const fits = (field: Field, text = ''): boolean =>
  /[^,]/.test(text) && termsOf(text).every((term) => isTerm(field, term));

function spell(field: Field, text: string, note: Note): string {
  const terms = termsOf(text);
  if (terms.includes('*') || terms.includes('?')) return '*';
  if (field !== WEEKDAY) return terms.join(',');
  if (/-0?7/.test(text)) note(`supercronic reads the 7 in "${text}" as 0, so that range is Sunday alone.`);
  return terms.join(',').replace(/(?<![/\d])0?7/g, '0');
}

/** Whether a year field leaves out no year from now on. */
function isEveryYear(text: string): boolean {
  return termsOf(text).some((term) => {
    const [, from = '', to, step] = TERM.exec(term.replace('?', '*')) ?? [];
    if (Number(step ?? 1) !== 1) return false;
    return (
      from === '*' || (Number(from) <= new Date().getFullYear() && Number(to ?? (step && YEAR.last)) === YEAR.last)
    );
  });
}

function scheduleOf(layout: Field[], words: string[], note: Note): string {
  const fields = new Map(layout.map((field, at) => [field, spell(field, words[at] ?? '', note)]));
  const year = fields.get(YEAR) ?? '*';
  if (!isEveryYear(year))
    throw new TidemarkError(
      `It runs only in the year ${year}, and a job's schedule has no years. Write * for every year.`,
    );
  if (layout.length === 6) note('The sixth field is the year, so the first is the minute and not the second.');
  fields.delete(YEAR);
  if (Number(fields.get(SECOND)) === 0) fields.delete(SECOND);
  if (fields.get(DAY) !== '*' && fields.get(WEEKDAY) !== '*') {
    // Either day field may match, even one with a step. Tidemark asks for both if one starts with a star.
    fields.set(DAY, fields.get(DAY)?.replace(/^\*/, '1-31') ?? '');
    fields.set(WEEKDAY, fields.get(WEEKDAY)?.replace(/^\*/, '0-6') ?? '');
  }
  return [...fields.values()].join(' ');
}

function readTask(text: string, note: Note): Task {
  const [[first = ''], afterName] = splitWords(text, 1);
  if (SCHEDULE_NAMES.includes(first) && afterName) {
    if (['@reboot', '@midnight'].includes(first)) note(`supercronic refuses ${first}. It is read as in cron.`);
    return { schedule: first, command: afterName };
  }
  for (const layout of LAYOUTS) {
    const [words, command] = splitWords(text, layout.length);
    if (!command || !layout.every((field, at) => fits(field, words[at]))) continue;
    if (ONE_MORE_FIELD.test(command))
      throw new TidemarkError(
        'A time field is left over. Six fields end with the year, and only seven start with the second.',
      );
    return { schedule: scheduleOf(layout, words, note), command };
  }
  const [words, command] = splitWords(text, FIVE.length);
  const at = command ? FIVE.findIndex((field, each) => !fits(field, words[each])) : -1;
  const cause = at < 0 ? '' : `supercronic does not take ${quoted(words[at] ?? '')} as the ${FIVE[at]?.label}. `;
  throw new TidemarkError(`${cause}Expected five, six or seven time fields and a command.`);
}

export const SUPERCRONIC: Dialect = {
  program: 'supercronic',
  variableOf: (text) => /^([^\s=]+)\s*=/.exec(text)?.[1],
  readValue: (text) => text.replace(/^[ \t]+/, '').replace(/^(["'])(.*)\1$/s, '$2'),
  readTask,
};
