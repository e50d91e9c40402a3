import type { Ranged } from './judge-ranges.js';
import type { Leeway } from './run-drift.js';

/** In runs. The totals of an input that is read whole take this long to show a change in its files. */
export const LONG_LEEWAY = 30;
export const SHORT_LEEWAY = 3;

const withoutSource = (name: string): string => name.slice(name.indexOf('.'));

/**
 * Where totals and outputs will go if a run's deliveries are the new normal. A run that mixes them with other rows does
 * not show that, so it is told from the deliveries' own statistics.
 */
export function leewaysOf(ranged: Ranged[]): Leeway[] {
  const causes = ranged.filter(({ subject: { delivery } }) => delivery?.stats && !delivery.isOld);
  const moved = new Map(causes.flatMap(({ strays }) => strays.map(({ name, value }) => [withoutSource(name), value])));
  const rows = moved.get('.records_read');
  const allRows = causes.reduce((sum, { subject }) => sum + (subject.delivery?.rows ?? 0), 0);
  return ranged.flatMap(({ subject: { lane, stretch, grows, delivery }, statistics }) => {
    if (delivery?.stats || (stretch === 1 && !grows)) return [];
    return statistics.flatMap(({ name, value }): Leeway[] => {
      if (name.endsWith('.records_read')) return [];
      const isCount = !grows && rows !== undefined && name.endsWith('.records_written');
      const to = isCount ? (value * rows) / (allRows || 1) : moved.get(withoutSource(name));
      return to === undefined ? [] : [{ lane, name, to, runs: grows ? LONG_LEEWAY : SHORT_LEEWAY }];
    });
  });
}
