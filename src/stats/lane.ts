/**
 * Values are compared only with others of their lane. `delivery` is for the new files of an input that every run reads
 * whole, since its totals have the `ordinary` one.
 */
export type Lane = 'ordinary' | 'rebuild' | 'backfill' | 'sample' | 'delivery';
