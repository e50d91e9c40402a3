/**
 * Values are compared only with others of their lane. `delivery` is for the new files of an input that every run reads
 * whole, since its totals have the `ordinary` one.
 */
export type Lane = 'ordinary' | 'rebuild' | 'backfill' | 'sample' | 'delivery';

/** The lane of a run's own totals. `rebuild` is why it rebuilt, if it did. */
export function laneOf(trigger: string, rebuild: string | undefined): Lane {
  if (trigger === 'sample' || trigger === 'backfill') return trigger;
  return rebuild === undefined ? 'ordinary' : 'rebuild';
}
