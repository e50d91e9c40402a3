import { appendFileSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const PIECES = 6;
const PIECE_PAUSE_MS = 50;
/** Just under the input's `settle`. A file that rests for longer may rightly be read half written. */
const STALL_MS = 450;
const FILES_PER_BATCH = 3;
const LONG_AGO = new Date('2020-01-01');

/** Gives new rows to the services, writes them as an input file, and remembers them. */
export class Deliveries {
  rows = [];
  names = [];
  counts = { whole: 0, slow: 0, late: 0 };
  /** The names of slow files whose writer a busy machine held up. */
  stalled = [];
  #writing = [];
  #served = Promise.resolve();

  constructor(inbox, services, random) {
    this.services = services;
    this.inbox = inbox;
    this.random = random;
  }

  deliver() {
    const kind = ['whole', 'whole', 'whole', 'slow', 'late'][this.random.below(5)];
    const number = this.names.length;
    const name = kind === 'late' ? `2020-${999_999 - number}.csv` : `2026-${100_000 + number}.csv`;
    const rows = this.#newRows(number);
    const lines = rows.map((row) => Object.values(row).join());
    const text = `id,account,region,amount\n${lines.join('\n')}\n`;
    this.names.push(name);
    this.counts[kind]++;
    // In order, since a cursor only grows, and before the file, since that sets off the jobs which read the services.
    this.#served = this.#served.then(() => this.services.add(rows, Math.floor(number / FILES_PER_BATCH)));
    this.#writing.push(this.#served.then(() => this.write(kind, name, text)));
  }

  written() {
    return Promise.all(this.#writing);
  }

  /** Accounts move between regions as time passes, so partitions fill, empty and come back. */
  #newRows(number) {
    const { below } = this.random;
    const rows = Array.from({ length: 10 + below(90) }, (_, at) => ({
      id: this.rows.length + at,
      account: below(150),
      region: `r${(Math.floor(number / 20) + below(2)) % 6}`,
      amount: below(1000),
    }));
    this.rows.push(...rows);
    return rows;
  }

  write(kind, name, text) {
    if (kind === 'slow') return this.#writeSlowly(join(this.inbox, name), text);
    const hidden = join(this.inbox, `.${name}`);
    writeFileSync(hidden, text);
    if (kind === 'late') utimesSync(hidden, LONG_AGO, LONG_AGO);
    renameSync(hidden, join(this.inbox, name));
  }

  async #writeSlowly(path, text) {
    const size = Math.ceil(text.length / PIECES);
    let before = Date.now();
    let hasStalled = false;
    for (let at = 0; at < text.length; at += size) {
      const now = Date.now();
      appendFileSync(path, text.slice(at, at + size));
      hasStalled ||= Date.now() - before > STALL_MS;
      before = now;
      await sleep(PIECE_PAUSE_MS);
    }
    if (hasStalled) this.stalled.push(basename(path));
  }
}
