import { NULL_PARTITION, partitionValue } from '../formats/export/partition-path.js';
import type { Column } from '../schema/spec.js';
import { DIGIT_TOKENS } from '../schema/text/date-format.js';
import { PermanentError, TidemarkError } from '../support/errors.js';

const DATE_TOKEN = new RegExp(DIGIT_TOKENS.join('|'), 'g');

/** A `{name}`, `{name:int}` or `{name:YYYYMMDD}` in a pattern. */
export interface NamePart extends Column {
  format: string;
  /** It is the value of a `COLUMN=VALUE` folder, and so may be empty, null or percent-encoded. */
  isPartition: boolean;
  regex: string;
}

export function parsePart(pattern: string, name: string, format: string | undefined, isPartition: boolean): NamePart {
  const part = (type: string, inName: string, inPartition: string): NamePart => {
    const regex = isPartition ? `${inPartition}|${NULL_PARTITION}` : inName;
    return { name, type, format: format ?? '', isPartition, regex };
  };
  if (format === undefined) return part('string', '[^/.][^/]*?', '[^/]*');
  if (format === 'int') return part('int64', '\\d{1,19}', '-?\\d{1,19}');
  const tokens: string[] = format.match(DATE_TOKEN) ?? [];
  const stray = /[YMDHmsyd]/.test(format.replace(DATE_TOKEN, ''));
  if (!tokens.includes('YYYY') || new Set(tokens).size < tokens.length || stray) {
    throw new TidemarkError(
      `"${pattern}": "${format}" is not a format. Use int, or YYYY with any of MM, DD, HH, mm and ss, each once.`,
    );
  }
  const digits = (text: string): string => text.replace(DATE_TOKEN, (token) => `\\d{${token.length}}`);
  const encoded = format
    .replace(/\W/g, (mark) => `(?:\\${mark}|${Buffer.from(mark).toString('hex').replace(/../g, percent)})`)
    .replace(/ss(?=Z?$)/, 'ss(?:\\.\\d+)?');
  return part(/HH|mm|ss/.test(format) ? 'timestamp' : 'date', digits(format.replace(/\W/g, '\\$&')), digits(encoded));
}

function percent(hex: string): string {
  return `%${hex.replace(/[a-f]/g, (digit) => `[${digit}${digit.toUpperCase()}]`)}`;
}

/** Spelled as the engine reads it: `2026-01-31`, `2026-01-31 09:30:00`. That day may not exist. */
export function spell({ type, format, isPartition }: NamePart, written: string): string | null {
  const text = isPartition ? partitionValue(written) : written;
  if (text === null || type === 'string' || type === 'int64') return text;
  const field = (token: string, otherwise = '00'): string => {
    const at = format.indexOf(token);
    return at < 0 ? otherwise : text.slice(at, at + token.length);
  };
  const day = `${field('YYYY')}-${field('MM', '01')}-${field('DD', '01')}`;
  const afterSeconds = format.indexOf('ss') + 2;
  const fraction = text.slice(afterSeconds, afterSeconds + text.length - format.length);
  return type === 'date' ? day : `${day} ${field('HH')}:${field('mm')}:${field('ss')}${fraction}`;
}

export function valueOfPart(part: NamePart, written: string): string | null {
  const value = spell(part, written);
  if (value === null || part.type === 'string' || part.type === 'int64') return value;
  const [day, time = '00:00:00', fraction = ''] = value.split(/[ .]/);
  // Date rolls 30 February over into March, so only the way back shows that a day exists.
  if (new Date(`${day}T${time}Z`).toJSON() !== `${day}T${time}.000Z`) {
    throw new PermanentError(
      `"${written}" in its name is no ${part.type} of the form ${part.format}. Rename the file.`,
    );
  }
  if (/[1-9]/.test(fraction.slice(6)))
    throw new PermanentError(`"${written}" in its name is finer than a microsecond. Read it as text: {${part.name}}.`);
  return value;
}

/** Text that sorts as the part's value does. */
export function sortableOf(part: NamePart, written: string): string {
  const value = part.type === 'string' ? written : (spell(part, written) ?? '');
  return part.type === 'int64' && value ? String(BigInt(value) + 2n * 10n ** 20n) : value;
}
