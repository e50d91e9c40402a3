import { strftimeFormat } from '../../schema/strftime-format.js';
import { patternText } from '../../schema/t.js';
import { wholeNumber } from '../arguments.js';
import type { Call, Expr } from './expr.js';
import { fn } from './node.js';
import type { NamesOf, Operand } from './types.js';

/** The functions under `col('x').str`. Null stays null. */
export class StringFunctions<N, Nulls> {
  constructor(private readonly call: Call) {}

  lower(): Expr<N, string | Nulls> {
    return this.call(fn('lower'));
  }
  upper(): Expr<N, string | Nulls> {
    return this.call(fn('upper'));
  }
  /** Removes white space from both ends. */
  trim(): Expr<N, string | Nulls> {
    return this.call(fn('trim'), ' \t\n\r\v\f\u00a0');
  }
  length(): Expr<N, number | Nulls> {
    return this.call((text) => `CAST(length(${text}) AS INTEGER)`);
  }
  contains<O extends Operand>(part: O): Expr<N | NamesOf<O>, boolean | Nulls> {
    return this.call(fn('contains'), part);
  }
  startsWith<O extends Operand>(part: O): Expr<N | NamesOf<O>, boolean | Nulls> {
    return this.call(fn('starts_with'), part);
  }
  endsWith<O extends Operand>(part: O): Expr<N | NamesOf<O>, boolean | Nulls> {
    return this.call(fn('ends_with'), part);
  }
  /** Whether the pattern occurs anywhere in the text. */
  matches(pattern: RegExp): Expr<N, boolean | Nulls> {
    return this.call(fn('regexp_matches'), patternText(pattern));
  }
  /** A group of the first match, 0 for all of it; null if there is no match. */
  extract(pattern: RegExp, group = 0): Expr<N, string | null> {
    const index = wholeNumber('extract()', group);
    return this.call(
      (text, regex) =>
        `CASE WHEN regexp_matches(${text}, ${regex}) THEN regexp_extract(${text}, ${regex}, ${index}) END`,
      patternText(pattern),
    );
  }
  /** Replaces every occurrence. After a regular expression, `$1` stands for its first group. */
  replaceAll(part: string | RegExp, replacement: string): Expr<N, string | Nulls> {
    if (typeof part === 'string') return this.call(fn('replace'), part, replacement);
    const rewrite = replacement
      .replaceAll('\\', '\\\\')
      .replace(/\$([\d$])/g, (_, at) => (at === '$' ? at : `\\${at}`));
    return this.call(fn('regexp_replace'), patternText(part), rewrite, 'g');
  }
  /** As in JavaScript: from 0, the end left out, negative positions from the back. */
  slice(start: number, end?: number): Expr<N, string | Nulls> {
    const last = end === undefined ? -1 : end < 0 ? end - 1 : end;
    return this.call(fn('array_slice'), start < 0 ? start : start + 1, last);
  }
  padStart(length: number, fill = ' '): Expr<N, string | Nulls> {
    return this.pad('lpad', length, fill);
  }
  padEnd(length: number, fill = ' '): Expr<N, string | Nulls> {
    return this.pad('rpad', length, fill);
  }
  split(separator: string): Expr<N, string[] | Nulls> {
    return this.call(fn('string_split'), separator);
  }
  /** Reads text spelled as in the format, such as `DD/MM/YYYY`. */
  toDate(format: string): Expr<N, string | Nulls> {
    return this.call((text, spelling) => `CAST(strptime(${text}, ${spelling}) AS DATE)`, strftimeFormat(format));
  }
  toTimestamp(format: string): Expr<N, Date | Nulls> {
    return this.call((text, spelling) => `CAST(strptime(${text}, ${spelling}) AS TIMESTAMP)`, strftimeFormat(format));
  }

  private pad(name: string, length: number, fill: string): Expr<N, string | Nulls> {
    // The engine's own functions cut text that is already longer.
    const padded = (text: string, size: string, filler: string): string =>
      `CASE WHEN length(${text}) < ${size} THEN ${name}(${text}, ${size}, ${filler}) ELSE ${text} END`;
    return this.call(padded, length, fill);
  }
}
