import { resolveLocation } from '../storage/location.js';
import type { ListedFile, StoredFile } from '../storage/model.js';
import { storageFor } from '../storage/storage.js';
import { PermanentError } from '../support/errors.js';
import type { JobData } from './model.js';
import { type FilePattern, parsePattern } from './pattern.js';
import { shortStamp, stampOf } from './stamp.js';

export interface MatchedFile extends StoredFile {
  /** What the state and the messages call the file: relative if it is inside the project, which may then be moved. */
  name: string;
  /** Below the pattern's base. */
  path: string;
  stamp: string;
  /** Its other names that match too. */
  links?: string[];
}

export function nameOf(root: string, location: string): string {
  return location.startsWith(`${root}/`) ? location.slice(root.length + 1) : location;
}

export async function findFile(root: string, name: string): Promise<StoredFile | null> {
  const location = resolveLocation(root, name);
  return (await storageFor(location)).stat(location);
}

/** The files that match a pattern, each once, sorted by path. */
export async function listFiles(root: string, source: string): Promise<MatchedFile[]> {
  const pattern = parsePattern(source);
  const folder = resolveLocation(root, pattern.base);
  const storage = await storageFor(folder);
  const matched = (file: StoredFile, path: string, links?: ListedFile[]): MatchedFile => {
    const others = links?.map((link) => nameOf(root, link.location));
    return Object.assign(file, { path, name: nameOf(root, file.location), stamp: stampOf(file), links: others });
  };
  if (pattern.depth === 0) {
    const file = await storage.stat(folder);
    return file ? [matched(file, '')] : [];
  }
  const files = (await storage.list(folder, { depth: pattern.depth })).filter((file) => pattern.matches(file.path));
  for (const { location } of files.filter(({ path }) => path.includes('\uFFFD'))) {
    if (await storage.stat(location)) continue;
    throw new PermanentError(`${nameOf(root, location)}: its name is not UTF-8, so it cannot be opened. Rename it.`);
  }
  const linksTo = findLinks(files, pattern);
  const links = new Set([...linksTo.values()].flat());
  return files.filter((file) => !links.has(file)).map((file) => matched(file, file.path, linksTo.get(file)));
}

/**
 * Of the names of one file, the most direct stands for the others. A name with another date or
 * number is a delivery of its own, as when a holiday's rates link to those of the day before.
 */
function findLinks(files: ListedFile[], { typedValuesIn }: FilePattern): Map<ListedFile, ListedFile[]> {
  const counts = new Map<string, number>();
  for (const { identity } of files) counts.set(identity, (counts.get(identity) ?? 0) + 1);
  const shared = files.filter(({ identity }) => counts.get(identity) !== 1);
  const firsts = new Map<string, ListedFile>();
  const linksTo = new Map<ListedFile, ListedFile[]>();
  for (const file of shared.sort((a, b) => a.hops - b.hops)) {
    const key = `${typedValuesIn(file.path)}\0${file.identity}`;
    const first = firsts.get(key);
    if (first) linksTo.set(first, [...(linksTo.get(first) ?? []), file]);
    else firsts.set(key, file);
  }
  return linksTo;
}

/** Tells a file's path below a pattern's base. That is undefined where the name does not match. */
export function pathByName(root: string, source: string): (name: string) => string | undefined {
  const { base, depth, matches } = parsePattern(source);
  const folder = resolveLocation(root, base);
  const prefix = depth === 0 || folder.endsWith('/') ? folder : `${folder}/`;
  return (name) => {
    const location = resolveLocation(root, name);
    const path = location.slice(prefix.length);
    return location.startsWith(prefix) && matches(path) ? path : undefined;
  };
}

/** Likewise the columns that a name gives its rows, as one text. */
export function valuesByName(root: string, source: string): (name: string) => string | undefined {
  const [pathOf, { valuesIn }] = [pathByName(root, source), parsePattern(source)];
  return (name) => {
    const path = pathOf(name);
    return path === undefined ? undefined : valuesIn(path);
  };
}

/** Goes by name, size and time alone, where no file can be read for its content. */
export function withoutSetAside(files: MatchedFile[], data: JobData): MatchedFile[] {
  const stamps = new Map(data.setAside.map(({ name, stamp }) => [name, shortStamp(stamp)]));
  return files.filter((file) => stamps.get(file.name) !== shortStamp(file.stamp));
}

/** The files that an input has not seen as they are now. Only a run, which can read them, knows what is new in them. */
export function unseenFiles(files: MatchedFile[], input: string, data: JobData): MatchedFile[] {
  const earlier = [...data.consumed.filter((entry) => entry.input === input), ...data.setAside];
  const seen = new Set(earlier.map(({ name, stamp }) => `${stamp} ${name}`));
  return files.filter(({ name, stamp }) => !seen.has(`${stamp} ${name}`) && !seen.has(`${shortStamp(stamp)} ${name}`));
}
