import { cast } from './cast.js';
import { sharing, type Term, type Zone } from './term.js';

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
  if (!time.zone) return time.sql;
  if (time.zone.origin && !time.zone.isMoved) return `CAST(${time.zone.origin} AS TIMESTAMP)`;
  return usingClock(time.sql, time.zone, (sql, zone) => `(${sql} - to_seconds(${offsetIn(sql, zone)}))`);
}

/** SQL for the seconds by which a time is ahead of UTC. */
export function offsetOf({ sql, zone }: Term): string {
  return zone ? usingClock(sql, zone, offsetIn) : '0';
}

function usingClock(sql: string, zone: Zone, write: (sql: string, zone: Zone) => string): string {
  const shared = sharing((time, origin) => ({ sql: write(time.sql, { ...zone, origin: zone.origin && origin.sql }) }));
  return shared({ sql }, { sql: zone.origin ?? 'NULL' }).sql;
}

function offsetIn(sql: string, zone: Zone): string {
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
