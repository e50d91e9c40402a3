import { TidemarkError } from '../../support/errors.js';

export const MONTH_NAME = String.raw`(?<monthName>[a-z]{3,9})\.?`;
export const ZONE = String.raw`(?<zone>Z|UTC|GMT|[-+](?:[01]\d|2[0-3])(?::?[0-5]\d)?)`;

/** What each token matches, and the engine's name for it. Longer tokens come first. */
const TOKENS = new Map<string, [pattern: string, specifier: string]>([
  ['YYYY', [String.raw`(?<year>\d{4})`, '%Y']],
  ['YY', [String.raw`(?<year>\d\d)`, '%y']],
  ['MMMM', [MONTH_NAME, '%B']],
  ['MMM', [MONTH_NAME, '%b']],
  ['MM', [String.raw`(?<month>\d\d?)`, '%m']],
  ['M', [String.raw`(?<month>\d\d?)`, '%-m']],
  ['DD', [String.raw`(?<day>\d\d?)`, '%d']],
  ['D', [String.raw`(?<day>\d\d?)`, '%-d']],
  ['dddd', ['[a-z]{6,9}', '%A']],
  ['ddd', ['[a-z]{3}', '%a']],
  ['HH', [String.raw`(?<hour>\d\d?)`, '%H']],
  ['H', [String.raw`(?<hour>\d\d?)`, '%-H']],
  ['hh', [String.raw`(?<hour>\d\d?)`, '%I']],
  ['h', [String.raw`(?<hour>\d\d?)`, '%-I']],
  ['mm', [String.raw`(?<minute>\d\d)`, '%M']],
  ['ss', [String.raw`(?<second>\d\d)`, '%S']],
  ['SSSSSS', [String.raw`(?<fraction>\d{1,9})`, '%f']],
  ['SSS', [String.raw`(?<fraction>\d{1,9})`, '%g']],
  ['A', ['(?<half>[ap]m)', '%p']],
  ['Z', [ZONE, '%z']],
]);
const PART = new RegExp(String.raw`\[[^\]]*\]|${[...TOKENS.keys()].join('|')}|.`, 'gs');

/** The tokens that are as many digits as they have letters, from the year to the second. File names take only these. */
export const DIGIT_TOKENS = [...TOKENS].flatMap(([token, [, specifier]]) => (/%[YmdHMS]/.test(specifier) ? token : []));

/** A format's tokens, its text in square brackets, and its other characters. */
export function partsOf(format: string): string[] {
  return format.match(PART) ?? [];
}

/** A format such as `DD/MM/YYYY` as the engine spells it. */
export function strftimeFormat(format: string): string {
  return partsOf(format)
    .map((part) => TOKENS.get(part)?.[1] ?? literal(part).replaceAll('%', '%%'))
    .join('');
}

/** Other letters stand for themselves in a format that is written, so another tool's `yyyy-MM-dd` would pass unseen. */
export function checkWrittenFormat(format: string): void {
  const others = partsOf(format).map((part) => (TOKENS.has(part) || part.length > 1 ? ' ' : part));
  if (/yy|\bdd\b|%[a-z]/.test(others.join('')) || format.includes('%Y')) throw notAFormat(format);
}

/** Whether the format has a year and a month, nothing twice, and no letter that looks like a mistyped token. */
export function spellsDates(format: string): boolean {
  const parts = partsOf(format);
  const letters = parts.filter((part) => TOKENS.has(part)).map((token) => token.charAt(0).replace('h', 'H'));
  const stray = parts.some((part) => /^[a-z%]$/i.test(part) && part !== 'T' && !TOKENS.has(part));
  return !stray && letters.includes('Y') && letters.includes('M') && new Set(letters).size === letters.length;
}

/** The source of a regular expression whose groups are the parts of a date in this format. */
export function formatPattern(format: string): string {
  if (!spellsDates(format)) throw notAFormat(format, ' with a year and a month,');
  return partsOf(format)
    .map((part) => TOKENS.get(part)?.[0] ?? literal(part).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))
    .map((pattern, at, all) =>
      touchesDigits(all, at) ? pattern.replace(String.raw`\d\d?`, String.raw`\d\d`) : pattern,
    )
    .join('')
    .replace(/ +/g, ' +');
}

function notAFormat(format: string, demand = ''): TidemarkError {
  return new TidemarkError(
    `"${format}" is not a date format. Write one such as "DD/MM/YYYY HH:mm",${demand} ` +
      `from ${[...TOKENS.keys()].join(', ')}. Other letters go in [brackets].`,
  );
}

/** With no separator beside it, a part needs both digits: 2024111 is no date in YYYYMMDD. */
function touchesDigits(patterns: string[], at: number): boolean {
  return [patterns[at - 1], patterns[at + 1]].some((pattern) => /^\(\?<\w+>\\d/.test(pattern ?? ''));
}

function literal(part: string): string {
  return part.length > 1 ? part.slice(1, -1) : part;
}
