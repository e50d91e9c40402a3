import type { Profile } from './profile-model.js';
import { RANGED } from './table/ranged.js';

/** The statistic that holds a run's duration. It has a range like any other, but a slow run is not a drifted one. */
export const DURATION = 'run.duration_seconds';

/** Ends the name of the statistic that holds the score of an input's signs and events. Above 1 it has drifted. */
export const UNUSUALNESS = 'unusualness';

/** The statistics of an input's rows, or of one delivery's. */
export function inputStats(name: string, profile: Profile, rejected: number): Record<string, number> {
  const read = profile.rows + rejected;
  return {
    [`${name}.records_read`]: read,
    [`${name}.records_rejected`]: rejected,
    [`${name}.records_processed`]: profile.rows,
    ...(read > 0 && { [`${name}.reject_rate`]: rejected / read }),
    ...profileStats(name, profile),
  };
}

/** The statistics of each column of an input or output, named `NAME.COLUMN.MEASURE`. What is unknown is left out. */
export function profileStats(name: string, profile: Profile): Record<string, number> {
  const stats: Record<string, number> = {};
  for (const [column, measured] of Object.entries(profile.columns)) {
    for (const { measure, ofColumn } of RANGED) {
      const value = ofColumn?.(measured, profile.rows);
      if (typeof value === 'number' && Number.isFinite(value)) stats[`${name}.${column}.${measure}`] = value;
    }
  }
  return stats;
}
