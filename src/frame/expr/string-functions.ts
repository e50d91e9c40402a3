import { toSqlType } from '../../schema/column-type.js';
import { quoteValue } from '../../schema/quote.js';
import { patternText } from '../../schema/t.js';
import { spellsDates, strftimeFormat } from '../../schema/text/date-format.js';
import { refuseExtraArguments, wholeNumber } from '../arguments.js';
import { orFail } from '../values/cast.js';
import { readText } from '../values/read-text.js';
import { sharing, sqlList } from '../values/term.js';
import type { Call, Expr } from './expr.js';
import { fn, type Template, typed } from './node.js';
import type { NamesOf, Operand } from './types.js';

/** The functions under `col('x').str`. Null stays null. */
export class StringFunctions<N, Nulls> {
  constructor(private readonly call: Call) {}

  lower(): Expr<N, string | Nulls> {
    return this.call(fn('lower', 'string'));
  }
  upper(): Expr<N, string | Nulls> {
    return this.call(fn('upper', 'string'));
  }
  /** Removes white space from both ends. */
  trim(): Expr<N, string | Nulls> {
    return this.call(fn('trim', 'string'), ' \t\n\r\v\f\u00a0');
  }
  length(): Expr<N, number | Nulls> {
    return this.call(typed('int32', (text) => `CAST(length(${text}) AS INTEGER)`));
  }
  contains<O extends Operand>(part: O): Expr<N | NamesOf<O>, boolean | Nulls> {
    return this.call(fn('contains', 'boolean'), part);
  }
  startsWith<O extends Operand>(part: O): Expr<N | NamesOf<O>, boolean | Nulls> {
    return this.call(fn('starts_with', 'boolean'), part);
  }
  endsWith<O extends Operand>(part: O): Expr<N | NamesOf<O>, boolean | Nulls> {
    return this.call(fn('ends_with', 'boolean'), part);
  }
  /** Whether the pattern occurs anywhere in the text. */
  matches(pattern: RegExp): Expr<N, boolean | Nulls> {
    return this.call(fn('regexp_matches', 'boolean'), patternText(pattern));
  }
  /** A group of the first match, 0 for all of it; null if there is no match. */
  extract(pattern: RegExp, group = 0): Expr<N, string | null> {
    const index = wholeNumber('extract()', group);
    return this.call(
      sharing(
        typed(
          'string',
          (text, regex) =>
            `CASE WHEN regexp_matches(${text}, ${regex}) THEN regexp_extract(${text}, ${regex}, ${index}) END`,
        ),
      ),
      patternText(pattern),
    );
  }
  /** Replaces every occurrence. After a regular expression, `$1` stands for its first group. */
  replaceAll(part: string | RegExp, replacement: string): Expr<N, string | Nulls> {
    if (typeof part === 'string') return this.call(fn('replace', 'string'), part, replacement);
    const rewrite = replacement
      .replaceAll('\\', '\\\\')
      .replace(/\$([\d$])/g, (_, at) => (at === '$' ? at : `\\${at}`));
    return this.call(fn('regexp_replace', 'string'), patternText(part), rewrite, 'g');
  }
  /** As in JavaScript: from 0, the end left out, negative positions from the back. */
  slice(start: number, end?: number): Expr<N, string | Nulls> {
    const last = end === undefined ? -1 : end < 0 ? end - 1 : end;
    return this.call(
      (whole, from, to) => ({ sql: `array_slice(${sqlList([whole, from, to])})`, type: whole.type }),
      start < 0 ? start : start + 1,
      last,
    );
  }
  padStart(length: number, fill = ' '): Expr<N, string | Nulls> {
    return this.pad('lpad', length, fill);
  }
  padEnd(length: number, fill = ' '): Expr<N, string | Nulls> {
    return this.pad('rpad', length, fill);
  }
  split(separator: string): Expr<N, string[] | Nulls> {
    return this.call(fn('string_split', 'list<string>'), separator);
  }
  /** Reads text spelled as in the format, such as `DD/MM/YYYY`. */
  toDate(format: string): Expr<N, string | Nulls> {
    return this.call(reading('date', format));
  }
  toTimestamp(format: string): Expr<N, Date | Nulls> {
    return this.call(reading('timestamp', format));
  }

  private pad(name: string, length: number, fill: string): Expr<N, string | Nulls> {
    // The engine's own functions cut text that is already longer.
    const padded = (text: string, size: string, filler: string): string =>
      `CASE WHEN length(${text}) < ${size} THEN ${name}(${text}, ${size}, ${filler}) ELSE ${text} END`;
    return this.call(sharing(typed('string', padded)), length, fill);
  }
}

refuseExtraArguments(StringFunctions, { extract: 2, padStart: 2, padEnd: 2 });

function reading(type: 'date' | 'timestamp', format: string): Template {
  return sharing(
    typed(type, (text) =>
      spellsDates(format)
        ? orFail(readText(text, { type, format, isCast: true }), text, `to a ${type} in the format ${format}.`)
        : // No file has a format such as `HH:mm`, but a part of a text may.
          `CAST(strptime(${text}, ${quoteValue(strftimeFormat(format))}) AS ${toSqlType(type)})`,
    ),
  );
}
