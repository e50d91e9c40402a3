import type { Remark } from '../loaded-file.js';

/** Counts the lines of one kind, for a single note on all of them. */
export class LineTally {
  first: number | undefined;
  private count = 0;

  /** Each wording follows the lines' numbers. */
  constructor(
    private readonly ofOne: string,
    private readonly ofSeveral: string,
  ) {}

  add(position: number): void {
    this.first ??= position;
    this.count++;
  }

  remarks(unit: string): Remark[] {
    if (this.count === 0) return [];
    const rest = this.count === 1 ? this.ofOne : `and ${this.count - 1} more ${this.ofSeveral}`;
    return [{ text: `${unit} ${this.first} ${rest}` }];
  }
}
