import type { Clock } from '../../support/clock.js';
import { TidemarkError } from '../../support/errors.js';

/** Stands still until it is set. Nothing waits on it. */
export class TestClock implements Clock {
  private time = Date.now();

  now(): number {
    return this.time;
  }

  set(time: number): void {
    this.time = time;
  }

  async sleep(): Promise<void> {}
}

/** Text with no zone is UTC, so that a test means the same on every machine. */
export function timeOf(option: string, time: Date | string): number {
  const iso = typeof time === 'string' && /^\d{4}-\d\d-\d\d(?:[T ]\d\d:[\d:.]+(Z|[+-]\d\d:\d\d)?)?$/.exec(time);
  const ms = iso
    ? Date.parse(iso[1] || time.length === 10 ? time : `${time}Z`)
    : Number(time instanceof Date ? time : Number.NaN);
  if (Number.isNaN(ms))
    throw new TidemarkError(`${option} is "${time}"; expected a time such as 2026-01-31T09:00:00Z.`);
  return ms;
}
