import { Downloads } from '../../storage/downloads.js';

interface Closes {
  close(): Promise<void>;
}

/** What several inputs of one run read through, such as a database's snapshot. */
export class SharedReads {
  readonly downloads = new Downloads();
  readonly #open = new Map<string, { resource: Closes; readers: number }>();

  /** Does one input's work. The resource is opened for the first of so many readers, and closed after the last. */
  async use<Resource extends Closes, T>(
    { key, readers, open }: { key: string; readers: number; open(): Resource },
    work: (resource: Resource) => Promise<T>,
  ): Promise<T> {
    const shared = this.#open.get(key) ?? { resource: open(), readers };
    this.#open.set(key, shared);
    try {
      return await work(shared.resource as Resource);
    } finally {
      if (--shared.readers === 0) await this.#close(key);
    }
  }

  /** A run that fails or is idle does not get to every reader. */
  async close(): Promise<void> {
    for (const key of this.#open.keys()) await this.#close(key);
    await this.downloads.close();
  }

  async #close(key: string): Promise<void> {
    await this.#open.get(key)?.resource.close();
    this.#open.delete(key);
  }
}
