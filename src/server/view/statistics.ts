import { formatNumber } from '../../stats/describe-drift.js';
import { DURATION } from '../../stats/run-stats.js';
import type { Statistic } from '../../stats/statistic.js';
import { formatDuration } from '../../support/duration.js';

export function formatStatistic(name: string, value: number): string {
  return name === DURATION ? formatDuration(Math.max(0, value) * 1000) : formatNumber(value);
}

/** In words; undefined while neither side is known. */
export function formatRange({ name, low, high }: Statistic): string | undefined {
  const [from, to] = [low, high].map((side) => (side === undefined ? undefined : formatStatistic(name, side)));
  if (from && to) return from === to ? from : `${from} to ${to}`;
  return from ? `at least ${from}` : to && `at most ${to}`;
}
