import { HttpError } from '../http-error.js';

/** A fixed number of places, handed out in the order asked for. */
export class Places {
  readonly #waiting = new Set<() => void>();
  #free: number;

  constructor(
    count: number,
    private readonly mostWaiting: number,
  ) {
    this.#free = count;
  }

  /** Resolves with a place, which the caller must `leave`. */
  async take(signal: AbortSignal): Promise<void> {
    signal.throwIfAborted();
    if (this.#free > 0) {
      this.#free -= 1;
      return;
    }
    if (this.#waiting.size >= this.mostWaiting) {
      throw new HttpError(429, 'Too many datasets are being read at once. Try again shortly.');
    }
    await new Promise<void>((resolve, reject) => {
      this.#waiting.add(resolve);
      signal.addEventListener('abort', () => {
        this.#waiting.delete(resolve);
        reject(signal.reason);
      });
    });
  }

  leave(): void {
    const [next] = this.#waiting;
    if (next) {
      this.#waiting.delete(next);
      next();
    } else {
      this.#free += 1;
    }
  }
}
