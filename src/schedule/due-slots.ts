import { nextSlot, type Schedule } from './next-slot.js';
import type { SchedulePolicy } from './policy.js';

/** A slot noticed within this time is late, not missed: it runs under any catch-up policy. */
const ON_TIME_MS = 30_000;

export interface DueSlots {
  /** Oldest first. */
  run: { slot: number; trigger: 'schedule' | 'catch-up' }[];
  last: number;
  next: number;
}

/** What to do about the slots from `first`, which is due, up to now. */
export function dueSlots(
  schedule: Schedule,
  { catchUp, catchUpLimit }: Pick<SchedulePolicy, 'catchUp' | 'catchUpLimit'>,
  first: number,
  now: number,
): DueSlots {
  const slots = latestSlots(schedule, first, now, catchUp === 'all' ? catchUpLimit : 1);
  const last = slots.at(-1) ?? first;
  const next = nextSlot(schedule, now);
  const onTime = now - last <= ON_TIME_MS;
  if (onTime && (last === first || catchUp === 'none'))
    return { run: [{ slot: last, trigger: 'schedule' }], last, next };
  return { run: catchUp === 'none' ? [] : slots.map((slot) => ({ slot, trigger: 'catch-up' })), last, next };
}

/** Both ends are included. */
export function* slotsBetween(schedule: Schedule, from: number, to: number): Generator<number> {
  for (let slot = nextSlot(schedule, from - 1); slot <= to; slot = nextSlot(schedule, slot)) yield slot;
}

/** Looks back ever further, so that a year of downtime costs little more than a minute of it. */
export function latestSlots(schedule: Schedule, first: number, now: number, count: number): number[] {
  for (let span = 1000; ; span *= 2) {
    const from = Math.max(first, now - span);
    const slots = [...slotsBetween(schedule, from, now)];
    if (slots.length >= count || from === first) return slots.slice(-count);
  }
}
