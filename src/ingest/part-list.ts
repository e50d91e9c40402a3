import { getEngine } from '../frame/engine.js';
import { messageOf, TidemarkError } from '../support/errors.js';
import type { LoadedSource } from './load-source.js';
import type { Part } from './part.js';
import { store, unite } from './unite.js';

// Every query plans every part anew, so this many are copied into one.
const MOST_PARTS = 32;

/** The rows of any number of sources. A few are read where they are; many are gathered into tables as they come. */
export class PartList {
  private stored: Part[] = [];
  private pending: LoadedSource[] = [];

  async add(source: LoadedSource): Promise<void> {
    if (this.pending.push(source) < MOST_PARTS) return;
    this.stored.push(await this.withPending([], store));
    this.pending = [];
    if (this.stored.length === MOST_PARTS) this.stored = [await store(await unite(this.stored))];
  }

  /** Hands over all rows as one part. */
  use<T>(work: (all: Part) => Promise<T>): Promise<T> {
    return this.withPending(this.stored, work);
  }

  private async withPending<T>(earlier: Part[], work: (part: Part) => Promise<T>): Promise<T> {
    try {
      return await work(await unite([...earlier, ...this.pending.map(({ part }) => part)]));
    } catch (error) {
      // A file that is read where it is shows its damage only when a query gets there, and not always by name.
      for (const source of this.pending) if (source.part.tables.length === 0) await readThrough(source);
      throw error;
    }
  }
}

async function readThrough({ part, origin: { name } }: LoadedSource): Promise<void> {
  try {
    await (await getEngine()).run(`SELECT max(hash(COLUMNS(*))) FROM (${part.sql(false)})`);
  } catch (cause) {
    const message = messageOf(cause);
    throw new TidemarkError(message.startsWith(name) ? message : `${name}: ${message}`, { cause });
  }
}
