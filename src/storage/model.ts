import type { Readable } from 'node:stream';

export interface StoredFile {
  location: string;
  size: number;
  /** A writer can set this to any time. */
  modifiedAt: number;
  /** When the store itself last saw a change: to the content, or only to the name, the times or the rights. */
  changedAt: number;
  /** Differs after every write, also one that keeps the size and the modification time. */
  revision: string;
  /** Stays through renames and writes, and is never another file's. Empty where the store has no such thing. */
  origin: string;
}

export interface ListedFile extends StoredFile {
  /** Relative to the listed folder, with `/` between its parts. */
  path: string;
  /** The same for all the names of one file. */
  identity: string;
  /** How many symbolic links its path leads through. */
  hops: number;
}

/** Where files live. Every method takes whole locations. */
export interface Storage {
  /** The files under a folder, hidden ones too, sorted by path. Depth 1 is the folder itself. No folder, no files. */
  list(folder: string, options?: { depth?: number }): Promise<ListedFile[]>;
  /** Null if no file is there. */
  stat(location: string): Promise<StoredFile | null>;
  read(location: string): Promise<Readable>;
  /** A path that holds the file's content: the file itself, or a download into `scratch` that the caller owns. */
  localCopy(location: string, scratch: string): Promise<string>;
  /** The same, but a download is removed once `use` ends. */
  withLocalCopy<T>(location: string, use: (path: string) => Promise<T>, scratch?: string): Promise<T>;
  /**
   * Moves a local file into place. Readers see the old content or the new, and the new survives a power cut. Gives the
   * signature of what it put there.
   */
  put(localFile: string, location: string): Promise<string>;
  /** A missing file is no error. Folders that this leaves empty go too, if they are below `pruneBelow`. */
  remove(location: string, options?: { pruneBelow?: string }): Promise<void>;
}

export function byPath(a: ListedFile, b: ListedFile): number {
  return a.path < b.path ? -1 : 1;
}
