import { randomUUID } from 'node:crypto';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { TidemarkError } from '../../support/errors.js';
import { type FileLock, isLocked, takeLock } from './file-lock.js';

const SCHEDULER = 'scheduler';

/** A lock file is created a moment before it is locked, so a young one may look dead. */
const YOUNG_MS = 60_000;

/** Tells which processes are alive on one SQLite state. */
export class StateLocks {
  readonly #folder: string;
  readonly #holder = `${process.pid}-${randomUUID().slice(0, 8)}`;
  readonly #held = new Map<string, FileLock>();

  constructor(private readonly stateDir: string) {
    this.#folder = join(stateDir, 'locks');
  }

  holder(): string {
    if (!this.#held.has(this.#holder)) {
      this.#take(this.#holder);
      this.#sweep();
    }
    return this.#holder;
  }

  hasDied(holder: string): boolean {
    if (this.#isHeld(holder)) return false;
    rmSync(join(this.#folder, holder), { force: true });
    return true;
  }

  startServing(): void {
    if (this.#take(SCHEDULER)) return;
    throw new TidemarkError(
      `Another "tidemark serve" is using ${this.stateDir}, and an SQLite state allows one scheduler. ` +
        'Stop the other one, or set TIDEMARK_DATABASE_URL to run several on PostgreSQL.',
    );
  }

  isServed(): boolean {
    return this.#isHeld(SCHEDULER);
  }

  /** Throws if any other process serves the state or has runs on it. */
  requireUnused(): void {
    if (!this.#names().some((name) => !this.#held.has(name) && this.#isHeld(name))) return;
    throw new TidemarkError(
      `The state in ${this.stateDir} is in use. Stop "tidemark serve" and let any run end first.`,
    );
  }

  close(): void {
    for (const lock of this.#held.values()) lock.close();
    if (this.#held.has(this.#holder)) rmSync(join(this.#folder, this.#holder), { force: true });
    this.#held.clear();
  }

  #isHeld(name: string): boolean {
    return this.#held.has(name) || isLocked(join(this.#folder, name));
  }

  #take(name: string): boolean {
    const lock = takeLock(join(this.#folder, name));
    if (lock) this.#held.set(name, lock);
    return lock !== undefined;
  }

  #names(): string[] {
    return statSync(this.#folder, { throwIfNoEntry: false }) ? readdirSync(this.#folder) : [];
  }

  #sweep(): void {
    for (const name of this.#names()) {
      const path = join(this.#folder, name);
      const age = Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0);
      if (name !== SCHEDULER && age > YOUNG_MS && !this.#isHeld(name)) rmSync(path, { force: true });
    }
  }
}
