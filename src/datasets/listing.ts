import { resolveLocation } from '../storage/location.js';
import type { StoredFile } from '../storage/model.js';
import { storageFor } from '../storage/storage.js';
import type { JobData } from './model.js';
import { parsePattern } from './pattern.js';

export interface MatchedFile extends StoredFile {
  /** What the state and the messages call the file: relative if it is inside the project, which may then be moved. */
  name: string;
  /** Below the pattern's base. */
  path: string;
  stamp: string;
}

export function stampOf({ size, modifiedAt }: StoredFile): string {
  // Whole milliseconds, since copies and restores keep no more.
  return `${size}@${Math.round(modifiedAt)}`;
}

export function sizeIn(stamp: string): number {
  return Number.parseInt(stamp, 10);
}

export function nameOf(root: string, location: string): string {
  return location.startsWith(`${root}/`) ? location.slice(root.length + 1) : location;
}

export async function findFile(root: string, name: string): Promise<StoredFile | null> {
  const location = resolveLocation(root, name);
  return (await storageFor(location)).stat(location);
}

/** The files that match a pattern, sorted by path. Wildcards pass over hidden files. */
export async function listFiles(root: string, pattern: string): Promise<MatchedFile[]> {
  const { base, depth, matches } = parsePattern(pattern);
  const folder = resolveLocation(root, base);
  const storage = await storageFor(folder);
  const matched = (file: StoredFile, path: string): MatchedFile => {
    const { location, size, modifiedAt } = file;
    return { location, size, modifiedAt, path, name: nameOf(root, location), stamp: stampOf(file) };
  };
  if (depth === 0) {
    const file = await storage.stat(folder);
    return file ? [matched(file, '')] : [];
  }
  const files = await storage.list(folder, { depth });
  return files.filter((file) => matches(file.path)).map((file) => matched(file, file.path));
}

export function withoutSetAside(files: MatchedFile[], data: JobData): MatchedFile[] {
  const stamps = new Map(data.setAside.map(({ name, stamp }) => [name, stamp]));
  return files.filter((file) => stamps.get(file.name) !== file.stamp);
}

/** The files that are new to an input, or whose size or time is not what it was when they were consumed. */
export function unconsumed(files: MatchedFile[], input: string, data: JobData): MatchedFile[] {
  const stamps = new Map<string, string>();
  for (const entry of data.consumed) if (entry.input === input) stamps.set(entry.name, entry.stamp);
  return withoutSetAside(files, data).filter((file) => stamps.get(file.name) !== file.stamp);
}
