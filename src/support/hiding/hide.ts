// The one place that decides what is secret. A process learns values as it meets them, and never forgets one.
import { unescape as unescapeUrl } from 'node:querystring';
import { findUrlPasswords, passwordsOf, withoutPassword } from '../url-password.js';
import { findThroughEncodings } from './encodings.js';
import { type Span, ValueFinder } from './value-finder.js';

const SECRET_NAME = /(PASSWORD|SECRET|TOKEN|KEY)$/i;
const SHORTEST_GUESSED = 8;
/** A shorter line of a value is a bracket or the like, and a shorter part of a URL is a common word. */
const SHORTEST = { line: 4, urlPart: 12 };
const URL_PARTS = /^[a-z][\w+.-]*:\/\/(?:([^/\s]*)@)?[^/?#\s]*(\S*)$/i;
const PASSWORD_MASK = '***';
/** The token of the shipped compose file, and a word in most messages and paths. */
const PUBLIC = 'tidemark';

const finder = new ValueFinder();
const known = new Set<string>();
let onLearned: ((value: string, name?: string) => void) | undefined;

/** Hides a value from now on, behind its name. Without a name, only the password is hidden, if it is a URL with one. */
export function learn(value: string, name?: string): void {
  const key = `${name !== undefined} ${value}`;
  if (known.has(key) || value === PUBLIC) return;
  const passwords = value.includes('://') ? passwordsOf(value) : [];
  if (name === undefined && passwords.length === 0) return;
  known.add(key);
  onLearned?.(value, name);
  // Hiding a password that is also the user's or the database's name would tell what it is.
  const publicWords = withoutPassword(value).split(/[:/@?&=]/);
  for (const password of passwords.filter((each) => !publicWords.includes(each))) {
    for (const spelling of [password, unescapeUrl(password)]) finder.addWithPieces(spelling, PASSWORD_MASK);
  }
  if (name === undefined) return;
  finder.addWhole(value.trim(), `[${name}]`);
  for (const part of secretParts(value.trim(), passwords.length > 0)) finder.addWithPieces(part, `[${name}]`);
}

/** A URL's host stays readable, since errors are about it. Logs are read a line at a time. */
function secretParts(value: string, hasPassword: boolean): string[] {
  const [isUrl, user = '', rest = ''] = URL_PARTS.exec(value) ?? [];
  if (!isUrl) {
    const lines = value.split(/[\r\n]+/).map((line) => line.trim());
    return lines.filter(({ length }) => length >= SHORTEST.line);
  }
  const keys = [...new URLSearchParams(rest.split('?')[1])].filter(([name, each]) => looksSecret(name, each));
  const parts = hasPassword ? [] : [user, rest].filter(({ length }) => length >= SHORTEST.urlPart);
  return [...parts, ...keys.map(([, each]) => each)];
}

function looksSecret(name: string, value: string): boolean {
  return SECRET_NAME.test(name) && value.length >= SHORTEST_GUESSED;
}

export function learnVariables(variables: NodeJS.ProcessEnv): void {
  for (const [name, value = ''] of Object.entries(variables)) learn(value, looksSecret(name, value) ? name : undefined);
}

/** For a run's process, whose supervisor must know all that it does. */
export function shareLearning(listener: typeof onLearned): void {
  onLearned = listener;
}

/** Text for people, without any secret or any long piece of one. */
export function hide(text: string): string {
  return masked(text, (each) => [...finder.wholesIn(each), ...finder.piecesIn(each), ...passwordsIn(each)]);
}

/** For a name that programs read, which must not change because it has some words in common with a secret. */
export function hideInName(name: string): string {
  return masked(name, (each) => [...finder.wholesIn(each), ...passwordsIn(each)]);
}

/** Hides in every text of some plain data. Its keys stay. */
export function hideIn<Data>(data: Data): Data {
  if (typeof data === 'string') return hide(data) as Data;
  if (Array.isArray(data)) return data.map(hideIn) as Data;
  if (typeof data !== 'object' || data === null || Object.getPrototypeOf(data) !== Object.prototype) return data;
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, hideIn(value)])) as Data;
}

function passwordsIn(text: string): Span[] {
  return findUrlPasswords(text).map(([start, end]) => ({ start, end, mask: PASSWORD_MASK }));
}

function masked(text: string, find: (text: string) => Span[]): string {
  const spans = findThroughEncodings(text, find).sort((a, b) => a.start - b.start || b.end - a.end);
  let result = '';
  let done = 0;
  for (const { start, end, mask } of spans) {
    if (start >= done) result += text.slice(done, start) + mask;
    done = Math.max(done, end);
  }
  return result + text.slice(done);
}
