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

/** What `.env` may hold for Tidemark, Node.js and the system. */
const SETTING_NAME = /^(TIDEMARK_|LC_|(NODE_ENV|TZ|LANG|PATH|HOME)$)/;

const finder = new ValueFinder();
/** The other values of `.env`. Many are a region or a folder, so they are hidden only in text for people. */
const doubtful = new ValueFinder();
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
  if (!isUrl) return linesOf(value, SHORTEST.line);
  const keys = [...new URLSearchParams(rest.split('?')[1])].filter(([name, each]) => looksSecret(name, each));
  const parts = hasPassword ? [] : [user, rest].filter(({ length }) => length >= SHORTEST.urlPart);
  return [...parts, ...keys.map(([, each]) => each)];
}

function linesOf(value: string, shortest: number): string[] {
  return value
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter(({ length }) => length >= shortest);
}

function looksSecret(name: string, value: string): boolean {
  return SECRET_NAME.test(name) && value.length >= SHORTEST_GUESSED;
}

export function learnVariables(variables: NodeJS.ProcessEnv): void {
  for (const [name, value = ''] of Object.entries(variables)) learn(value, looksSecret(name, value) ? name : undefined);
}

/** Any variable of `.env` may be a secret, whatever its name. */
export function learnFileVariables(variables: Map<string, string>): void {
  learnVariables(Object.fromEntries(variables));
  for (const [name, value] of variables) {
    if (SETTING_NAME.test(name) || name.endsWith('_FILE') || value === PUBLIC) continue;
    for (const line of linesOf(value, SHORTEST_GUESSED)) doubtful.addWhole(line, `[${name}]`);
  }
}

/** For a run's process, whose supervisor must know all that it does. */
export function shareLearning(listener: typeof onLearned): void {
  onLearned = listener;
}

/** Text for people, without any secret or any long piece of one. */
export function hide(text: string): string {
  return masked(text, (each) => [...secretsIn(each), ...doubtful.wholesIn(each)]);
}

/** For a value of the data that is remembered or shown. Drift must not see it change when `.env` gains a region. */
export function hideInValue(text: string): string {
  return masked(text, secretsIn);
}

/** For a name that programs read, which must not change because it has some words in common with a secret. */
export function hideInName(name: string): string {
  return masked(name, (each) => [...finder.wholesIn(each, SHORTEST_GUESSED), ...passwordsIn(each)]);
}

/** Hides in every text of some plain data. Its keys stay. */
export function hideIn<Data>(data: Data, hideText = hide): Data {
  if (typeof data === 'string') return hideText(data) as Data;
  if (Array.isArray(data)) return data.map((each) => hideIn(each, hideText)) as Data;
  if (typeof data !== 'object' || data === null || Object.getPrototypeOf(data) !== Object.prototype) return data;
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [key, hideIn(value, hideText)])) as Data;
}

function secretsIn(text: string): Span[] {
  return [...finder.wholesIn(text), ...finder.piecesIn(text), ...passwordsIn(text)];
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
