import { toWallTime } from '../support/time-zone.js';
import { nextSlot, type Schedule } from './next-slot.js';

/** The latest run of a job that follows a schedule. */
export interface Beat {
  schedule: Schedule;
  slot: number;
}

/**
 * Jobs that run equally often at different times, such as 02:00 and 03:00, make rounds, and the longest pause is the
 * one between two rounds. Tells whether the latest beat begins a round while others are left from the round before.
 */
export function isMidRound(beats: Beat[], now: number): boolean {
  const ordered = beats.toSorted((a, b) => a.slot - b.slot);
  const last = ordered.at(-1);
  // A run by hand belongs to whatever round is open.
  if (!last || nextSlot(last.schedule, last.slot - 1) !== last.slot) return false;
  const lastAgain = nextSlot(last.schedule, last.slot);
  const alike = ordered
    .map(({ schedule, slot }) => ({ schedule, slot, next: nextSlot(schedule, slot) }))
    .filter(({ schedule, next }) => next > now && next <= lastAgain && nextSlot(schedule, next) >= lastAgain);

  const wall = (time: number): number => toWallTime(time, last.schedule.zone);
  const period = wall(lastAgain) - wall(last.slot);
  // Of two equal pauses, that over the turn of the day or the hour counts as longer.
  const pause = (from: number, to: number): number =>
    wall(to) - wall(from) + Math.floor(wall(to) / period) - Math.floor(wall(from) / period);
  const ahead = pause(last.slot, Math.min(...alike.map(({ next }) => next), lastAgain));
  return alike.some(({ slot }, at) => pause(slot, alike[at + 1]?.slot ?? last.slot) > ahead);
}
