import type { Term } from './term.js';

const DAY = 86_400;

/** SQL for what the clocks of a zone showed at an instant. */
export function clockAt(instant: string, zone: string): string {
  return `timezone(${zone}, CAST(${instant} AS TIMESTAMPTZ))`;
}

/** SQL for the instant that a time stands for. */
export function instantOf(time: Term): string {
  return time.zone ? `(${time.sql} - to_seconds(${offsetOf(time)}))` : time.sql;
}

/** SQL for the seconds by which a time is ahead of UTC. */
export function offsetOf({ sql, zone }: Term): string {
  if (!zone) return '0';
  const at = (instant: string): string => `date_diff('second', ${instant}, ${clockAt(instant, zone.name)})`;
  const earlier = (seconds: string | number): string => `(${sql} - to_seconds(${seconds}))`;
  const holds = (offset: string): string => `${at(earlier(offset))} = ${offset}`;
  const [before, after] = [at(earlier(DAY)), at(earlier(-DAY))];
  const twice = `'The clocks of ' || ${zone.name} || ' show ' || ${sql} || ' twice. Call inZone() where the offset is needed.'`;
  return `CASE ${zone.origin ? `WHEN ${holds(at(zone.origin))} THEN ${at(zone.origin)}` : ''}
    WHEN ${before} = ${after} OR NOT ${holds(after)} THEN ${before}
    WHEN ${holds(before)} THEN error(${twice}) ELSE ${after} END`;
}
