// Follows Debian's cron 3.0pl1. test/crontab/real-cron.test.ts compares the two.
import { TidemarkError } from '../../support/errors.js';
import { quoted } from '../../support/quoted.js';
import { cronSchedule } from './cron-schedule.js';
import { ONE_MORE_FIELD, SCHEDULE_NAMES, splitWords } from './fields.js';
import type { Dialect, Note, Task } from './model.js';

const VARIABLE = /^(?:"([^"=]*)"|'([^'=]*)'|([^\s=]+))[ \t]*=/;
const BLANKS = { start: /^[ \t\v\f\r]+/, end: /[ \t\v\f\r]+$/ };
const USER = /^[a-z_][\w.@-]*\$?$/i;
const LONGEST_COMMAND = 998;

function variableOf(text: string): string | undefined {
  const [, double, single, bare] = VARIABLE.exec(text) ?? [];
  return double ?? single ?? bare;
}

function readValue(written: string, note: Note): string {
  const text = written.replace(BLANKS.start, '').replace(BLANKS.end, '');
  if (text === '') note(`Debian's cron refuses an empty value without quotes, and with it the whole file.`);
  if (!/^["']/.test(text)) {
    if (/[ \t]#/.test(text)) note('cron has no comments after a value: the "#" and what follows are part of it.');
    return text;
  }
  if (text.indexOf(text.charAt(0), 1) !== text.length - 1)
    throw new TidemarkError('A value that starts with a quote must end at the next one, with no comment after it.');
  const value = text.slice(1, -1);
  const [isQuotedTwice, , inner = ''] = /^(["'])(.*)\1$/s.exec(value) ?? [];
  if (isQuotedTwice) note(`Debian's cron takes off both pairs of quotes, and so does the import.`);
  else if (BLANKS.end.test(value))
    note(`The blanks that end the value are kept, as crontab(5) says. Debian's cron drops them, even in quotes.`);
  return isQuotedTwice ? inner : value;
}

/** The first `%` without a backslash ends the command. Backslashes mean one thing before it and another after it. */
function splitInput(text: string): Pick<Task, 'command' | 'stdin'> {
  const [before = ''] = /^(?:\\.|[^%])*/s.exec(text) ?? [];
  const command = before.replace(/\\([%\\])/g, '$1');
  const input = text.slice(before.length + 1);
  if (input === '') return { command };
  const lines = input.replace(/\\?%/g, (percent) => (percent === '%' ? '\n' : '%'));
  // cron overlooks backslashes when it decides whether the last line needs an end.
  return { command, stdin: /(^|\n)\\*$/.test(lines) ? lines : `${lines}\n` };
}

function readTask(text: string, note: Note, hasUser: boolean): Task {
  const count = text.startsWith('@') ? 1 : 5;
  const [words, rest] = splitWords(text, count + Number(hasUser));
  const [first = ''] = words;
  if (count === 1 && !SCHEDULE_NAMES.includes(first))
    throw new TidemarkError(`${quoted(first)} is not one of ${SCHEDULE_NAMES.join(', ')}.`);
  const schedule = count === 1 ? first : words.length >= count && cronSchedule(words, note);
  const { command, stdin } = splitInput(rest);
  if (!schedule || command.trim() === '')
    throw new TidemarkError(`Expected five time fields${hasUser ? ', a user' : ''} and a command.`);
  const user = words[count];
  if (user !== undefined && !USER.test(user))
    throw new TidemarkError("No user's name follows the schedule. Leave out --system for a user's own crontab.");
  if (ONE_MORE_FIELD.test(rest))
    throw new TidemarkError('cron has five time fields, and this line has more. For supercronic, add --supercronic.');
  if (rest.startsWith('-'))
    throw new TidemarkError("The command starts with an option, which Debian's cron does not have. Remove it.");
  if (/^(\\[^\\]|[^%\\])*\\\\/.test(rest))
    note("Two backslashes in the command become one, as in Debian's cron. Some other crons keep both.");
  if (Buffer.byteLength(rest) > LONGEST_COMMAND)
    note(`Debian's cron refuses a command of over ${LONGEST_COMMAND} bytes, and with it the whole file.`);
  return { schedule, user, command, stdin };
}

/** `hasUser`: a user's name follows the schedule, as in /etc/crontab and /etc/cron.d. */
export function cronDialect(hasUser: boolean): Dialect {
  return { program: 'cron', variableOf, readValue, readTask: (text, note) => readTask(text, note, hasUser) };
}
