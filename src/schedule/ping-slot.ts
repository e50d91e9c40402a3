import { latestSlots } from './due-slots.js';
import { nextSlot, type Schedule } from './next-slot.js';

/** Another machine's clock may be this far ahead, or a quarter of the way between two slots if that is less. */
const MOST_EARLY_MS = 30_000;

/** The slot that a run elsewhere is for, if it checks in now. Slots before `first` do not count. */
export function slotOfPing(schedule: Schedule, first: number, now: number): number | undefined {
  const next = nextSlot(schedule, now);
  if (next - now <= Math.min(MOST_EARLY_MS, (nextSlot(schedule, next) - next) / 4)) return next;
  return latestSlots(schedule, Math.min(first, now), now, 1)[0];
}
