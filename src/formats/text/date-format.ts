import { TidemarkError } from '../../support/errors.js';

export const MONTH_NAME = String.raw`(?<monthName>[a-z]{3,9})\.?`;
export const ZONE = String.raw`(?<zone>Z|UTC|GMT|[-+]\d\d(?::?\d\d)?)`;

/** Longer tokens come first. */
const TOKENS = new Map([
  ['YYYY', String.raw`(?<year>\d{4})`],
  ['YY', String.raw`(?<year>\d\d)`],
  ['MMMM', MONTH_NAME],
  ['MMM', MONTH_NAME],
  ['MM', String.raw`(?<month>\d\d?)`],
  ['M', String.raw`(?<month>\d\d?)`],
  ['DD', String.raw`(?<day>\d\d?)`],
  ['D', String.raw`(?<day>\d\d?)`],
  ['dddd', '[a-z]{6,9}'],
  ['ddd', '[a-z]{3}'],
  ['HH', String.raw`(?<hour>\d\d?)`],
  ['H', String.raw`(?<hour>\d\d?)`],
  ['hh', String.raw`(?<hour>\d\d?)`],
  ['h', String.raw`(?<hour>\d\d?)`],
  ['mm', String.raw`(?<minute>\d\d)`],
  ['ss', String.raw`(?<second>\d\d)`],
  ['SSSSSS', String.raw`(?<fraction>\d{1,9})`],
  ['SSS', String.raw`(?<fraction>\d{1,9})`],
  ['A', '(?<half>[ap]m)'],
  ['Z', ZONE],
]);
const PART = new RegExp(String.raw`\[[^\]]*\]|${[...TOKENS.keys()].join('|')}|.`, 'gs');

/** The source of a regular expression whose groups are the parts of a date in this format. */
export function formatPattern(format: string): string {
  return partsOf(format)
    .map((part) => TOKENS.get(part) ?? literal(part).replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'))
    .map((pattern, at, all) =>
      touchesDigits(all, at) ? pattern.replace(String.raw`\d\d?`, String.raw`\d\d`) : pattern,
    )
    .join('');
}

/** With no separator beside it, a part needs both digits: 2024111 is no date in YYYYMMDD. */
function touchesDigits(patterns: string[], at: number): boolean {
  return [patterns[at - 1], patterns[at + 1]].some((pattern) => /^\(\?<\w+>\\d/.test(pattern ?? ''));
}

function literal(part: string): string {
  return part.length > 1 ? part.slice(1, -1) : part;
}

function partsOf(format: string): string[] {
  const parts: string[] = format.match(PART) ?? [];
  const letters = parts.filter((part) => TOKENS.has(part)).map((token) => token.charAt(0).replace('h', 'H'));
  const stray = parts.some((part) => /^[a-z%]$/i.test(part) && part !== 'T' && !TOKENS.has(part));
  if (!stray && letters.includes('Y') && letters.includes('M') && new Set(letters).size === letters.length)
    return parts;
  throw new TidemarkError(
    `"${format}" is not a date format. Write one such as "DD/MM/YYYY HH:mm", with a year and a month, ` +
      `from ${[...TOKENS.keys()].join(', ')}. Other letters go in [brackets].`,
  );
}
