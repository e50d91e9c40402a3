import { UsageError } from '../support/errors.js';
import { toWallTime } from '../support/time-zone.js';

const DAY = 86_400_000;
const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d{1,3})?)?(Z|[+-]\d\d:\d\d)?)?$/;

/** Reads two days or times, in the zone unless they carry an offset. The range includes the whole of its last day. */
export function parseRange(fromText: string, toText: string, zone: string): { from: number; to: number } {
  const from = parseTime(fromText, zone).start;
  const to = parseTime(toText, zone).end;
  if (from > to) throw new UsageError(`The range from ${fromText} to ${toText} ends before it starts.`);
  return { from, to };
}

function parseTime(text: string, zone: string): { start: number; end: number } {
  const [, day, clock, seconds = '', offset] = TIME.exec(text) ?? [];
  const written = `${day}T${clock ?? '00:00'}${seconds}`;
  const wall = Date.parse(`${written}Z`);
  const start = offset ? Date.parse(written + offset) : wall;
  // Date rolls 30 February over into March.
  if (Number.isNaN(start) || !new Date(wall).toISOString().startsWith(`${day}`)) {
    throw new UsageError(`"${text}" is not a day or a time. Write 2026-01-31, 2026-01-31T09:00 or 2026-01-31T09:00Z.`);
  }
  if (offset) return { start, end: start };
  return {
    start: fromWallTime(wall, zone),
    end: clock ? fromWallTime(wall, zone) : fromWallTime(wall + DAY, zone) - 1,
  };
}

/** A time that the clocks show twice is the first; one that they skip is as far past the gap. */
function fromWallTime(wall: number, zone: string): number {
  const byOffsetAt = (time: number): number => wall - (toWallTime(time, zone) - time);
  const [early, late] = [byOffsetAt(wall - DAY), byOffsetAt(wall + DAY)];
  return toWallTime(early, zone) !== wall && toWallTime(late, zone) === wall ? late : early;
}
