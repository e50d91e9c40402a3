import { cast } from './cast.js';
import type { Term, Zone } from './term.js';

const DAY = 86_400;

/** SQL for what the clocks of a zone showed at an instant. */
export function clockAt(instant: string, zone: string): string {
  return `timezone(${zone}, CAST(${instant} AS TIMESTAMPTZ))`;
}

/** Whether it is text such as `2026-01-31T23:30Z`. Without a zone, text beside a zone's clock is a time on that clock. */
export function namesInstant({ value }: Term): boolean {
  return typeof value === 'string' && /:\d\d(?:[.,]\d+)? ?(?:[ap]m ?)?(?:Z|UTC|GMT|[-+][\d:]+)\s*$/i.test(value);
}

/** Text that names an instant, as the clocks of the zone show it. Any other term stays as it is. */
export function onClock(term: Term, zone: Zone | undefined): Term {
  if (!zone || !namesInstant(term)) return term;
  return { sql: clockAt(cast(term.sql, 'string', 'timestamp'), zone.name), type: 'timestamp' };
}

/** SQL for the instant that a time stands for. */
export function instantOf(time: Term): string {
  return time.zone ? `(${time.sql} - to_seconds(${offsetOf(time)}))` : time.sql;
}

/** SQL for the seconds by which a time is ahead of UTC. */
export function offsetOf({ sql, zone }: Term): string {
  if (!zone) return '0';
  const at = (instant: string): string => `date_diff('second', ${instant}, ${clockAt(instant, zone.name)})`;
  if (zone.origin && !zone.isMoved) return at(zone.origin);
  const earlier = (seconds: string | number): string => `(${sql} - to_seconds(${seconds}))`;
  const holds = (offset: string): string => `${at(earlier(offset))} = ${offset}`;
  const [before, after] = [at(earlier(DAY)), at(earlier(-DAY))];
  const twice = `'The clocks of ' || ${zone.name} || ' show ' || ${sql} || ' twice. Call inZone() where the offset is needed.'`;
  return `CASE ${zone.origin ? `WHEN ${holds(at(zone.origin))} THEN ${at(zone.origin)}` : ''}
    WHEN ${before} = ${after} OR NOT ${holds(after)} THEN ${before}
    WHEN ${holds(before)} THEN error(${twice}) ELSE ${after} END`;
}
