import { checkZone } from '../support/time-zone.js';
import { parseFields } from './cron-fields.js';
import { nextSlot, type Schedule } from './next-slot.js';

export type { Schedule };

/** Any time under today's daylight saving rules will do. */
const TRIAL_TIME = Date.UTC(2026, 0, 1);
const MOST_CACHED = 10_000;
const cache = new Map<string, Schedule>();

/** Refuses a bad expression, an unknown zone and a schedule that never fires. Cheap to call again. */
export function parseSchedule(expression: string, zone: string): Schedule {
  const key = `${zone}\n${expression}`;
  const known = cache.get(key);
  if (known) return known;
  checkZone(zone);
  const schedule = { expression, zone, fields: parseFields(expression) };
  nextSlot(schedule, TRIAL_TIME);
  if (cache.size >= MOST_CACHED) cache.clear();
  cache.set(key, schedule);
  return schedule;
}
