import { getEngine } from '../frame/engine.js';
import { blameFile } from '../support/errors.js';
import type { LoadedSource } from './load-source.js';
import type { Part } from './part.js';
import { store, unite } from './unite.js';

type Piece = Pick<LoadedSource, 'part' | 'origin'>;

// Every query plans every part anew, so this many are copied into one.
const MOST_PARTS = 32;
// However few its rows, each column of a table takes some of the engine's memory, and that cannot be spilled.
const MOST_COLUMNS = 1000;

function areTooMany(parts: Part[]): boolean {
  const columns = parts.reduce((sum, part) => sum + part.tables.length * part.columns.length, 0);
  return parts.length >= MOST_PARTS || (parts.length > 1 && columns >= MOST_COLUMNS);
}

/** The rows of any number of sources. A few are read where they are; many are gathered into tables as they come. */
export class PartList {
  private stored: Part[] = [];
  private pending: Piece[] = [];
  private all: Part | undefined;

  async add(source: Piece): Promise<void> {
    this.pending.push(source);
    if (!areTooMany(this.pending.map(({ part }) => part))) return;
    this.stored.push(await this.withPending([], store));
    this.pending = [];
    if (areTooMany(this.stored)) this.stored = [await store(await unite(this.stored))];
  }

  isEmpty(): boolean {
    return this.stored.length + this.pending.length === 0;
  }

  tables(): string[] {
    return [...this.stored, ...this.pending.map(({ part }) => part)].flatMap(({ tables }) => tables);
  }

  /** Hands over all rows as one part, once every source has been added. */
  use<T>(work: (all: Part) => Promise<T>): Promise<T> {
    return this.withPending(this.stored, (all) => {
      this.all = all;
      return work(all);
    });
  }

  private async withPending<T>(earlier: Part[], work: (part: Part) => Promise<T>): Promise<T> {
    try {
      return await work(this.all ?? (await unite([...earlier, ...this.pending.map(({ part }) => part)])));
    } catch (error) {
      // A file that is read where it is shows its damage only when a query gets there, and not always by name.
      for (const source of this.pending) if (source.part.tables.length === 0) await readThrough(source);
      throw error;
    }
  }
}

async function readThrough({ part, origin: { name } }: Piece): Promise<void> {
  try {
    await (await getEngine()).run(`SELECT max(hash(COLUMNS(*))) FROM (${part.sql(false)})`);
  } catch (error) {
    throw blameFile(name, error);
  }
}
