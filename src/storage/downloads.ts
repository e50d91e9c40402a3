import { mkdtemp, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { isRemote } from './location.js';
import type { StoredFile } from './model.js';
import { storageFor } from './storage.js';

/** The local copies of what one run reads, so that an object is downloaded once however often it is opened. */
export class Downloads {
  readonly #paths = new Map<string, Promise<string>>();
  #folder: Promise<string> | undefined;

  /** A path with the file's content, until `close`. An object that has been written since gets a copy of its own. */
  async pathOf({ location, revision }: StoredFile, scratch: string): Promise<string> {
    if (!isRemote(location)) return location;
    const key = `${revision} ${location}`;
    const path = this.#paths.get(key) ?? this.#download(location, scratch);
    this.#paths.set(key, path);
    return path;
  }

  async close(): Promise<void> {
    const folder = await this.#folder?.catch(() => undefined);
    this.#folder = undefined;
    this.#paths.clear();
    if (folder) await rm(folder, { recursive: true, force: true });
  }

  async #download(location: string, scratch: string): Promise<string> {
    this.#folder ??= mkdtemp(join(scratch, 'downloads-'));
    return (await storageFor(location)).localCopy(location, await this.#folder);
  }
}
