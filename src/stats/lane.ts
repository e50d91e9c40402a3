import { rulesOf, type Trigger } from '../schedule/triggers.js';

/**
 * Values are compared only with others of their lane. `delivery` is for the new files of an input that every run reads
 * whole, since its totals have the `ordinary` one.
 */
export type Lane = 'ordinary' | 'rebuild' | 'backfill' | 'sample' | 'delivery';

/** The lane of a run's own totals. `rebuild` is why it rebuilt, if it did. */
export function laneOf(trigger: Trigger, rebuild: string | undefined): Lane {
  return rulesOf({ trigger }).lane ?? (rebuild === undefined ? 'ordinary' : 'rebuild');
}
