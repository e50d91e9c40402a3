import { createHash } from 'node:crypto';
import { quantile } from '../../stats/baseline/arithmetic.js';
import { gapOf, teaches } from '../../stats/deliveries/history.js';
import { type PastDelivery, WHOLE } from '../../stats/deliveries/model.js';

/** Fewer than this many deliveries' worth is one delivery. */
export const CATCH_UP = 1.5;

export function keyOf(parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 16);
}

/** How many deliveries the time since the last one would have brought. */
export function deliveriesDue(past: PastDelivery[], slot: number): number {
  const gapMs = gapOf(past);
  const due = gapMs > 0 ? (slot - Math.max(...past.map(({ at }) => at))) / gapMs : 1;
  return due >= CATCH_UP ? due : 1;
}

/** NaN while it is not known, so that no comparison with it holds. */
export function usualFiles(past: PastDelivery[]): number {
  const counts = past.filter((each) => teaches(each, WHOLE)).map(({ fileCount }) => fileCount);
  return quantile(counts, 0.5) || Number.NaN;
}
