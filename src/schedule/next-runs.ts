import { UsageError } from '../support/errors.js';
import { parseSchedule } from './cron.js';
import { nextSlot } from './next-slot.js';

export interface NextRunsOptions {
  /** An IANA name. Default: `UTC`. */
  timezone?: string;
  /** Default: now. */
  from?: Date;
  /** Default: 1. */
  count?: number;
}

/** The slots of a cron expression after `from`, as the scheduler would run them. */
export function nextRuns(expression: string, options: NextRunsOptions = {}): Date[] {
  const { timezone = 'UTC', from = new Date(), count = 1 } = options;
  if (!(from instanceof Date) || Number.isNaN(from.getTime())) {
    throw new UsageError(`nextRuns: "from" must be a valid Date (found: ${from}).`);
  }
  if (!Number.isInteger(count) || count < 0) {
    throw new UsageError(`nextRuns: "count" must be a whole number, 0 or more (found: ${count}).`);
  }
  const schedule = parseSchedule(expression, timezone);
  let slot = from.getTime();
  return Array.from({ length: count }, () => {
    slot = nextSlot(schedule, slot);
    return new Date(slot);
  });
}
