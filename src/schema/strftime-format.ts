const SPECIFIERS: Record<string, string> = {
  YYYY: '%Y',
  YY: '%y',
  MMMM: '%B',
  MMM: '%b',
  MM: '%m',
  M: '%-m',
  DD: '%d',
  D: '%-d',
  dddd: '%A',
  ddd: '%a',
  HH: '%H',
  H: '%-H',
  hh: '%I',
  h: '%-I',
  mm: '%M',
  ss: '%S',
  SSSSSS: '%f',
  SSS: '%g',
  A: '%p',
  Z: '%z',
  '%': '%%',
};
const TOKEN = new RegExp(`\\[(.*?)\\]|${Object.keys(SPECIFIERS).join('|')}`, 'g');

/** A format such as `DD/MM/YYYY` as the engine spells it. Text in square brackets stands for itself. */
export function strftimeFormat(format: string): string {
  return format.replace(TOKEN, (token, text?: string) => text?.replaceAll('%', '%%') ?? SPECIFIERS[token] ?? token);
}
