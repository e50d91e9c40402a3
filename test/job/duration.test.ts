import fc from 'fast-check';
import { expect, it } from 'vitest';
import { formatDuration, parseDuration } from '../../src/support/duration.js';
import { UsageError } from '../../src/support/errors.js';

it.each([
  ['90s', 90_000],
  ['1.5h', 5_400_000],
  ['1h30m', 5_400_000],
  ['1h 30m', 5_400_000],
  ['250ms', 250],
  ['2w', 1_209_600_000],
  ['0s', 0],
])('reads %s', (text, ms) => expect(parseDuration(text)).toBe(ms));

it.each(['', '90', 's', '-1s', '1 month', '1h30', '1e3s'])('refuses "%s", and shows the form', (text) => {
  expect(() => parseDuration(text)).toThrow(/is not a duration.*"90s"/);
});

it('refuses a duration that no date could hold', () => expect(() => parseDuration('99999999w')).toThrow('too long'));

it.each([
  [340, '340ms'],
  [999.7, '1s'],
  [2500, '2.5s'],
  [59_990, '1m'],
  [5_400_000, '1h 30m'],
  [90_000_000, '1d 1h'],
])('shows %d ms as %s', (ms, text) => expect(formatDuration(ms)).toBe(text));

it('ends any text in a whole number of milliseconds or a clear error', () => {
  const texts = fc.string({ unit: fc.constantFrom(...'0123456789.smhdw -e'), maxLength: 30 });
  const property = fc.property(texts, (text) => {
    let result: unknown;
    try {
      result = parseDuration(text);
    } catch (error) {
      return error instanceof UsageError;
    }
    return Number.isSafeInteger(result);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
