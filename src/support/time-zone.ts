import { UsageError } from './errors.js';

/** A change of a zone's offset from UTC, such as the start of summer time. All in milliseconds. */
export interface Shift {
  at: number;
  before: number;
  after: number;
}

/** A stretch of one zone's history. Asking `Intl` takes microseconds, so each stretch is asked about once. */
interface Stretch {
  offset: number;
  shifts: Shift[];
}

interface Zone {
  format: Intl.DateTimeFormat;
  stretches: Map<number, Stretch>;
}

const DAY = 86_400_000;
const STRETCH = 64 * DAY;
const zones = new Map<string, Zone>();

/** Throws unless the name is a time zone. */
export function checkZone(name: string): void {
  if (name !== 'UTC') zoneNamed(name);
}

/** What the zone's clocks show at a time, as if it were UTC: read it with `new Date(wall).getUTCHours()` and the like. */
export function toWallTime(time: number, zone: string): number {
  if (zone === 'UTC') return time;
  const { offset, shifts } = stretchOf(zoneNamed(zone), Math.floor(time / STRETCH));
  return time + (shifts.findLast((shift) => shift.at <= time)?.after ?? offset);
}

/** The zone's first shift after one time, up to and including another. */
export function firstShift(zone: string, after: number, upTo: number): Shift | undefined {
  if (zone === 'UTC') return undefined;
  for (let index = Math.floor(after / STRETCH); index * STRETCH < upTo; index++) {
    const shift = stretchOf(zoneNamed(zone), index).shifts.find(({ at }) => at > after && at <= upTo);
    if (shift) return shift;
  }
  return undefined;
}

function zoneNamed(name: string): Zone {
  let zone = zones.get(name);
  if (!zone) {
    zone = { format: offsetFormat(name), stretches: new Map() };
    zones.set(name, zone);
  }
  return zone;
}

function offsetFormat(timeZone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    throw new UsageError(`"${timeZone}" is not a time zone. Use an IANA name, such as "Europe/Berlin" or "UTC".`);
  }
}

function stretchOf({ format, stretches }: Zone, index: number): Stretch {
  const known = stretches.get(index);
  if (known) return known;
  const start = index * STRETCH;
  const stretch: Stretch = { offset: offsetAt(format, start), shifts: [] };
  for (let day = start, before = stretch.offset; day < start + STRETCH; day += DAY) {
    const after = offsetAt(format, day + DAY);
    if (after !== before) stretch.shifts.push({ at: endOfOffset(format, day, before), before, after });
    before = after;
  }
  stretches.set(index, stretch);
  return stretch;
}

function endOfOffset(format: Intl.DateTimeFormat, day: number, offset: number): number {
  let [low, high] = [day, day + DAY];
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (offsetAt(format, middle) === offset) low = middle;
    else high = middle;
  }
  return high;
}

function offsetAt(format: Intl.DateTimeFormat, time: number): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(time)) ?? [];
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}
