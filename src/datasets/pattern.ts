import type { Column } from '../schema/spec.js';
import { TidemarkError } from '../support/errors.js';
import { requirePackage } from '../support/require-package.js';
import { leftoversFor } from './leftovers.js';
import { type NamePart, parsePart, sortableOf, valueOfPart } from './name-part.js';

const picomatch: typeof import('picomatch') = requirePackage('picomatch');

const PART = /\{([A-Za-z_]\w*)(?::([^{}/]*))?\}/g;
// Stands for a part while the rest is compiled as a glob. Private-use characters are in no real name.
const MARK = '\uE000';
const MOST_WILDCARDS = 6;

export interface PatternValue extends Column {
  /** Spelled as the engine reads it: `2026-01-31`, `2026-01-31 09:30:00`. */
  value: string | null;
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
  /** The same as one text, to compare names by. It never fails. */
  valuesIn(path: string): string;
  /** Of its numbers and dates alone. */
  typedValuesIn(path: string): string;
  /** The latest of its dates and times, read as UTC. Undefined for a pattern with none. */
  dateOf(path: string): number | undefined;
  /** Sorted by path, with numbers and dates by their value: `b-9` comes before `b-10`. */
  inOrder<File extends { path: string }>(files: File[]): File[];
}

function compile(pattern: string, glob: string, parts: NamePart[]): RegExp {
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
    return new RegExp(
      source.replaceAll(MARK, () => `(?<part${next}>${parts[next++]?.regex})`),
      's',
    );
  } catch {
    throw new TidemarkError(`"${pattern}" is not a pattern: a [ ] or { } in it is unmatched or malformed.`);
  }
}

/** Longer runs of digits keep their order as text, which is right for dates with and without a time. */
function withPaddedNumbers(text: string): string {
  return text.replace(/\d+/g, (digits) => digits.padStart(8, '0'));
}

function sortKey(path: string, parts: NamePart[], withIndices: RegExp): string {
  const spans = withIndices.exec(path)?.indices?.groups ?? {};
  let key = '';
  let done = 0;
  for (const [at, part] of parts.entries()) {
    const [start, end] = spans[`part${at}`] ?? [];
    if (end === undefined || part.type === 'string') continue;
    key += withPaddedNumbers(path.slice(done, start)) + sortableOf(part, path.slice(start, end));
    done = end;
  }
  return key + withPaddedNumbers(path.slice(done));
}

const ONE_FILE: Omit<FilePattern, 'base'> = {
  depth: 0,
  columns: [],
  matches: (path) => path === '',
  valuesOf: () => [],
  valuesIn: () => '',
  typedValuesIn: () => '',
  dateOf: () => undefined,
  inOrder: (files) => files,
};

/** Reads a glob whose `{name}`, `{name:int}` and `{name:YYYYMMDD}` parts become columns. */
export function parsePattern(pattern: string): FilePattern {
  const names = pattern.split('/');
  const firstWild = names.findIndex((name) => /[*?[{]/.test(name));
  if (firstWild < 0) return { ...ONE_FILE, base: pattern };

  const parts: NamePart[] = [];
  const below = names.slice(firstWild).join('/');
  const glob = below.replace(PART, (text, name: string, format: string | undefined, at: number) => {
    if (parts.some((part) => part.name === name)) throw new TidemarkError(`"${pattern}" names {${name}} twice.`);
    parts.push(parsePart(pattern, name, format, below[at - 1] === '=' && below[at + text.length] === '/'));
    return MARK;
  });
  const regex = compile(pattern, glob, parts);
  const isLeftover = leftoversFor(glob);
  const mapParts = <T>(path: string, read: (part: NamePart, written: string) => T): T[] => {
    const groups = regex.exec(path)?.groups ?? {};
    return parts.map((part, at) => read(part, groups[`part${at}`] ?? ''));
  };
  const valuesOf = (path: string): PatternValue[] =>
    mapParts(path, (part, written) => ({ name: part.name, type: part.type, value: valueOfPart(part, written) }));
  return {
    base: firstWild === 0 ? '.' : `${names.slice(0, firstWild).join('/')}/`,
    depth: glob.includes('**') ? Number.POSITIVE_INFINITY : names.length - firstWild,
    columns: parts.map(({ name, type }) => ({ name, type })),
    matches: (path) => regex.test(path) && !isLeftover(path),
    valuesOf,
    valuesIn: (path) => mapParts(path, sortableOf).join('/'),
    typedValuesIn: (path) =>
      mapParts(path, (part, written) => part.type !== 'string' && sortableOf(part, written)).join('/'),
    dateOf(path) {
      const dates = valuesOf(path).flatMap(({ type, value }) =>
        value !== null && (type === 'date' || type === 'timestamp')
          ? Date.parse(type === 'date' ? value : `${value.replace(' ', 'T')}Z`)
          : [],
      );
      return dates.length > 0 ? Math.max(...dates) : undefined;
    },
    inOrder(files) {
      const withIndices = new RegExp(regex, 'ds');
      const keyed = files.map((file) => ({ file, key: `${sortKey(file.path, parts, withIndices)}\0${file.path}` }));
      return keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ file }) => file);
    },
  };
}
