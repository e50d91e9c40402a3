import { getEngine } from '../../../frame/engine.js';
import type { Cursor } from '../../../job/inputs/cursor-options.js';
import { quoteValue } from '../../../schema/quote.js';
import { PermanentError } from '../../../support/errors.js';

const MONTH =
  '(jan(uary)?|feb(ruary)?|mar(ch)?|apr(il)?|may|june?|july?|aug(ust)?|sep(t|tember)?|oct(ober)?|(nov|dec)(ember)?)';
const WEEKDAY = '((mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?';

/** Spellings of times whose text does not grow with them. */
const UNSORTED_TIMES = [
  String.raw`\d\d?[./-]\d\d?[./-](19|20)\d\d\b`,
  String.raw`\d\d?/\d\d?/\d\d\b`,
  String.raw`\d{1,4}[ ./-]+${MONTH}[ ./,-]+\d\d`,
  String.raw`${MONTH}\.? +\d\d?[a-z]{0,2},? \d\d`,
  String.raw`[\d ,./-]+\d:\d\d[\d:.]* ?[ap]m\b`,
];
const ISO_TIME = String.raw`^\d{4}-\d\d-\d\d[T ]\d\d:`;
/** Of the versions that do not start with the time. */
const UNSORTED_UUID = '(?i)^[0-9a-f]{8}-[0-9a-f]{4}-[1345][0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}$';

const AS_TIME = 'Declare it in a schema as a time or a date, with a format if it needs one, or cast it in the query.';

const matches = (pattern: string): string => `regexp_matches(place, ${quoteValue(pattern)})`;

interface Disorder {
  /** A SELECT of whether the places show it. */
  test(places: string): string;
  words: string;
}

const DISORDERS: Disorder[] = [
  {
    test: (places) => `SELECT bool_or(${matches(`(?i)^${WEEKDAY}(${UNSORTED_TIMES.join('|')})`)}) FROM (${places})`,
    words: `is text that holds times, in a spelling where a later one can sort before an earlier one. ${AS_TIME}`,
  },
  {
    // Offsets change with the seasons, and some writers leave out a fraction's last zeros.
    test: (places) => `SELECT bool_or(instant < before) FROM (
      SELECT epoch_us(TRY_CAST(place AS TIMESTAMPTZ)) AS instant, lag(instant) OVER (ORDER BY place) AS before
      FROM (${places}) WHERE ${matches(ISO_TIME)})`,
    words: `is text that holds times, and as text a later one of them sorts before an earlier one. ${AS_TIME}`,
  },
  {
    test: (places) => `SELECT bool_and(${matches(UNSORTED_UUID)}) FROM (${places})`,
    words: 'holds UUIDs that come in no order. Choose a column that only grows, such as the time of the last change.',
  },
  {
    test(places) {
      const shape = String.raw`regexp_replace(place, '\d+', '0', 'g')`;
      const differ = `(SELECT min(strlen(place)) < max(strlen(place)) FROM (${places}))`;
      return `SELECT min(${shape}) = max(${shape}) FROM (${places}) WHERE ${differ}`;
    },
    words:
      'is text with numbers of different lengths, and as text 10 comes before 9. ' +
      'Give the column a type of number or time, or pad its numbers with zeros.',
  },
];

/** Text is compared byte by byte. A new row that sorts below the cursor would be taken as consumed. */
export async function refuseUnordered(places: string, { column }: Cursor): Promise<void> {
  const engine = await getEngine();
  for (const { test, words } of DISORDERS) {
    const [row] = await engine.rows(`SELECT (${test(places)}) AS holds`);
    if (row?.holds) throw new PermanentError(`the cursor "${column}" ${words}`);
  }
}
