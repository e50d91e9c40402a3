import type { Column } from '../schema/spec.js';
import { PermanentError, TidemarkError } from '../support/errors.js';
import { requirePackage } from '../support/require-package.js';

const picomatch: typeof import('picomatch') = requirePackage('picomatch');

const PART = /\{([A-Za-z_]\w*)(?::([^{}/]*))?\}/g;
const DATE_TOKEN = /YYYY|MM|DD|HH|mm|ss/g;
// Stands for a part while the rest is compiled as a glob. Private-use characters are in no real name.
const MARK = '\uE000';
const MOST_WILDCARDS = 6;

export interface PatternValue extends Column {
  /** Spelled as the engine reads it: `2026-01-31`, `2026-01-31 09:30:00`. */
  value: string;
}

export interface FilePattern {
  /** The leading folders, which hold no wildcard. For a pattern with none at all, the whole path. */
  base: string;
  /** How many levels below `base` a match can be: 0 if `base` is the file. */
  depth: number;
  columns: Column[];
  /** `path` is relative to `base`. */
  matches(path: string): boolean;
  valuesOf(path: string): PatternValue[];
  /** The latest of its dates and times, read as UTC. Undefined for a pattern with none. */
  dateOf(path: string): number | undefined;
}

interface Part extends Column {
  format: string;
  regex: string;
}

function parsePart(pattern: string, name: string, format: string | undefined): Part {
  if (format === undefined) return { name, type: 'string', format: '', regex: '[^/.][^/]*?' };
  if (format === 'int') return { name, type: 'int64', format, regex: '\\d{1,18}' };
  const tokens: string[] = format.match(DATE_TOKEN) ?? [];
  const stray = /[YMDHmsyd]/.test(format.replace(DATE_TOKEN, ''));
  if (!tokens.includes('YYYY') || new Set(tokens).size < tokens.length || stray) {
    throw new TidemarkError(
      `"${pattern}": "${format}" is not a format. Use int, or YYYY with any of MM, DD, HH, mm and ss, each once.`,
    );
  }
  const literal = format.replace(/[^\w]/g, (character) => `\\${character}`);
  const regex = literal.replace(DATE_TOKEN, (token) => `\\d{${token.length}}`);
  return { name, type: /HH|mm|ss/.test(format) ? 'timestamp' : 'date', format, regex };
}

function spell(part: Part, text: string): string {
  if (part.type === 'string' || part.type === 'int64') return text;
  const field = (token: string, otherwise = '00'): string => {
    const at = part.format.indexOf(token);
    return at < 0 ? otherwise : text.slice(at, at + token.length);
  };
  const day = `${field('YYYY')}-${field('MM', '01')}-${field('DD', '01')}`;
  const time = `${field('HH')}:${field('mm')}:${field('ss')}`;
  // Date rolls 30 February over into March, so only the way back shows that a day exists.
  if (new Date(`${day}T${time}Z`).toJSON() !== `${day}T${time}.000Z`) {
    throw new PermanentError(`"${text}" in its name is no ${part.type} of the form ${part.format}. Rename the file.`);
  }
  return part.type === 'date' ? day : `${day} ${time}`;
}

function compile(pattern: string, glob: string, parts: Part[]): RegExp {
  // Matching takes time to the power of the wildcards in one name, and the scheduler matches too.
  const crowded = (name: string): boolean => (name.match(/\*+|\uE000/g)?.length ?? 0) > MOST_WILDCARDS;
  if (glob.split('/').some(crowded)) {
    throw new TidemarkError(`"${pattern}": one name holds more than ${MOST_WILDCARDS} wildcards and {parts}.`);
  }
  try {
    // Brackets and bars are common in the names that people give files, and are text here.
    const options = { noextglob: true, nonegate: true, fastpaths: false, strictBrackets: true, debug: true };
    const { source } = picomatch.makeRe(glob.replace(/[()|"]/g, '\\$&'), options);
    let next = 0;
    return new RegExp(source.replaceAll(MARK, () => `(?<part${next}>${parts[next++]?.regex})`));
  } catch {
    throw new TidemarkError(`"${pattern}" is not a pattern: a [ ] or { } in it is unmatched or malformed.`);
  }
}

/** Reads a glob whose `{name}`, `{name:int}` and `{name:YYYYMMDD}` parts become columns. */
export function parsePattern(pattern: string): FilePattern {
  const names = pattern.split('/');
  const firstWild = names.findIndex((name) => /[*?[{]/.test(name));
  if (firstWild < 0)
    return { base: pattern, depth: 0, columns: [], matches: () => true, valuesOf: () => [], dateOf: () => undefined };

  const parts: Part[] = [];
  const below = names.slice(firstWild).join('/');
  const glob = below.replace(PART, (_, name: string, format: string | undefined) => {
    if (parts.some((part) => part.name === name)) throw new TidemarkError(`"${pattern}" names {${name}} twice.`);
    parts.push(parsePart(pattern, name, format));
    return MARK;
  });
  const regex = compile(pattern, glob, parts);
  const valuesOf = (path: string): PatternValue[] => {
    const groups = regex.exec(path)?.groups ?? {};
    return parts.map((part, at) => ({
      name: part.name,
      type: part.type,
      value: spell(part, groups[`part${at}`] ?? ''),
    }));
  };
  return {
    base: firstWild === 0 ? '.' : `${names.slice(0, firstWild).join('/')}/`,
    depth: glob.includes('**') ? Number.POSITIVE_INFINITY : names.length - firstWild,
    columns: parts.map(({ name, type }) => ({ name, type })),
    matches: (path) => regex.test(path),
    valuesOf,
    dateOf(path) {
      const dates = valuesOf(path).flatMap(({ type, value }) =>
        type === 'date' || type === 'timestamp'
          ? Date.parse(type === 'date' ? value : `${value.replace(' ', 'T')}Z`)
          : [],
      );
      return dates.length > 0 ? Math.max(...dates) : undefined;
    },
  };
}
