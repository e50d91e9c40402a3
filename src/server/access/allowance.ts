const MOST_KEYS = 10_000;

/** Lets each key spend `burst` at once, and gives one back every `refillMs`. */
export class Allowance {
  /** When each key will have its whole burst again. The key that spent longest ago comes first. */
  readonly #wholeAt = new Map<string, number>();

  constructor(
    private readonly burst: number,
    private readonly refillMs: number,
  ) {}

  /** Whole seconds until the key may spend again; 0 if it may now. */
  wait(key: string, now: number): number {
    const owedMs = (this.#wholeAt.get(key) ?? now) - now;
    return Math.max(0, Math.ceil((owedMs - (this.burst - 1) * this.refillMs) / 1000));
  }

  spend(key: string, now: number, cost = 1): void {
    const from = Math.max(now, this.#wholeAt.get(key) ?? now);
    this.#wholeAt.delete(key);
    this.#wholeAt.set(key, from + cost * this.refillMs);
    const [oldest] = this.#wholeAt.keys();
    if (oldest !== undefined && this.#wholeAt.size > MOST_KEYS) this.#wholeAt.delete(oldest);
  }
}
