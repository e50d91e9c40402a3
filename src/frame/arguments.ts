import { inspect } from 'node:util';
import { isPlainObject } from '../schema/quote.js';
import { TidemarkError } from '../support/errors.js';

// Job files run without a type check, so what the types forbid must be refused here too.

export function wholeNumber(place: string, value: number): number {
  if (Number.isSafeInteger(value) && value >= 0) return value;
  throw new TidemarkError(`${place}: expected a whole number from 0 up, found ${inspect(value)}.`);
}

export function choice<T extends string>(place: string, value: T, allowed: readonly T[]): T {
  if (allowed.includes(value)) return value;
  throw new TidemarkError(`${place}: expected one of ${allowed.join(', ')}, found ${inspect(value)}.`);
}

export function checkOptions(place: string, options: unknown, allowed: string[]): void {
  if (!isPlainObject(options)) {
    throw new TidemarkError(`${place}: expected { ${allowed.join(', ')} }, found ${inspect(options, { depth: 0 })}.`);
  }
  for (const name of Object.keys(options)) choice(`${place} option`, name, allowed);
}

export function listOf<T>(oneOrMany: T | readonly T[]): T[] {
  return Array.isArray(oneOrMany) ? [...oneOrMany] : [oneOrMany as T];
}
