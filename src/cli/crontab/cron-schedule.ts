import { TidemarkError } from '../../support/errors.js';
import { quoted } from '../../support/quoted.js';
import { DAY, type Field, HOUR, MINUTE, MONTH, numberIn, WEEKDAY } from './fields.js';
import type { Note } from './model.js';

const FIELDS = [MINUTE, HOUR, DAY, MONTH, WEEKDAY];
const TERM = /^(\*|[a-z\d]+)(?:(?<!\*)-([a-z\d]+))?(?:\/(\d+))?(?![a-z\d/-])/i;
const RANDOM = /^([a-z\d]*)~([a-z\d]*)$/i;
const SUPERCRONIC_ONLY = /^(\?|lw?|\d+[lw])$/i;

function badField(field: Field, text: string): TidemarkError {
  const advice = SUPERCRONIC_ONLY.test(text)
    ? 'cron has no such form. If the file is for supercronic, add --supercronic.'
    : `Use ${field.first}-${field.last}${field.names ? ' or a name' : ''}.`;
  return new TidemarkError(`The ${field.label} is ${quoted(text)}. ${advice}`);
}

/** The terms that cron acts on. They differ from those written where Tidemark would read more into one. */
function readField(field: Field, text: string, note: Note): string[] {
  const kept: string[] = [];
  const number = (word: string): number => {
    const value = numberIn(field, word);
    if (value === undefined) throw badField(field, text);
    if (/^[a-z]{4}/i.test(word)) note(`Debian's cron refuses the name "${word}", and with it the whole file.`);
    return value;
  };
  for (const written of text.split(',')) {
    const [isRandom, low, high] = RANDOM.exec(written) ?? [];
    if (isRandom) {
      if (high) number(high);
      kept.push(String(low ? number(low) : field.first));
      note(`Some crons pick a random ${field.label} for "${written}". The job always takes ${kept.at(-1)}.`);
      continue;
    }
    const [term, from = '', to, step] = TERM.exec(written) ?? [];
    if (!term || Number(step) === 0) throw badField(field, text);
    const [first, last] = from === '*' ? [field.first, field.last] : [number(from), number(to ?? from)];
    if (first > last) {
      const advice = field === WEEKDAY && last === 0 ? 'Write Sunday as 7 to end a range.' : 'Split it in two.';
      note(`The range "${term}" runs backwards, so Debian's cron finds no ${field.label} in it. ${advice}`);
    } else if (step && !to && from !== '*') {
      kept.push(`${first}-${field.last}/${step}`);
      note(`Debian's cron refuses "${term}", and with it the whole file. It is read as "${kept.at(-1)}".`);
    } else {
      // A field means more when it starts with a star, so none may move to the front.
      const moved = kept.length === 0 && !text.startsWith('*');
      kept.push(moved ? term.replace('*', `${field.first}-${field.last}`) : term);
    }
    if (term === written) continue;
    note(`Debian's cron reads the ${field.label} ${quoted(text)} only as far as "${term}", and so does the job.`);
    break;
  }
  return kept;
}

/** Five fields of a crontab, spelled so that Tidemark fires when Debian's cron does. */
export function cronSchedule(words: string[], note: Note): string {
  const fields = FIELDS.map((field, at) => readField(field, words[at] ?? '', note).join(','));
  if (!words[2]?.startsWith('*') && !words[4]?.startsWith('*') && (fields[2] || fields[4])) {
    // A day needs to match only one of the two, so an empty one leaves it to the other.
    fields[2] ||= '*';
    fields[4] ||= '*';
  }
  const empty = FIELDS[fields.indexOf('')];
  if (empty) throw new TidemarkError(`No ${empty.label} matches, so Debian's cron never runs it.`);
  return fields.join(' ');
}
