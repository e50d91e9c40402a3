import { UsageError } from '../support/errors.js';
import { firstShift, toWallTime } from '../support/time-zone.js';
import type { CronFields } from './cron-fields.js';
import { nextWallTime } from './next-wall-time.js';

export interface Schedule {
  expression: string;
  zone: string;
  fields: CronFields;
}

const SECOND = 1000;
const DAY = 86_400_000;
/** The rarest date, 29 February on a given weekday, can take 40 years to come round. */
const HORIZON = 41 * 366 * DAY;

/**
 * The first slot strictly after a time. When clocks change it does as crontab does: a fixed time of day that is
 * skipped runs at the end of the gap, one that is repeated runs on the first pass, and the rest follow real time.
 */
export function nextSlot({ expression, zone, fields }: Schedule, after: number): number {
  // The search moves from shift to shift. Between two of them, wall time is real time plus one offset.
  let since = Math.floor(after / SECOND) * SECOND;
  let from = since + SECOND;
  for (;;) {
    const offset = toWallTime(since, zone) - since;
    if (fields.fixedTime) from = Math.max(from, endOfRepeat(zone, since));
    const wall = nextWallTime(fields, from + offset, after + HORIZON);
    if (wall === undefined) {
      throw new UsageError(`The schedule "${expression}" never fires: no such time exists in ${zone}. Check its days.`);
    }
    const shift = firstShift(zone, since, wall - offset);
    if (!shift) return wall - offset;
    if (fields.fixedTime && wall < shift.at + shift.after) return shift.at;
    since = from = shift.at;
  }
}

/** If clocks went back shortly before this time, when they stop showing times that they have shown already. */
function endOfRepeat(zone: string, time: number): number {
  const shift = firstShift(zone, time - DAY, time);
  return shift ? shift.at + shift.before - shift.after : time;
}
