import type { Readable } from 'node:stream';

export interface StoredFile {
  location: string;
  size: number;
  modifiedAt: number;
}

export interface ListedFile extends StoredFile {
  /** Relative to the listed folder, with `/` between its parts. */
  path: string;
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
  /** Moves a local file into place. Readers see the old content or the new, and the new survives a power cut. */
  put(localFile: string, location: string): Promise<void>;
  /** A missing file is no error. Folders that this leaves empty go too, if they are below `pruneBelow`. */
  remove(location: string, options?: { pruneBelow?: string }): Promise<void>;
}

export function byPath(a: ListedFile, b: ListedFile): number {
  return a.path < b.path ? -1 : 1;
}
