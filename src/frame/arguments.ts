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

export function checkCount(place: string, given: unknown[], most: number): void {
  if (given.slice(most).every((each) => each === undefined)) return;
  const expected = most === 0 ? 'no arguments' : `at most ${most} ${most === 1 ? 'argument' : 'arguments'}`;
  throw new TidemarkError(`${place}: expected ${expected}, found ${given.length}.`);
}

/**
 * Makes the methods of a class refuse the arguments that they would ignore, as in `lag(1, 0)` or `trim('0')`.
 * `most` is for those with a default or a rest parameter, which a function's length leaves out.
 */
export function refuseExtraArguments({ prototype }: { prototype: object }, most: Record<string, number> = {}): void {
  for (const [name, { value: method }] of Object.entries(Object.getOwnPropertyDescriptors(prototype))) {
    if (typeof method !== 'function' || name === 'constructor') continue;
    const limit = Object.hasOwn(most, name) ? most[name] : method.length;
    Object.defineProperty(prototype, name, {
      value(...given: unknown[]) {
        checkCount(`${name}()`, given, limit);
        return method.apply(this, given);
      },
    });
  }
}
