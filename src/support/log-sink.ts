import { writeSync } from 'node:fs';
import { codeOf } from './errors.js';
import { setBlocking } from './set-blocking.js';

const STDERR = 2;
const MOST_WAITING_BYTES = 1024 * 1024;
const RETRY_MS = 20;
/** After this many retries in a row the reader is taken to be away, and no longer delays the process's exit. */
const PATIENT_RETRIES = 100;

/**
 * Standard error as a place that never blocks and never holds more than a megabyte. `process.stderr` blocks on a
 * stopped terminal, buffers without limit on a full pipe, and then keeps the process from ending.
 */
export class LogSink {
  #waiting: Buffer[] = [];
  #waitingBytes = 0;
  #dropped = 0;
  #retries = 0;

  /** `onDropped` hears how many lines were lost, once the reader has caught up. */
  constructor(private readonly onDropped: (lines: number) => void) {
    setBlocking(process.stderr, false);
  }

  write(line: string): void {
    if (this.#waitingBytes > MOST_WAITING_BYTES) {
      this.#dropped++;
      return;
    }
    const bytes = Buffer.from(line);
    this.#waitingBytes += bytes.length;
    if (this.#waiting.push(bytes) === 1) this.#flush();
  }

  #flush(): void {
    for (let next = this.#waiting[0]; next; next = this.#waiting[0]) {
      const written = writeSome(next);
      if (written === 0) {
        const timer = setTimeout(() => this.#flush(), RETRY_MS);
        if (++this.#retries > PATIENT_RETRIES) timer.unref();
        return;
      }
      this.#retries = 0;
      this.#waitingBytes -= written;
      if (written < next.length) this.#waiting[0] = next.subarray(written);
      else this.#waiting.shift();
    }
    const dropped = this.#dropped;
    this.#dropped = 0;
    if (dropped > 0) this.onDropped(dropped);
  }
}

function writeSome(bytes: Buffer): number {
  try {
    return writeSync(STDERR, bytes);
  } catch (error) {
    // A closed pipe or a full disk loses the line; it must not end the process.
    return codeOf(error) === 'EAGAIN' ? 0 : bytes.length;
  }
}
