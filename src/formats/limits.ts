import { TidemarkError } from '../support/errors.js';

export const MAX_ROW_CHARACTERS = 16_000_000;
export const MAX_COLUMNS = 2000;
export const MAX_NESTING = 64;

export function checkColumnCount(count: number): void {
  if (count <= MAX_COLUMNS) return;
  throw new TidemarkError(
    `it has more than ${MAX_COLUMNS} columns, which is the limit. Split it, or make it long and narrow.`,
  );
}

export function checkRowSize(characters: number, line: number, remedy: string): void {
  if (characters <= MAX_ROW_CHARACTERS) return;
  throw new TidemarkError(
    `the row on line ${line} is longer than the limit of ${MAX_ROW_CHARACTERS / 1e6} million characters. ${remedy}`,
  );
}

/** How much text to gather before trying an unfinished row again. Trying after every piece would take quadratic time. */
export function nextTry(unfinished: number): number {
  return Math.min(2 * unfinished, MAX_ROW_CHARACTERS + 1);
}
